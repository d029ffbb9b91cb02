#include "core/ross/events/drafts.h"

#include <inttypes.h>

#include "core/base/hash.h"
#include "core/base/text/number.h"
#include "core/engine/lp/send.h"
#include "core/engine/simulation.h"
#include "core/ross/events/envelope.h"
#include "core/ross/events/sites.h"
#include "core/ross/fatal.h"
#include "core/ross/model/placement.h"

typedef struct draft {
    tw_event visible;
    struct draft *next;
    uint64_t maker; /* see activity.serial */
    uint32_t event_type;
    bool is_sent;
    envelope envelope;
} draft;

_Static_assert(offsetof(draft, envelope) + sizeof(envelope) == sizeof(draft),
               "the message follows the envelope");

activity running;

static struct {
    size_t message_size;
    draft *spare;
    draft *sent; /* by the running handler, in order */
    draft **sent_end;
    draft **initial; /* for each LP's local id, the latest first */
    draft *void_one; /* stands for every event that will not happen */
    arena memory;    /* of the drafts of handlers. One that is never sent is not used again. */
    arena initial_memory;
    double lookahead;
} drafts;

static NOINLINE draft *make_draft(arena *memory)
{
    draft *made = needed(arena_allocate(memory, sizeof *made + drafts.message_size, 16));
    made->visible.message = made + 1;
    return made;
}

void drafts_open(void)
{
    if (g_tw_msg_sz > LS_MAX_PAYLOAD - sizeof(envelope))
        fatal("a message has %zu bytes, and the limit is %zu", g_tw_msg_sz,
              LS_MAX_PAYLOAD - sizeof(envelope));
    drafts.message_size = g_tw_msg_sz;
    drafts.sent_end = &drafts.sent;
    drafts.initial = needed(allocate_lines(g_tw_nlp, sizeof(draft *)));
    drafts.void_one = tw_calloc(TW_LOC, "an event", sizeof(draft) + g_tw_msg_sz, 1);
    drafts.void_one->visible.message = drafts.void_one + 1;
}

void drafts_close(void)
{
    running.stage = STAGE_OVER;
    free(drafts.initial);
    arena_free(&drafts.memory);
    arena_free(&drafts.initial_memory);
}

/* In a forward handler the failure counts only if the event is committed. */
__attribute__((cold, format(printf, 2, 3))) static tw_event *refuse(const tw_lp *sender,
                                                                    const char *format, ...)
{
    failure failure;
    va_list arguments;
    va_start(arguments, format);
    failure_set_list(&failure, STATUS_FAILED, format, arguments);
    va_end(arguments);
    if (running.stage != STAGE_FORWARD)
        fatal("LP %" PRIu64 " at time %s: %s", sender->gid, format_exact(tw_now(sender)).text,
              failure.message);
    ls_fail(running.handle, "%s", failure.message);
    return &drafts.void_one->visible;
}

static tw_event *fill(draft *draft, tw_lpid to, double time, tw_lp *sender, double priority)
{
    draft->visible.sig = (tw_event_sig){time, priority};
    draft->visible.src_lp = sender;
    draft->visible.dest_lpid = to;
    draft->maker = running.serial;
    draft->is_sent = draft->envelope.is_for_sample = false;
    return &draft->visible;
}

static NOINLINE tw_event *new_unusual(tw_lpid to, tw_stime delay, tw_lp *sender, tw_stime priority)
{
    double time = tw_now(sender) + delay;
    if (drafts.void_one == NULL)
        fatal("tw_event_new was called before tw_run; send the first events from an LP's init");
    if (!(delay >= 0))
        return refuse(sender,
                      "made an event for LP %" PRIu64 " with delay %s; a delay must be at least 0",
                      to, format_exact(delay).text);
    if (!(priority >= 0 && priority <= 1))
        return refuse(sender, "made an event with priority %s; a priority must be from 0 to 1",
                      format_exact(priority).text);
    if (running.stage == STAGE_REVERSE || running.stage == STAGE_COMMIT)
        return refuse(sender, "made an event in its %s handler",
                      running.stage == STAGE_REVERSE ? "reverse" : "commit");
    if (time >= g_tw_ts_end || running.stage == STAGE_OVER)
        return fill(drafts.void_one, to, time, sender, priority);
    if (running.stage == STAGE_SETTING_UP)
        return fill(make_draft(&drafts.initial_memory), to, time, sender, priority);
    if (sender != g_tw_pe->cur_event->dest_lp)
        return refuse(sender, "made an event in the name of LP %" PRIu64, sender->gid);
    return fill(make_draft(&drafts.memory), to, time, sender, priority);
}

/* ROSS does not clear a message, but in a short run it is fresh memory, and models rely on that. */
tw_event *tw_event_new_user_prio(tw_lpid to, tw_stime delay, tw_lp *sender, tw_stime priority)
{
    double time = tw_now(sender) + delay;
    draft *made = drafts.spare;
    if (UNLIKELY(running.stage != STAGE_FORWARD || made == NULL ||
                 sender != g_tw_pe->cur_event->dest_lp ||
                 !(delay >= 0 && time < g_tw_ts_end && priority >= 0 && priority <= 1)))
        return new_unusual(to, delay, sender, priority);
    drafts.spare = made->next;
    tw_event *visible = fill(made, to, time, sender, priority);
    memset(made + 1, 0, drafts.message_size);
    return visible;
}

