/* Four LPs that tick once in each unit of time. At time 3, LP 1 does what --fault names. */
#include <ross.h>

typedef struct state {
    long ticks;
    long strays;
    long letters;
    long sampled;
} state;

typedef struct message {
    bool is_letter;
    long step;
} message;

static char fault[24];
static unsigned int level;
static double ratio;
static long suspensions;

static const tw_optdef options[] = {
    TWOPT_GROUP("Misfit"),
    TWOPT_CHAR("fault", fault, "what goes wrong"),
    TWOPT_UINT("pool-level", level, "its name begins as one of Lockstep's does"),
    TWOPT_DOUBLE("ratio", ratio, "unused"),
    TWOPT_END(),
};

static bool is(const char *name)
{
    return strcmp(fault, name) == 0;
}

static bool is_due(const tw_lp *lp)
{
    return lp->gid == 1 && tw_now(lp) == 3;
}

/* The message is filled in after it is sent, as some models do. */
static void post(tw_lp *lp, tw_lpid to, double delay, bool is_letter)
{
    tw_event *event = tw_event_new(to, delay, lp);
    tw_event_send(event);
    *(message *)tw_event_data(event) = (message){is_letter, 1};
}

static void hurry(tw_lp *lp, tw_lpid to)
{
    tw_event *event = tw_event_new(to, 0.125, lp);
    ((message *)tw_event_data(event))->is_letter = true;
    tw_event_send(event);
}

static void misbehave(tw_lp *lp)
{
    static tw_event *kept;
    if (is("kept") && lp->gid == 1 && tw_now(lp) == 2)
        kept = tw_event_new(0, 5, lp);
    if (!is_due(lp))
        return;
    if (is("near") || is("far"))
        hurry(lp, is("near") ? 0 : 3);
    if (is("nobody") || is("past"))
        post(lp, is("nobody") ? 99 : 0, is("past") ? -1 : 1, true);
    if (is("priority"))
        tw_event_send(tw_event_new_user_prio(0, 1, lp, 2));
    if (is("twice"))
        tw_event_send(kept = tw_event_new(0, 1, lp));
    if (is("twice") || is("kept"))
        tw_event_send(kept);
    if (is("suspend"))
        tw_lp_suspend(lp, 0, 42);
    if (is("queue"))
        tw_pq_dequeue(NULL);
    if (is("end"))
        g_tw_ts_end = 4;
    if (is("error"))
        tw_error(TW_LOC, "it gave up after %d", 3);
}

static void ticker_init(state *own, tw_lp *lp)
{
    (void)own;
    post(lp, lp->gid, 1, false);
}

/* With "wary", LP 3 has had a letter for each tick of LP 0, unless it has run too far ahead. */
static void ticker_event(state *own, tw_bf *bits, message *got, tw_lp *lp)
{
    (void)bits;
    if (got->is_letter) {
        own->letters++;
        return;
    }
    if (is("wary") && lp->gid == 3 && own->letters < own->ticks) {
        suspensions++;
        tw_lp_suspend(lp, 0, 1);
        return;
    }
    own->ticks += got->step;
    (void)tw_rand_unif(&lp->rng[1]);
    own->strays += is("state") && is_due(lp);
    got->step += is("message") && is_due(lp);
    misbehave(lp);
    post(lp, lp->gid, is("endless") && lp->gid == 1 ? 0 : 1, false);
    if (is("wary") && lp->gid == 0)
        post(lp, 3, 0.5, true);
}

static void ticker_reverse(state *own, tw_bf *bits, message *got, tw_lp *lp)
{
    (void)bits;
    own->letters -= got->is_letter;
    own->ticks -= !got->is_letter;
    if (!got->is_letter && !(is("stream") && is_due(lp)))
        tw_rand_reverse_unif(&lp->rng[1]);
}

static void ticker_commit(state *own, tw_bf *bits, message *got, tw_lp *lp)
{
    (void)own, (void)bits, (void)got;
    if (lp->pe->GVT_sig.recv_ts > tw_now(lp))
        tw_error(TW_LOC, "GVT has passed an event before its commit");
    if (is("commit") && is_due(lp))
        post(lp, 0, 1, true);
}

static void ticker_final(state *own, tw_lp *lp)
{
    printf("lp %d: %ld ticks, %ld letters, time %g\n", (int)lp->gid, own->ticks, own->letters,
           tw_now(lp));
    if (lp->gid == 3)
        printf("suspensions %ld, GVT %g\n", suspensions, lp->pe->GVT_sig.recv_ts);
}

/* A sample has the ticks since the one before. */
static void take_sample(state *own, tw_bf *bits, tw_lp *lp, long *sample)
{
    (void)bits, (void)lp;
    *sample = own->ticks - own->sampled;
    own->sampled = own->ticks;
}

static void undo_sample(state *own, tw_bf *bits, tw_lp *lp, const long *sample)
{
    (void)bits, (void)lp;
    own->sampled -= *sample;
}

static void poll_ticks(const state *own, tw_lp *lp, char *buffer)
{
    (void)lp;
    memcpy(buffer, &own->ticks, sizeof own->ticks);
}

static st_model_types sampler = {.model_stat_fn = (model_stat_f)poll_ticks,
                                 .mstat_sz = sizeof(long),
                                 .sample_event_fn = (sample_event_f)take_sample,
                                 .sample_revent_fn = (sample_revent_f)undo_sample,
                                 .sample_struct_sz = sizeof(long)};

static tw_lptype type = {(init_f)ticker_init,
                         NULL,
                         (event_f)ticker_event,
                         (revent_f)ticker_reverse,
                         (commit_f)ticker_commit,
                         (final_f)ticker_final,
                         NULL,
                         sizeof(state)};

/* Only the even ranks simulate. Returns whether this is one. */
static bool split_ranks(int *argc, char ***argv)
{
    int rank = 0;
    MPI_Comm half = MPI_COMM_NULL;
    MPI_Init(argc, argv);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_split(MPI_COMM_WORLD, rank % 2, rank, &half);
    tw_comm_set(half);
    return rank % 2 == 0;
}

static void simulate(int argc, char **argv)
{
    tw_opt_add(options);
    tw_init(&argc, &argv);
    if (tw_ismaster())
        printf("level %d, ratio %g, mode %d, %d left: %s %s\n", (int)level, ratio,
               g_tw_synchronization_protocol, argc, argc > 1 ? argv[1] : "",
               argc > 1 ? argv[2] : "");
    g_tw_nRNG_per_lp = 2;
    g_tw_lookahead = 0.5;
    type.revent = is("irreversible") ? NULL : type.revent;
    tw_define_lps(4 / tw_nnodes(), is("huge") ? 1 << 20 : sizeof(message));
    for (tw_lpid id = is("untyped"); id < g_tw_nlp; id++) {
        tw_lp_settype(id, &type);
        st_model_settype(id, &sampler);
    }
    if (is("twins"))
        g_tw_lp[0]->gid = 1;
    if (is("hook"))
        tw_trigger_gvt_hook_every(10);
    tw_run();
    tw_end();
}

int main(int argc, char **argv)
{
    bool splits = getenv("MISFIT_SPLITS") != NULL;
    if (!splits || split_ranks(&argc, &argv))
        simulate(argc, argv);
    if (splits)
        MPI_Finalize();
    return 0;
}
