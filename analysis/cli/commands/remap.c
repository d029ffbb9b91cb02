
#include "analysis/predict/remap.h"
#include "analysis/cli/commands/commands.h"
#include "analysis/cli/machines.h"
#include "analysis/cli/traces.h"
#include "analysis/report/csv.h"
#include "analysis/report/text/table.h"
#include "core/base/system/output_file.h"

#define SIGNATURE "# lockstep remap"

static void write_mapping(const analysis *run, const remapping *remapping, FILE *out)
{
    fprintf(out, SIGNATURE ", for %u workers\nname,cluster\n", remapping->after.workers);
    for (uint32_t lp = 0; lp < run->config.lps; lp++) {
        csv_text(analysis_lp_name(run, lp).text, out);
        fprintf(out, ",%u\n", mapping_place(&remapping->mapping, lp).cluster);
    }
}

static void print_outcome(const remapping *remapping, const backend *backend, const char *path)
{
    fputs("Wrote ", stdout);
    print_plain(path, stdout);
    printf(", by %s. It is for --mapping with --workers %u.\n", remapping->method,
           remapping->after.workers);
    printf("The predicted speedup on %s is %s, against %s with --mapping auto%s.\n",
           backend->choice.name, words_speedup(remapping->after.speedup).text,
           words_speedup(remapping->before.speedup).text,
           remapping->after.is_extrapolated ? " (both extrapolated)" : "");
    if (remapping->after.speedup < remapping->before.speedup)
        puts("So keep to auto; `lockstep predict` says what limits the speedup.");
    else if (remapping->after.speedup < 1.05 * remapping->before.speedup)
        puts("So there is little to gain; `lockstep predict` says what limits the speedup.");
}

static status make_mapping(const arguments *arguments, const char *path, const analysis *run,
                           failure *failure)
{
    outlook outlook = {0};
    machines *machines = &outlook.machines;
    output_file file;
    TRY(machines_parse(machines, backends[0]->name, NULL, failure));
    machines->workers[machines->worker_count++] = arguments->workers;
    if (run->detail.is_hosted)
        return reject(failure, "a ROSS model places its own LPs, and takes no mapping file");
    TRY(analysis_require(run, LEVEL_LP, "remap", failure));
    TRY(output_file_open(&file, arguments->output, SIGNATURE, failure));
    remapping remapping = {0};
    settings settings = arguments->settings;
    settings.protocol = NULL;
    settings.mapping = &auto_mapper.choice;
    status status = outlook_obtain_costs(&outlook, arguments, failure);
    if (status == STATUS_OK)
        status = predictor_open(&outlook.predictor, path, run, &outlook.costs, &settings,
                                &NO_CHANGE, failure);
    if (status == STATUS_OK)
        status = remap(&outlook.predictor, machines->backends[0], arguments->workers, &remapping,
                       failure);
    if (status == STATUS_OK)
        write_mapping(run, &remapping, file.stream);
    status = output_file_finish(&file, status, failure);
    if (status == STATUS_OK)
        print_outcome(&remapping, machines->backends[0], arguments->output);
    mapping_free(&remapping.mapping);
    outlook_free(&outlook);
    return status;
}

static int run_remap(arguments *arguments, failure *failure)
{
    if (arguments->output == NULL || arguments->workers == 0)
        return reject(failure,
                      "say how many workers it is for, and where it goes: --workers N -o FILE");
    return with_run(arguments, make_mapping, failure);
}

static const option options[] = {
    {"--workers", NULL, "N", "how many workers it is for", OPTION_COUNT, AT(workers), .least = 1,
     .most = MOST_WORKERS},
    {"--output", "-o", "FILE", "the file for --mapping", OPTION_TEXT, AT(output)},
    COSTS_OPTION,
    RUN_OPTION,
    {0},
};

const command remap_command = {
    .choice = {"remap", "write a mapping from the measured load and traffic"},
    .usage = "lockstep remap TRACE --workers N -o FILE\n"
             "       Record the trace with --level lp",
    .example = "lockstep remap my-trace --workers 2 -o mapping.csv",
    .options = options,
    .operand_name = "the trace",
    .most_operands = 1,
    .run = run_remap,
};
