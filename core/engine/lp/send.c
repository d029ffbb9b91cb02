/* Sending: the checks, and the shortest way from a handler to the protocol. */
#include "core/engine/lp/send.h"

#include "core/base/text/number.h"
#include "core/engine/event_loop.h"
#include "core/engine/process/dispatcher.h"
#include "core/engine/simulation.h"

/* Says which of the conditions in ls_send does not hold. */
__attribute__((cold)) NOINLINE static void refuse_send(ls_lp *lp, ls_lp_id to, double delay,
                                                       double lookahead, size_t size)
{
    const network *network = cluster_of(lp)->simulation->network;
    if (to >= network->lp_count) {
        ls_fail(lp, "sent to LP %u, but there are only %u LPs", to, network->lp_count);
        return;
    }
    lp_name name = network_lp_name(network, to);
    number_text given = format_exact(delay);
    if (cluster_of(lp)->is_finishing)
        ls_fail(lp, "sent to '%s' from its finish callback, after the run has ended", name.text);
    else if (size > LS_MAX_PAYLOAD)
        ls_fail(lp, "sent '%s' a payload of %zu bytes; the limit is %d", name.text, size,
                LS_MAX_PAYLOAD);
    else if (!(delay >= 0 && isfinite(callback_of(lp)->now.time + delay)))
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

void refuse_delivery(cluster *cluster, uint32_t to, uint32_t target, double time, uint32_t depth,
                     uint32_t link, event_body *body)
{
    (void)time, (void)depth, (void)link;
    assert(cluster->is_finishing);
    pool_release(&cluster->worker->pool, cluster->running.handle.record->id, body,
                 event_body_bytes(body));
    refuse_send(&cluster->running.handle, mapping_member(&cluster->simulation->mapping, to, target),
                0, 0, 0);
}

_Static_assert(sizeof(event_body) == LS_POOL_LEAST_SIZE, "pools are told the sizes");
_Static_assert(SMALLEST_BLOCK - sizeof(event_body) <= SMALL_PAYLOAD,
               "copy_small can fill a small body");

/* Where a send goes, and a delay from which on it may: infinite if it may not go there. That is the
 * link's lookahead if the delay is less. */
typedef struct destination {
    place place;
    uint32_t link;
    double lookahead;
} destination;

static inline destination own_destination(const cluster *cluster)
{
    return (destination){{cluster->index, cluster->running.index}, NO_LINK, 0};
}

/* Most delays need no look at the link itself, which would be one more cache miss. */
static inline double check_delay(const network *network, uint32_t link, link_watch *watch,
                                 double delay)
{
    if (LIKELY(delay >= link_watch_least_delay(watch)))
        return 0;
    double lookahead = link == NO_LINK                        ? network->any_lookahead
                       : delay >= network->greatest_lookahead ? 0
                                                              : network->links[link].lookahead;
    if (delay >= lookahead && delay < INFINITY)
        link_watch_delay(watch, delay);
    return lookahead;
}

static inline destination other_destination(const cluster *cluster, ls_lp_id to, double delay)
{
    const simulation *simulation = cluster->simulation;
    if (UNLIKELY(to >= simulation->mapping.lp_count))
        return (destination){.lookahead = INFINITY};
    link_watch *watches = simulation->link_watches;
    uint32_t link =
        link_watches_find(watches, cluster->first_link, cluster->running.handle.record->id, to);
    link_watch *watch = link != NO_LINK ? &watches[link] : cluster->watch_between_all;
    return (destination){mapping_place(&simulation->mapping, to), link,
                         check_delay(simulation->network, link, watch, delay)};
}

static inline bool is_in_order(double delay, double lookahead, moment at)
{
    return delay >= lookahead && at.time < INFINITY && at.depth <= DEEPEST;
}

static inline __attribute__((always_inline)) void dispatch(cluster *cluster, destination to,
                                                           moment at, event_body *body)
{
    if (LIKELY(cluster->deliver == event_loop_deliver))
        event_loop_deliver_inline(cluster, to.place.cluster, to.place.index, at.time, at.depth,
                                  to.link, body);
    else
        cluster->deliver(cluster, to.place.cluster, to.place.index, at.time, at.depth, to.link,
                         body);
}

static inline void fill_body(cluster *cluster, event_body *body, uint32_t type, size_t size)
{
    *body = (event_body){
        cluster->running.handle.record->sends++, {cluster->running.now.time}, type, (uint32_t)size};
}

static inline __attribute__((always_inline)) bool send_copy(ls_lp *lp, ls_lp_id to,
                                                            destination destination, moment at,
                                                            uint32_t type, const void *payload,
                                                            size_t size)
{
    cluster *cluster = cluster_of(lp);
    event_body *body =
        cluster->health.is_halted
            ? NULL
            : POOL_ALLOCATE(&cluster->worker->pool, sizeof *body + size, callback_of(lp)->now.time,
                            at.time, record_of(lp)->id, to, type);
    if (body == NULL) {
        cluster_out_of_memory(cluster);
        coroutine_abandon(lp);
        return false;
    }
    fill_body(cluster, body, type, size);
    copy_payload(body + 1, payload, size);
    dispatch(cluster, destination, at, body);
    return !cluster->is_finishing; /* then the deliverer has refused it */
}

static inline __attribute__((always_inline)) bool send_checked(ls_lp *lp, ls_lp_id to,
                                                               destination destination,
                                                               double delay, uint32_t type,
                                                               const void *payload, size_t size)
{
    moment at = moment_after(&callback_of(lp)->now, delay);
    if (!is_in_order(delay, destination.lookahead, at) || size > LS_MAX_PAYLOAD) {
        refuse_send(lp, to, delay, destination.lookahead, size);
        return false;
    }
    return send_copy(lp, to, destination, at, type, payload, size);
}

void send_placed(ls_lp *lp, ls_lp_id to, place place, moment at, uint32_t type, const void *payload,
                 size_t size)
{
    cluster *cluster = cluster_of(lp);
    double delay = at.time - cluster->running.now.time;
    assert(cluster->simulation->network->is_hosted && moment_before(cluster->running.now, at));
    if (UNLIKELY(!(delay >= link_watch_least_delay(cluster->watch_between_all))) &&
        place.cluster != cluster->index)
        link_watch_delay(cluster->watch_between_all, delay);
    send_copy(lp, to, (destination){place, NO_LINK, 0}, at, type, payload, size);
}

NOINLINE static void send_any(ls_lp *lp, ls_lp_id to, double delay, uint32_t type,
                              const void *payload, size_t size)
{
    const cluster *cluster = cluster_of(lp);
    send_checked(lp, to,
                 to == cluster->running.handle.record->id ? own_destination(cluster)
                                                          : other_destination(cluster, to, delay),
                 delay, type, payload, size);
}

bool send_timer(ls_lp *lp, double delay, uint32_t type, const void *payload, size_t size)
{
    destination itself = own_destination(cluster_of(lp));
    itself.link = TIMER_LINK;
    return send_checked(lp, record_of(lp)->id, itself, delay, type, payload, size);
}

/* The usual send, small and with a block at hand: send_any with nothing to call but the last. */
static inline __attribute__((always_inline)) void send_quickly(ls_lp *lp, ls_lp_id to,
                                                               destination destination,
                                                               double delay, uint32_t type,
                                                               const void *payload, size_t size)
{
    cluster *cluster = cluster_of(lp);
    pool_client *pool = &cluster->worker->pool;
    moment at = moment_after(&callback_of(lp)->now, delay);
    if (UNLIKELY(!pool_has_block(pool, SMALLEST_BLOCK) ||
                 !is_in_order(delay, destination.lookahead, at))) {
        send_any(lp, to, delay, type, payload, size);
        return;
    }
    event_body *body = pool_take_block(pool, SMALLEST_BLOCK);
    fill_body(cluster, body, type, size);
    copy_small((char *)(body + 1), payload, size);
    dispatch(cluster, destination, at, body);
}

NOINLINE static void send_to_another(ls_lp *lp, ls_lp_id to, double delay, uint32_t type,
                                     const void *payload, size_t size)
{
    send_quickly(lp, to, other_destination(cluster_of(lp), to, delay), delay, type, payload, size);
}

/* The two cases are compiled apart, because a send to oneself needs far fewer registers. The
 * built-in models take that one in whole, which saves PHOLD 3 % of its instructions. */
extern inline __attribute__((always_inline)) void
ls_send(ls_lp *lp, ls_lp_id to, double delay, uint32_t type, const void *payload, size_t size)
{
    if (UNLIKELY(size > SMALLEST_BLOCK - sizeof(event_body)))
        send_any(lp, to, delay, type, payload, size);
    else if (to == record_of(lp)->id)
        send_quickly(lp, to, own_destination(cluster_of(lp)), delay, type, payload, size);
    else
        send_to_another(lp, to, delay, type, payload, size);
}
