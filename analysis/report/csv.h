/* One table of an analysis as CSV. An unknown figure is an empty cell. */
#pragma once

#include <stdio.h>

#include "analysis/metrics/comparison.h"
#include "core/base/choice.h"

typedef struct csv_table {
    choice choice;
    /* `against` may be NULL. */
    void (*write)(const analysis *analysis, const comparison *against, FILE *out);
} csv_table;

/* Rows are csv_table. */
extern const choice *const csv_tables[];

/* Writes text as one cell that a spreadsheet will not take for a formula. */
void csv_text(const char *text, FILE *out);

/* Writes each figure after a comma, and ends the row. */
void csv_end_row(const double *figures, size_t count, FILE *out);
