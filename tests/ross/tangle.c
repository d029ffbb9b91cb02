/* A random model whose result depends on the order of all its events. Its states hold memory from
 * malloc, which only its reverse handlers can put back. It builds with ROSS too, which gave
 * tangle.txt. */
#include <inttypes.h>
#include <ross.h>

typedef struct node {
    struct node *below;
    uint64_t value;
} node;

typedef struct state {
    uint64_t hash;
    node *top;
    long handled;
} state;

/* What the commits have seen. No handler is undone in it. */
typedef struct ledger {
    long committed;
    uint64_t hash;
    double time;
    double priority;
} ledger;

/* Up to --padding bytes follow it. */
typedef struct message {
    uint64_t value;
    double priority;
    bool is_instant;
    unsigned int draws;
    uint64_t old_hash;
    node *popped;
} message;

static unsigned int lps = 24;
static unsigned int padding;
static unsigned int has_ties;
static unsigned int has_pairs;
static unsigned int has_normals;
static unsigned int shows_clocks;
static char placement[16] = "linear";

static const tw_optdef options[] = {
    TWOPT_GROUP("Tangle"),
    TWOPT_UINT("lps", lps, "on all ranks"),
    TWOPT_UINT("padding", padding, "bytes more in a message"),
    TWOPT_FLAG("ties", has_ties, "whole delays, and priorities"),
    TWOPT_FLAG("pairs", has_pairs, "an LP tells its partner at once"),
    TWOPT_FLAG("normals", has_normals, "draw normal numbers too"),
    TWOPT_FLAG("clocks", shows_clocks, "print the time at the end"),
    TWOPT_CHAR("placement", placement, "linear, round-robin or scattered"),
    TWOPT_END(),
};

static ledger *ledgers;

/* Scattered gids have gaps, and some need more than 32 bits. */
static tw_lpid gid_of(uint64_t index)
{
    return g_tw_mapping != CUSTOM ? index : index + index / 4 * 4 + (index / 16 << 32);
}

static uint64_t index_of(tw_lpid gid)
{
    uint64_t low = gid & UINT32_MAX;
    return g_tw_mapping != CUSTOM ? gid : low / 8 * 4 + low % 8;
}

static tw_peid rank_of(tw_lpid gid)
{
    uint64_t pair = index_of(gid) / 2;
    return g_tw_mapping == LINEAR        ? gid / g_tw_nlp
           : g_tw_mapping == ROUND_ROBIN ? gid % tw_nnodes()
                                         : (pair + pair / 5) % tw_nnodes();
}

static void pass_on(tw_lp *lp, uint64_t value, tw_lpid to, double delay, double priority)
{
    tw_event *event = tw_event_new_user_prio(to, delay, lp, priority);
    message *sent = tw_event_data(event);
    *sent = (message){value, priority, delay == 0, 0, 0, NULL};
    memset(sent + 1, (int)(value & 0x7f), padding);
    tw_event_send(event);
}

static void send_away(tw_lp *lp, uint64_t value)
{
    tw_lpid to = gid_of((uint64_t)tw_rand_integer(&lp->rng[0], 0, lps - 1));
    double delay = 1 + tw_rand_exponential(&lp->rng[1], 2);
    pass_on(lp, value, to, has_ties ? floor(delay) : delay, has_ties ? (double)(value % 5) / 4 : 1);
}

static void tangle_init(state *own, tw_lp *lp)
{
    own->hash = lp->gid;
    send_away(lp, lp->gid);
}

static void tangle_pre_run(state *own, tw_lp *lp)
{
    send_away(lp, ~own->hash);
}

static void tangle_event(state *own, tw_bf *bits, message *got, tw_lp *lp)
{
    if (bits->c0 || (padding > 0 && ((char *)(got + 1))[padding - 1] != (char)(got->value & 0x7f)))
        tw_error(TW_LOC, "an event is damaged");
    got->old_hash = own->hash;
    got->draws = 0;
    own->handled++;
    own->hash = (own->hash ^ got->value ^ (uint64_t)(tw_now(lp) * 1e6)) * 0x9e3779b97f4a7c15U >> 7;
    if (has_normals)
        own->hash += (uint64_t)(1e6 * fabs(tw_rand_normal01(&lp->rng[1], &got->draws)));
    bits->c0 = own->top != NULL && own->hash % 2 == 0;
    if (bits->c0) {
        got->popped = own->top;
        own->top = own->top->below;
        own->hash += got->popped->value;
    } else {
        node *pushed = malloc(sizeof *pushed);
        *pushed = (node){own->top, own->hash};
        own->top = pushed;
    }
    if (own->hash % 401 == 0)
        tw_output(lp, "seen %.6f at %" PRIu64 "\n", tw_now(lp), lp->gid);
    if (has_pairs && own->hash % 3 == 0)
        pass_on(lp, own->hash, gid_of(index_of(lp->gid) ^ 1), 0, (double)(own->hash % 2));
    if (!got->is_instant)
        send_away(lp, own->hash);
}

