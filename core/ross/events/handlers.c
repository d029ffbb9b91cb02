#include "core/ross/events/handlers.h"

#include "core/engine/simulation.h"
#include "core/ross/events/drafts.h"
#include "core/ross/events/prefetch.h"
#include "core/ross/events/sites.h"
#include "core/ross/fatal.h"
#include "core/ross/model/lps.h"
#include "core/ross/model/placement.h"
#include "core/ross/model/sampling.h"

handling handlers;

/* Makes the engine's running event the one that the model sees. */
static inline tw_lp *enter(ls_lp *handle, envelope *envelope, stage stage)
{
    const callback *callback = callback_of(handle);
    tw_lp *lp = all_lps.local[callback->index];
    tw_event *current = g_tw_pe->cur_event;
    running.stage = stage;
    running.handle = handle;
    current->sig = lp->kp->last_sig =
        (tw_event_sig){callback->now.time, priority_of_depth(callback->now.depth)};
    current->dest_lp = lp;
    current->dest_lpid = lp->gid;
    current->message = envelope + 1;
    return lp;
}

/* GVT lags by a step, so that every event before it has had its commit. */
inline void run_forward(ls_lp *handle, envelope *envelope)
{
    tw_lp *lp = enter(handle, envelope, STAGE_FORWARD);
    running.serial++;
    prefetch_upcoming(cluster_of(handle));
    g_tw_pe->GVT =
        atomic_load_explicit(&cluster_of(handle)->simulation->monitor->gst, memory_order_relaxed);
    *envelope = (struct envelope){.has_crossed = envelope->has_crossed,
                                  .is_for_sample = envelope->is_for_sample};
    if (UNLIKELY(envelope->is_for_sample)) {
        envelope->sample = sample_take(lp, &envelope->bits);
        return;
    }
    normal_pairs = handlers.may_undo ? &envelope->normal_pairs : NULL;
    if (LIKELY(lp->type->event != NULL))
        lp->type->event(lp->cur_state, &envelope->bits, envelope + 1, lp);
    else
        ls_fail(handle, "got an event, but its type has no event handler");
    normal_pairs = NULL;
    if (UNLIKELY(g_tw_ts_end != handlers.end))
        fatal("a handler changed g_tw_ts_end, which Lockstep does not support");
}

void run_reverse(ls_lp *handle, envelope *envelope)
{
    tw_lp *lp = enter(handle, envelope, STAGE_REVERSE);
    if (envelope->is_for_sample) {
        sample_undo(lp, &envelope->bits, envelope->sample);
        return;
    }
    if (lp->type->revent != NULL && !envelope->is_left_done)
        lp->type->revent(lp->cur_state, &envelope->bits, envelope + 1, lp);
    normal_pairs_end(&envelope->normal_pairs, true);
}

static inline void commit(tw_lp *lp, envelope *envelope)
{
    handlers.crossed += envelope->has_crossed;
    if (UNLIKELY(envelope->is_for_sample)) {
        sample_commit(lp, envelope->sample);
        return;
    }
    if (lp->type->commit != NULL && !envelope->is_suspended)
        lp->type->commit(lp->cur_state, &envelope->bits, envelope + 1, lp);
    if (UNLIKELY(envelope->normal_pairs != NULL))
        normal_pairs_end(&envelope->normal_pairs, false);
}

void run_commit(ls_lp *handle, envelope *envelope)
{
    tw_lp *lp = enter(handle, envelope, STAGE_COMMIT);
    kernel_process *kp = (kernel_process *)lp->kp;
    if (lp->kp->last_time >= kp->committed.recv_ts)
        kp->committed = lp->kp->last_sig;
    commit(lp, envelope);
}

static inline void post(ls_lp *handle)
{
    drafts_post(handle);
    probe *probe = &cluster_of(handle)->worker->probe;
    if (probe_on(probe))
        sites_describe(&probe->emitter);
    if (UNLIKELY(g_st_model_stats != 0) && !cluster_of(handle)->is_finishing)
        sampling_poll();
}

void handlers_start(ls_lp *handle, void *unused)
{
    (void)unused;
    drafts_post_initial(handle, all_lps.local[callback_of(handle)->index], handlers.lookahead);
}

void handle_for_good(ls_lp *handle, void *unused, const ls_event *event)
{
    (void)unused;
    run_forward(handle, envelope_of(event));
    post(handle);
    tw_lp *lp = g_tw_pe->cur_event->dest_lp;
    ((kernel_process *)lp->kp)->committed = lp->kp->last_sig;
    running.stage = STAGE_COMMIT;
    commit(lp, envelope_of(event));
}

void handle_tentatively(ls_lp *handle, void *unused, const ls_event *event)
{
    (void)unused;
    run_forward(handle, envelope_of(event));
    post(handle);
}

/* A rank that has had no event has still sent some. */
void handlers_finish(ls_lp *handle, void *unused)
{
    (void)unused;
    post(handle);
}

static void reverse_event(ls_lp *handle, void *payload)
{
    run_reverse(handle, payload);
}

static void commit_event(ls_lp *handle, void *payload)
{
    run_commit(handle, payload);
}

const reversal undoing_by_hand = {reverse_event, commit_event};

/* The engine skips the later events of an LP that has failed, until the failure is undone. */
void tw_lp_suspend(tw_lp *lp, int reverses_this_event, int error_number)
{
    if (running.stage != STAGE_FORWARD || lp != g_tw_pe->cur_event->dest_lp)
        fatal("tw_lp_suspend may be called only by the LP's own event handler");
    envelope *own = (envelope *)g_tw_pe->cur_event->message - 1;
    own->is_suspended = true;
    own->is_left_done = !reverses_this_event;
    ls_fail(running.handle, "suspended itself with error %d, in an event that stands",
            error_number);
}

/* The engine's log holds lines back until their events are final. It drops the last newline. */
int tw_output(tw_lp *lp, const char *format, ...)
{
    (void)lp;
    bool waits =
        running.stage == STAGE_FORWARD && cluster_of(running.handle)->speculation.effects != NULL;
    if (handlers.is_muted || running.stage == STAGE_REVERSE)
        return 0;
    char *text = NULL;
    va_list arguments;
    va_start(arguments, format);
    int length = waits ? vasprintf(&text, format, arguments) : vprintf(format, arguments);
    va_end(arguments);
    if (waits)
        ls_log(running.handle, "%s\n", (char *)needed(length >= 0 ? text : NULL));
    free(text);
    return 0;
}
