#include "core/ross/summary.h"

#include <inttypes.h>
#include <ross.h>

#define LABEL "\t%-50s "

static void print_count(const char *label, uint64_t count)
{
    printf(LABEL "%11" PRIu64 "\n", label, count);
}

static void print_text(const char *label, const char *text)
{
    printf(LABEL "%11s\n", label, text);
}

static void print_share(const char *label, double share)
{
    printf(LABEL "%11.2f %%\n", label, 100 * share);
}

void print_opening(const run *run)
{
    static const char *const modes[] = {[SEQUENTIAL] = "SEQUENTIAL",
                                        [CONSERVATIVE] = "PARALLEL CONSERVATIVE",
                                        [OPTIMISTIC] = "PARALLEL OPTIMISTIC",
                                        [OPTIMISTIC_REALTIME] = "PARALLEL OPTIMISTIC",
                                        [SEQUENTIAL_ROLLBACK_CHECK] = "SEQUENTIAL ROLLBACK TEST"};
    if (!tw_ismaster())
        return;
    printf("\nLockstep %s, with the interface of ROSS %s:\n", LOCKSTEP_VERSION, ROSS_VERSION);
    print_count("Total PEs", tw_nnodes());
    print_count("Total LPs", run->network.lp_count);
    printf(LABEL "%11.2f\n", "Simulation End Time", g_tw_ts_end);
    print_text("Protocol", run->settings.protocol->name);
    print_text("Pool", settings_pool_name(&run->settings));
    printf("\n*** START %s SIMULATION ***\n\n", modes[g_tw_synchronization_protocol]);
    fflush(stdout);
}

void print_ending(void)
{
    if (tw_ismaster())
        puts("*** END SIMULATION ***\n");
}

/* ROSS's columns. Models and scripts find them by their place, so none is left out. */
static const char csv_header[] =
    "total_pe,total_kp,total_lp,end_ts,mapping,model_events,network_events,total_events,runtime,"
    "events_processed,events_aborted,events_rb,pe_event_ties,eff,send_loc_remote,percent_loc,"
    "send_net_remote,percent_net,rb_total,rb_primary,rb_secondary,fc_attempts,num_gvt,net_events,"
    "event_rate,events_past_end,event_alloc,memory_alloc,memory_wasted,remote_sends,remote_recvs,"
    "pe_struct,kp_struct,lp_struct,lp_model_struct,lp_rngs,total_lp_size,event_struct,"
    "event_struct_model,init_time,pq_time,avl_time,lz4_time,buddy_time,event_proc_time,"
    "event_cancel_time,event_abort_time,gvt_time,fc_time,primary_rb_time,net_read_time,"
    "net_other_time,inst_comp_time,inst_write_time,total_time";

typedef struct totals {
    uint64_t net;
    uint64_t undone;
    uint64_t crossed;
    double seconds;
} totals;

/* NA stands for a figure that Lockstep does not have. */
static void write_row(const run *run, totals all, FILE *file)
{
    static const char *const mappings[] = {"linear", "round robin", "model defined"};
    double net = fmax(1, (double)all.net);
    if (fseek(file, 0, SEEK_END) == 0 && ftell(file) == 0)
        fprintf(file, "%s\n", csv_header);
    fprintf(file, "%u,%lu,%u,%.2f,%s,NA,NA,NA,%.4f,", tw_nnodes(), tw_nnodes() * g_tw_nkp,
            run->network.lp_count, g_tw_ts_end, mappings[g_tw_mapping], all.seconds);
    fprintf(file, "%" PRIu64 ",0,%" PRIu64 ",NA,%.2f,0,0.00,%" PRIu64 ",%.2f,",
            all.net + all.undone, all.undone, 100 * (1 - (double)all.undone / net), all.crossed,
            100 * (double)all.crossed / net);
    fprintf(file, "%" PRIu64 ",NA,NA,NA,%" PRIu64 ",%" PRIu64 ",%.2f",
            run->outcome.protocol_counts[ROLLBACKS], run->outcome.steps, all.net,
            (double)all.net / all.seconds);
    for (const char *rest = strstr(csv_header, ",events_past_end"); rest != NULL;
         rest = strchr(rest + 1, ','))
        fputs(",NA", file);
    fputc('\n', file);
}

static void append_to_csv(const run *run, totals all)
{
    FILE *file = fopen("ross.csv", "ae");
    if (file != NULL)
        write_row(run, all, file);
    if (file == NULL || fclose(file) != 0)
        fprintf(stderr, "lockstep: warning: cannot add to ross.csv: %s\n", strerror(errno));
}

void print_statistics(const run *run, uint64_t crossed_here)
{
    const outcome *outcome = &run->outcome;
    uint64_t crossed = 0;
    fflush(stdout);
    MPI_Reduce(&crossed_here, &crossed, 1, MPI_UINT64_T, MPI_SUM, 0, MPI_COMM_ROSS);
    if (!tw_ismaster())
        return;
    uint64_t undone = outcome->protocol_counts[UNDONE_EVENTS];
    double net = fmax(1, (double)outcome->events);
    double seconds = (double)outcome->wall_ns * 1e-9;
    printf("\n\t: Running Time = %.4f seconds\n\nTW Library Statistics:\n", seconds);
    print_count("Total Events Processed", outcome->events + undone);
    print_count("Events Rolled Back", undone);
    print_share("Efficiency", 1 - (double)undone / net);
    print_count("Total Remote (network) Events Processed", crossed);
    print_share("Percent Remote Events", (double)crossed / net);
    putchar('\n');
    print_count("Total Roll Backs ", outcome->protocol_counts[ROLLBACKS]);
    print_count("Total GVT Computations", outcome->steps);
    putchar('\n');
    print_count("Net Events Processed", outcome->events);
    printf(LABEL "%11.1f\n", "Event Rate (events/sec)", (double)outcome->events / seconds);
    putchar('\n');
    print_count("Peak Memory of All Ranks (KiB)", outcome->peak_rss_bytes / 1024);
    printf("\t%-45s %016" PRIx64 "\n", "Digest", outcome->digest);
    fflush(stdout);
    append_to_csv(run, (totals){outcome->events, undone, crossed, seconds});
}
