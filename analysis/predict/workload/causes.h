/* Which event sent which, from a trace at level event. */
#pragma once

#include "analysis/predict/workload/piece.h"
#include "analysis/read/batches.h"

typedef struct origin {
    uint32_t sender;
    uint32_t serial;
    uint32_t first_send;
} origin;

/* Those of the first events of a trace. Starts zeroed. */
typedef struct origins {
    origin *of_event;
    size_t count;
    size_t capacity;
    size_t most;
    uint32_t lp_count;
    uint32_t *next_sends; /* per LP */
} origins;

/* Lists of events that end with NO_PIECE. Starts zeroed. */
typedef struct causes {
    uint32_t *first_effect; /* per event */
    uint32_t *first_root;   /* per LP: its events whose cause is not among them */
    uint32_t *next;         /* per event */
} causes;

/* False if out of memory. */
bool origins_open(origins *origins, uint32_t lp_count, size_t most);
status origins_add(origins *origins, const words_record *batch, failure *failure);
void origins_free(origins *origins);

/* There is a piece for each origin, which gets its depth. The origins are used up. False if out of
 * memory. */
bool causes_find(causes *causes, origins *origins, piece *pieces);
void causes_free(causes *causes);
