#include "analysis/sweep/plan.h"

#include <stdlib.h>
#include <string.h>

#include "core/base/memory.h"
#include "core/base/text/text.h"
#include "core/protocols/protocols.h"
#include "core/run/options.h"

static const char *const parallel_only[] = {"protocol", "workers", "threshold", "wait", "mapping"};

bool plan_asks_for_parallel(const json_t *axes)
{
    bool asks = json_object_get(axes, "backend") != NULL;
    for (size_t i = 0; i < COUNT_OF(parallel_only); i++)
        asks |= json_object_get(axes, parallel_only[i]) != NULL;
    return asks;
}

const char *cell_option(const json_t *cell, const char *name)
{
    return text_at(json_object_get(cell, "options"), name);
}

size_t cell_index(const json_t *cell, const char *which)
{
    return (size_t)json_integer_value(json_object_get(cell, which));
}

status cell_command(const json_t *cell, invocation *invocation, failure *failure)
{
    const char *name = NULL;
    json_t *value = NULL;
    TRY(invocation_start_model(invocation, text_at(cell, "model"), failure));
    json_object_foreach(json_object_get(cell, "options"), name, value)
    {
        if (starts_with(name, PARAMETER_PREFIX))
            invocation_add(invocation, "--parameter=%s=%s", name + strlen(PARAMETER_PREFIX),
                           json_string_value(value));
        else
            invocation_add(invocation, "--%s=%s", name, json_string_value(value));
    }
    const json_t *statistics = json_object_get(cell, "statistics");
    for (size_t i = 0; i < json_array_size(statistics); i++)
        invocation_add(invocation, "--statistic=%s",
                       json_string_value(json_array_get(statistics, i)));
    return invocation_check(invocation, failure);
}

/* Sets `*index` to what is stored for the model and options, after storing `*index` if nothing was.
 */
static bool look_up(plan *plan, const char *role, const char *model, json_t *options, size_t *index)
{
    json_t *identity = json_pack("[ssO]", role, model, options);
    char *key = json_dumps(identity, JSON_SORT_KEYS);
    const json_t *stored = key != NULL ? json_object_get(plan->indices, key) : NULL;
    bool is_done = stored != NULL ||
                   (key != NULL &&
                    json_object_set_new(plan->indices, key, json_integer((json_int_t)*index)) == 0);
    if (stored != NULL)
        *index = (size_t)json_integer_value(stored);
    free(key);
    json_decref(identity);
    return is_done;
}

static bool add_cell(plan *plan, const char *model, const char *label, json_t *options,
                     size_t baseline, size_t twin)
{
    size_t next = json_array_size(plan->cells);
    size_t index = next;
    return look_up(plan, "cell", model, options, &index) &&
           (index < next ||
            json_array_append_new(plan->cells,
                                  json_pack("{ss ss? so sI sI}", "model", model, "label", label,
                                            "options", json_copy(options), "baseline",
                                            (json_int_t)baseline, "twin", (json_int_t)twin)) == 0);
}

static void drop_options(json_t *options, const char *const *names, size_t count)
{
    for (size_t i = 0; i < count; i++)
        json_object_del(options, names[i]);
}

/* Drops the protocols' options, but for those that `kept` takes. It may be NULL. */
static void drop_protocol_options(json_t *options, const choice *kept)
{
    settings_options all = settings_options_list();
    for (const option **row = all.rows; *row != NULL; row++) {
        if (is_protocol_option(*row) &&
            (kept == NULL || !protocol_takes((const protocol *)kept, *row)))
            json_object_del(options, (*row)->name + strlen("--"));
    }
}

