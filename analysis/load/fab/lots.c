/* The orders, and the lots that are in the fab at the start. */
#include <stdio.h>

#include "analysis/load/fab/fab_reader.h"

#define SECONDS_PER_DAY 86400

// clang-format off
static const fab_column order_columns[] = {
    {"LOT", true, NULL}, {"PART", true, NULL}, {"PIECES", true, NULL}, {"START", true, NULL},
    {.name = "PRIOR"}, {.name = "DUE"}, {.name = "ORDER"}, {"HOTLOT", false, "|no|"},
    {.name = "RDIST"}, {.name = "REPEAT"}, {.name = "REPEAT2"}, {.name = "RUNITS"},
    {.name = "RPT#"}, {.name = "LOTSPERRPT"},
    {0},
};

static const fab_column initial_columns[] = {
    {"PART", true, NULL}, {"PIECES", true, NULL}, {"START", true, NULL}, {.name = "LOT"},
    {.name = "PRIOR"}, {.name = "CURSTEP"}, {.name = "DUE"}, {.name = "ORDER"}, {"HOTLOT", false, "|no|"},
    {0},
};
// clang-format on

/* The date of time 0: that of the first order, or with none, of the first lot. */
static double find_origin(const fab_table *orders, const fab_table *initial)
{
    double origin = INFINITY;
    for (fab_table each = table_at(orders->row_count > 0 ? orders : initial, 0); table_next(&each);)
        origin = fmin(origin, cell_date(&each, "START"));
    return origin;
}

static double cell_day(const fab_table *table, const char *column, double origin)
{
    return cell_is_filled(table, column) ? (cell_date(table, column) - origin) / SECONDS_PER_DAY
                                         : INFINITY;
}

/* What orders and initial lots both say. */
static fab_kind read_kind(const fab_reader *reader, const fab_table *row)
{
    fab_kind kind = {0};
    kind.first_step = reader->first_steps[cell_refer(row, "PART", &reader->parts, "PART", "part")];
    kind.priority = cell_number(row, "PRIOR", -1e9, 1e9, 0);
    return kind;
}

static uint32_t add_kind(fab_reader *reader, const fab_table *row, fab_kind kind, const char *name)
{
    fab *fab = reader->fab;
    if (fab->kind_count == FAB_MOST_KINDS)
        cell_reject(row, "PART", "a fab may have at most %d kinds of lot", FAB_MOST_KINDS);
    kind.name = folder_keep_text(&reader->folder, name);
    fab->kinds[fab->kind_count] = kind;
    reader->allowances[fab->kind_count] = INFINITY;
    return fab->kind_count++;
}

static fab_order read_releases(const fab_table *row, double origin)
{
    fab_order order = {.pieces = cell_whole(row, "PIECES", 1, FAB_MOST_PIECES, REQUIRED)};
    double start = cell_date(row, "START");
    order.start = (start - origin) / SECONDS_PER_DAY;
    order.allowance = cell_day(row, "DUE", start);
    if (order.allowance < 0)
        cell_reject(row, "DUE", "it is before START; are both month/day/year?");
    bool repeats = cell_is_filled(row, "REPEAT");
    order.releases = cell_whole(row, "RPT#", 0, UINT32_MAX, repeats ? UINT32_MAX : 1);
    order.lots_per_release = cell_whole(row, "LOTSPERRPT", 1, 1000000, 1);
    if (repeats || order.releases > 1)
        order.interval = cell_law(row, (law_columns){"RDIST", "REPEAT", "RUNITS"});
    if (order.releases > 1 && law_mean(&order.interval) == 0)
        cell_reject(row, "REPEAT", "it must be above 0; LOTSPERRPT releases several lots at once");
    return order;
}

static void read_order(fab_reader *reader, const fab_table *row, double origin)
{
    fab *fab = reader->fab;
    const char *name = cell_new_name(row, "LOT");
    fab_kind kind = read_kind(reader, row);
    fab_order order = read_releases(row, origin);
    kind.first_order = fab->order_count;
    kind.order_count = order.releases > 0;
    fab->orders[fab->order_count] = order;
    fab->order_count += kind.order_count;
    reader->allowances[add_kind(reader, row, kind, name)] = order.allowance;
}

/* That of the first order with the same part and priority, or else one of its own. */
static uint32_t find_kind(fab_reader *reader, const fab_table *row, fab_kind own)
{
    const fab *fab = reader->fab;
    for (uint32_t kind = 0; kind < fab->kind_count; kind++) {
        if (fab->kinds[kind].first_step == own.first_step &&
            fab->kinds[kind].priority == own.priority)
            return kind;
    }
    char name[240];
    snprintf(name, sizeof name, "%.180s/priority %g", cell_text(row, "PART"), own.priority);
    return add_kind(reader, row, own, name);
}

/* The tables give a lot that is under way the date of time 0 for its start. Its due date then tells
 * better when it was released. */
static void read_initial_lot(fab_reader *reader, const fab_table *row, double origin)
{
    fab *fab = reader->fab;
    fab_kind own = read_kind(reader, row);
    fab_initial_lot *lot = &fab->initial_lots[fab->initial_count++];
    lot->kind = find_kind(reader, row, own);
    lot->pieces = cell_whole(row, "PIECES", 1, FAB_MOST_PIECES, REQUIRED);
    lot->step = cell_is_filled(row, "CURSTEP") ? cell_step(reader, row, "CURSTEP", own.first_step)
                                               : own.first_step;
    lot->released = (cell_date(row, "START") - origin) / SECONDS_PER_DAY;
    lot->enters = fmax(0, lot->released);
    lot->due = cell_day(row, "DUE", origin);
    double allowance = reader->allowances[lot->kind];
    if (lot->released == 0 && lot->step != own.first_step && isfinite(allowance))
        lot->released = fmin(0, lot->due - allowance);
}

void read_lots(fab_reader *reader)
{
    fab *fab = reader->fab;
    fab_table orders = table_open(&reader->folder, "order.txt", order_columns, true);
    fab_table initial = table_open(&reader->folder, "WIP.txt", initial_columns, false);
    double origin = find_origin(&orders, &initial);
    fab->kinds =
        folder_keep(&reader->folder, orders.row_count + initial.row_count, sizeof *fab->kinds);
    reader->allowances =
        folder_scratch(&reader->folder, orders.row_count + initial.row_count, sizeof(double));
    fab->orders = folder_keep(&reader->folder, orders.row_count, sizeof *fab->orders);
    fab->initial_lots = folder_keep(&reader->folder, initial.row_count, sizeof *fab->initial_lots);
    while (table_next(&orders))
        read_order(reader, &orders, origin);
    while (table_next(&initial))
        read_initial_lot(reader, &initial, origin);
}
