/* Who waits for what, once no event is left that could end a wait. */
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
} waiters;

struct lp_record;

void waiters_add_lp(waiters *waiters, const struct lp_record *record);
void waiters_merge(waiters *into, const waiters *other);
