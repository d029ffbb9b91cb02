/* The building half of the model API, which fills a network. */
#include "core/engine/model/builder.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "core/base/hash.h"
#include "core/base/system/machine_memory.h"
#include "core/base/text/words.h"
#include "core/engine/cluster.h"
#include "core/engine/model/link_index.h"
#include "core/engine/model/lp_directory.h"
#include "core/engine/model/parameters.h"
#include "core/engine/process/dispatcher.h"
#include "core/engine/statistics/groups.h"
#include "core/engine/statistics/link_watch.h"

enum {
    MOST_LINKS = 2000000000,
    MOST_EVENT_NAMES = 10000,
    CHECK_BYTES = 16 << 20
};

struct ls_builder {
    network *network;
    parameter_value *values;
    size_t warning_capacity;
    size_t group_capacity;
    size_t link_capacity;
    uint32_t processes;
    bool added_none;  /* the latest call that was to add LPs */
    double run_bytes; /* the least that a run will need beside the network, in this process */
    double next_check;
    failure failure;
};

static bool failed(const ls_builder *builder)
{
    return builder->failure.status != STATUS_OK;
}

static void note_no_memory(ls_builder *builder)
{
    if (!failed(builder))
        failure_set(&builder->failure, STATUS_FAILED,
                    "out of memory, with %s LPs and %s links built",
                    words_count(builder->network->lp_count).text,
                    words_count(builder->network->link_count).text);
}

/* Finding out by filling the memory would take long. */
static void expect_bytes(ls_builder *builder, double bytes)
{
    const network *network = builder->network;
    builder->run_bytes += bytes;
    if (builder->run_bytes < builder->next_check || failed(builder))
        return;
    builder->next_check = builder->run_bytes + CHECK_BYTES;
    uint64_t left = machine_memory_left();
    if (builder->run_bytes > (double)left)
        failure_set(&builder->failure, STATUS_FAILED,
                    "out of memory: its first %s LPs and %s links alone need at least %s more, and "
                    "%s is left",
                    words_count(network->lp_count).text, words_count(network->link_count).text,
                    words_size(builder->run_bytes).text, words_bytes(left).text);
}

void ls_reject(ls_builder *builder, const char *format, ...)
{
    if (failed(builder))
        return;
    va_list arguments;
    va_start(arguments, format);
    failure_set_list(&builder->failure, STATUS_BAD_INPUT, format, arguments);
    va_end(arguments);
}

void ls_warn(ls_builder *builder, const char *format, ...)
{
    network *network = builder->network;
    failure warning;
    va_list arguments;
    va_start(arguments, format);
    failure_set_list(&warning, STATUS_OK, format, arguments);
    va_end(arguments);
    const char *text = arena_copy_text(&network->memory, warning.message);
    if (text != NULL &&
        ARRAY_RESERVE(network->warnings, builder->warning_capacity, network->warning_count + 1))
        network->warnings[network->warning_count++] = text;
    else
        note_no_memory(builder);
}

static parameter_value value_of(ls_builder *builder, const char *name, bool as_number)
{
    size_t index = 0;
    failure failure;
    const ls_model *model = builder->network->model;
    if (parameter_find(model, name, strlen(name), &index, &failure) != STATUS_OK)
        ls_reject(builder, "%s", failure.message);
    else if (as_number && model->parameters[index].kind == LS_TEXT)
        ls_reject(builder, "parameter '%s' is text; read it with ls_parameter_text", name);
    else
        return builder->values[index];
    return (parameter_value){"", 0};
}

double ls_parameter_value(ls_builder *builder, const char *name)
{
    return value_of(builder, name, true).number;
}

const char *ls_parameter_text(ls_builder *builder, const char *name)
{
    return value_of(builder, name, false).text;
}

const ls_model *builder_model(const ls_builder *builder)
{
    return builder->network->model;
}

