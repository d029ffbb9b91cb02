/* What a model may be built with, but must not call. */
#include <ross.h>

#include "core/ross/fatal.h"

static _Noreturn void refuse_hook(const char *function)
{
    fatal("the model called %s, but Lockstep does not support GVT hooks. In CODES they serve the "
          "surrogate modes, so turn those off",
          function);
}

static _Noreturn void refuse_queue(const char *function)
{
    fatal("the model called %s, but Lockstep does not support direct use of ROSS's event queue",
          function);
}

void tw_trigger_gvt_hook_at(tw_stime time)
{
    (void)time;
    refuse_hook(__func__);
}

void tw_trigger_gvt_hook_at_event_sig(tw_event_sig time)
{
    (void)time;
    refuse_hook(__func__);
}

void tw_trigger_gvt_hook_every(int count)
{
    (void)count;
    refuse_hook(__func__);
}

void tw_trigger_gvt_hook_when_model_calls(void)
{
    refuse_hook(__func__);
}

void tw_trigger_gvt_hook_now(tw_lp *lp)
{
    (void)lp;
    refuse_hook(__func__);
}

void tw_trigger_gvt_hook_now_rev(tw_lp *lp)
{
    (void)lp;
    refuse_hook(__func__);
}

void tw_scheduler_rollback_and_cancel_events_pe(tw_pe *pe)
{
    (void)pe;
    refuse_queue(__func__);
}

tw_event *tw_pq_dequeue(tw_pq *queue)
{
    (void)queue;
    refuse_queue(__func__);
}

void tw_pq_enqueue(tw_pq *queue, tw_event *event)
{
    (void)queue, (void)event;
    refuse_queue(__func__);
}

void tw_hash_insert(void *table, tw_event *event, long pe)
{
    (void)table, (void)event, (void)pe;
    refuse_queue(__func__);
}

tw_event *tw_hash_remove(void *table, tw_event *event, long pe)
{
    (void)table, (void)event, (void)pe;
    refuse_queue(__func__);
}

void tw_event_free(tw_pe *pe, tw_event *event)
{
    (void)pe, (void)event;
    refuse_queue(__func__);
}
