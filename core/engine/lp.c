/* The running half of the model API. */
#include <stdlib.h>
#include <string.h>

#include "core/base/number.h"
#include "core/engine/simulation.h"

enum {
    /* A longer chain of events at one time is taken for an endless loop. */
    DEEPEST = 1000000
};

ls_lp_id ls_self(const ls_lp *lp)
{
    return lp->record->id;
}

const void *ls_config(const ls_lp *lp)
{
    return lp->record->group->config;
}

double ls_now(const ls_lp *lp)
{
    return lp->now.time;
}

void ls_fail(ls_lp *lp, const char *format, ...)
{
    cluster *cluster = cluster_of(lp);
    failure failure;
    va_list arguments;
    va_start(arguments, format);
    failure_set_list(&failure, STATUS_FAILED, format, arguments);
    va_end(arguments);
    failure_prefix(&failure, "LP '%s' at time %s",
                   network_lp_name(cluster->simulation->network, lp->record->id).text,
                   format_exact(lp->now.time).text);
    cluster_fail(cluster, &failure);
}

/* Says which of the conditions in ls_send does not hold. */
__attribute__((cold)) static void refuse_send(ls_lp *lp, ls_lp_id to, double delay,
                                              double lookahead, size_t size)
{
    const network *network = cluster_of(lp)->simulation->network;
    if (to >= network->lp_count) {
        ls_fail(lp, "sent to LP %u, but there are only %u LPs", to, network->lp_count);
        return;
    }
    lp_name name = network_lp_name(network, to);
    number_text given = format_exact(delay);
    if (cluster_of(lp)->never < 0)
        ls_fail(lp, "sent to '%s' from its finish callback, after the run has ended", name.text);
    else if (size > LS_MAX_PAYLOAD)
        ls_fail(lp, "sent '%s' a payload of %zu bytes; the limit is %d", name.text, size,
                LS_MAX_PAYLOAD);
    else if (!(delay >= 0 && isfinite(lp->now.time + delay)))
        ls_fail(lp, "sent to '%s' with delay %s; a delay must be finite and at least 0", name.text,
                given.text);
    else if (isinf(lookahead))
        ls_fail(lp, "sent to '%s' with delay %s, but declared no link to it", name.text,
                given.text);
    else if (delay < lookahead)
        ls_fail(lp, "sent to '%s' with delay %s, below the link's lookahead of %s", name.text,
                given.text, format_exact(lookahead).text);
    else
        ls_fail(lp, "sent to '%s' after %d events in a row with no delay; the loop seems endless",
                name.text, DEEPEST);
}

/* A call to memcpy would cost more than the copy, and make ls_send save its registers. */
static inline void copy_small(char *to, const char *from, size_t size)
{
    if (size < sizeof(uint64_t)) {
        for (volatile char *byte = to; size > 0; size--) /* volatile, or it becomes that call */
            *byte++ = *from++;
        return;
    }
    memcpy(to, from, 8);
    memcpy(to + size - 8, from + size - 8, 8);
    if (LIKELY(size <= 16))
        return;
    memcpy(to + size - 16, from + size - 16, 8);
    if (size > 24)
        memcpy(to + 8, from + 8, 16);
}

_Static_assert(SMALLEST_BLOCK - sizeof(event_body) <= 40, "copy_small copies up to 40 bytes");

/* Where a send goes, and the least delay allowed there: infinite if it may not go there. */
typedef struct destination {
    place place;
    uint32_t link;
    double lookahead;
} destination;

static inline destination own_destination(const cluster *cluster)
{
    return (destination){{cluster->index, cluster->running.record->index}, NO_LINK, 0};
}

static inline destination find_destination(const cluster *cluster, ls_lp_id to, double delay)
{
    const lp_record *sender = cluster->running.record;
    destination found = own_destination(cluster);
    if (to == sender->id)
        return found;
    const simulation *simulation = cluster->simulation;
    const network *network = simulation->network;
    found.lookahead = INFINITY;
    if (UNLIKELY(to >= network->lp_count))
        return found;
    found.place = mapping_place(&simulation->mapping, to);
    found.link = network_find_link(network, sender->id, to);
    found.lookahead =
        found.link == NO_LINK ? network->any_lookahead : network->links[found.link].lookahead;
    link_watch_delay(
        &simulation->link_watches[link_watch_index(network, found.link, cluster->index)], delay);
    return found;
}

static inline moment moment_after(const ls_lp *lp, double delay)
{
    double time = lp->now.time + delay;
    return (moment){time, time > lp->now.time ? 0 : lp->now.depth + 1};
}

static inline bool is_in_order(const cluster *cluster, double delay, double lookahead, moment at)
{
    return delay >= lookahead && at.time < cluster->never && at.depth <= DEEPEST;
}

static inline void dispatch(cluster *cluster, destination to, moment at, event_body *body)
{
    body->serial = cluster->running.record->sends++;
    body->sent_at = cluster->running.now.time;
    cluster->deliver(cluster, to.place.cluster, to.place.index, at.time, at.depth, to.link, body);
}

