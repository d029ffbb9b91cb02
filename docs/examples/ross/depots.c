/* A model for ROSS. Parcels go from depot to depot, and each depot sorts them one at a time. It
 * acknowledges each parcel to the depot that sent it, by default with no delay. */
#include <ross.h>

enum kind { ARRIVE, SORTED, ACKNOWLEDGE };

typedef struct message {
    enum kind kind;
    tw_lpid from;
} message;

typedef struct depot {
    long waiting;
    long sorted;
    long acknowledged;
} depot;

static unsigned int depots = 512;
static unsigned int parcels = 4;
static double reply = 0;

static const tw_optdef options[] = {
    TWOPT_GROUP("Depots"),
    TWOPT_UINT("depots", depots, "on all ranks together"),
    TWOPT_UINT("parcels", parcels, "at each depot, to begin with"),
    TWOPT_DOUBLE("reply", reply, "the delay of an acknowledgement"),
    TWOPT_END(),
};

static tw_event *make(enum kind kind, tw_lpid to, double delay, tw_lp *lp)
{
    tw_event *event = tw_event_new(to, delay, lp);
    *(message *)tw_event_data(event) = (message){kind, lp->gid};
    return event;
}

/* Takes two draws. */
static void ship(tw_lp *lp)
{
    tw_lpid to = (tw_lpid)tw_rand_integer(lp->rng, 0, depots - 1);
    tw_event_send(make(ARRIVE, to, 1 + tw_rand_exponential(lp->rng, 4), lp));
}

/* Takes one. */
static void begin_sorting(tw_lp *lp)
{
    tw_event_send(make(SORTED, lp->gid, tw_rand_exponential(lp->rng, 1), lp));
}

static void acknowledge(tw_lpid to, tw_lp *lp)
{
    tw_event_send(make(ACKNOWLEDGE, to, reply, lp));
}

static void depot_init(depot *depot, tw_lp *lp)
{
    *depot = (struct depot){0};
    for (unsigned int i = 0; i < parcels; i++)
        ship(lp);
}

static void depot_event(depot *depot, tw_bf *bits, message *message, tw_lp *lp)
{
    if (message->kind == ARRIVE) {
        acknowledge(message->from, lp);
        bits->c0 = ++depot->waiting == 1;
    } else if (message->kind == SORTED) {
        depot->sorted++;
        ship(lp);
        bits->c0 = --depot->waiting > 0;
    } else {
        depot->acknowledged++;
    }
    if (bits->c0)
        begin_sorting(lp);
}

static void depot_reverse(depot *depot, tw_bf *bits, message *message, tw_lp *lp)
{
    for (int draws = bits->c0 + 2 * (message->kind == SORTED); draws > 0; draws--)
        tw_rand_reverse_unif(lp->rng);
    depot->waiting += (message->kind == SORTED) - (message->kind == ARRIVE);
    depot->sorted -= message->kind == SORTED;
    depot->acknowledged -= message->kind == ACKNOWLEDGE;
}

static void depot_final(depot *depot, tw_lp *lp)
{
    if (lp->gid == 0)
        printf("Depot 0 sorted %ld parcels, and %ld were acknowledged.\n", depot->sorted,
               depot->acknowledged);
}

static tw_peid rank_of(tw_lpid gid)
{
    return gid / g_tw_nlp;
}

static tw_lptype depot_type = {.init = (init_f)depot_init,
                               .event = (event_f)depot_event,
                               .revent = (revent_f)depot_reverse,
                               .final = (final_f)depot_final,
                               .map = rank_of,
                               .state_sz = sizeof(depot)};

int main(int argc, char **argv)
{
    tw_opt_add(options);
    tw_init(&argc, &argv);
    if (depots % tw_nnodes() != 0)
        tw_error(TW_LOC, "--depots must be a multiple of the number of ranks");
    tw_define_lps(depots / tw_nnodes(), sizeof(message));
    for (tw_lpid id = 0; id < g_tw_nlp; id++)
        tw_lp_settype(id, &depot_type);
    tw_run();
    tw_end();
    return 0;
}
