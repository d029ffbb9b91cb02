#include "core/run/options.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "core/base/text/number.h"
#include "core/protocols/protocols.h"
#include "core/run/backend.h"

settings settings_default(void)
{
    return (settings){.backend = backends[0],
                      .protocol = protocols[0],
                      .pool = pool_strategies[0],
                      .mapping = mappers[0],
                      .wait = wait_policies[0],
                      .seed = 1,
                      .end = NAN};
}

void settings_free(settings *settings)
{
    free((void *)settings->assignments);
}

static status add_assignment(void *target, const char *value, failure *failure)
{
    settings *settings = target;
    const char **assignments = reallocarray((void *)settings->assignments,
                                            settings->assignment_count + 1, sizeof *assignments);
    if (assignments == NULL)
        return out_of_memory(failure);
    assignments[settings->assignment_count++] = value;
    settings->assignments = assignments;
    return STATUS_OK;
}

/* A bare word that is no file is taken for a misspelt name. */
static status choose_name_or_file(const choice *const *table, const choice *for_file,
                                  const char *option, const char *value, const choice **chosen,
                                  const char **file, failure *failure)
{
    struct failure unknown;
    const choice *named = choice_find(table, option, value, &unknown);
    if (named == NULL && strpbrk(value, "./") == NULL && access(value, F_OK) != 0)
        return reject(failure, "%s, or a file", unknown.message);
    *chosen = named != NULL ? named : for_file;
    *file = named != NULL ? NULL : value;
    return STATUS_OK;
}

static status choose_mapping(void *target, const char *value, failure *failure)
{
    settings *settings = target;
    return choose_name_or_file(mappers, &file_mapper.choice, "--mapping", value, &settings->mapping,
                               &settings->mapping_file, failure);
}

static status choose_pool(void *target, const char *value, failure *failure)
{
    settings *settings = target;
    return choose_name_or_file(pool_strategies, &library_pool.choice, "--pool", value,
                               &settings->pool, &settings->pool_file, failure);
}

static status set_end(void *target, const char *value, failure *failure)
{
    settings *settings = target;
    struct failure cause;
    if (strcmp(value, "last") == 0)
        settings->end = END_AT_LAST;
    else if (parse_real("--end", value, 0, INFINITY, &settings->end, &cause) != STATUS_OK)
        return reject(failure, "%s; it may also be 'last'", cause.message);
    return STATUS_OK;
}

#define AT(member) .offset = offsetof(settings, member)

static const option common_options[] = {
    {"--parameter", "-p", "NAME=VALUE", "a model parameter; repeatable (see lockstep models)",
     OPTION_SPECIAL, .special = add_assignment},
    {"--end", NULL, "T|last", "run up to this time, or the last event (default: the model's own)",
     OPTION_SPECIAL, .special = set_end},
    {"--warmup", NULL, "T", "start the statistics after this time (default: 0)", OPTION_TIME,
     AT(warmup)},
    {"--seed", NULL, "N", "the random seed (default: 1)", OPTION_WHOLE, AT(seed),
     .most = INT64_MAX},
    {"--backend", NULL, "NAME", "who runs the steps", OPTION_CHOICE, AT(backend), backends},
    {"--protocol", NULL, "NAME", "how LPs keep in order", OPTION_CHOICE, AT(protocol), protocols},
    {"--workers", NULL, "N", "processors to use (default: all that the mask and quota allow)",
     OPTION_COUNT, AT(workers), .least = 1, .most = MOST_WORKERS},
    {"--threshold", NULL, "N", "LPs per thread or leaf task (default: the backend's choice)",
     OPTION_COUNT, AT(threshold), .least = 1, .most = LS_MAX_LPS},
    {"--mapping", NULL, "NAME|FILE", "which LPs are scheduled together; a file lists name,cluster",
     OPTION_SPECIAL, AT(mapping), mappers, .special = choose_mapping},
    {"--wait", NULL, "NAME", "how a worker waits for the others", OPTION_CHOICE, AT(wait),
     wait_policies},
    {"--pool", NULL, "NAME|FILE",
     "where event bodies come from; a file is a pool plugin or a malloc", OPTION_SPECIAL, AT(pool),
     pool_strategies, .special = choose_pool},
    {"--grain", NULL, "TIME", "computation added to every event, such as 25us (default: 0)",
     OPTION_DURATION, AT(grain_ns)},
    {"--calibration", NULL, "N", "rounds of grain in a millisecond (default: measured)",
     OPTION_WHOLE, AT(calibration), .least = 1, .most = 1000000000},
    {0},
};

size_t settings_option_place(const settings_options *options, const option *option)
{
    size_t place = 0;
    while (options->rows[place] != NULL && options->rows[place] != option)
        place++;
    return place;
}

static void list_option(settings_options *options, const option *option)
{
    size_t place = settings_option_place(options, option);
    assert(place + 1 < COUNT_OF(options->rows));
    options->rows[place] = option;
}

settings_options settings_options_list(void)
{
    settings_options options = {{NULL}};
    for (const option *common = common_options; common->name != NULL; common++) {
        list_option(&options, common);
        for (const choice *const *row = protocols; common->choices == protocols && *row != NULL;
             row++) {
            for (const option *const *own = ((const protocol *)*row)->options;
                 own != NULL && *own != NULL; own++)
                list_option(&options, *own);
        }
    }
    return options;
}

const option *settings_option_find(const char *name, suggestion *suggestion)
{
    settings_options options = settings_options_list();
    const option **row = options.rows;
    while (*row != NULL && !option_matches(*row, name, suggestion))
        row++;
    return *row;
}

const option *settings_option(const char *name)
{
    suggestion unused = suggestion_start(name);
    return settings_option_find(name, &unused);
}

bool is_protocol_option(const option *option)
{
    const choice *const *row = protocols;
    while (*row != NULL && !protocol_takes((const protocol *)*row, option))
        row++;
    return *row != NULL;
}

status settings_apply(settings *settings, const option *option, const char *value, failure *failure)
{
    return is_protocol_option(option) ? protocol_option_set(settings, option, value, failure)
                                      : option_apply(option, settings, value, failure);
}