NOINLINE static void send_any(ls_lp *lp, ls_lp_id to, double delay, uint32_t type,
                              const void *payload, size_t size)
{
    cluster *cluster = cluster_of(lp);
    destination destination = find_destination(cluster, to, delay);
    moment at = moment_after(lp, delay);
    if (!is_in_order(cluster, delay, destination.lookahead, at) || size > LS_MAX_PAYLOAD) {
        refuse_send(lp, to, delay, destination.lookahead, size);
        return;
    }
    event_body *body = pool_allocate(&cluster->worker->pool, lp->record->id, sizeof *body + size);
    if (body == NULL) {
        cluster_out_of_memory(cluster);
        return;
    }
    *body = (event_body){.type = type, .size = (uint32_t)size};
    if (size > 0)
        memcpy(body + 1, payload, size);
    dispatch(cluster, destination, at, body);
}

/* The usual send, small and with a block at hand: send_any with nothing to call but the last. */
static inline __attribute__((always_inline)) void send_quickly(ls_lp *lp, ls_lp_id to,
                                                               destination destination,
                                                               double delay, uint32_t type,
                                                               const void *payload, size_t size)
{
    cluster *cluster = cluster_of(lp);
    pool_client *pool = &cluster->worker->pool;
    moment at = moment_after(lp, delay);
    if (UNLIKELY(size > SMALLEST_BLOCK - sizeof(event_body) || !pool_has_small(pool) ||
                 !is_in_order(cluster, delay, destination.lookahead, at))) {
        send_any(lp, to, delay, type, payload, size);
        return;
    }
    event_body *body = pool_take_small(pool);
    body->type = type;
    body->size = (uint32_t)size;
    copy_small((char *)(body + 1), payload, size);
    dispatch(cluster, destination, at, body);
}

NOINLINE static void send_to_another(ls_lp *lp, ls_lp_id to, double delay, uint32_t type,
                                     const void *payload, size_t size)
{
    send_quickly(lp, to, find_destination(cluster_of(lp), to, delay), delay, type, payload, size);
}

/* The two cases are compiled apart, because a send to oneself needs far fewer registers. */
void ls_send(ls_lp *lp, ls_lp_id to, double delay, uint32_t type, const void *payload, size_t size)
{
    if (to == lp->record->id)
        send_quickly(lp, to, own_destination(cluster_of(lp)), delay, type, payload, size);
    else
        send_to_another(lp, to, delay, type, payload, size);
}

static void hold_block(cluster *cluster, owned_block *block)
{
    *block = (owned_block){cluster->owned, &cluster->owned};
    if (block->next != NULL)
        block->next->holder = &block->next;
    cluster->owned = block;
}

static void let_go_of_block(const owned_block *block)
{
    *block->holder = block->next;
    if (block->next != NULL)
        block->next->holder = block->holder;
}

void *ls_resize(ls_lp *lp, void *memory, size_t size)
{
    owned_block *block = memory == NULL ? NULL : (owned_block *)memory - 1;
    if (block != NULL)
        let_go_of_block(block);
    if (size == 0) {
        free(block);
        return NULL;
    }
    owned_block *resized = size < SIZE_MAX / 2 ? realloc(block, sizeof *block + size) : NULL;
    if (resized != NULL) {
        hold_block(cluster_of(lp), resized);
        return resized + 1;
    }
    if (block != NULL)
        hold_block(cluster_of(lp), block);
    ls_fail(lp, "out of memory: it asked for %zu bytes", size);
    return NULL;
}

double ls_random_uniform(ls_lp *lp)
{
    return fraction_of(random_bits(&lp->record->random));
}

uint32_t ls_random_below(ls_lp *lp, uint32_t count)
{
    return random_below(&lp->record->random, count);
}

double ls_random_exponential(ls_lp *lp, double mean)
{
    return mean * random_exponential(&cluster_of(lp)->simulation->ziggurat, &lp->record->random);
}

static bool has_metric(ls_lp *lp, uint32_t metric)
{
    uint32_t count = lp->record->group->metric_count;
    if (LIKELY(metric < count))
        return true;
    ls_fail(lp, "used metric %u, but its type has only %u", metric, count);
    return false;
}

void ls_observe(ls_lp *lp, uint32_t metric, double value)
{
    if (!has_metric(lp, metric))
        return;
    const ls_metric *declared = &lp->record->group->type->metrics[metric];
    statistic *statistic = &lp_statistics(lp->record)[metric];
    double warmup = cluster_of(lp)->simulation->settings.warmup;
    if (UNLIKELY(!isfinite(value)))
        ls_fail(lp, "observed %g for '%s'; a value must be finite", value, declared->name);
    else if (declared->kind == LS_LEVEL)
        statistic_set_level(statistic, value, lp->now.time, warmup);
    else if (lp->now.time > warmup || warmup == 0)
        statistic_add(statistic, value, 1);
}

uint64_t ls_observations(ls_lp *lp, uint32_t metric)
{
    return has_metric(lp, metric) ? lp_statistics(lp->record)[metric].count : 0;
}

double ls_observed_time(const ls_lp *lp)
{
    return fmax(0, lp->now.time - ((const cluster *)lp)->simulation->settings.warmup);
}
