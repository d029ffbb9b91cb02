/* The functions and globals of ROSS's interface. */
#ifndef LOCKSTEP_ROSS_EXTERN_H
#define LOCKSTEP_ROSS_EXTERN_H

#include <mpi.h>

#include "ross-types.h"
#include "tw-opts.h"

LS_ROSS_BEGIN

/* The run */

extern tw_synch g_tw_synchronization_protocol;
extern double g_tw_ts_end;    /* events at this time or later are dropped */
extern double g_tw_lookahead; /* of the sends between ranks, in a conservative run */
extern tw_seed g_tw_rng_seed;
extern unsigned int g_tw_sim_started;

void tw_init(int *argc, char ***argv);
void tw_run(void);
void tw_end(void);

/* The ranks */

extern MPI_Comm MPI_COMM_ROSS;
extern tw_peid g_tw_mynode;
extern tw_peid g_tw_masternode;
extern tw_peid g_tw_npe; /* 1; early versions could have more in a process */
extern tw_pe *g_tw_pe;

/* Before tw_init. The model must then finalise MPI itself. */
void tw_comm_set(MPI_Comm communicator);
unsigned int tw_nnodes(void);
void tw_net_barrier(void);
void tw_net_abort(void) __attribute__((__noreturn__));
void tw_pe_settype(const tw_petype *type);

static inline int tw_ismaster(void)
{
    return g_tw_mynode == g_tw_masternode;
}

/* The LPs of this rank */

extern tw_lpid g_tw_nlp;
extern tw_lpid g_tw_total_lps;
extern tw_lpid g_tw_lp_offset;
extern tw_kpid g_tw_nkp;
extern tw_lp **g_tw_lp;
extern tw_kp **g_tw_kp;
extern size_t g_tw_msg_sz;
extern tw_lp_map g_tw_mapping;
extern map_custom_f g_tw_custom_initial_mapping;
extern map_local_f g_tw_custom_lp_global_to_local_map;
extern tw_lptype *g_tw_lp_types;
extern tw_typemap_f g_tw_lp_typemap;
extern unsigned int g_tw_nRNG_per_lp;
extern tw_lpid g_tw_rng_default;

void tw_define_lps(tw_lpid count, size_t message_size);
void tw_lp_onpe(tw_lpid id, tw_pe *pe, tw_lpid gid);
void tw_kp_onpe(tw_kpid id, tw_pe *pe);
void tw_lp_onkp(tw_lp *lp, tw_kp *kp);
void tw_lp_settype(tw_lpid id, tw_lptype *type);
void tw_lp_setup_types(void);
tw_lpid map_onetype(tw_lpid gid);
void tw_rand_init_streams(tw_lp *lp, unsigned int count, unsigned int unused);
tw_lp *tw_getlocal_lp(tw_lpid gid);
void crv_add_custom_state_checkpoint(crv_checkpointer *checkpointer);

/* Models for early versions write g_tw_pe[0], and there is no other PE to mean. */
#define tw_lp_onpe(id, pe, gid) (tw_lp_onpe)(id, ((void)(pe), g_tw_pe), gid)
#define tw_kp_onpe(id, pe) (tw_kp_onpe)(id, ((void)(pe), g_tw_pe))

static inline tw_lp *tw_getlp(tw_lpid id)
{
    return g_tw_lp[id];
}

static inline tw_kp *tw_getkp(tw_kpid id)
{
    return g_tw_kp[id];
}

static inline void *tw_getstate(tw_lp *lp)
{
    return lp->cur_state;
}

/* Events */

/* Of two at one time, that with the lower priority comes first. It is from 0 to 1. */
tw_event *tw_event_new_user_prio(tw_lpid to, tw_stime delay, tw_lp *sender, tw_stime priority);
void tw_event_send(tw_event *event);
void tw_lp_suspend(tw_lp *lp, int reverses_this_event, int error_number);

/* The place of the call names the event, in errors and in traces. */
void ls_ross_send(tw_event *event, const char *function, int line);
#define tw_event_send(...) ls_ross_send(__VA_ARGS__, __func__, __LINE__)

static inline tw_event *tw_event_new(tw_lpid to, tw_stime delay, tw_lp *sender)
{
    return tw_event_new_user_prio(to, delay, sender, 1);
}

static inline void *tw_event_data(tw_event *event)
{
    return event->message;
}

static inline tw_stime tw_now(const tw_lp *lp)
{
    return lp->kp->last_time;
}

static inline tw_event_sig tw_now_sig(const tw_lp *lp)
{
    return lp->kp->last_sig;
}

static inline int tw_event_sig_compare_ptr(const tw_event_sig *first, const tw_event_sig *second)
{
    return first->recv_ts != second->recv_ts ? TW_STIME_CMP(first->recv_ts, second->recv_ts)
                                             : TW_STIME_CMP(first->priority, second->priority);
}

/* Output, memory and the clock */

#define TW_LOC __FILE__, __LINE__

/* What an event prints with this appears only if the event is committed. */
int tw_output(tw_lp *lp, const char *format, ...);
void tw_printf(const char *file, int line, const char *format, ...);
void tw_warning(const char *file, int line, const char *format, ...);
void tw_error(const char *file, int line, const char *format, ...) __attribute__((__noreturn__));
void tw_fprint_binary_array(FILE *file, const char *prefix, const void *bytes, size_t size);

/* It lasts until the program ends. */
void *tw_calloc(const char *file, int line, const char *purpose, size_t size, size_t count);

/* In nanoseconds. */
tw_clock tw_clock_read(void);
extern unsigned long long g_tw_clock_rate;

/* ROSS's tuning, which a model may read and set to no effect */

extern unsigned int g_tw_events_per_pe;
extern unsigned int g_tw_events_per_pe_extra;
extern unsigned int g_tw_mblock;
extern unsigned int g_tw_gvt_interval;
extern unsigned int g_tw_gvt_threshold;
extern unsigned long long g_tw_max_opt_lookahead;
extern unsigned int g_tw_nRNG_core_per_lp;
extern unsigned int g_tw_memory_nqueues;

LS_ROSS_END

#endif
