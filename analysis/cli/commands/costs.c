#include <stdlib.h>

#include "analysis/cli/commands/commands.h"
#include "analysis/cli/machines.h"
#include "analysis/cli/process/signals.h"
#include "analysis/report/text/table.h"
#include "analysis/sweep/launch/invocation.h"
#include "core/base/system/child.h"
#include "core/base/system/machine.h"
#include "core/base/text/words.h"

static status print_costs(const cost_table *costs, bool json, failure *failure)
{
    if (json) {
        json_stream stream = json_stream_start(stdout);
        cost_table_to_json(costs, &stream);
        return json_stream_finish(&stream, failure);
    }
    table table = table_start("lr");
    TABLE_ROW(&table, "backend", "workers", "start", "step", "further cluster", "parcel",
              "message");
    for (size_t i = 0; i < costs->count; i++) {
        const backend_costs *row = &costs->rows[i];
        bool mails = row->workers > 1;
        TABLE_ROW(&table, row->backend->choice.name, words_count(row->workers).text,
                  words_seconds(row->start).text, words_seconds(row->step).text,
                  words_seconds(row->cluster).text, mails ? words_seconds(row->parcel).text : "-",
                  mails ? words_seconds(row->message).text : "-");
    }
    table_finish(&table, NULL, stdout);
    if (cost_table_has_protocols(costs))
        printf("\nA turn of an asynchronous or optimistic protocol takes %s more, the history of "
               "an event\n%s, and saving a mebibyte %s.\n",
               words_seconds(costs->of_protocols.turn).text,
               words_seconds(costs->of_protocols.history).text,
               words_seconds(costs->of_protocols.byte * (1 << 20)).text);
    return STATUS_OK;
}

static status launch(const backend *backend, uint32_t workers, bool json, failure *failure)
{
    invocation invocation = {0};
    int exit_status = 0;
    status status = costs_command_line(&invocation, backend, workers, json, failure);
    if (status == STATUS_OK)
        status = backend->processes->launch(invocation.command, workers, signals_catch(),
                                            &exit_status, failure);
    invocation_free(&invocation);
    return status == STATUS_OK && exit_status != 0
               ? give_up(failure, "a process %s", child_describe_end(exit_status).text)
               : status;
}

/* One row of a backend of processes is measured by the processes themselves, and the first prints
 * it. */
static status measure_as_group(const backend *backend, uint32_t workers, bool json,
                               failure *failure)
{
    if (!backend->processes->is_member())
        return launch(backend, workers, json, failure);
    backend_costs costs;
    uint32_t process = 0;
    uint32_t cpus = machine_cpu_count();
    settings how = settings_default();
    how.backend = &backend->choice;
    how.workers = workers;
    TRY(costs_measure(&how, &costs, &process, failure));
    return process == 0
               ? print_costs(&(cost_table){&costs, 1, 1, .cpus = (uint32_t)fmax(cpus, workers)},
                             json, failure)
               : STATUS_OK;
}

static int measure(arguments *arguments, failure *failure)
{
    machines machines;
    TRY(machines_parse(&machines, arguments->backend_list,
                       arguments->worker_list != NULL ? arguments->worker_list : "1,2", failure));
    if (machines.backend_count == 1 && machines.worker_count == 1 &&
        machines.backends[0]->processes != NULL)
        return (int)measure_as_group(machines.backends[0], machines.workers[0], arguments->json,
                                     failure);
    cost_table table = {0};
    status status = STATUS_OK;
    for (size_t i = 0; status == STATUS_OK && i < machines.backend_count; i++) {
        for (size_t j = 0; status == STATUS_OK && j < machines.worker_count; j++)
            status = add_measured_costs(&table, machines.backends[i], machines.workers[j], failure);
    }
    if (status == STATUS_OK)
        status = cost_table_measure_protocols(&table, failure);
    if (status == STATUS_OK)
        status = print_costs(&table, arguments->json, failure);
    free(table.rows);
    return (int)status;
}

static const option options[] = {
    {"--backend", NULL, "A,B", "the backends (default: all the parallel ones)", OPTION_TEXT,
     AT(backend_list)},
    {"--workers", NULL, "N,M", "the numbers of workers (default: 1,2)", OPTION_TEXT,
     AT(worker_list)},
    {"--json", NULL, NULL, "print one JSON object, which predict --costs takes", OPTION_FLAG,
     AT(json)},
    {0},
};

const command costs_command = {
    .choice = {"costs", "measure what barriers, spawns and mail cost on this machine"},
    .usage = "lockstep costs [--backend A,B] [--workers N,M] [--json]",
    .example = "lockstep costs --backend posix,cilk",
    .options = options,
    .run = measure,
};
