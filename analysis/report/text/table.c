#include "analysis/report/text/table.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "core/base/memory.h"
#include "core/base/text/words.h"

#define ROW_END "\n"

static bool has_lost_a_table;

bool tables_were_whole(void)
{
    return !has_lost_a_table;
}

static char plain(char letter)
{
    if ((unsigned char)letter < ' ' || letter == 0x7f)
        return '?';
    return letter;
}

void print_plain(const char *text, FILE *out)
{
    for (; *text != '\0'; text++)
        fputc(plain(*text), out);
}

void print_wrapped(const char *text, int indent, FILE *out)
{
    size_t width = 100 - (size_t)indent;
    while (*text != '\0') {
        size_t length = strlen(text);
        const char *space = length > width ? memrchr(text, ' ', width + 1) : NULL;
        if (length > width)
            length = space != NULL ? (size_t)(space - text) : strcspn(text, " ");
        fprintf(out, "%*s", indent, "");
        for (; length > 0; length--)
            fputc(plain(*text++), out);
        fputc('\n', out);
        text += strspn(text, " ");
    }
}

static char *append(table *table, const char *text)
{
    size_t size = strlen(text) + 1;
    if (!ARRAY_RESERVE(table->cells, table->capacity, table->size + size)) {
        table->out_of_memory = true;
        return NULL;
    }
    table->size += size;
    return memcpy(table->cells + table->size - size, text, size);
}

void table_cell(table *table, const char *text)
{
    for (char *letter = append(table, text); letter != NULL && *letter != '\0'; letter++)
        *letter = plain(*letter);
}

void table_figure(table *table, double figure)
{
    table_cell(table, isnan(figure) ? "-" : words_number(figure).text);
}

void table_end_row(table *table)
{
    append(table, ROW_END);
}

void table_add_row(table *table, const char *const *cells, size_t count)
{
    for (size_t i = 0; i < count; i++)
        table_cell(table, cells[i]);
    table_end_row(table);
}

static size_t width_of(const char *text)
{
    size_t width = 0;
    for (; *text != '\0'; text++)
        width += ((unsigned char)*text & 0xc0) != 0x80; /* not a UTF-8 continuation */
    return width;
}

static void measure(const table *table, size_t *widths)
{
    size_t column = 0;
    for (size_t at = 0; at < table->size; at += strlen(table->cells + at) + 1) {
        const char *cell = table->cells + at;
        if (strcmp(cell, ROW_END) == 0) {
            column = 0;
            continue;
        }
        if (width_of(cell) > widths[column])
            widths[column] = width_of(cell);
        column++;
    }
}

/* Blanks are owed until text follows them, so no line ends with any. */
static void print_rows(const table *table, const size_t *widths, size_t indent, FILE *out)
{
    size_t last_aligned = strlen(table->alignment) - 1;
    size_t column = 0;
    size_t owed = indent;
    for (size_t at = 0; at < table->size; at += strlen(table->cells + at) + 1) {
        const char *cell = table->cells + at;
        if (strcmp(cell, ROW_END) == 0) {
            fputc('\n', out);
            column = 0;
            owed = indent;
            continue;
        }
        size_t padding = widths[column] - width_of(cell);
        bool right = table->alignment[column < last_aligned ? column : last_aligned] == 'r';
        owed += right ? padding : 0;
        if (*cell != '\0') {
            fprintf(out, "%*s%s", (int)owed, "", cell);
            owed = 0;
        }
        owed += 2 + (right ? 0 : padding);
        column++;
    }
}

void table_finish(table *table, const char *title, FILE *out)
{
    size_t *widths = calloc(table->size + 1, sizeof *widths); /* no row has more columns */
    if (title != NULL)
        fprintf(out, "\n%s%s", title, *title != '\0' ? "\n" : "");
    if (widths == NULL || table->out_of_memory) {
        fputs("(there was no memory for this table)\n", out);
        has_lost_a_table = true;
    } else {
        measure(table, widths);
        print_rows(table, widths, title != NULL ? 2 : 0, out);
    }
    free(widths);
    free(table->cells);
}
