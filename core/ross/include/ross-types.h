/* What a model sees of its LPs and events. A member that Lockstep does not keep is left out, so
 * that a model that needs it does not build. */
#ifndef LOCKSTEP_ROSS_TYPES_H
#define LOCKSTEP_ROSS_TYPES_H

#include "ross-random.h"

LS_ROSS_BEGIN

/* For what only a GVT hook could use. CODES has such code, which must build. */
#define LS_ROSS_NOT_KEPT __attribute__((deprecated("Lockstep does not keep ROSS's queue")))

typedef struct tw_lp tw_lp;
typedef struct tw_kp tw_kp;
typedef struct tw_pe tw_pe;
typedef struct tw_pq tw_pq;
typedef struct tw_event tw_event;

typedef enum tw_synch_e {
    NO_SYNCH,
    SEQUENTIAL,
    CONSERVATIVE,
    OPTIMISTIC,
    OPTIMISTIC_DEBUG,
    OPTIMISTIC_REALTIME,
    SEQUENTIAL_ROLLBACK_CHECK
} tw_synch;

typedef enum tw_lp_map {
    LINEAR,
    ROUND_ROBIN,
    CUSTOM
} tw_lp_map;

/* All clear when an event begins, and kept for its reverse handler and its commit. */
typedef struct tw_bf {
    unsigned int c0 : 1, c1 : 1, c2 : 1, c3 : 1, c4 : 1, c5 : 1, c6 : 1, c7 : 1;
    unsigned int c8 : 1, c9 : 1, c10 : 1, c11 : 1, c12 : 1, c13 : 1, c14 : 1, c15 : 1;
    unsigned int c16 : 1, c17 : 1, c18 : 1, c19 : 1, c20 : 1, c21 : 1, c22 : 1, c23 : 1;
    unsigned int c24 : 1, c25 : 1, c26 : 1, c27 : 1, c28 : 1, c29 : 1, c30 : 1, c31 : 1;
} tw_bf;

typedef void (*init_f)(void *state, tw_lp *lp);
typedef init_f pre_run_f;
typedef init_f final_f;
typedef void (*event_f)(void *state, tw_bf *bits, void *message, tw_lp *lp);
typedef event_f revent_f;
typedef event_f commit_f;
typedef tw_peid (*map_f)(tw_lpid gid);
typedef tw_lp *(*map_local_f)(tw_lpid gid);
typedef void (*map_custom_f)(void);
typedef tw_lpid (*tw_typemap_f)(tw_lpid gid);

typedef struct tw_lptype {
    init_f init;
    pre_run_f pre_run; /* once every LP on every rank has had its init */
    event_f event;
    revent_f revent;
    commit_f commit;
    final_f final;
    map_f map; /* never called, since the ranks tell each other which LPs they have */
    size_t state_sz;
} tw_lptype;

typedef void (*pe_init_f)(tw_pe *pe);
typedef pe_init_f pe_gvt_f;
typedef pe_init_f pe_final_f;

typedef struct tw_petype {
    pe_init_f pre_lp_init;
    pe_init_f post_lp_init;
    pe_gvt_f gvt; /* never called, as in ROSS */
    pe_final_f final;
} tw_petype;

typedef struct tw_event_sig {
    tw_stime recv_ts;
    double priority;
} tw_event_sig;

/* From tw_event_new, it lasts until the handler returns. */
struct tw_event {
    union {
        tw_event_sig sig;
        tw_stime recv_ts;
    };
    void *message;
    tw_lp *src_lp; /* NULL in a PE's `cur_event` */
    tw_lpid dest_lpid;
    tw_lp *dest_lp; /* only in a PE's `cur_event` */

    tw_event *prev LS_ROSS_NOT_KEPT;
    tw_event *caused_by_me LS_ROSS_NOT_KEPT;
    tw_eventid event_id LS_ROSS_NOT_KEPT;
    unsigned short send_pe LS_ROSS_NOT_KEPT;
    struct {
        bool remote;
    } state LS_ROSS_NOT_KEPT;
};

struct tw_lp {
    tw_lpid gid;
    tw_lptype *type;
    void *cur_state;
    tw_rng_stream *rng;
    tw_kp *kp;
    tw_pe *pe;
    tw_lpid id; /* its place in g_tw_lp */
    struct st_model_types *model_types;
};

/* Its LPs share a clock, which is what their `final` sees. They are rolled back one by one. */
struct tw_kp {
    union {
        tw_event_sig last_sig;
        tw_stime last_time;
    };
    tw_kpid id;
    tw_pe *pe;
    int lp_count;
};

/* A rank. */
struct tw_pe {
    union { /* Every event of an earlier time has been committed. */
        tw_event_sig GVT_sig;
        tw_stime GVT;
    };
    tw_peid id;
    tw_petype type;
    tw_event *cur_event;
    tw_rng *rng;

    tw_event *abort_event LS_ROSS_NOT_KEPT;
    tw_pq *pq LS_ROSS_NOT_KEPT;
    void *hash_t LS_ROSS_NOT_KEPT;
    unsigned int avl_tree_size LS_ROSS_NOT_KEPT;
};

typedef void (*save_checkpoint_state_f)(void *copy, const void *state);
typedef void (*clean_checkpoint_state_f)(void *copy);
typedef bool (*check_states_f)(void *copy, const void *state);
typedef void (*print_lpstate_f)(FILE *file, const char *prefix, void *state);
typedef print_lpstate_f print_checkpoint_state_f;
typedef void (*print_event_f)(FILE *file, const char *prefix, void *state, void *message);

/* How the checking mode copies and compares a state that holds pointers. Any function may be NULL.
 */
typedef struct crv_checkpointer {
    tw_lptype *lptype;
    size_t sz_storage;
    save_checkpoint_state_f save_lp;
    clean_checkpoint_state_f clean_lp;
    check_states_f check_lps;
    print_lpstate_f print_lp;
    print_checkpoint_state_f print_checkpoint;
    print_event_f print_event;
} crv_checkpointer;

LS_ROSS_END

#endif
