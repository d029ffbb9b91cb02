/* tw_init, tw_run and tw_end: a ROSS model as one run of the engine, with a rank for each cluster.
 */
#include <inttypes.h>

#include "core/base/text/number.h"
#include "core/engine/model/builder.h"
#include "core/ross/events/check.h"
#include "core/ross/events/drafts.h"
#include "core/ross/events/handlers.h"
#include "core/ross/events/sites.h"
#include "core/ross/fatal.h"
#include "core/ross/model/lps.h"
#include "core/ross/model/placement.h"
#include "core/ross/model/sampling.h"
#include "core/ross/options/help.h"
#include "core/ross/options/kernel.h"
#include "core/ross/random/generator.h"
#include "core/ross/summary.h"

static command_line line;
static uint64_t began_ns;

static void require(status status, const failure *failure)
{
    if (status != STATUS_OK)
        fatal_everywhere(failure);
}

void tw_opt_add(const tw_optdef *table)
{
    if (table != NULL && !command_line_add(&line, table))
        needed(NULL);
}

void tw_opt_settings(FILE *file)
{
    list_options(&line, false, file);
}

/* Models choose how to keep their history by the mode, so it must tell what the protocol does. */
static status settle_mode(failure *failure)
{
    tw_synch *mode = &g_tw_synchronization_protocol;
    const protocol *chosen = settings_protocol(&line.settings);
    if (*mode == OPTIMISTIC_DEBUG || *mode > SEQUENTIAL_ROLLBACK_CHECK)
        return reject(failure,
                      "--sync must be 1, 2, 3, 5 or 6, not %u; 6 checks the reverse handlers",
                      *mode);
    if (line.has_protocol && chosen->traits.mails_within_clusters)
        return reject(failure, "%s needs declared links, which a ROSS model does not have",
                      chosen->choice.name);
    if (line.has_protocol)
        *mode = chosen->traits.is_optimistic ? OPTIMISTIC : CONSERVATIVE;
    else if (tw_nnodes() == 1 && *mode <= OPTIMISTIC)
        *mode = SEQUENTIAL;
    return STATUS_OK;
}

static void join_ranks(int *argc, char ***argv)
{
    static tw_pe own;
    static tw_event current;
    int is_started = 0;
    int rank = 0;
    MPI_Initialized(&is_started);
    if (!is_started && MPI_Init(argc, argv) != MPI_SUCCESS)
        fatal("MPI did not start");
    MPI_Comm_rank(MPI_COMM_ROSS, &rank);
    own.id = g_tw_mynode = (tw_peid)rank;
    own.cur_event = &current;
    g_tw_pe = &own;
}

void tw_init(int *argc, char ***argv)
{
    failure failure;
    join_ranks(argc, argv);
    began_ns = clock_wall();
    line.settings = settings_default();
    line.lookahead = NAN;
    line.model_tables = line.table_count;
    tw_opt_add(kernel_options);
    require(command_line_parse(&line, argc, *argv, &failure), &failure);
    if (line.wants_help) {
        if (tw_ismaster())
            print_help(&line, stdout);
        leave_ranks();
        exit(0);
    }
    require(kernel_options_conclude(&failure), &failure);
    require(settle_mode(&failure), &failure);
    g_tw_pe->rng = generator_open(g_tw_rng_seed);
}

static bool is_optimistic(void)
{
    return g_tw_synchronization_protocol == OPTIMISTIC ||
           g_tw_synchronization_protocol == OPTIMISTIC_REALTIME;
}

static status set(const char *option, const char *value, failure *failure)
{
    return settings_apply(&line.settings, settings_option(option), value, failure);
}

static void print_line(void *argument, double time, const char *lp, const char *text)
{
    (void)argument, (void)time, (void)lp;
    fputs(text, stdout);
}

