#include "analysis/predict/workload/workload.h"

#include <float.h>
#include <stdlib.h>

#include "analysis/read/batches.h"
#include "analysis/read/trace_reader.h"
#include "core/base/hash.h"
#include "core/engine/model/builder.h"
#include "core/mapping/mapper.h"

enum {
    MOST_TRAFFIC_SLOTS = 1 << 20,
    /* In each step of a cluster, its phases of work and mail hold so many readings of the clock. */
    CLOCK_READINGS = 4
};

/* At level event, packing the event's record counts towards its cost, and the clock keeps one
 * event's cache misses from overlapping the next one's. That takes as long as so many readings. */
#define RECORDING_READINGS 1.4

typedef struct sums {
    double seconds;
    double events;
} sums;

/* A stint does not say which of its LP's handlers ran. So a changed handler's time is shared among
 * the stints of its LP type, by weights. */
typedef struct apportioning {
    double
        usual; /* what an event of another handler adds to a stint, if this one is far costlier */
    double weights;
} apportioning;

typedef struct piece_cutter {
    workload *workload;
    workload_scope scope;
    bool is_full; /* and may stop */
    origins origins;
    size_t piece_capacity;
    uint64_t first_step;
    double whole_before; /* the pieces are complete up to this simulated time */
    size_t link_capacity;
    size_t pair_count;
    uint64_t thinning; /* a mask: only pairs whose hash has none of its bits are kept */
    sums open;         /* the stints since the last step record */
    sums unclaimed;    /* in steps that were recorded whole: the time that went to no stint */
    double steps;
    apportioning changes[MOST_COST_CHANGES];
    double running; /* the share of the wall time for which a worker had a CPU */
} piece_cutter;

static double engine_cost_of(const analysis *run)
{
    return run->costs[COST_ENGINE] / fmax(1, (double)run->end.events);
}

static apportioning plan_change(const analysis *run, const handler_cost *changed)
{
    sums others = {0, 0};
    for (const handler_cost *other = run->handlers;
         other < END_OF(run->handlers, run->handler_count); other++) {
        if (other != changed && other->id.lp_type == changed->id.lp_type)
            others = (sums){others.seconds + other->seconds, others.events + (double)other->events};
    }
    double usual = others.seconds / fmax(1, others.events) + engine_cost_of(run);
    return (apportioning){
        others.events > 0 && changed->seconds > 2 * usual * (double)changed->events ? usual : 0, 0};
}

static double weight_for(const piece_cutter *cutter, size_t change, uint32_t lp, sums stint)
{
    const workload *workload = cutter->workload;
    return workload->run->lps[lp].type == workload->what_if.costs[change].handler->id.lp_type
               ? fmax(0, stint.seconds - stint.events * cutter->changes[change].usual)
               : 0;
}

/* What the changes add to a stint of level lp, once all have been weighed. */
static double change_of(const piece_cutter *cutter, uint32_t lp, sums stint)
{
    const workload *workload = cutter->workload;
    double added = 0;
    for (size_t i = 0; i < workload->what_if.count; i++) {
        const cost_change *change = &workload->what_if.costs[i];
        double recorded =
            change->handler->seconds * workload->events / (double)workload->run->end.events;
        if (cutter->changes[i].weights > 0)
            added += (change->factor - 1) *
                     fmin(stint.seconds,
                          recorded * weight_for(cutter, i, lp, stint) / cutter->changes[i].weights);
    }
    return fmax(added, -stint.seconds);
}

/* An event of level event says which handler it had, and is changed at once. */
static double weigh(piece_cutter *cutter, const stint *stint)
{
    const workload *workload = cutter->workload;
    double seconds = (double)stint->cost_ns * 1e-9;
    if (stint->event_type != NULL)
        seconds = fmax(seconds / 4, seconds - RECORDING_READINGS *
                                                  (double)workload->run->detail.event_overhead_ps *
                                                  1e-12);
    const handler_cost *own =
        workload->what_if.count > 0 && stint->event_type != NULL
            ? analysis_find_handler(workload->run, (handler_id){workload->run->lps[stint->lp].type,
                                                                *stint->event_type, false})
            : NULL;
    for (size_t i = 0; i < workload->what_if.count; i++) {
        const cost_change *change = &workload->what_if.costs[i];
        if (stint->event_type == NULL)
            cutter->changes[i].weights +=
                weight_for(cutter, i, stint->lp, (sums){seconds, stint->events});
        else if (own == change->handler)
            return seconds +
                   (change->factor - 1) * seconds * own->seconds /
                       (own->seconds + (double)own->events * engine_cost_of(workload->run) / 2);
    }
    return seconds;
}

