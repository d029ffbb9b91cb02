/* Calls a ROSS model's handlers for the engine: forward, in reverse, and to commit. */
#pragma once

#include "core/engine/model/network.h"
#include "core/ross/events/envelope.h"

typedef struct handling {
    double end;
    double lookahead; /* that sends between ranks must keep */
    bool may_undo;    /* the forward handler that is running */
    bool is_muted;    /* tw_output */
    uint64_t crossed; /* committed events that came from another rank */
} handling;

extern handling handlers;

/* For the LPs' ls_lp_type. The first event handler commits at once, and the second leaves that to
 * the protocol, through `undoing_by_hand`. */
void handlers_start(ls_lp *handle, void *unused);
void handle_for_good(ls_lp *handle, void *unused, const ls_event *event);
void handle_tentatively(ls_lp *handle, void *unused, const ls_event *event);
void handlers_finish(ls_lp *handle, void *unused);

extern const reversal undoing_by_hand;

/* The steps of those, for the running event. The first leaves its sends as drafts. */
void run_forward(ls_lp *handle, envelope *envelope);
void run_reverse(ls_lp *handle, envelope *envelope);
void run_commit(ls_lp *handle, envelope *envelope);

/* The model may write to its message. */
static inline envelope *envelope_of(const ls_event *event)
{
    return (envelope *)event->payload;
}
