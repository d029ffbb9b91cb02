/* What the rest of the model API needs of ls_send. */
#pragma once

#include "core/engine/protocol.h"
#include "core/mapping/mapping.h"

enum {
    /* A longer chain of events at one time is taken for an endless loop. */
    DEEPEST = 1000000
};

/* Fails the sender. It stands in for the protocol's deliverer while the LPs finish. */
deliverer refuse_delivery;

/* Sends to the LP itself, on TIMER_LINK. False if that failed, which has stopped the run. */
bool send_timer(ls_lp *lp, double delay, uint32_t type, const void *payload, size_t size);

/* For a hosted model, which has checked the receiver, the size and the moment itself. */
void send_placed(ls_lp *lp, ls_lp_id to, place place, moment at, uint32_t type, const void *payload,
                 size_t size);
