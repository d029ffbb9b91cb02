#include "core/engine/model/equipment.h"

#include <stdio.h>
#include <string.h>

#include "core/engine/model/builder.h"

enum {
    MOST_FACILITIES = 100000,
    LONGEST_FACILITY_NAME = 200
};

/* Of the LPs that were added last. NULL if there are none, or after an error. */
static equipment *equipment_of(ls_builder *builder, lp_group *group)
{
    if (group != NULL && group->equipment == NULL)
        group->equipment = ls_allocate_config(builder, sizeof *group->equipment);
    return group != NULL ? group->equipment : NULL;
}

/* An array with room for one more. It is full whenever its count is a power of two. */
static void *make_room(ls_builder *builder, void *items, uint32_t count, size_t item_size)
{
    if ((count & (count - 1)) != 0)
        return items;
    void *larger = ls_allocate_config(builder, (count > 0 ? 2 * (size_t)count : 1) * item_size);
    return larger != NULL && count > 0 ? memcpy(larger, items, count * item_size) : larger;
}

static void check_kind(ls_builder *builder, const lp_group *group, process_kind kind)
{
    if (kind.body == NULL)
        ls_reject(builder, "process '%s' needs a function", kind.name);
    if (group_process_kind(group, kind.event_type) != NULL)
        ls_reject(builder, "LP '%s' is given process '%s' twice", group->name, kind.name);
    if (kind.event_type == 0 && group->type->process != NULL)
        ls_reject(builder,
                  "process '%s' needs another event type than 0, which wakes the own process of "
                  "type '%s'",
                  kind.name, group->type->name);
}

void ls_add_process(ls_builder *builder, uint32_t event_type, const char *name,
                    ls_process_body *body)
{
    lp_group *group = builder_latest_lps(builder, "ls_add_process");
    if (group != NULL)
        ls_name_event(builder, group->type, event_type, name);
    if (builder_latest_lps(builder, "ls_add_process") == NULL)
        return;
    process_kind kind = {event_type, builder_keep_text(builder, name), body};
    equipment *equipment = equipment_of(builder, group);
    if (kind.name == NULL || equipment == NULL)
        return;
    check_kind(builder, group, kind);
    process_kind *kinds = make_room(builder, equipment->kinds, equipment->kind_count, sizeof kind);
    if (kinds == NULL)
        return;
    equipment->kinds = kinds;
    kinds[equipment->kind_count++] = kind;
    builder_lay_out_again(builder);
}

static void check_facility(ls_builder *builder, facility_plan plan)
{
    const char *what = plan.is_store ? "store" : "resource";
    if (plan.name == NULL || plan.name[0] == '\0' || strchr(plan.name, '.') != NULL ||
        strlen(plan.name) > LONGEST_FACILITY_NAME)
        ls_reject(builder, "%s '%.200s' needs a short name, with no dot", what,
                  plan.name != NULL ? plan.name : "");
    else if (!(plan.capacity > 0))
        ls_reject(builder, "the capacity of %s '%s' must be above 0, not %g", what, plan.name,
                  plan.capacity);
    else if (plan.item_size > 0 && plan.capacity != floor(plan.capacity))
        ls_reject(builder, "store '%s' holds items, so its capacity must be whole, not %g",
                  plan.name, plan.capacity);
    else if (plan.item_size > LS_MAX_PAYLOAD)
        ls_reject(builder, "the items of store '%s' have %zu bytes; the limit is %d", plan.name,
                  plan.item_size, LS_MAX_PAYLOAD);
}

static uint32_t add_facility(ls_builder *builder, const char *function, facility_plan plan)
{
    check_facility(builder, plan);
    equipment *equipment = equipment_of(builder, builder_latest_lps(builder, function));
    if (equipment == NULL)
        return 0;
    if (equipment->facility_count == MOST_FACILITIES)
        ls_reject(builder, "an LP may have at most %d resources and stores", MOST_FACILITIES);
    plan.name = builder_keep_text(builder, plan.name);
    facility_plan *plans =
        make_room(builder, equipment->facilities, equipment->facility_count, sizeof plan);
    if (plans == NULL || plan.name == NULL)
        return 0;
    equipment->facilities = plans;
    plans[equipment->facility_count++] = plan;
    builder_lay_out_again(builder);
    return equipment->facility_count - 1;
}

uint32_t ls_add_resource(ls_builder *builder, const char *name, uint32_t capacity)
{
    return add_facility(builder, "ls_add_resource", (facility_plan){name, capacity, false, 0});
}

uint32_t ls_add_store(ls_builder *builder, const char *name, double capacity, size_t item_size)
{
    return add_facility(builder, "ls_add_store", (facility_plan){name, capacity, true, item_size});
}

static bool have_like_metrics(const lp_group *one, const lp_group *other)
{
    bool is_alike = one->type == other->type && one->metric_count == other->metric_count;
    for (uint32_t i = 0; is_alike && i < group_facility_count(one); i++) {
        const facility_plan *ours = &one->equipment->facilities[i];
        const facility_plan *theirs = &other->equipment->facilities[i];
        is_alike = ours->is_store == theirs->is_store && strcmp(ours->name, theirs->name) == 0;
    }
    return is_alike;
}

static bool name_metrics(arena *memory, lp_group *group)
{
    static const ls_metric endings[] = {[FACILITY_USE] = {"utilization", LS_LEVEL},
                                        [FACILITY_QUEUE] = {"queue", LS_LEVEL},
                                        [FACILITY_WAIT] = {"wait", LS_TALLY},
                                        [FACILITY_TIMEOUTS] = {"timeouts", LS_TALLY}};
    ls_metric *metrics = NULL;
    if (!ARENA_ARRAY(memory, metrics, (size_t)group->metric_count + 1))
        return false;
    for (uint32_t i = 0; i < group->declared_metrics; i++)
        metrics[i] = group->type->metrics[i];
    for (uint32_t i = 0; i < group_facility_count(group) * FACILITY_METRICS; i++) {
        const facility_plan *plan = &group->equipment->facilities[i / FACILITY_METRICS];
        ls_metric *metric = &metrics[group->declared_metrics + i];
        lp_name name;
        *metric = endings[i % FACILITY_METRICS];
        snprintf(name.text, sizeof name.text, "%s_%s", plan->name,
                 plan->is_store && i % FACILITY_METRICS == FACILITY_USE ? "level" : metric->name);
        if ((metric->name = arena_copy_text(memory, name.text)) == NULL)
            return false;
    }
    group->metrics = metrics;
    return true;
}

status equipment_complete(network *network, failure *failure)
{
    const lp_group *latest[MOST_LP_TYPES] = {NULL};
    for (lp_group *group = network->groups; group < network->groups + network->group_count;
         group++) {
        if (group->type->event == NULL && !group_has_processes(group))
            return reject(failure, LP_NEEDS_A_TYPE, group->name);
        if (group_facility_count(group) == 0)
            continue;
        const lp_group *like = latest[group->type_index];
        if (like != NULL && have_like_metrics(group, like))
            group->metrics = like->metrics;
        else if (!name_metrics(&network->memory, group))
            return out_of_memory(failure);
        latest[group->type_index] = group;
    }
    return STATUS_OK;
}
