/* Reads a folder in the format of the SMT2020 testbed into a fab's description. */
#pragma once

#include "analysis/load/fab/cell_values.h"

/* Numbers names in the order in which they first come, whatever their letter case. Starts zeroed.
 */
typedef struct name_list {
    const char **names;
    size_t count;
    size_t capacity;
} name_list;

uint32_t name_number(fab_folder *folder, name_list *list, const char *name);

typedef struct fab_reader {
    fab_folder folder;
    fab *fab;
    fab_table tools; /* their rows are the fab's groups */
    fab_table parts;
    uint32_t *first_steps;  /* for each part */
    uint32_t *step_numbers; /* for each of the fab's steps, as its file has it */
    double *allowances;     /* for each kind, that of its first order */
    name_list setups;       /* the first is the empty one */
} fab_reader;

/* In this order. Each does nothing after a failure. */
void read_equipment(fab_reader *reader);
void read_routes(fab_reader *reader);
void read_lots(fab_reader *reader);

/* The place of the step that the cell numbers, in the route that starts at `first`. */
uint32_t cell_step(const fab_reader *reader, const fab_table *table, const char *column,
                   uint32_t first);
