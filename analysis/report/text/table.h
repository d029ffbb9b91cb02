/* Text in aligned columns. */
#pragma once

#include <stdbool.h>
#include <stdio.h>

typedef struct table {
    const char *alignment; /* 'l' or 'r' for each column; the last stands for any further ones */
    char *cells;           /* each ends with NUL, and each row with a lone newline */
    size_t size;
    size_t capacity;
    bool out_of_memory;
} table;

static inline table table_start(const char *alignment)
{
    return (table){.alignment = alignment};
}

/* Control characters are shown as '?', so that users' text cannot steer the terminal. */
void table_cell(table *table, const char *text);
void table_figure(table *table, double figure); /* a dash for NAN */
void table_end_row(table *table);
void table_add_row(table *table, const char *const *cells, size_t count);

#define TABLE_ROW(table, ...)                                                                      \
    table_add_row(table, (const char *[]){__VA_ARGS__},                                            \
                  sizeof((const char *[]){__VA_ARGS__}) / sizeof(const char *))

/* Prints the table, indented under its title if it has one, and frees it. An empty title ends the
 * line that the caller has begun as one. */
void table_finish(table *table, const char *title, FILE *out);

/* False if there was no memory for one. Like a stream's error flag, it is checked once, at the end.
 */
bool tables_were_whole(void);

/* Prints text in lines of at most 100 bytes where it can, each after `indent` spaces. */
void print_wrapped(const char *text, int indent, FILE *out);

/* Prints users' text outside a table, with '?' for control characters. */
void print_plain(const char *text, FILE *out);