static bool take_stint(void *subject, const stint *stint, uint64_t step)
{
    piece_cutter *cutter = subject;
    workload *workload = cutter->workload;
    double seconds = weigh(cutter, stint);
    workload->events += stint->events;
    workload->lp_seconds[stint->lp] += seconds;
    workload->lp_events[stint->lp] += stint->events;
    cutter->open.seconds += (double)stint->cost_ns * 1e-9;
    cutter->open.events += stint->events;
    if (workload->piece_count == 0)
        cutter->first_step = step;
    if (workload->piece_count == cutter->scope.most_pieces)
        return true;
    if (!ARRAY_RESERVE(workload->pieces, cutter->piece_capacity, workload->piece_count + 1))
        return false;
    workload->pieces[workload->piece_count++] = (piece){stint->time,
                                                        {(uint32_t)(step - cutter->first_step)},
                                                        stint->lp,
                                                        stint->events,
                                                        (float)seconds};
    return true;
}

static void add_traffic(piece_cutter *cutter, traffic added)
{
    workload *workload = cutter->workload;
    uint64_t hash = scramble(added.pair);
    if (hash & cutter->thinning)
        return;
    size_t slot = hash >> 32;
    while (workload->traffic[slot &= workload->traffic_slots - 1].pair != added.pair &&
           workload->traffic[slot].pair != 0)
        slot++;
    cutter->pair_count += workload->traffic[slot].pair == 0;
    workload->traffic[slot] = (traffic){added.pair, workload->traffic[slot].events + added.events};
}

/* Doubles the table, or else drops half of the pairs. */
static bool make_room_for_pairs(piece_cutter *cutter)
{
    workload *workload = cutter->workload;
    traffic *old = workload->traffic;
    size_t old_slots = workload->traffic_slots;
    size_t slots = old_slots == 0                   ? 1024
                   : old_slots < MOST_TRAFFIC_SLOTS ? 2 * old_slots
                                                    : old_slots;
    traffic *table = calloc(slots, sizeof *table);
    if (table == NULL)
        return false;
    if (slots == old_slots)
        cutter->thinning = 2 * cutter->thinning + 1;
    workload->traffic = table;
    workload->traffic_slots = slots;
    cutter->pair_count = 0;
    for (size_t slot = 0; slot < old_slots; slot++) {
        if (old[slot].pair != 0)
            add_traffic(cutter, old[slot]);
    }
    free(old);
    return true;
}

static bool take_traffic(void *subject, uint32_t from, uint32_t to, uint64_t events)
{
    piece_cutter *cutter = subject;
    if (2 * cutter->pair_count >= cutter->workload->traffic_slots && !make_room_for_pairs(cutter))
        return false;
    add_traffic(cutter, (traffic){(uint64_t)from << 32 | to, (double)events});
    return true;
}

static status take_links(piece_cutter *cutter, const pairs_record *links, failure *failure)
{
    if (!ARRAY_RESERVE(cutter->workload->links, cutter->link_capacity,
                       cutter->workload->link_count + links->count))
        return out_of_memory(failure);
    for (uint32_t i = 0; i < links->count; i++)
        cutter->workload->links[cutter->workload->link_count++] = (lp_link){
            (ls_lp_id)links->from[i], (ls_lp_id)links->to[i],
            what_if_lookahead(&cutter->workload->what_if, real_of_bits(links->values[i]))};
    return STATUS_OK;
}

static void take_step(piece_cutter *cutter, const step_record *span)
{
    if (cutter->workload->piece_count < cutter->scope.most_pieces)
        cutter->whole_before = span->gst;
    else
        cutter->is_full = cutter->scope.stops_early;
    if (span->events > 0 && cutter->open.events == (double)span->events) {
        cutter->unclaimed.seconds +=
            (double)(span->phase_ns[PHASE_WORK] + span->phase_ns[PHASE_MAIL]) * 1e-9 *
                cutter->running -
            cutter->open.seconds;
        cutter->unclaimed.events += cutter->open.events;
        cutter->steps++;
    }
    cutter->open = (sums){0, 0};
}

