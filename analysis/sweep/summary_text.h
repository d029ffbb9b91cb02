/* A summarised experiment as a table. */
#pragma once

#include <jansson.h>
#include <stdio.h>

void print_cells(const json_t *cells, FILE *out);

/* `points` are those of responses_summarise. */
void print_points(const json_t *points, FILE *out);

typedef struct cell_name {
    char text[512];
} cell_name;

/* Its model and options. */
cell_name name_cell(const json_t *cell);

/* Its verdict, or what went wrong; it may be empty. */
const char *remark_on(const json_t *cell);
