/* A mapping that the user wrote: a table with an LP and its cluster in each row. */
#include <stdlib.h>
#include <sys/stat.h>

#include "core/base/text/number.h"
#include "core/base/text/sheet.h"
#include "core/base/text/text.h"
#include "core/engine/model/lp_directory.h"
#include "core/mapping/mapper.h"

#define UNMAPPED UINT32_MAX

enum {
    GREATEST_CLUSTER = 65535
};

typedef struct columns {
    size_t name;
    size_t id;
    size_t cluster;
    bool from_header;
} columns;

typedef struct reader {
    const network *network;
    sheet sheet;
    lp_directory directory;
    columns columns;
    uint32_t *cluster_of;
    uint32_t mapped;
} reader;

/* Leaves the sheet just past its header. What is above one is a title. With none, the sheet is back
 * at its start, and has the name and then the cluster. */
static status find_columns(reader *reader, failure *failure)
{
    static const char *const words[] = {"cluster", NULL};
    sheet *sheet = &reader->sheet;
    bool found = false;
    TRY(sheet_find_header(sheet, words, &found, failure));
    reader->columns = (columns){0, NO_COLUMN, 1, found};
    if (!found)
        return STATUS_OK;
    TRY(sheet_column(sheet, "name", &reader->columns.name, failure));
    if (reader->columns.name == NO_COLUMN)
        TRY(sheet_column(sheet, "lp", &reader->columns.name, failure));
    TRY(sheet_column(sheet, "id", &reader->columns.id, failure));
    TRY(sheet_column(sheet, "cluster", &reader->columns.cluster, failure));
    if (reader->columns.name == NO_COLUMN && reader->columns.id == NO_COLUMN)
        return reject(failure, "the header needs a column 'name' or 'id'");
    return STATUS_OK;
}

static status read_lp(const reader *reader, ls_lp_id *lp, failure *failure)
{
    if (reader->columns.name != NO_COLUMN) {
        const char *name = sheet_cell(&reader->sheet, reader->columns.name);
        if (name[0] == '\0')
            return reject(failure, "the LP's name is empty");
        if (name[0] == '\'' && needs_formula_guard(name + 1) &&
            lp_directory_find(&reader->directory, name + 1, lp, failure) == STATUS_OK)
            return STATUS_OK;
        return lp_directory_find(&reader->directory, name, lp, failure);
    }
    uint64_t id = 0;
    TRY(parse_whole("the id", sheet_cell(&reader->sheet, reader->columns.id), 0,
                    reader->network->lp_count - 1, &id, failure));
    *lp = (ls_lp_id)id;
    return STATUS_OK;
}

static status read_row(reader *reader, failure *failure)
{
    ls_lp_id lp = 0;
    uint64_t cluster = 0;
    if (reader->sheet.cell_count > (reader->columns.from_header ? reader->sheet.header_cells : 2))
        return reject(failure, "it has more cells than %s",
                      reader->columns.from_header ? "the header"
                                                  : "a name and a cluster; add a header");
    TRY(read_lp(reader, &lp, failure));
    TRY(parse_whole("the cluster", sheet_cell(&reader->sheet, reader->columns.cluster), 0,
                    GREATEST_CLUSTER, &cluster, failure));
    if (reader->cluster_of[lp] != UNMAPPED)
        return reject(failure, "LP '%s' is listed twice",
                      network_lp_name(reader->network, lp).text);
    reader->cluster_of[lp] = (uint32_t)cluster;
    reader->mapped++;
    return STATUS_OK;
}

static status read_rows(reader *reader, failure *failure)
{
    TRY(find_columns(reader, failure));
    for (;;) {
        TRY(sheet_next_row(&reader->sheet, failure));
        if (reader->sheet.cell_count == 0)
            return STATUS_OK;
        TRY(read_row(reader, failure));
    }
}

static status check_complete(const network *network, const uint32_t *cluster_of, failure *failure)
{
    uint32_t missing = 0;
    ls_lp_id first = 0;
    for (ls_lp_id lp = network->lp_count; lp-- > 0;) {
        missing += cluster_of[lp] == UNMAPPED;
        first = cluster_of[lp] == UNMAPPED ? lp : first;
    }
    if (missing > 0)
        return reject(failure, "it leaves out %u of the %u LPs, the first being '%s'", missing,
                      network->lp_count, network_lp_name(network, first).text);
    return STATUS_OK;
}

/* Unused numbers are closed up, or clusters 1 and 2 would leave a worker with the empty 0. */
static status renumber(uint32_t lp_count, assignment *assignment, failure *failure)
{
    uint32_t *numbers = calloc(GREATEST_CLUSTER + 1, sizeof *numbers);
    if (numbers == NULL)
        return out_of_memory(failure);
    for (ls_lp_id lp = 0; lp < lp_count; lp++)
        numbers[assignment->cluster_of[lp]] = 1;
    assignment->clusters = 0;
    for (uint32_t given = 0; given <= GREATEST_CLUSTER; given++)
        numbers[given] = numbers[given] > 0 ? assignment->clusters++ : 0;
    for (ls_lp_id lp = 0; lp < lp_count; lp++)
        assignment->cluster_of[lp] = numbers[assignment->cluster_of[lp]];
    free(numbers);
    return STATUS_OK;
}

static status read_sheet(reader *reader, const char *path, bool is_verbatim, failure *failure)
{
    sheet_close(&reader->sheet);
    reader->sheet = (sheet){0};
    reader->mapped = 0;
    for (ls_lp_id lp = 0; lp < reader->network->lp_count; lp++)
        reader->cluster_of[lp] = UNMAPPED;
    TRY((is_verbatim ? sheet_open_verbatim : sheet_open)(&reader->sheet, path, failure));
    if (read_rows(reader, failure) != STATUS_OK) {
        failure_prefix(failure, "line %zu", reader->sheet.line);
        return failure->status;
    }
    return check_complete(reader->network, reader->cluster_of, failure);
}

/* A name is any bytes, and decoding may change them. So a file that does not fit as text is read
 * again as it is. If that fails too, the reading that got further says why. */
static status read_file(reader *reader, const char *path, failure *failure)
{
    if (!lp_directory_init(&reader->directory, reader->network))
        return out_of_memory(failure);
    status as_text = read_sheet(reader, path, false, failure);
    struct stat about;
    if (as_text != STATUS_BAD_INPUT || stat(path, &about) != 0 || !S_ISREG(about.st_mode))
        return as_text;
    uint32_t mapped = reader->mapped;
    struct failure second;
    status as_bytes = read_sheet(reader, path, true, &second);
    if (as_bytes == STATUS_FAILED || (as_bytes != STATUS_OK && reader->mapped > mapped))
        *failure = second;
    return as_bytes;
}

static status assign(const mapping_request *request, assignment *assignment, failure *failure)
{
    reader reader = {.network = request->network, .cluster_of = assignment->cluster_of};
    status status = read_file(&reader, request->file, failure);
    sheet_close(&reader.sheet);
    lp_directory_free(&reader.directory);
    if (status != STATUS_OK) {
        failure_prefix(failure, "mapping file '%s'", request->file);
        return status;
    }
    return renumber(request->network->lp_count, assignment, failure);
}

const mapper file_mapper = {{"file", "a table of LP names and clusters"}, .assign = assign};