lp_group *builder_latest_lps(ls_builder *builder, const char *function)
{
    network *network = builder->network;
    if (network->group_count == 0 && !builder->added_none)
        ls_reject(builder, "%s applies to the LPs that were added last, and there are none yet",
                  function);
    return failed(builder) || builder->added_none ? NULL
                                                  : &network->groups[network->group_count - 1];
}

void builder_set_grain(ls_builder *builder, uint64_t grain_ns)
{
    if (!failed(builder))
        builder->network->groups[builder->network->group_count - 1].grain_ns = grain_ns;
}

void builder_number_from(ls_builder *builder, uint32_t first)
{
    if (!failed(builder))
        builder->network->groups[builder->network->group_count - 1].first_number = first;
}

void builder_host(ls_builder *builder, const reversal *reversal)
{
    builder->network->is_hosted = true;
    builder->network->reversal = reversal;
}

void builder_describe(ls_builder *builder, const char *parameters)
{
    free(builder->network->parameters);
    builder->network->parameters = strdup(parameters);
    if (builder->network->parameters == NULL)
        note_no_memory(builder);
}

void builder_note_source(ls_builder *builder, const char *text)
{
    builder->network->source_hash = hash_text(builder->network->source_hash, text);
}

void builder_fail(ls_builder *builder, const failure *failure)
{
    if (!failed(builder))
        builder->failure = *failure;
}

void *ls_allocate_config(ls_builder *builder, size_t size)
{
    if (failed(builder))
        return NULL;
    void *memory = arena_allocate(&builder->network->memory, size, _Alignof(max_align_t));
    if (memory == NULL)
        note_no_memory(builder);
    return memory;
}

const char *builder_keep_text(ls_builder *builder, const char *text)
{
    if (failed(builder))
        return NULL;
    const char *kept = arena_copy_text(&builder->network->memory, text);
    if (kept == NULL)
        note_no_memory(builder);
    return kept;
}

static uint32_t count_metrics(ls_builder *builder, const ls_lp_type *type)
{
    uint32_t count = 0;
    for (; type->metrics != NULL && type->metrics[count].name != NULL; count++) {
        const char *name = type->metrics[count].name;
        if ((unsigned)type->metrics[count].kind > LS_LEVEL)
            ls_reject(builder, "metric '%.240s' of type '%s' has an unknown kind", name,
                      type->name);
        bool is_fit = name[0] != '\0' && strchr(name, '.') == NULL && strlen(name) <= LONGEST_NAME;
        for (uint32_t earlier = 0; earlier < count; earlier++)
            is_fit &= strcmp(name, type->metrics[earlier].name) != 0;
        if (!is_fit)
            ls_reject(builder,
                      "metric '%.240s' of type '%s' needs a short name of its own, with no dot",
                      name, type->name);
    }
    return count;
}

/* The least that one of its LPs needs in this process. */
static double bytes_of_lp(const ls_builder *builder, const lp_group *group)
{
    return (double)(sizeof(lp_record) + group->bytes) / builder->processes +
           (double)(group->metric_count * sizeof(statistic));
}

static void lay_out_state(lp_group *group)
{
    const ls_lp_type *type = group->type;
    group->metric_count = facility_first_metric(group, group_facility_count(group));
    group->handler =
        type->state_size == 0 && group->metric_count > 0 ? handle_without_state : type->event;
    if (group_has_dispatcher(group))
        group->handler = group->equipment != NULL ? dispatcher_handle : dispatcher_handle_for_one;
    group->statistics_offset = round_up(type->state_size, _Alignof(max_align_t));
    group->dispatcher_offset = group->statistics_offset + group->metric_count * sizeof(statistic);
    group->bytes = group->dispatcher_offset + dispatcher_bytes(group);
}

void builder_lay_out_again(ls_builder *builder)
{
    network *network = builder->network;
    lp_group *group = &network->groups[network->group_count - 1];
    double before = bytes_of_lp(builder, group);
    lay_out_state(group);
    network->statistic_count = group->first_statistic + (size_t)group->count * group->metric_count;
    expect_bytes(builder, group->count * (bytes_of_lp(builder, group) - before));
}

