/* The tool groups, the transport between them, and their breakdowns and maintenance. */
#include <stdlib.h>

#include "analysis/load/fab/fab_reader.h"

enum {
    MOST_LOCATIONS = 2000
};

// clang-format off
static const fab_column tool_columns[] = {
    {"STNFAM", true, NULL}, {"STNQTY", true, NULL},
    {.name = "STN"}, {.name = "STNGRP"}, {.name = "STNFAMLOC"}, {.name = "STNCAP"}, {.name = "SETUPGRP"},
    {.name = "LTIME"}, {.name = "LTUNITS"}, {.name = "ULTIME"}, {.name = "ULTUNITS"},
    {"RULE", false, "|rule_HotLotFIRST|rule_LSSU|"},
    {"FWLRANK", false, "|rank_HP;rank_RSETUP;rank_FIFO|"},
    {"WAKERESRANK", false, "|wake_LeastSetupTime|"},
    {"BATCHCRITF", false, "|crit_sameroutestep|"},
    {"BATCHPER", false, "|piece|"},
    {"PRERULERWL", false, "|no|"},
    {0},
};

static const fab_column transport_columns[] = {
    {"FROMLOC", true, NULL}, {"TOLOC", true, NULL}, {"DTIME", true, NULL},
    {.name = "DDIST"}, {.name = "DTIME2"}, {.name = "DUNITS"},
    {0},
};

static const fab_column breakdown_columns[] = {
    {"DOWNCALNAME", true, NULL}, {"MTTF", true, NULL}, {"MTTR", true, NULL}, {.name = "DOWNCALTYPE"},
    {.name = "MTTFDIST"}, {.name = "MTTF2"}, {.name = "MTTFUNITS"},
    {.name = "MTTRDIST"}, {.name = "MTTR2"}, {.name = "MTTRUNITS"},
    {0},
};

static const fab_column maintenance_columns[] = {
    {"PMCALNAME", true, NULL}, {"PMCALTYPE", true, NULL}, {"MTBPM", true, NULL}, {"MTTR", true, NULL},
    {.name = "MTBPMDIST"}, {.name = "MTBPM2"}, {.name = "MTBPMUNITS"},
    {.name = "MTTRDIST"}, {.name = "MTTR2"}, {.name = "MTTRUNITS"},
    {0},
};

static const fab_column attachment_columns[] = {
    {"CALNAME", true, NULL}, {"CALTYPE", true, NULL}, {"RESTYPE", true, NULL}, {"RESNAME", true, NULL},
    {.name = "FOADIST"}, {.name = "FOA"}, {.name = "FOA2"}, {.name = "FOAUNITS"},
    {0},
};
// clang-format on

static const law_columns length_columns = {"MTTRDIST", "MTTR", "MTTRUNITS"};

static void read_groups(fab_reader *reader, name_list *locations)
{
    fab *fab = reader->fab;
    fab_table *tools = &reader->tools;
    *tools = table_open(&reader->folder, "tool.txt.1l", tool_columns, true);
    fab->groups = folder_keep(&reader->folder, tools->row_count, sizeof *fab->groups);
    while (table_next(tools)) {
        fab_group *group = &fab->groups[fab->group_count++];
        group->name = folder_keep_text(&reader->folder, cell_new_name(tools, "STNFAM"));
        group->tools = cell_whole(tools, "STNQTY", 1, FAB_MOST_TOOLS, REQUIRED);
        group->handling = cell_time(tools, "LTIME", "LTUNITS", 0);
        group->handling += cell_time(tools, "ULTIME", "ULTUNITS", 0);
        group->is_cascading = cell_whole(tools, "STNCAP", 1, 2, 1) == 2;
        group->location = name_number(&reader->folder, locations, cell_text(tools, "STNFAMLOC"));
        if (locations->count > MOST_LOCATIONS)
            cell_reject(tools, "STNFAMLOC", "a fab may have at most %d locations", MOST_LOCATIONS);
    }
    fab->location_count = (uint32_t)locations->count;
}

static uint32_t cell_location(const fab_reader *reader, const fab_table *table, const char *column)
{
    return reader->fab->groups[cell_refer(table, column, &reader->tools, "STNFAMLOC", "location")]
        .location;
}

static void read_transport(fab_reader *reader)
{
    fab *fab = reader->fab;
    size_t pairs = (size_t)fab->location_count * fab->location_count;
    fab_table moves = table_open(&reader->folder, "fromto.txt", transport_columns, false);
    size_t *lines = folder_scratch(&reader->folder, pairs, sizeof *lines);
    fab->transport = folder_keep(&reader->folder, pairs, sizeof *fab->transport);
    while (table_next(&moves)) {
        size_t pair = (size_t)cell_location(reader, &moves, "FROMLOC") * fab->location_count;
        pair += cell_location(reader, &moves, "TOLOC");
        if (lines[pair] > 0)
            cell_reject(&moves, "TOLOC", "this move is on line %zu already", lines[pair]);
        lines[pair] = moves.lines[moves.row];
        fab->transport[pair] = cell_law(&moves, (law_columns){"DDIST", "DTIME", "DUNITS"});
    }
}

