#include "analysis/cli/machines.h"

#include <stdlib.h>
#include <string.h>

#include "analysis/cli/commands/commands.h"
#include "core/base/text/number.h"
#include "core/base/text/text_file.h"
#include "core/protocols/protocols.h"

typedef struct list_item {
    char text[256];
} list_item;

/* Makes `*list` NULL after the last item. */
static list_item take_item(const char **list)
{
    list_item item;
    *list += strspn(*list, " ");
    size_t length = strcspn(*list, ",");
    snprintf(item.text, sizeof item.text, "%.*s", (int)length, *list);
    *list = (*list)[length] == ',' ? *list + length + 1 : NULL;
    return item;
}

static void add_backend(machines *machines, const backend *backend)
{
    for (size_t i = 0; i < machines->backend_count; i++) {
        if (machines->backends[i] == backend)
            return;
    }
    machines->backends[machines->backend_count++] = backend;
}

status machines_parse(machines *machines, const char *backend_list, const char *worker_list,
                      failure *failure)
{
    *machines = (struct machines){0};
    for (const choice *const *row = backends; backend_list == NULL && *row != NULL; row++) {
        if (((const backend *)*row)->own_protocol == NULL)
            add_backend(machines, (const backend *)*row);
    }
    while (backend_list != NULL) {
        const backend *found = (const backend *)choice_find(backends, "--backend",
                                                            take_item(&backend_list).text, failure);
        if (found == NULL)
            return STATUS_BAD_INPUT;
        if (found->own_protocol != NULL)
            return reject(failure, "%s has one worker and no steps; name a parallel backend",
                          found->choice.name);
        add_backend(machines, found);
    }
    while (worker_list != NULL) {
        uint64_t workers = 0;
        if (machines->worker_count == MOST_COUNTS)
            return reject(failure, "--workers takes at most %d numbers", MOST_COUNTS);
        TRY(parse_whole("each of --workers", take_item(&worker_list).text, 1, MOST_WORKERS,
                        &workers, failure));
        machines->workers[machines->worker_count++] = (uint32_t)workers;
    }
    return STATUS_OK;
}

const char *backends_for(const analysis *run)
{
    const choice *const *row = backends;
    while (*row != NULL && ((const backend *)*row)->processes == NULL)
        row++;
    return run->detail.is_hosted && *row != NULL ? (*row)->name : NULL;
}

status add_measured_costs(cost_table *table, const backend *backend, uint32_t workers,
                          failure *failure)
{
    settings how = settings_default();
    how.backend = &backend->choice;
    how.workers = workers;
    return cost_table_measure(table, &how, failure);
}

static status read_costs(const char *path, cost_table *table, failure *failure)
{
    char *text = NULL;
    json_error_t error;
    TRY(text_file_read(path, &text, &(bool){false}, failure));
    json_t *object = json_loads(text, 0, &error);
    free(text);
    status status = object != NULL ? cost_table_from_json(table, object, failure)
                                   : reject(failure, "line %d: %s", error.line, error.text);
    json_decref(object);
    return status;
}

/* For 1 and 2 workers, and for as many of the others as this machine has CPUs for. */
static status measure_backend(const machines *machines, const backend *backend, cost_table *table,
                              failure *failure)
{
    TRY(add_measured_costs(table, backend, 1, failure));
    TRY(add_measured_costs(table, backend, 2, failure));
    for (size_t i = 0; i < machines->worker_count; i++) {
        if (machines->workers[i] <= table->cpus)
            TRY(add_measured_costs(table, backend, machines->workers[i], failure));
    }
    return STATUS_OK;
}

status outlook_obtain_costs(outlook *outlook, const arguments *arguments, failure *failure)
{
    machines *machines = &outlook->machines;
    cost_table *table = &outlook->costs;
    if (arguments->costs != NULL) {
        status status = read_costs(arguments->costs, table, failure);
        if (status != STATUS_OK)
            failure_prefix(failure, "--costs %.300s", arguments->costs);
        return status;
    }
    TRY(add_measured_costs(table, (const backend *)backends[0], 1, failure));
    size_t kept = 0;
    for (size_t i = 0; i < machines->backend_count; i++) {
        struct failure cause;
        if (measure_backend(machines, machines->backends[i], table, &cause) == STATUS_OK)
            machines->backends[kept++] = machines->backends[i];
        else if (kept == 0 && i + 1 == machines->backend_count)
            return give_up(failure, "cannot measure the costs of %s: %s",
                           machines->backends[i]->choice.name, cause.message);
        else
            warn("%s is left out, since its costs cannot be measured: %s",
                 machines->backends[i]->choice.name, cause.message);
    }
    machines->backend_count = kept;
    return STATUS_OK;
}

status outlook_obtain_protocol_costs(outlook *outlook, const arguments *arguments, failure *failure)
{
    if (arguments->costs == NULL)
        return cost_table_measure_protocols(&outlook->costs, failure);
    if (!cost_table_has_protocols(&outlook->costs))
        warn("--costs %s has no protocol_costs, so typical ones stand in; `lockstep costs --json` "
             "measures them",
             arguments->costs);
    return STATUS_OK;
}

static status scale_each_backend(outlook *outlook, failure *failure)
{
    const machines *machines = &outlook->machines;
    scaling *more = reallocarray(outlook->scalings,
                                 outlook->scaling_count + machines->backend_count, sizeof *more);
    if (more == NULL)
        return out_of_memory(failure);
    outlook->scalings = more;
    for (size_t i = 0; i < machines->backend_count; i++)
        TRY(predict_scaling(&outlook->predictor, machines->backends[i], machines->workers,
                            machines->worker_count, &more[outlook->scaling_count++], failure));
    return STATUS_OK;
}

/* Only a scaling with a plateau points into itself, and those are never moved. */
status outlook_scale(outlook *outlook, failure *failure)
{
    predictor *predictor = &outlook->predictor;
    if (!predictor->compares)
        return scale_each_backend(outlook, failure);
    for (const choice *const *row = protocols; *row != NULL; row++) {
        const protocol *protocol = (const struct protocol *)*row;
        if (!is_compared(protocol) ||
            predictor_takes(predictor->workload.run, protocol, &(struct failure){0}) != STATUS_OK)
            continue;
        TRY(predictor_turn_to(predictor, protocol, failure));
        TRY(scale_each_backend(outlook, failure));
    }
    return STATUS_OK;
}

void outlook_free(outlook *outlook)
{
    free(outlook->scalings);
    predictor_free(&outlook->predictor);
    free(outlook->costs.rows);
}