static ls_lp_id add_group(ls_builder *builder, lp_group group)
{
    network *network = builder->network;
    size_t name_size = strlen(group.name) + 1;
    if (name_size == 1 && !group.numbered)
        ls_reject(builder, "LP %u has an empty name", network->lp_count);
    if (name_size > LONGEST_NAME + 1)
        ls_reject(builder, "the LP name '%.40s...' is over %d bytes long", group.name,
                  LONGEST_NAME);
    if (group.type == NULL || group.type->name == NULL ||
        (group.type->event != NULL && group.type->process != NULL))
        ls_reject(builder, LP_NEEDS_A_TYPE, group.name);
    else if (group.type->state_size > (size_t)1 << 40 && group.count > 0)
        ls_reject(builder, "the state of type '%s' is over the limit of 1 TiB", group.type->name);
    if (group.count > LS_MAX_LPS - network->lp_count)
        ls_reject(builder, "a model may have at most %d LPs", LS_MAX_LPS);
    if (!ARRAY_RESERVE(network->groups, builder->group_capacity, network->group_count + 1))
        note_no_memory(builder);
    group.name = builder_keep_text(builder, group.name);
    builder->added_none = group.count == 0;
    if (group.name == NULL || group.type == NULL || group.count == 0)
        return network->lp_count;

    group.grain_ns = USUAL_GRAIN;
    group.type_index = (uint16_t)handler_names_index(&network->names, group.type);
    group.metrics = group.type->metrics;
    group.declared_metrics = group.plain_metrics = count_metrics(builder, group.type);
    lay_out_state(&group);
    group.first = network->lp_count;
    group.first_statistic = network->statistic_count;
    network->groups[network->group_count++] = group;
    network->lp_count += group.count;
    network->statistic_count += (size_t)group.count * group.metric_count;
    expect_bytes(builder, group.count * bytes_of_lp(builder, &group));
    return group.first;
}

ls_lp_id ls_add_lp(ls_builder *builder, const ls_lp_type *type, const void *config,
                   const char *name_format, ...)
{
    if (failed(builder))
        return builder->network->lp_count;
    lp_name name;
    va_list arguments;
    va_start(arguments, name_format);
    vsnprintf(name.text, sizeof name.text, name_format, arguments);
    va_end(arguments);
    return add_group(builder,
                     (lp_group){.type = type, .config = config, .name = name.text, .count = 1});
}

ls_lp_id ls_add_lps(ls_builder *builder, const ls_lp_type *type, const void *config,
                    const char *prefix, uint32_t count)
{
    lp_group group = {
        .type = type, .config = config, .name = prefix, .numbered = true, .count = count};
    return add_group(builder, group);
}

void ls_name_group(ls_builder *builder, const char *format, ...)
{
    lp_group *group = builder_latest_lps(builder, "ls_name_group");
    lp_name title;
    va_list arguments;
    va_start(arguments, format);
    int length = vsnprintf(title.text, sizeof title.text, format, arguments);
    va_end(arguments);
    if (length <= 0 || length > LONGEST_NAME)
        ls_reject(builder, "the name of a group must be 1 to %d bytes long", LONGEST_NAME);
    else if (group != NULL)
        group->title = builder_keep_text(builder, title.text);
}

void ls_announce_changes(ls_builder *builder, size_t exempt)
{
    lp_group *group = builder_latest_lps(builder, "ls_announce_changes");
    if (group == NULL)
        return;
    if (exempt > group->type->state_size)
        ls_reject(builder,
                  "ls_announce_changes exempts %zu bytes, but the state of type '%s' has only %zu",
                  exempt, group->type->name, group->type->state_size);
    group->announces = true;
    group->exempt_bytes = exempt;
}