/* Takes `options` over. */
static bool add_with_baseline(plan *plan, const char *model, const char *label, json_t *options)
{
    const char *backend = text_at(options, "backend");
    const char *name = text_at(options, "protocol");
    const choice *protocol =
        name != NULL ? choice_find(protocols, "protocol", name, &(failure){0}) : protocols[0];
    bool is_sequential = backend != NULL && strcmp(backend, "sequential") == 0;
    if (is_sequential)
        drop_options(options, parallel_only, COUNT_OF(parallel_only));
    drop_protocol_options(options, is_sequential ? NULL : protocol);
    json_t *sequential = json_copy(options);
    drop_protocol_options(sequential, NULL);
    drop_options(sequential, parallel_only, COUNT_OF(parallel_only));
    json_object_del(sequential, "pool");
    bool is_done = json_object_set_new(sequential, "backend", json_string("sequential")) == 0;
    json_t *simulated = json_copy(sequential);
    json_object_del(simulated, "grain");
    size_t baseline = json_array_size(plan->cells);
    size_t twin = baseline;
    is_done = is_done && look_up(plan, "baseline", model, sequential, &baseline) &&
              look_up(plan, "twin", model, simulated, &twin) &&
              add_cell(plan, model, NULL, sequential, baseline, twin) &&
              add_cell(plan, model, label, options, baseline, twin);
    json_decref(simulated);
    json_decref(sequential);
    json_decref(options);
    return is_done;
}

/* The last axis changes fastest. */
static json_t *combination(json_t *axes, size_t number, size_t count)
{
    json_t *options = json_object();
    const char *name = NULL;
    json_t *values = NULL;
    json_object_foreach(axes, name, values)
    {
        count /= json_array_size(values);
        if (json_object_set(options, name,
                            json_array_get(values, number / count % json_array_size(values))) !=
            0) {
            json_decref(options);
            return NULL;
        }
    }
    return options;
}

status plan_add(plan *plan, const char *model, const char *label, json_t *axes, failure *failure)
{
    if (plan->cells == NULL)
        *plan = (struct plan){json_array(), json_object()};
    size_t count = 1;
    const char *name = NULL;
    json_t *values = NULL;
    json_object_foreach(axes, name, values) count *=
        count <= MOST_CELLS ? json_array_size(values) : 1;
    json_t *text = json_string(model);
    status status = axes != NULL && plan->cells != NULL && plan->indices != NULL
                        ? STATUS_OK
                        : out_of_memory(failure);
    if (text == NULL)
        status = reject(failure, "the model's name must be UTF-8, to be stored");
    if (count + json_array_size(plan->cells) > MOST_CELLS)
        status = reject(failure, "the lists make more than %d combinations", MOST_CELLS);
    for (size_t number = 0; status == STATUS_OK && number < count; number++) {
        if (!add_with_baseline(plan, model, label, combination(axes, number, count)))
            status = out_of_memory(failure);
    }
    json_decref(text);
    json_decref(axes);
    return status;
}

status plan_choose_statistics(plan *plan, const char *const *names, size_t count, failure *failure)
{
    json_t *list = json_array();
    status status = STATUS_OK;
    for (size_t i = 0; status == STATUS_OK && i < count; i++) {
        if (json_array_append_new(list, json_string(names[i])) != 0)
            status = reject(failure, "the name after --statistic must be UTF-8, to be stored");
    }
    for (size_t i = 0; status == STATUS_OK && count > 0 && i < json_array_size(plan->cells); i++) {
        if (json_object_set(json_array_get(plan->cells, i), "statistics", list) != 0)
            status = out_of_memory(failure);
    }
    json_decref(list);
    return status;
}

void plan_free(plan *plan)
{
    json_decref(plan->cells);
    json_decref(plan->indices);
}

bool cells_are_rivals(const json_t *a, const json_t *b, const char *group_key)
{
    const char *ours = group_key != NULL ? cell_option(a, group_key) : NULL;
    const char *theirs = group_key != NULL ? cell_option(b, group_key) : NULL;
    return cell_index(a, "baseline") == cell_index(b, "baseline") &&
           (ours == theirs || (ours != NULL && theirs != NULL && strcmp(ours, theirs) == 0));
}