static status take_sizes(workload *workload, const lp_sizes_record *sizes, failure *failure)
{
    for (uint32_t i = 0; i < sizes->count; i++) {
        if (sizes->lp[i] >= workload->run->config.lps || sizes->unannounced[i] > sizes->bytes[i])
            return damaged(failure, "an LP's size");
        lp_size *mean = &workload->lp_sizes[sizes->lp[i]];
        mean->samples++;
        mean->bytes += ((double)sizes->bytes[i] - mean->bytes) / mean->samples;
        mean->unannounced += ((double)sizes->unannounced[i] - mean->unannounced) / mean->samples;
    }
    return STATUS_OK;
}

static status take_event(void *subject, const trace_event *event, failure *failure)
{
    piece_cutter *cutter = subject;
    if (event->kind == TRACE_LINKS)
        return take_links(cutter, &event->pairs, failure);
    if (event->kind == TRACE_LP_SIZES && cutter->scope.has_causes)
        return take_sizes(cutter->workload, &event->lp_sizes, failure);
    if (event->kind == TRACE_EVENT_BATCH && cutter->scope.has_causes)
        TRY(origins_add(&cutter->origins, &event->words, failure));
    if (event->kind == TRACE_LP_STINTS && cutter->scope.has_causes)
        return damaged(failure, "the level");
    if (event->kind == TRACE_STEP)
        take_step(cutter, &event->step);
    return batch_tell_load(event, cutter->workload->run->config.lps,
                           &(load_listener){take_stint, take_traffic, cutter}, failure);
}

/* Shares out the engine's time between the events, less what the recording itself took. */
static void finish_pieces(piece_cutter *cutter, double lone_step_seconds)
{
    workload *workload = cutter->workload;
    const run_detail_record *detail = &workload->run->detail;
    double per_step = lone_step_seconds + CLOCK_READINGS * (double)detail->clock_overhead_ns * 1e-9;
    double per_event =
        (cutter->unclaimed.seconds - cutter->steps * per_step) / fmax(1, cutter->unclaimed.events);
    per_event = fmax(0, per_event - (double)detail->event_overhead_ps * 1e-12);
    bool is_cut = workload->piece_count == cutter->scope.most_pieces &&
                  cutter->whole_before > workload->pieces[0].time;
    size_t kept = 0;
    for (size_t i = 0; i < workload->piece_count; i++) {
        piece piece = workload->pieces[i];
        piece.seconds += (float)(per_event * piece.events +
                                 change_of(cutter, piece.lp, (sums){piece.seconds, piece.events}));
        if (is_cut && piece.time >= cutter->whole_before)
            continue;
        if (cutter->scope.has_causes)
            cutter->origins.of_event[kept] = cutter->origins.of_event[i];
        workload->pieces[kept++] = piece;
    }
    workload->piece_count = cutter->origins.count = kept;
    for (size_t i = 0; i < workload->what_if.count; i++) { /* LPs are weighed as wholes */
        cutter->changes[i].weights = 0;
        for (uint32_t lp = 0; lp < workload->run->config.lps && detail->level == LEVEL_LP; lp++)
            cutter->changes[i].weights +=
                weight_for(cutter, i, lp, (sums){workload->lp_seconds[lp], 0});
    }
    for (uint32_t lp = 0; lp < workload->run->config.lps; lp++) {
        workload->lp_seconds[lp] += per_event * workload->lp_events[lp] +
                                    change_of(cutter, lp, (sums){workload->lp_seconds[lp], 0});
        workload->seconds += workload->lp_seconds[lp];
    }
    for (size_t slot = 0; slot < workload->traffic_slots; slot++)
        workload->traffic[slot].events *= (double)(cutter->thinning + 1);
}

void workload_link(const workload *workload, ls_builder *builder)
{
    for (size_t i = 0; i < workload->link_count; i++)
        ls_link(builder, workload->links[i].from, workload->links[i].to,
                workload->links[i].lookahead);
    if (isfinite(workload->run->detail.any_lookahead))
        ls_link_all(builder,
                    what_if_lookahead(&workload->what_if, workload->run->detail.any_lookahead));
    if (workload->run->detail.is_hosted)
        builder_host(builder, NULL);
}

static void never_called(ls_lp *lp, void *state, const ls_event *event)
{
    (void)lp;
    (void)state;
    (void)event;
}