static void tangle_reverse(state *own, tw_bf *bits, message *got, tw_lp *lp)
{
    for (unsigned int i = 0; i < got->draws + !got->is_instant; i++)
        tw_rand_reverse_unif(&lp->rng[1]);
    if (!got->is_instant)
        tw_rand_reverse_unif(&lp->rng[0]);
    if (bits->c0) {
        own->top = got->popped;
    } else {
        node *pushed = own->top;
        own->top = pushed->below;
        free(pushed);
    }
    own->hash = got->old_hash;
    own->handled--;
}

static void tangle_commit(state *own, tw_bf *bits, message *got, tw_lp *lp)
{
    (void)own;
    ledger *seen = &ledgers[lp->id];
    if (has_ties && !got->is_instant) {
        if (tw_now(lp) == seen->time && got->priority < seen->priority)
            tw_error(TW_LOC, "a priority was not honoured");
        seen->time = tw_now(lp);
        seen->priority = got->priority;
    }
    seen->committed++;
    seen->hash = seen->hash * 31 + got->old_hash;
    if (bits->c0)
        free(got->popped);
}

static void tangle_final(state *own, tw_lp *lp)
{
    if (ledgers[lp->id].committed != own->handled)
        tw_error(TW_LOC, "an event has had no commit, or two");
    printf("lp %" PRIu64 " %ld %" PRIx64 " %" PRIx64 " %a\n", lp->gid, own->handled, own->hash,
           ledgers[lp->id].hash, shows_clocks ? tw_now(lp) : 0);
    for (node *left = own->top, *below = NULL; left != NULL; left = below) {
        below = left->below;
        free(left);
    }
}

static tw_lptype type = {(init_f)tangle_init,
                         (pre_run_f)tangle_pre_run,
                         (event_f)tangle_event,
                         (revent_f)tangle_reverse,
                         (commit_f)tangle_commit,
                         (final_f)tangle_final,
                         rank_of,
                         sizeof(state)};

/* The local ids run against the gids. */
static void scatter(void)
{
    tw_lpid id = g_tw_nlp;
    for (tw_kpid kp = 0; kp < g_tw_nkp; kp++)
        tw_kp_onpe(kp, g_tw_pe);
    for (uint64_t index = 0; index < lps; index++) {
        if (rank_of(gid_of(index)) != g_tw_mynode)
            continue;
        tw_lp_onpe(--id, g_tw_pe, gid_of(index));
        tw_lp_onkp(g_tw_lp[id], g_tw_kp[id % g_tw_nkp]);
    }
}

static tw_lp *find_local(tw_lpid gid)
{
    tw_lpid id = 0;
    while (g_tw_lp[id]->gid != gid)
        id++;
    return g_tw_lp[id];
}

/* A node may be at another address when its event runs again. */
static bool is_same(state *before, const state *now)
{
    return before->hash == now->hash && before->handled == now->handled;
}

int main(int argc, char **argv)
{
    tw_opt_add(options);
    tw_init(&argc, &argv);
    setvbuf(stdout, NULL, _IOLBF, BUFSIZ);
    g_tw_mapping = placement[0] == 'l' ? LINEAR : placement[0] == 'r' ? ROUND_ROBIN : CUSTOM;
    g_tw_custom_initial_mapping = scatter;
    g_tw_custom_lp_global_to_local_map = find_local;
    g_tw_nRNG_per_lp = 2;
    g_tw_lookahead = 0.999;
    g_tw_nlp = lps / tw_nnodes();
    tw_lpid own = 0;
    for (uint64_t index = 0; index < lps; index++)
        own += rank_of(gid_of(index)) == g_tw_mynode;
    ledgers = tw_calloc(TW_LOC, "the ledgers", sizeof *ledgers, own);
    tw_define_lps(own, sizeof(message) + padding);
    g_tw_lp_types = &type;
    tw_lp_setup_types();
    crv_checkpointer checkpointer = {.lptype = &type, .check_lps = (check_states_f)is_same};
    crv_add_custom_state_checkpoint(&checkpointer);
    tw_run();
    tw_end();
    return 0;
}
