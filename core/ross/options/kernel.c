#include "core/ross/options/kernel.h"

#include "core/ross/model/lps.h"
#include "core/ross/model/sampling.h"

static int32_t seed[4];

/* Where the values go that change nothing. */
static unsigned long long unused_count;
static double unused_real;

#define IGNORED_COUNT(name) TWOPT_ULONGLONG(name, unused_count, NULL)

/* They are in ROSS's order, which decides what a shortened name means. */
const tw_optdef kernel_options[] = {
    TWOPT_GROUP("ROSS (an option with no description is accepted, and has no effect)"),
    IGNORED_COUNT("read-buffer"),
    IGNORED_COUNT("send-buffer"),
    TWOPT_UINT("synch", g_tw_synchronization_protocol,
               "1: sequential; 2: window; 3 or 5: time-warp; 6: check the reverse handlers"),
    TWOPT_UINT("nkp", usual_kp_count, "KPs on each rank"),
    TWOPT_DOUBLE("end", g_tw_ts_end, "run the events before this time"),
    TWOPT_UINT("batch", g_tw_mblock, NULL),
    TWOPT_UINT("extramem", g_tw_events_per_pe_extra, NULL),
    IGNORED_COUNT("buddy-size"),
    IGNORED_COUNT("lz4-knob"),
    TWOPT_DOUBLE("cons-lookahead", g_tw_lookahead, "sets g_tw_lookahead"),
    TWOPT_ULONGLONG("max-opt-lookahead", g_tw_max_opt_lookahead, NULL),
    IGNORED_COUNT("avl-size"),
    TWOPT_UINT("rng-seed1", seed[0], "the first of four parts of the seed"),
    TWOPT_UINT("rng-seed2", seed[1], "the second"),
    TWOPT_UINT("rng-seed3", seed[2], "the third"),
    TWOPT_UINT("rng-seed4", seed[3], "the fourth"),
    IGNORED_COUNT("core-rng-seed1"),
    IGNORED_COUNT("core-rng-seed2"),
    IGNORED_COUNT("core-rng-seed3"),
    IGNORED_COUNT("core-rng-seed4"),
    TWOPT_ARGSFILE("args-file", unused_count, "take more options from a file"),
    TWOPT_UINT("gvt-interval", g_tw_gvt_interval, NULL),
    TWOPT_DOUBLE("report-interval", unused_real, NULL),
    IGNORED_COUNT("clock-rate"),
    TWOPT_UINT("engine-stats", g_st_engine_stats, "must be 0"),
    TWOPT_UINT("model-stats", g_st_model_stats,
               "sample the LPs by 1: GVT; 2: the wall clock; 3: simulated time; 4: all three"),
    TWOPT_UINT("num-gvt", sampling.gvt_steps, "advances of GVT between two samples"),
    TWOPT_ULONGLONG("rt-interval", sampling.milliseconds, "milliseconds between two samples"),
    TWOPT_DOUBLE("vt-interval", sampling.interval, "simulated time between two samples"),
    TWOPT_DOUBLE("vt-samp-end", sampling.end, "the last time for those; 0 for the end"),
    IGNORED_COUNT("pe-data"),
    IGNORED_COUNT("kp-data"),
    IGNORED_COUNT("lp-data"),
    TWOPT_UINT("event-trace", g_st_ev_trace, "must be 0"),
    TWOPT_CHAR("stats-prefix", sample_prefix, "how the names of the samples' files begin"),
    TWOPT_CHAR("stats-path", sample_folder, "their folder"),
    IGNORED_COUNT("buffer-size"),
    IGNORED_COUNT("buffer-free"),
    IGNORED_COUNT("disable-output"),
    IGNORED_COUNT("sample-count"),
    {TWOPTTYPE_SHOWHELP, "help", "list the options", NULL},
    TWOPT_END(),
};

status refuse_instrumentation(failure *failure)
{
    if (g_st_engine_stats || g_st_ev_trace)
        return reject(failure, "Lockstep does not support --engine-stats and --event-trace; use "
                               "`lockstep record -o DIR -- COMMAND` instead");
    return STATUS_OK;
}

status kernel_options_conclude(failure *failure)
{
    int given = (seed[0] != 0) + (seed[1] != 0) + (seed[2] != 0) + (seed[3] != 0);
    if (given == 4)
        g_tw_rng_seed = seed;
    else if (given > 0)
        return reject(failure, "a seed needs all of --rng-seed1 to --rng-seed4, and none may be 0");
    g_st_use_analysis_lps = is_sampled(SAMPLED_BY_EVENT);
    return refuse_instrumentation(failure);
}
