/* Sending under an optimistic protocol, and cancelling what an undone event sent. */
#include <assert.h>

#include "core/engine/event_loop.h"
#include "core/protocols/optimistic/warp.h"

static void await_annihilation(warp *warp, anti_message *anti)
{
    anti->next = NULL;
    *warp->last_anti = anti;
    warp->last_anti = &anti->next;
}

void sends_take_anti_message(cluster *cluster, const event *note)
{
    warp *warp = warp_of(cluster);
    assert(!moment_before(event_moment(note), cluster->mailbox.floor));
    anti_message *anti = store_take(&warp->store, sizeof *anti);
    if (anti == NULL) {
        cluster_out_of_memory(cluster);
        return;
    }
    *anti = (anti_message){NULL,
                           note->note,
                           note->time,
                           note->depth,
                           cluster->index,
                           note->target,
                           .sender = note->sender};
    await_annihilation(warp, anti);
}

/* An anti-message holds the run open even if its event is beyond the end time, because whether any
 * event is left decides why the run stops. */
static void cancel(cluster *cluster, anti_message *sent)
{
    probe *probe = &cluster->worker->probe;
    probe_count(probe, CANCELLED_EVENTS, 1);
    if (sent->cluster == SEND_WITHHELD) {
        sent->cluster = SEND_WITHDRAWN;
        return;
    }
    if (sent->cluster == cluster->index) {
        await_annihilation(warp_of(cluster), sent);
        return;
    }
    event note = {sent->time,   sent->depth, sent->sender,
                  sent->target, NOTE_LINK,   {.note = sent->ticket}};
    cluster_mail_note(
        cluster, sent->cluster, &note,
        moment_min(event_moment(&note), through_time(cluster->simulation->settings.end)));
    probe_count(probe, ANTI_MESSAGES, 1);
    warp_of(cluster)->has_mailed_anti = true;
    anti_message_free(warp_of(cluster), sent);
}

void sends_take_back(cluster *cluster, lp_past *past, anti_message *undone)
{
    warp *warp = warp_of(cluster);
    anti_message *held_before = past->held;
    anti_message **end = &past->held;
    for (anti_message *next = NULL; undone != NULL; undone = next) {
        next = undone->next;
        if (undone->copy == NULL) {
            cancel(cluster, undone);
        } else {
            *end = undone;
            end = &undone->next;
        }
    }
    *end = held_before;
    if (past->held == NULL)
        return;
    warp->held_until = moment_min(warp->held_until, anti_message_cause(past->held));
    if (!past->is_holding)
        warp->holders[warp->holder_count++] = (uint32_t)(past - warp->lps);
    past->is_holding = true;
}

static void cancel_first_held(cluster *cluster, lp_past *past)
{
    anti_message *first = past->held;
    past->held = first->next;
    warp_of(cluster)->tuner.lazy_misses++;
    cancel(cluster, first);
}

void sends_cancel_overdue(cluster *cluster, moment next)
{
    warp *warp = warp_of(cluster);
    uint32_t kept = 0;
    warp->held_until = MOMENT_NEVER;
    for (uint32_t i = 0; i < warp->holder_count; i++) {
        lp_past *past = &warp->lps[warp->holders[i]];
        while (past->held != NULL && moment_before(anti_message_cause(past->held), next))
            cancel_first_held(cluster, past);
        past->is_holding = past->held != NULL;
        if (past->is_holding) {
            warp->holders[kept++] = warp->holders[i];
            warp->held_until = moment_min(warp->held_until, anti_message_cause(past->held));
        }
    }
    warp->holder_count = kept;
}

static bool is_same_send(const anti_message *a, const anti_message *b, const event_body *body)
{
    return a->time == b->time && a->depth == b->depth && a->cluster == b->cluster &&
           a->target == b->target && a->link == b->link && a->copy->type == body->type &&
           a->copy->size == body->size && memcmp(a->copy + 1, body + 1, body->size) == 0;
}

/* The serial is part of an event's place in the order, so only the held send with the same serial
 * can stand in for a new one. If it does, `sent` takes its ticket over. */
static NOINLINE bool was_sent_before(cluster *cluster, lp_past *past, anti_message *sent,
                                     const event_body *body)
{
    anti_message *held = past->held;
    if (held->copy->serial != body->serial)
        return false;
    if (!is_same_send(held, sent, body)) {
        cancel_first_held(cluster, past);
        return false;
    }
    past->held = held->next;
    sent->ticket = held->ticket;
    anti_message_free(warp_of(cluster), held);
    warp_of(cluster)->tuner.lazy_hits++;
    probe_count(&cluster->worker->probe, LAZY_HITS, 1);
    return true;
}

static inline void give_ticket(warp *warp, event_body *body)
{
    body->ticket = warp->last_ticket += warp->ticket_step;
}

static inline void note(warp *warp, anti_message *sent, uint32_t to, uint32_t target, double time,
                        uint32_t depth, uint32_t link, event_body *body)
{
    record *cause = warp->running;
    give_ticket(warp, body);
    sent->next = cause->sent;
    sent->ticket = body->ticket;
    sent->time = time;
    sent->depth = depth;
    sent->cluster = to;
    sent->target = target;
    sent->link = link;
    cause->sent = sent;
    cause->weight += 2 + body->size / CACHE_LINE;
}

anti_message *sends_note(cluster *cluster, uint32_t to, uint32_t target, double time,
                         uint32_t depth, uint32_t link, event_body *body)
{
    warp *warp = warp_of(cluster);
    anti_message *sent = store_take(&warp->store, sizeof *sent);
    if (UNLIKELY(sent == NULL)) {
        cluster_drop(cluster, body);
        return NULL;
    }
    note(warp, sent, to, target, time, depth, link, body);
    sent->copy = NULL;
    warp->running->is.plain = false;
    anti_message_sign(sent, warp->running, cluster->running.handle.record->id);
    return sent;
}

static NOINLINE void deliver_slowly(cluster *cluster, uint32_t to, uint32_t target, double time,
                                    uint32_t depth, uint32_t link, event_body *body)
{
    warp *warp = warp_of(cluster);
    if (warp->running == NULL) {
        give_ticket(warp, body);
        event_loop_deliver(cluster, to, target, time, depth, link, body);
        return;
    }
    anti_message *sent = sends_note(cluster, to, target, time, depth, link, body);
    if (sent == NULL)
        return;
    /* Without a copy the send is cancelled aggressively, so memory may run short here. */
    if (warp->tuner.is_lazy &&
        (sent->copy = store_take(&warp->store, event_body_bytes(body))) != NULL)
        memcpy(sent->copy, body, event_body_bytes(body));

    lp_past *past = &warp->lps[warp->running->event.target];
    if (past->held != NULL && was_sent_before(cluster, past, sent, body))
        pool_release(&cluster->worker->pool, sent->sender, body, event_body_bytes(body));
    else
        event_loop_deliver(cluster, to, target, time, depth, link, body);
}

void sends_deliver(cluster *cluster, uint32_t to, uint32_t target, double time, uint32_t depth,
                   uint32_t link, event_body *body)
{
    warp *warp = warp_of(cluster);
    if (UNLIKELY(warp->running == NULL || !warp->running->is.taped ||
                 !tape_has_room(&warp->tape, TAPED_SEND_BYTES) || warp->tuner.is_lazy ||
                 warp->holder_count > 0)) {
        deliver_slowly(cluster, to, target, time, depth, link, body);
        return;
    }
    note(warp, tape_take(&warp->tape, TAPED_SEND_BYTES), to, target, time, depth, link, body);
    event_loop_deliver_inline(cluster, to, target, time, depth, link, body);
}
