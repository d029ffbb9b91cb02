/* The workers of an asynchronous run, each on a clock of its own. The turn that can begin first is
 * taken whole, and its mail is kept from the receivers until it would have come. */
#include <stdlib.h>

#include "analysis/predict/playback/player.h"

/* These are relative to the measured costs, like those of player.c. */
#define POSTING_FACTOR 0.15 /* parcels, for the sender */
#define READING_FACTOR 0.15
#define LATENCY_FACTOR 1.0
#define REPORTING_FACTOR 0.15 /* steps, for a worker to read of a step and report */
#define ANNOUNCING_FACTOR 0.3

typedef struct flight {
    parcel *parcel;
    double arrives;
} flight;

typedef struct played_cluster {
    double free_at; /* when its last turn ended */
    uint64_t reported_in;
    flight *flights; /* to it, in the order of their sending */
    size_t flight_count;
    size_t flight_capacity;
    double first_arrival;
} played_cluster;

typedef struct machine {
    player *player;
    const backend_costs *costs;
    played_cluster *clusters;
    double *free_at; /* per worker */
    double announced_at;
    report reports; /* of the latest step, */
    uint32_t reported;
    double last_report_at;
    bool is_out_of_memory;

    /* Of the turn that is being taken. */
    spending before;
    double now; /* but for what it has spent since `before` */
} machine;

typedef struct turn {
    uint32_t cluster;
    uint32_t worker;
    double begins;
} turn;

static void spend(machine *machine, double *part, double seconds)
{
    machine->now += seconds;
    *part += seconds / machine->costs->workers;
}

static double time_in_turn(const machine *machine)
{
    spending spent = player_spent(machine->player);
    return machine->now + spent.seconds - machine->before.seconds +
           (spent.messages - machine->before.messages) * machine->costs->message;
}

static void intercept(void *subject, uint32_t destination)
{
    machine *machine = subject;
    played_cluster *to = &machine->clusters[destination];
    if (!ARRAY_RESERVE(to->flights, to->flight_capacity, to->flight_count + 1))
        machine->is_out_of_memory = true;
    if (machine->is_out_of_memory)
        return;
    parcel *sent = inbox_take(&machine->player->simulation->inboxes.async.arrivals[destination]);
    assert(sent != NULL && sent->next == NULL);
    spend(machine, &machine->player->bill.sums.mail, POSTING_FACTOR * machine->costs->parcel);
    double arrives = time_in_turn(machine) + LATENCY_FACTOR * machine->costs->parcel;
    to->flights[to->flight_count++] = (flight){sent, arrives};
    to->first_arrival = fmin(to->first_arrival, arrives);
}

/* Returns how many parcels have come. */
static size_t land(machine *machine, uint32_t index, double now)
{
    played_cluster *cluster = &machine->clusters[index];
    size_t count = cluster->flight_count;
    cluster->flight_count = 0;
    cluster->first_arrival = INFINITY;
    for (const flight *next = cluster->flights; next < END_OF(cluster->flights, count); next++) {
        if (next->arrives <= now) {
            inbox_push(&machine->player->simulation->inboxes.async.arrivals[index], next->parcel);
            continue;
        }
        cluster->first_arrival = fmin(cluster->first_arrival, next->arrives);
        cluster->flights[cluster->flight_count++] = *next;
    }
    return count - cluster->flight_count;
}

/* A worker with several clusters takes them in turn. One that is free may steal a turn of those. */
static turn next_turn(const machine *machine)
{
    const player *player = machine->player;
    uint32_t clusters = player->bill.cluster_count;
    uint32_t thief = 0;
    bool may_steal = machine->costs->balances && clusters > machine->costs->workers;
    for (uint32_t worker = 1; may_steal && worker < machine->costs->workers; worker++)
        thief = machine->free_at[worker] < machine->free_at[thief] ? worker : thief;
    turn first = {0, 0, INFINITY};
    for (uint32_t index = 0; index < clusters; index++) {
        const played_cluster *cluster = &machine->clusters[index];
        bool is_blocked = player->simulation->clusters[index].is_blocked;
        double ready = !is_blocked ? 0
                       : cluster->reported_in < player->step.number &&
                               machine->announced_at < cluster->first_arrival
                           ? machine->announced_at
                           : cluster->first_arrival;
        ready = ready > cluster->free_at ? ready : cluster->free_at;
        if (ready > first.begins)
            continue;
        uint32_t worker = bill_home_of(&player->bill, index);
        if (may_steal && !is_blocked &&
            machine->free_at[worker] > fmax(ready, machine->free_at[thief]))
            worker = thief;
        turn own = {index, worker, fmax(ready, machine->free_at[worker])};
        if (own.begins < first.begins ||
            (own.begins == first.begins &&
             cluster->free_at < machine->clusters[first.cluster].free_at))
            first = own;
    }
    assert(first.begins < INFINITY); /* some cluster has yet to report */
    return first;
}

