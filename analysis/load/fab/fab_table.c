#include "analysis/load/fab/fab_table.h"

#include <dirent.h>
#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "analysis/load/fab/cell_values.h"
#include "core/base/choice.h"
#include "core/base/sheet.h"
#include "core/engine/builder.h"

enum {
    MOST_ROWS = 1000000,
    MOST_COLUMNS = 1000
};

static void *check_memory(fab_folder *folder, void *memory)
{
    if (memory == NULL && !folder_has_failed(folder))
        (void)out_of_memory(&folder->failure);
    return folder_has_failed(folder) ? NULL : memory;
}

void *folder_scratch(fab_folder *folder, size_t count, size_t size)
{
    return check_memory(folder, arena_allocate(&folder->memory, (count + 1) * size, 8));
}

void *folder_keep(fab_folder *folder, size_t count, size_t size)
{
    return check_memory(folder, ls_allocate_config(folder->builder, (count + 1) * size));
}

const char *folder_keep_text(fab_folder *folder, const char *text)
{
    char *kept = folder_keep(folder, strlen(text), 1);
    return kept != NULL ? memcpy(kept, text, strlen(text) + 1) : "";
}

/* Finding the file */

/* Without the endings that a table may have, however many there are. */
static size_t stem_length(const char *name)
{
    static const char *const endings[] = {".csv", ".tsv", ".txt", ".1l", ".txt"};
    size_t length = strlen(name);
    for (size_t i = 0; i < COUNT_OF(endings); i++) {
        size_t size = strlen(endings[i]);
        length -=
            length > size && strncasecmp(name + length - size, endings[i], size) == 0 ? size : 0;
    }
    return length;
}

/* Sets the table's path, unless there is no such file. */
static status find_file(fab_table *table, const char *name, failure *failure)
{
    const char *folder = table->folder->path;
    DIR *entries = opendir(folder);
    if (entries == NULL)
        return reject(failure, "cannot read folder '%.300s': %s", folder, strerror(errno));
    status status = STATUS_OK;
    size_t length = stem_length(name);
    for (const struct dirent *entry; status == STATUS_OK && (entry = readdir(entries)) != NULL;) {
        if (stem_length(entry->d_name) != length || strncasecmp(entry->d_name, name, length) != 0)
            continue;
        char path[PATH_MAX];
        snprintf(path, sizeof path, "%s%s%s", folder, folder[strlen(folder) - 1] == '/' ? "" : "/",
                 entry->d_name);
        if (table->path != NULL)
            status = reject(failure, "both '%.300s' and '%.300s' could be the table; keep one",
                            table->path, path);
        else if ((table->path = arena_copy_text(&table->folder->memory, path)) == NULL)
            status = out_of_memory(failure);
    }
    closedir(entries);
    return status;
}

/* Reading it */

static status keep_row(fab_table *table, const sheet *sheet, failure *failure)
{
    if (sheet->cell_count > table->column_count)
        return reject(failure, "column %zu is filled in, but the header has only %zu",
                      sheet->cell_count, table->column_count);
    const char **cells = &table->cells[table->row * table->column_count];
    const char *cell = sheet->row;
    table->lines[table->row++] = sheet->line;
    for (size_t i = 0; i < table->column_count; i++) {
        cells[i] = i < sheet->cell_count ? arena_copy_text(&table->folder->memory, cell) : "";
        if (cells[i] == NULL)
            return out_of_memory(failure);
        cell += i < sheet->cell_count ? strlen(cell) + 1 : 0;
        table->has_decimal_commas |= shows_decimal_comma(cells[i]);
    }
    return STATUS_OK;
}

static status check_header(const sheet *sheet, const fab_column *columns, failure *failure)
{
    for (; columns->name != NULL; columns++) {
        size_t found = NO_COLUMN;
        TRY(sheet_column(sheet, columns->name, &found, failure));
        if (found == NO_COLUMN && columns->is_required)
            return reject(failure, "the header has no column %s", columns->name);
    }
    return STATUS_OK;
}

