/* The parts of ROSS's interface that Lockstep does not have. */
#ifndef LOCKSTEP_ROSS_UNSUPPORTED_H
#define LOCKSTEP_ROSS_UNSUPPORTED_H

#include "ross-types.h"

LS_ROSS_BEGIN

/* Models use these only in some of their modes, so they build. A call ends the run, and says why.
 */

extern void (*g_tw_gvt_hook)(tw_pe *pe, bool is_past_the_end);
extern unsigned int g_tw_gvt_done;

void tw_trigger_gvt_hook_at(tw_stime time);
void tw_trigger_gvt_hook_at_event_sig(tw_event_sig time);
void tw_trigger_gvt_hook_every(int count);
void tw_trigger_gvt_hook_when_model_calls(void);
void tw_trigger_gvt_hook_now(tw_lp *lp);
void tw_trigger_gvt_hook_now_rev(tw_lp *lp);
void tw_scheduler_rollback_and_cancel_events_pe(tw_pe *pe);

tw_event *tw_pq_dequeue(tw_pq *queue);
void tw_pq_enqueue(tw_pq *queue, tw_event *event);
void tw_hash_insert(void *table, tw_event *event, long pe);
tw_event *tw_hash_remove(void *table, tw_event *event, long pe);
void tw_event_free(tw_pe *pe, tw_event *event);

/* A run does not start unless these are 0. */

extern int g_st_ev_trace;
extern int g_st_engine_stats;

LS_ROSS_END

/* A model that uses these does not build. */

#define LS_ROSS_NO_CHECKPOINTS _Pragma("GCC error \"Lockstep does not support RIO's checkpoints\"")
#define io_lptype LS_ROSS_NO_CHECKPOINTS
#define g_io_lp_types LS_ROSS_NO_CHECKPOINTS
#define io_load_checkpoint LS_ROSS_NO_CHECKPOINTS
#define io_store_checkpoint LS_ROSS_NO_CHECKPOINTS

#define LS_ROSS_NO_DELTAS _Pragma("GCC error \"Lockstep does not support ROSS's delta encoding\"")
#define tw_snapshot LS_ROSS_NO_DELTAS
#define tw_snapshot_delta LS_ROSS_NO_DELTAS
#define tw_snapshot_restore LS_ROSS_NO_DELTAS

#endif
