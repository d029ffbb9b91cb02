#include "core/ross/model/sampling.h"

#include <sys/stat.h>

#include "core/base/text/text.h"
#include "core/ross/events/drafts.h"
#include "core/ross/fatal.h"

enum {
    OF_THE_MODEL = 3 /* the kind of every record; the others are of ROSS's engine */
};

/* What comes before a sample in either file. */
typedef struct polled_head {
    int32_t kind;
    int32_t rest_bytes; /* from `rank` on */
    double time;
    double seconds;
    uint32_t rank;
    uint32_t kp;
    uint32_t gid;
    float gvt;
    int32_t way;
    uint32_t sample_bytes;
} polled_head;

typedef struct event_head {
    uint64_t gid;
    uint64_t kp;
    uint64_t rank;
    double time;
    double seconds;
    int32_t sample_bytes;
    int32_t kind;
} event_head;

sampling_options sampling = {10, 1000, 1000000, 0};
char sample_folder[] = "stats-output";
char sample_prefix[] = "ross-stats";

/* A rank keeps its records in files of its own until the end. */
static struct {
    FILE *polled;
    FILE *by_event;
    tw_clock began;
    tw_clock last_polled;
    double gvt;
    uint64_t gvt_steps;
} own;

static double seconds_so_far(void)
{
    return (double)(tw_clock_read() - own.began) * 1e-9;
}

static void plan_sample(tw_lp *lp)
{
    if (sampling.end == 0 || tw_now(lp) + sampling.interval <= sampling.end)
        drafts_send_for_sample(lp, sampling.interval);
}

void *sample_take(tw_lp *lp, tw_bf *bits)
{
    void *sample = needed(calloc(1, lp->model_types->sample_struct_sz));
    lp->model_types->sample_event_fn(lp->cur_state, bits, lp, sample);
    plan_sample(lp);
    return sample;
}

void sample_undo(tw_lp *lp, tw_bf *bits, void *sample)
{
    if (lp->model_types->sample_revent_fn != NULL)
        lp->model_types->sample_revent_fn(lp->cur_state, bits, lp, sample);
    free(sample);
}

void sample_commit(const tw_lp *lp, void *sample)
{
    size_t bytes = lp->model_types->sample_struct_sz;
    event_head head = {lp->gid,          lp->kp->id,     g_tw_mynode, tw_now(lp),
                       seconds_so_far(), (int32_t)bytes, OF_THE_MODEL};
    fwrite(&head, sizeof head, 1, own.by_event);
    fwrite(sample, bytes, 1, own.by_event);
    free(sample);
}

static void poll_lps(int way)
{
    polled_head head = {OF_THE_MODEL,
                        sizeof head - offsetof(polled_head, rank),
                        .seconds = seconds_so_far(),
                        .rank = (uint32_t)g_tw_mynode,
                        .gvt = (float)own.gvt,
                        .way = way};
    for (tw_lpid id = 0; id < g_tw_nlp; id++) {
        tw_lp *lp = g_tw_lp[id];
        const st_model_types *callbacks = lp->model_types;
        if (callbacks == NULL || callbacks->model_stat_fn == NULL || callbacks->mstat_sz == 0)
            continue;
        char *sample = needed(calloc(1, callbacks->mstat_sz));
        callbacks->model_stat_fn(lp->cur_state, lp, sample);
        head.time = tw_now(lp);
        head.kp = (uint32_t)lp->kp->id;
        head.gid = (uint32_t)lp->gid;
        head.sample_bytes = (uint32_t)callbacks->mstat_sz;
        fwrite(&head, sizeof head, 1, own.polled);
        fwrite(sample, callbacks->mstat_sz, 1, own.polled);
        free(sample);
    }
}