void ls_ross_send(tw_event *event, const char *function, int line)
{
    draft *sent = (draft *)event;
    if (UNLIKELY(sent == drafts.void_one))
        return;
    if (UNLIKELY(event->src_lp == NULL))
        fatal("%s:%d sent an event that is not from tw_event_new", function, line);
    if (UNLIKELY(sent->is_sent || sent->maker != running.serial || running.stage > STAGE_FORWARD)) {
        refuse(event->src_lp, "%s:%d sent an event that %s", function, line,
               sent->is_sent ? "has been sent already" : "an earlier handler made");
        return;
    }
    sent->is_sent = true;
    sent->event_type = site_at(function, line).event_type;
    if (UNLIKELY(running.stage == STAGE_SETTING_UP)) {
        sent->next = drafts.initial[event->src_lp->id];
        drafts.initial[event->src_lp->id] = sent;
        return;
    }
    sent->next = NULL;
    *drafts.sent_end = sent;
    drafts.sent_end = &sent->next;
}

void(tw_event_send)(tw_event *event)
{
    ls_ross_send(event, "(a pointer to tw_event_send)", 0);
}

void drafts_send_for_sample(tw_lp *lp, double delay)
{
    tw_event *event = tw_event_new(lp->gid, delay, lp);
    ((draft *)event)->envelope.is_for_sample = true;
    ls_ross_send(event, "(sample)", 0);
}

/* An effect comes after its cause, whatever its priority. */
static inline moment moment_of(const tw_event *event, moment now)
{
    uint32_t depth = depth_of_priority(event->sig.priority);
    if (LIKELY(event->recv_ts > now.time))
        return (moment){event->recv_ts, depth};
    depth += (uint8_t)now.depth;
    return (moment){event->recv_ts, (depth > now.depth ? depth : now.depth) + 1};
}

/* Says which of the conditions in `post` does not hold. */
__attribute__((cold)) NOINLINE static void refuse_post(ls_lp *handle, const draft *sent,
                                                       ls_lp_id to)
{
    site_name site = name_of_site(sent->event_type);
    if (to == NO_SUCH_LP) {
        ls_fail(handle, "%s sent to the gid %" PRIu64 ", which no rank has", site.text,
                sent->visible.dest_lpid);
        return;
    }
    lp_name name = network_lp_name(cluster_of(handle)->simulation->network, to);
    double delay = sent->visible.recv_ts - ls_now(handle);
    if (!(delay >= 0))
        ls_fail(handle, "%s sent '%s' an event whose time was moved into the past", site.text,
                name.text);
    else if (all_lps.lps[to].rank != g_tw_mynode && delay < drafts.lookahead)
        ls_fail(handle,
                "%s sent from rank %lu to '%s' on rank %u with delay %g, below the lookahead of "
                "%s. Delay that send, give a lower --lockstep-lookahead, or run optimistically "
                "with --sync=3",
                site.text, g_tw_mynode, name.text, all_lps.lps[to].rank, delay,
                format_exact(drafts.lookahead).text);
    else
        ls_fail(handle,
                "%s sent to '%s' after %d events in a row with no delay; the loop seems endless",
                site.text, name.text, DEEPEST);
}

static inline void post(ls_lp *handle, draft *sent)
{
    const cluster *cluster = cluster_of(handle);
    moment now = cluster->running.now;
    moment at = moment_of(&sent->visible, now);
    ls_lp_id to = placement_find(sent->visible.dest_lpid);
    place place = LIKELY(to != NO_SUCH_LP) ? mapping_place(&cluster->simulation->mapping, to)
                                           : (struct place){0, 0};
    bool crosses = place.cluster != cluster->index;
    if (UNLIKELY(to == NO_SUCH_LP || !(at.time >= now.time + (crosses ? drafts.lookahead : 0)) ||
                 at.depth > depth_of_priority(1) + DEEPEST)) {
        refuse_post(handle, sent, to);
        return;
    }
    sent->envelope.has_crossed = crosses;
    send_placed(handle, to, place, at, sent->event_type, &sent->envelope,
                sizeof(envelope) + drafts.message_size);
}

void drafts_post_initial(ls_lp *handle, const tw_lp *lp, double lookahead)
{
    draft *first = NULL;
    drafts.lookahead = lookahead;
    for (draft *sent = drafts.initial[lp->id], *earlier = NULL; sent != NULL; sent = earlier) {
        earlier = sent->next;
        sent->next = first;
        first = sent;
    }
    for (; first != NULL; first = first->next) {
        if (first->visible.recv_ts < g_tw_ts_end)
            post(handle, first);
    }
    if (callback_of(handle)->index + 1 == g_tw_nlp)
        arena_free(&drafts.initial_memory);
}

void drafts_discard(void)
{
    *drafts.sent_end = drafts.spare;
    drafts.spare = drafts.sent;
    drafts.sent = NULL;
    drafts.sent_end = &drafts.sent;
}

void drafts_post(ls_lp *handle)
{
    for (draft *sent = drafts.sent; sent != NULL; sent = sent->next)
        post(handle, sent);
    drafts_discard();
}

uint64_t drafts_summarise(void)
{
    uint64_t hash = 0;
    for (const draft *sent = drafts.sent; sent != NULL; sent = sent->next)
        hash = hash_real(hash_word(hash_word(hash, sent->event_type), sent->visible.dest_lpid),
                         sent->visible.recv_ts);
    return hash;
}