/* No step may be known before the mail that its reports have counted on. */
static void take_report(machine *machine, report own)
{
    player *player = machine->player;
    machine->reports = report_merge(machine->reports, own);
    machine->last_report_at = fmax(machine->last_report_at, machine->now);
    if (++machine->reported < player->bill.cluster_count)
        return;
    player->step = simulation_next_step(player->simulation, player->step.number, machine->reports);
    player->bill.sums.steps++;
    machine->announced_at = machine->last_report_at + fmax(ANNOUNCING_FACTOR * machine->costs->step,
                                                           LATENCY_FACTOR * machine->costs->parcel);
    machine->reports = REPORT_EMPTY;
    machine->reported = 0;
}

static void take_turn(machine *machine, turn turn)
{
    player *player = machine->player;
    const backend_costs *costs = machine->costs;
    replay_result *sums = &player->bill.sums;
    played_cluster *played = &machine->clusters[turn.cluster];
    cluster *cluster = &player->simulation->clusters[turn.cluster];
    bool is_step =
        played->reported_in < player->step.number && machine->announced_at <= turn.begins;
    machine->now = turn.begins;
    spend(machine, &sums->mail,
          (double)land(machine, turn.cluster, turn.begins) * READING_FACTOR * costs->parcel);
    spend(machine, &sums->synchronisation, costs->of_protocols.turn);
    report own = REPORT_EMPTY;
    if (is_step)
        own = cluster_step(cluster, player->simulation->workers, &player->step);
    else
        cluster_resume(cluster, player->simulation->workers);
    spending after = player_spent(player);
    machine->now += after.seconds - machine->before.seconds;
    bill_note_work(&player->bill, turn.cluster, after.seconds - machine->before.seconds);
    spend(machine, &sums->mail, (after.messages - machine->before.messages) * costs->message);
    machine->before = after;
    if (is_step) {
        spend(machine, &sums->synchronisation,
              REPORTING_FACTOR * costs->step *
                  fmin(1, (double)costs->workers / player->bill.cluster_count));
        played->reported_in = player->step.number;
        take_report(machine, own);
    }
    played->free_at = machine->free_at[turn.worker] = machine->now;
}

static void take_turns(machine *machine)
{
    player *player = machine->player;
    replay_result *sums = &player->bill.sums;
    uint32_t clusters = player->bill.cluster_count;
    for (uint32_t index = 0; index < clusters; index++)
        machine->clusters[index].first_arrival = INFINITY;
    player->simulation->inboxes.async.notice = (mail_notice){intercept, machine};
    double wall = 0;
    while (player_goes_on(player) && !machine->is_out_of_memory) {
        take_turn(machine, next_turn(machine));
        wall = fmax(wall, machine->now);
        player->effort += 1 + clusters / 32.0;
    }
    player->simulation->inboxes.async.notice = (mail_notice){0};
    sums->imbalance = fmax(0, wall - sums->work - sums->mail - sums->synchronisation);
}

bool play_asynchronously(player *player)
{
    uint32_t clusters = player->bill.cluster_count;
    machine machine = {player, player->bill.costs, calloc(clusters, sizeof(played_cluster)),
                       calloc(player->bill.costs->workers, sizeof(double)),
                       .reports = REPORT_EMPTY};
    bool is_made = machine.clusters != NULL && machine.free_at != NULL;
    if (is_made)
        take_turns(&machine);
    for (uint32_t index = 0; machine.clusters != NULL && index < clusters; index++) {
        land(&machine, index, INFINITY); /* so that the simulation frees what is left */
        free(machine.clusters[index].flights);
    }
    free(machine.clusters);
    free(machine.free_at);
    return is_made && !machine.is_out_of_memory;
}
