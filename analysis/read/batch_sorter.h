/* An optimistic run traces an event when it is committed. Each step then commits the events of one
 * span of simulated time, but in no order across LPs. This puts each cause before its effects. */
#pragma once

#include "analysis/read/batches.h"

/* Starts zeroed but for `lp_count`. */
typedef struct batch_sorter {
    uint32_t lp_count;
    uint32_t *next_sends;
    uint64_t step;
    struct numbered_event *events;
    size_t count;
    size_t capacity;
    uint64_t *words;
    size_t word_capacity;
} batch_sorter;

/* Takes the batch in, or with NULL ends the last step. If that completes a step, `*sorted` has its
 * events until the next call. Otherwise it is empty. */
status batch_sorter_add(batch_sorter *sorter, const words_record *batch, words_record *sorted,
                        failure *failure);
void batch_sorter_free(batch_sorter *sorter);
