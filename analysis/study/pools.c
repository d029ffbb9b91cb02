/* Every pool strategy, on flows that stress them differently. */
#include <string.h>

#include "analysis/study/pool_standings.h"
#include "analysis/study/workloads.h"
#include "core/run/backend.h"

#define RACE_SECONDS 10.0

typedef struct flow {
    const char *label, *model, *axes, *end, *quick_end;
    bool is_on_every_backend; /* or else on the first, to keep the study short */
    const char *data;         /* a workload's name; so is a model that has a dot */
} flow;

static const flow flows[] = {
    {"one-way", "factory", "{\"p.tick\": [\"0\"]}", "2500", "300", false, NULL},
    {"uniform", "phold", "{}", "250", "20", true, NULL},
    {"hot spot", "phold", "{\"p.hot\": [\"0.2\"]}", "200", "20", false, NULL},
    {"mixed sizes", "phold", "{\"p.payload\": [\"2048\"], \"p.mixed\": [\"1\"]}", "100", "10", true,
     NULL},
    {"Time Warp", "phold", "{\"protocol\": [\"time-warp\"], \"save-every\": [\"2\"]}", "80", "10",
     false, NULL},
    {"torus", "torus.so", "{}", "250", "30", false, NULL},
    {"fab", "fab", "{}", "800", "100", false, "small_fab"},
};

static bool names_own_pool(const json_t *pools)
{
    bool names = false;
    for (size_t i = 0; i < json_array_size(pools); i++)
        names |= choice_find(pool_strategies, "pool", json_string_value(json_array_get(pools, i)),
                             &(failure){0}) != NULL;
    return names;
}

/* A list of only files is added to the pools that are installed, and any other replaces them. */
static status choose_pools(json_t *axes, json_t *notes, failure *failure)
{
    json_t *given = json_object_get(axes, "pool");
    if (names_own_pool(given))
        return STATUS_OK;
    json_t *pools = json_array();
    for (const choice *const *pool = pool_strategies; *pool != NULL; pool++) {
        struct failure missing;
        if (pool_check(*pool, NULL, &missing) == STATUS_OK)
            json_array_append_new(pools, json_string((*pool)->name));
        else
            json_array_append_new(
                notes, json_sprintf("%s is left out: %s", (*pool)->name, missing.message));
    }
    json_array_extend(pools, given);
    return json_object_set_new(axes, "pool", pools) == 0 ? STATUS_OK : out_of_memory(failure);
}

static json_t *parallel_backends(bool is_all)
{
    json_t *parallel = json_array();
    for (const choice *const *row = backends; *row != NULL && (is_all || row == backends); row++) {
        if (((const backend *)*row)->own_protocol == NULL)
            json_array_append_new(parallel, json_string((*row)->name));
    }
    return JSON_OBJECT({"backend", parallel});
}

static status add_flow(const study_request *request, const flow *flow, experiment *experiment,
                       json_t *notes, failure *failure)
{
    char path[PATH_MAX];
    bool is_plugin = strchr(flow->model, '.') != NULL;
    const char *workload = is_plugin ? flow->model : flow->data;
    if (workload != NULL && !workload_find(workload, path)) {
        json_array_append_new(notes, json_sprintf("the %s is left out: its file workloads/%s was "
                                                  "not installed with the program",
                                                  flow->label, workload));
        return STATUS_OK;
    }
    json_t *more = parallel_backends(flow->is_on_every_backend && !request->is_quick);
    if (json_object_set_new(
            more, "end", json_pack("[s]", request->is_quick ? flow->quick_end : flow->end)) != 0 ||
        (flow->data != NULL && json_object_set_new(more, "p.data", json_pack("[s]", path)) != 0)) {
        json_decref(more);
        return give_up(failure, "cannot plan the %s: the program's path must be UTF-8",
                       flow->label);
    }
    return study_add(experiment, request, is_plugin ? path : flow->model, flow->label, flow->axes,
                     more, failure);
}

static status plan_pools(const study_request *request, experiment *experiment, json_t *notes,
                         failure *failure)
{
    counter_plan counters;
    counter_plan_make(&counters, "cache-misses");
    if (counters.count == 0)
        json_array_append_new(notes, json_sprintf("going on without %s", counters.problems));
    experiment->records = true;
    experiment->wishes = (recording){.watches_pool = true, .counters = "cache-misses"};
    experiment->rivalry = (rivalry){"backend", .is_paired = true};
    experiment->race_seconds = RACE_SECONDS;
    TRY(choose_pools(request->axes, notes, failure));
    if (request->model != NULL)
        return study_add(experiment, request, request->model, NULL, "{}",
                         parallel_backends(!request->is_quick), failure);
    for (const flow *flow = flows; flow < flows + COUNT_OF(flows); flow++)
        TRY(add_flow(request, flow, experiment, notes, failure));
    return STATUS_OK;
}

const study pools_study = {
    .choice = {"pools", "every memory pool on seven flows, or on your model"},
    .takes_model = true,
    .plan = plan_pools,
    .conclude = pool_standings_conclude,
    .print = pool_standings_print,
};