/* Lazy cancellation shows an LP mixtures of events that it would never get from ROSS. */
static status choose_settings(failure *failure)
{
    TRY(settle_mode(failure));
    TRY(refuse_instrumentation(failure));
    bool is_parallel = is_optimistic() || g_tw_synchronization_protocol == CONSERVATIVE;
    if (g_tw_synchronization_protocol == SEQUENTIAL_ROLLBACK_CHECK && tw_nnodes() > 1)
        return reject(failure, "--sync=6 checks the reverse handlers on one rank, not on %u",
                      tw_nnodes());
    if (!is_parallel && tw_nnodes() > 1)
        return reject(failure, "on %u ranks, give --sync=2 or --sync=3", tw_nnodes());
    TRY(set("--backend", is_parallel ? "bsp" : "sequential", failure));
    if (!line.has_protocol)
        TRY(set("--protocol", is_optimistic() ? "time-warp" : "window", failure));
    if (!protocol_option_is_set(&line.settings, settings_option("--cancellation")))
        TRY(set("--cancellation", "aggressive", failure));
    line.settings.mapping = &placement_mapper.choice;
    line.settings.log_sink = is_optimistic() ? print_line : NULL;
    if (is_parallel)
        settings_backend(&line.settings)->processes->adopt(&MPI_COMM_ROSS);
    handlers.may_undo =
        is_optimistic() || g_tw_synchronization_protocol == SEQUENTIAL_ROLLBACK_CHECK;
    return STATUS_OK;
}

static void require_reverse_handlers(void)
{
    for (tw_lpid id = 0; id < g_tw_nlp; id++) {
        const tw_lptype *type = g_tw_lp[id]->type;
        if (type->event != NULL && type->revent == NULL)
            fatal("LP %" PRIu64 " has the event handler %s but no reverse handler, so it can only "
                  "run with --sync=1 or --sync=2",
                  g_tw_lp[id]->gid, name_of_handler(type->event).text);
    }
}

static void build(ls_builder *builder)
{
    double lookahead = isnan(line.lookahead) ? g_tw_lookahead : line.lookahead;
    handlers.lookahead = g_tw_synchronization_protocol == CONSERVATIVE ? lookahead : 0;
    placement_declare(builder, (ls_lp_type){.init = handlers_start,
                                            .event = is_optimistic()     ? handle_tentatively
                                                     : handlers.may_undo ? handle_and_check
                                                                         : handle_for_good,
                                            .finish = handlers_finish});
    ls_link_all(builder, lookahead);
    builder_describe(builder, line.parameters);
    builder_host(builder, &undoing_by_hand);
}

/* The inits come before the engine, since they may call MPI or change the end and the lookahead. */
static status prepare(run *run, failure *failure)
{
    static ls_model model = {.build = build};
    TRY(choose_settings(failure));
    TRY(placement_gather(failure));
    if (handlers.may_undo)
        require_reverse_handlers();
    drafts_open();
    lps_start();
    TRY(sampling_open(failure));
    if (!(g_tw_ts_end >= 0))
        return reject(failure, "the end time must be at least 0, not %g", g_tw_ts_end);
    handlers.end = g_tw_ts_end;
    model.name = line.program;
    line.settings.model = &model;
    line.settings.end = fmin(g_tw_ts_end, END_AT_LAST);
    uint64_t models_own_ns = clock_wall() - began_ns;
    TRY(run_prepare(run, &line.settings, failure));
    run->build_ns += models_own_ns;
    run->setup_ns += models_own_ns;
    return STATUS_OK;
}

static void finish_rank(void)
{
    if (g_tw_pe->type.final != NULL)
        g_tw_pe->type.final(g_tw_pe);
}

void tw_run(void)
{
    static monitor monitor;
    failure failure;
    run run = {0};
    lps_check();
    if (g_tw_sim_started)
        fatal("tw_run was called twice");
    require(prepare(&run, &failure), &failure);
    print_opening(&run);
    g_tw_sim_started = 1;
    require(run_execute(&run, &monitor, &failure), &failure);
    drafts_close();
    require(sampling_close(&failure), &failure);
    print_ending();
    bool is_parallel = settings_backend(&run.settings)->processes != NULL;
    if (is_parallel)
        finish_rank();
    lps_finish();
    print_statistics(&run, handlers.crossed);
    if (!is_parallel)
        finish_rank();
    run_free(&run);
    placement_free();
    sites_free();
}

void tw_end(void)
{
    check_free();
    command_line_free(&line);
    line = (command_line){0};
    leave_ranks();
}