static void build(ls_builder *builder)
{
    const workload *workload = (const struct workload *)builder_model(builder);
    const analysis *run = workload->run;
    ls_lp_type *type = ls_allocate_config(builder, sizeof *type);
    if (type == NULL)
        return;
    *type = (ls_lp_type){.name = "recorded",
                         .state_size = run->detail.state_bytes / run->config.lps,
                         .event = never_called};
    for (uint32_t lp = 0, count = 1; lp < run->config.lps; lp += count) {
        for (count = 1; lp + count < run->config.lps && run->lps[lp].number == 0 &&
                        run->lps[lp + count].number == count;)
            count++;
        if (run->lps[lp].name != NULL && run->lps[lp].number == 0)
            ls_add_lps(builder, type, NULL, run->lps[lp].name, count);
        else
            ls_add_lp(builder, type, NULL, "%s", analysis_lp_name(run, lp).text);
    }
    workload_link(workload, builder);
}

static status cut_pieces(piece_cutter *cutter, const char *path, double lone_step_seconds,
                         failure *failure)
{
    workload *workload = cutter->workload;
    const analysis *run = workload->run;
    workload->lp_seconds = calloc((size_t)run->config.lps + 1, sizeof(double));
    workload->lp_events = calloc((size_t)run->config.lps + 1, sizeof(double));
    if (workload->lp_seconds == NULL || workload->lp_events == NULL)
        return out_of_memory(failure);
    if (cutter->scope.has_causes &&
        ((workload->lp_sizes = calloc((size_t)run->config.lps + 1, sizeof(lp_size))) == NULL ||
         !origins_open(&cutter->origins, run->config.lps, cutter->scope.most_pieces)))
        return out_of_memory(failure);
    TRY(trace_read_run(path, run->run, take_event, cutter, &cutter->is_full, failure));
    if (workload->piece_count == 0)
        return reject(failure, "the trace has no event in its time range");
    finish_pieces(cutter, lone_step_seconds);
    if (cutter->scope.has_causes &&
        !causes_find(&workload->causes, &cutter->origins, workload->pieces))
        return out_of_memory(failure);
    return STATUS_OK;
}

status workload_read(workload *workload, const char *path, const analysis *run,
                     const what_if *what_if, workload_scope scope, double lone_step_seconds,
                     failure *failure)
{
    /* A stint's cost leaves out the time off the CPU, and a step's phases do not. */
    piece_cutter cutter = {
        .workload = workload, .scope = scope, .running = analysis_running_share(run)};
    workload->model = (ls_model){.name = run->config.model, .build = build};
    workload->run = run;
    workload->what_if = *what_if;
    for (size_t i = 0; i < what_if->count; i++)
        cutter.changes[i] = plan_change(run, what_if->costs[i].handler);
    status status = cut_pieces(&cutter, path, lone_step_seconds, failure);
    origins_free(&cutter.origins);
    TRY(status);
    return network_build(&workload->network, &workload->model, NULL, 0, 1, failure);
}

static int earliest_first(const void *left, const void *right, void *workload)
{
    moment a = workload_moment(workload, *(const uint32_t *)left);
    moment b = workload_moment(workload, *(const uint32_t *)right);
    return moment_before(b, a) - moment_before(a, b);
}

bool workload_order_by_time(workload *workload)
{
    size_t count = workload->piece_count;
    size_t ordered = 1;
    while (ordered < count && !moment_before(workload_moment(workload, ordered),
                                             workload_moment(workload, ordered - 1)))
        ordered++;
    if (ordered >= count)
        return true;
    workload->by_time = calloc(count, sizeof *workload->by_time);
    if (workload->by_time == NULL)
        return false;
    for (size_t i = 0; i < count; i++)
        workload->by_time[i] = (uint32_t)i;
    qsort_r(workload->by_time, count, sizeof *workload->by_time, earliest_first, workload);
    return true;
}

void workload_weigh(const workload *workload, uint32_t *weights)
{
    double work = DBL_MIN;
    for (ls_lp_id lp = 0; lp < workload->network.lp_count; lp++)
        work += workload->lp_seconds[lp];
    for (ls_lp_id lp = 0; lp < workload->network.lp_count; lp++)
        weights[lp] = 1 + (uint32_t)(ALL_WEIGHT * (workload->lp_seconds[lp] / work));
}

void workload_free(workload *workload)
{
    network_free(&workload->network);
    free(workload->links);
    free(workload->pieces);
    free(workload->by_time);
    causes_free(&workload->causes);
    free(workload->lp_sizes);
    free(workload->lp_seconds);
    free(workload->lp_events);
    free(workload->traffic);
}