/* A time between two things, or a number of wafers. */
static law cell_interval(const fab_table *table, law_columns columns, calendar_kind kind)
{
    if (kind == MAINTENANCE_BY_PIECES) {
        cell_word(table, columns.units, (const char *[]){"pieces", "piece", NULL}, "unit", 0);
        columns.units = NULL;
    }
    return cell_law(table, columns);
}

/* One for each row, but for its first occurrence. */
static fab_calendar *read_calendars(fab_table *table, bool are_breakdowns)
{
    static const char *const maintenance_types[] = {"mtbpm_by_cal", "mtbpm_by_pieces", NULL};
    law_columns between = are_breakdowns ? (law_columns){"MTTFDIST", "MTTF", "MTTFUNITS"}
                                         : (law_columns){"MTBPMDIST", "MTBPM", "MTBPMUNITS"};
    fab_calendar *calendars = folder_scratch(table->folder, table->row_count, sizeof *calendars);
    while (table_next(table)) {
        fab_calendar *calendar = &calendars[table->row - 1];
        cell_new_name(table, are_breakdowns ? "DOWNCALNAME" : "PMCALNAME");
        if (are_breakdowns)
            cell_word(table, "DOWNCALTYPE", (const char *[]){"mttf_by_cal", NULL},
                      "type of calendar", 0);
        else
            calendar->kind = MAINTENANCE_BY_TIME + cell_word(table, "PMCALTYPE", maintenance_types,
                                                             "type of calendar", REQUIRED);
        calendar->between = cell_interval(table, between, calendar->kind);
        if (law_mean(&calendar->between) == 0)
            cell_reject(table, between.value, "it must be above 0");
        calendar->length = cell_law(table, length_columns);
    }
    return calendars;
}

/* The column of the tools' table that RESNAME refers to. */
static const char *resource_column(const fab_reader *reader, const fab_table *attachment)
{
    static const char *const columns[] = {"STNFAM", "STNGRP", "STN"};
    static const char *const names[] = {"tool group", "area", "tool"};
    uint32_t type =
        cell_word(attachment, "RESTYPE", (const char *[]){"stnfam", "stngrp", "stn", NULL},
                  "type of resource", REQUIRED);
    cell_refer(attachment, "RESNAME", &reader->tools, columns[type], names[type]);
    return columns[type];
}

/* With no calendar, it only counts. */
static void attach(const fab_reader *reader, const fab_table *attachment,
                   const fab_calendar *calendar)
{
    const char *column = resource_column(reader, attachment);
    const char *name = cell_text(attachment, "RESNAME");
    for (fab_table tool = table_at(&reader->tools, 0); table_next(&tool);) {
        fab_group *group = &reader->fab->groups[tool.row - 1];
        if (cell_is(&tool, column, name) && calendar != NULL)
            group->calendars[group->calendar_count++] = *calendar;
        else if (cell_is(&tool, column, name))
            group->calendar_count++;
    }
}

static void read_outages(fab_reader *reader)
{
    fab_folder *folder = &reader->folder;
    fab_table tables[2];
    tables[0] = table_open(folder, "downcal.txt", breakdown_columns, false);
    tables[1] = table_open(folder, "pmcal.txt", maintenance_columns, false);
    const fab_calendar *breakdowns = read_calendars(&tables[0], true);
    const fab_calendar *maintenance = read_calendars(&tables[1], false);
    fab_table attachments = table_open(folder, "attach.txt", attachment_columns,
                                       tables[0].row_count + tables[1].row_count > 0);
    while (table_next(&attachments))
        attach(reader, &attachments, NULL);
    for (uint32_t i = 0; i < reader->fab->group_count; i++) {
        fab_group *group = &reader->fab->groups[i];
        group->calendars = folder_keep(folder, group->calendar_count, sizeof *group->calendars);
        group->calendar_count = 0;
    }
    for (attachments.row = 0; table_next(&attachments);) {
        uint32_t type = cell_word(&attachments, "CALTYPE", (const char *[]){"down", "pm", NULL},
                                  "type of calendar", REQUIRED);
        fab_calendar calendar =
            (type == 0
                 ? breakdowns
                 : maintenance)[cell_refer(&attachments, "CALNAME", &tables[type],
                                           type == 0 ? "DOWNCALNAME" : "PMCALNAME", "calendar")];
        calendar.first =
            cell_is_filled(&attachments, "FOA")
                ? cell_interval(&attachments, (law_columns){"FOADIST", "FOA", "FOAUNITS"},
                                calendar.kind)
                : calendar.between;
        attach(reader, &attachments, &calendar);
    }
}

void read_equipment(fab_reader *reader)
{
    name_list locations = {0};
    read_groups(reader, &locations);
    free(locations.names);
    read_transport(reader);
    read_outages(reader);
}