static status read_rows(fab_table *table, sheet *sheet, const fab_column *columns, bool is_required,
                        failure *failure)
{
    bool has_header = false;
    if (!is_required && sheet->text[strspn(sheet->text, " \t\n")] == '\0')
        return STATUS_OK;
    TRY(sheet_find_header(sheet, (const char *[]){columns[0].name, columns[1].name, NULL},
                          &has_header, failure));
    if (!has_header)
        return reject(failure, "there is no header with the columns %s and %s", columns[0].name,
                      columns[1].name);
    TRY(check_header(sheet, columns, failure));
    size_t lines = 2;
    for (const char *end = sheet->next; (end = strchr(end, '\n')) != NULL; end++)
        lines++;
    if (lines > MOST_ROWS || sheet->cell_count > MOST_COLUMNS)
        return reject(failure, "a table may have at most %d rows and %d columns", MOST_ROWS,
                      MOST_COLUMNS);
    table->column_count = sheet->cell_count;
    table->cells = folder_scratch(table->folder, lines * table->column_count, sizeof *table->cells);
    table->lines = folder_scratch(table->folder, lines, sizeof *table->lines);
    if (table->cells == NULL || table->lines == NULL)
        return out_of_memory(failure);
    while (sheet->cell_count > 0) {
        TRY(keep_row(table, sheet, failure));
        TRY(sheet_next_row(sheet, failure));
    }
    table->row_count = table->row - 1;
    return STATUS_OK;
}

/* Warnings */

typedef struct warned_column {
    struct warned_column *next;
    const fab_column *columns; /* stands for the kind of table */
    const char *name;
} warned_column;

static bool is_first_warning(fab_folder *folder, const fab_column *columns, const char *name)
{
    for (const warned_column *warned = folder->warned; warned != NULL; warned = warned->next) {
        if (warned->columns == columns && strcasecmp(warned->name, name) == 0)
            return false;
    }
    warned_column *added = folder_scratch(folder, 0, sizeof *added);
    if (added != NULL) {
        *added = (warned_column){folder->warned, columns, name};
        folder->warned = added;
    }
    return true;
}

static void warn_of_column(const fab_table *table, const fab_column *columns, size_t index)
{
    const char *name = table->cells[index];
    const fab_column *known = columns;
    while (known->name != NULL && strcasecmp(known->name, name) != 0)
        known++;
    if (strcasecmp(name, "IGNORE") == 0 || (known->name != NULL && known->modelled == NULL))
        return;
    for (size_t row = 1; row <= table->row_count; row++) {
        const char *cell = table->cells[row * table->column_count + index];
        char barred[128];
        snprintf(barred, sizeof barred, "|%s|", cell);
        if (cell[0] == '\0' || (known->name != NULL && strcasestr(known->modelled, barred) != NULL))
            continue;
        if (is_first_warning(table->folder, columns, name))
            ls_warn(table->folder->builder,
                    "%s:%zu: column %zu (%.100s) is ignored: '%.100s' is not modelled", table->path,
                    table->lines[row], index + 1, name, cell);
        return;
    }
}

fab_table table_open(fab_folder *folder, const char *name, const fab_column *columns,
                     bool is_required)
{
    fab_table table = {.folder = folder};
    failure *failure = &folder->failure;
    if (folder_has_failed(folder) || find_file(&table, name, failure) != STATUS_OK)
        return table;
    if (table.path == NULL && is_required)
        failure_set(failure, STATUS_BAD_INPUT, "folder '%.300s' has no file %.200s", folder->path,
                    name);
    sheet sheet = {0};
    if (table.path != NULL && sheet_open(&sheet, table.path, failure) != STATUS_OK)
        failure_prefix(failure, "%s", table.path);
    else if (table.path != NULL &&
             read_rows(&table, &sheet, columns, is_required, failure) != STATUS_OK)
        failure_prefix(failure, "%s:%zu", table.path, sheet.line);
    if (sheet.text != NULL)
        builder_note_source(folder->builder, sheet.text);
    sheet_close(&sheet);
    table.row = 0;
    for (size_t index = 0; !folder_has_failed(folder) && index < table.column_count; index++)
        warn_of_column(&table, columns, index);
    return table;
}
