/* What is left waiting when a run ends: processes that no event will wake, and events that no
 * process has looked for. */
#pragma once

#include <lockstep/model.h>

enum {
    MOST_WAITERS_LISTED = 10
};

typedef struct waiter {
    bool is_idle; /* it wants an event or an interrupt, as one does that has done all; those come
                     last */
    ls_lp_id lp;
    uint64_t number; /* of the process, within its LP */
    double since;
    char process[96];
    char wanted[384];
} waiter;

/* Starts zeroed. Holds no pointer, so it can be copied between processes. */
typedef struct waiters {
    uint64_t count;
    uint64_t listed;
    waiter first[MOST_WAITERS_LISTED];
    uint64_t unread;      /* events at equipped LPs that have never called ls_receive */
    ls_lp_id unread_lp;   /* the first such LP, */
    uint32_t unread_type; /* and the type of its first */
} waiters;

struct lp_record;

/* Its processes count only if no event is left. */
void waiters_add_lp(waiters *waiters, const struct lp_record *record, bool has_drained);
void waiters_merge(waiters *into, const waiters *other);
