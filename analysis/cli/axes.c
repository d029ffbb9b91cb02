#include "analysis/cli/axes.h"

#include <inttypes.h>
#include <string.h>

#include "analysis/sweep/plan.h"
#include "core/base/text/number.h"

/* A comma inside brackets, as in uniform(1,3), is part of its value. */
static size_t item_length(const char *list)
{
    size_t length = 0;
    for (int depth = 0; list[length] != '\0' && (list[length] != ',' || depth > 0); length++)
        depth += (list[length] == '(') - (list[length] == ')');
    return length;
}

static status split(const char *name, const char *list, json_t *values, failure *failure)
{
    for (;; list++) {
        list += strspn(list, " ");
        size_t length = item_length(list);
        size_t kept = length;
        while (kept > 0 && list[kept - 1] == ' ')
            kept--;
        if (kept == 0)
            return reject(failure, "the list for %s has an empty value", name);
        if (json_array_append_new(values, json_stringn(list, kept)) != 0)
            return reject(failure, "the list for %s must be UTF-8", name);
        if (*(list += length) == '\0')
            return STATUS_OK;
    }
}

static status add_axis(json_t *axes, const char *name, const char *list, failure *failure)
{
    const option *option = settings_option(name);
    bool is_parameter = strcmp(name, "--parameter") == 0;
    const char *equals = strchr(list, '=');
    char key[1024];
    if (is_parameter && equals == NULL)
        return reject(failure, "-p takes NAME=VALUE,VALUE, not '%.200s'", list);
    if (is_parameter)
        snprintf(key, sizeof key, "p.%.*s", (int)(equals - list), list);
    else
        snprintf(key, sizeof key, "%s", name + strlen("--"));
    json_t *values = json_array();
    if (json_object_set_new(axes, key, values) != 0)
        return reject(failure, "the name after %s must be UTF-8", name);
    TRY(split(name, is_parameter ? equals + 1 : list, values, failure));
    if (strcmp(key, "calibration") == 0 && json_array_size(values) > 1)
        return reject(failure, "all runs share one --calibration");
    for (size_t i = 0; !is_parameter && i < json_array_size(values); i++)
        TRY(settings_apply(&(settings){0}, option, json_string_value(json_array_get(values, i)),
                           failure));
    return STATUS_OK;
}

/* Every cell has a sequential baseline, which alone gives the statistics. So unless the user asks
 * how the model runs in parallel, that is the only cell. */
static status add_replications(json_t *axes, const arguments *arguments, failure *failure)
{
    const json_t *given = json_object_get(axes, "seed");
    uint64_t first = 1;
    if (json_array_size(given) > 1)
        return reject(failure, "--replications counts on from one --seed, not from a list");
    if (given != NULL)
        TRY(parse_whole("--seed", json_string_value(json_array_get(given, 0)), 0,
                        (uint64_t)INT64_MAX - arguments->replications, &first, failure));
    json_object_del(axes, "seed");
    json_t *seeds = json_array();
    bool is_whole = json_object_set_new(axes, "seed", seeds) == 0;
    for (uint32_t i = 0; is_whole && i < arguments->replications; i++)
        is_whole = json_array_append_new(seeds, json_sprintf("%" PRIu64, first + i)) == 0;
    if (is_whole && !plan_asks_for_parallel(axes))
        is_whole = json_object_set_new(axes, "backend", json_pack("[s]", "sequential")) == 0;
    return is_whole ? STATUS_OK : out_of_memory(failure);
}

status axes_from(const arguments *arguments, json_t **axes, failure *failure)
{
    *axes = json_object();
    if (*axes == NULL)
        return out_of_memory(failure);
    if (arguments->output == NULL)
        return reject(failure, "say where the results go: -o DIR");
    for (size_t i = 0; i < arguments->lists.count; i += 2)
        TRY(add_axis(*axes, arguments->lists.words[i], arguments->lists.words[i + 1], failure));
    return arguments->replications > 0 ? add_replications(*axes, arguments, failure) : STATUS_OK;
}