void ls_name_event(ls_builder *builder, const ls_lp_type *type, uint32_t event_type,
                   const char *name)
{
    handler_names *names = &builder->network->names;
    if (type != NULL && type->name == NULL)
        ls_reject(builder, "event type %u is named for an LP type that has no name", event_type);
    if (event_name_flaw(name) != NULL)
        ls_reject(builder, "the name of event type %u %s", event_type, event_name_flaw(name));
    if (names->event_count == MOST_EVENT_NAMES)
        ls_reject(builder, "a model may name at most %d event types", MOST_EVENT_NAMES);
    if (failed(builder))
        return;
    event_name added = {type != NULL ? handler_names_index(names, type) : ANY_LP_TYPE, event_type,
                        name};
    const event_name *earlier = handler_names_clash(names, added);
    if (added.lp_type == MOST_LP_TYPES - 1)
        return; /* those types may disagree, and keep their numbers */
    if (earlier != NULL && (earlier->event_type != event_type || strcmp(earlier->name, name) != 0))
        ls_reject(builder, "event type %u cannot be called '%s', since type %u is called '%s'",
                  event_type, name, earlier->event_type, earlier->name);
    if (earlier != NULL)
        return;
    if (arena_keep_text(&builder->network->memory, &added.name) &&
        ARRAY_RESERVE(names->events, names->event_capacity, names->event_count + 1))
        names->events[names->event_count++] = added;
    else
        note_no_memory(builder);
}

static void check_lookahead(ls_builder *builder, double lookahead)
{
    if (!(lookahead >= 0 && isfinite(lookahead)))
        ls_reject(builder, "a lookahead must be finite and at least 0, not %g", lookahead);
}

void ls_link(ls_builder *builder, ls_lp_id from, ls_lp_id to, double lookahead)
{
    network *network = builder->network;
    check_lookahead(builder, lookahead);
    if (network->link_count == MOST_LINKS)
        ls_reject(builder, "a model may have at most %d links, beside those of ls_link_all",
                  MOST_LINKS);
    if (failed(builder) || (from == to && from < network->lp_count))
        return;
    if (ARRAY_RESERVE(network->links, builder->link_capacity, (size_t)network->link_count + 1))
        network->links[network->link_count++] = (lp_link){from, to, lookahead};
    else
        note_no_memory(builder);
    expect_bytes(builder, sizeof(link_watch));
}

void ls_link_all(ls_builder *builder, double lookahead)
{
    check_lookahead(builder, lookahead);
    builder->network->any_lookahead = fmin(builder->network->any_lookahead, lookahead);
}

void ls_allow_stop(ls_builder *builder, double notice)
{
    if (notice >= 0 && isfinite(notice))
        builder->network->notice = notice;
    else
        ls_reject(builder, "the notice of a stop must be finite and at least 0, not %g", notice);
}

static status build(ls_builder *builder, const char *const *assignments, size_t assignment_count)
{
    network *network = builder->network;
    const ls_model *model = network->model;
    failure *failure = &builder->failure;
    if (builder->values == NULL)
        return out_of_memory(failure);
    TRY(parameters_resolve(model, assignments, assignment_count, builder->values, failure));
    network->parameters = parameters_describe(model, builder->values);
    if (network->parameters == NULL)
        return out_of_memory(failure);
    model->build(builder);
    TRY(failure->status);
    if (network->lp_count == 0)
        return reject(failure, "it has no LPs");
    TRY(equipment_complete(network, failure));
    TRY(lp_directory_check_names(network, failure));
    TRY(groups_make(network, failure));
    return link_index_build(network, failure);
}

status network_build(network *network, const ls_model *model, const char *const *assignments,
                     size_t assignment_count, uint32_t processes, failure *failure)
{
    *network = (struct network){.model = model, .any_lookahead = INFINITY, .notice = INFINITY};
    ls_builder builder = {.network = network,
                          .processes = processes,
                          .next_check = CHECK_BYTES,
                          .values = calloc(parameter_count(model) + 1, sizeof(parameter_value))};
    status status = build(&builder, assignments, assignment_count);
    free(builder.values);
    if (status != STATUS_OK) {
        *failure = builder.failure;
        failure_prefix(failure, "model %s", model->name);
        network_free(network);
    }
    return status;
}