void sampling_poll(void)
{
    if (g_tw_pe->GVT > own.gvt) {
        own.gvt = g_tw_pe->GVT;
        if (is_sampled(SAMPLED_BY_GVT) && ++own.gvt_steps % sampling.gvt_steps == 0)
            poll_lps(SAMPLED_BY_GVT);
    }
    if (is_sampled(SAMPLED_BY_WALL_CLOCK) &&
        (tw_clock_read() - own.last_polled) / 1000000 >= sampling.milliseconds) {
        poll_lps(SAMPLED_BY_WALL_CLOCK);
        own.last_polled = tw_clock_read();
    }
}

/* `error` is an errno, or 0. */
static status agree_on_files(int error, failure *failure)
{
    MPI_Allreduce(MPI_IN_PLACE, &error, 1, MPI_INT, MPI_MAX, MPI_COMM_ROSS);
    return error == 0 ? STATUS_OK
                      : give_up(failure, "cannot write the model's samples to %.500s: %s",
                                sample_folder, strerror(error));
}

/* Earlier samples are never overwritten. */
static int make_folder(void)
{
    if (mkdir(sample_folder, 0777) == 0)
        return 0;
    if (errno == EEXIST)
        APPEND_TEXT(sample_folder, "-%ld-%ld", (long)getpid(), (long)time(NULL));
    return mkdir(sample_folder, 0777) == 0 ? 0 : errno;
}

status sampling_open(failure *failure)
{
    if (g_st_model_stats == 0)
        return STATUS_OK;
    if (g_st_model_stats < 0 || g_st_model_stats > SAMPLED_IN_ALL_WAYS)
        return reject(failure, "--model-stats must be from 0 to 4, not %d", g_st_model_stats);
    if (sampling.gvt_steps == 0 || !(sampling.interval > 0))
        return reject(failure, "--num-gvt and --vt-interval must be above 0");
    int error = tw_ismaster() ? make_folder() : 0;
    MPI_Bcast(sample_folder, sizeof sample_folder, MPI_CHAR, (int)g_tw_masternode, MPI_COMM_ROSS);
    if ((own.polled = tmpfile()) == NULL || (own.by_event = tmpfile()) == NULL)
        error = errno;
    own.began = own.last_polled = tw_clock_read();
    for (tw_lpid id = 0; is_sampled(SAMPLED_BY_EVENT) && id < g_tw_nlp; id++) {
        const st_model_types *callbacks = g_tw_lp[id]->model_types;
        if (callbacks != NULL && callbacks->sample_event_fn != NULL &&
            callbacks->sample_struct_sz > 0)
            plan_sample(g_tw_lp[id]);
    }
    return agree_on_files(error, failure);
}

/* Returns an errno, or 0. */
static int append(FILE *records, const char *ending)
{
    char path[PATH_MAX];
    char bytes[BUFSIZ];
    snprintf(path, sizeof path, "%s/%s-%s.bin", sample_folder, sample_prefix, ending);
    FILE *file = fopen(path, "ae");
    if (file == NULL)
        return errno;
    bool is_whole = !ferror(records) && fseek(records, 0, SEEK_SET) == 0;
    for (size_t count = sizeof bytes; is_whole && count == sizeof bytes;) {
        count = fread(bytes, 1, sizeof bytes, records);
        is_whole = !ferror(records) && fwrite(bytes, 1, count, file) == count;
    }
    return fclose(file) == 0 && is_whole ? 0 : errno != 0 ? errno : EIO;
}

status sampling_close(failure *failure)
{
    if (own.polled == NULL)
        return STATUS_OK;
    status status = STATUS_OK;
    for (tw_peid turn = 0; turn < tw_nnodes() && status == STATUS_OK; turn++) {
        int error = turn == g_tw_mynode ? append(own.polled, "model") : 0;
        if (error == 0 && turn == g_tw_mynode && is_sampled(SAMPLED_BY_EVENT))
            error = append(own.by_event, "analysis-lps");
        status = agree_on_files(error, failure);
    }
    fclose(own.polled);
    fclose(own.by_event);
    return status;
}
