/* Shadow memory: a tag for each block in use, found by its address. Tags in the blocks themselves
 * would change the sizes that are being studied. Any thread may call. */
#pragma once

#include <stdatomic.h>
#include <stdint.h>

enum {
    SHADOW_FAN_OUT = 1 << 14
};

/* Starts zeroed. */
typedef struct shadow {
    _Atomic(void *) tables[SHADOW_FAN_OUT];
    _Atomic uint64_t bytes; /* that it has come to take */
} shadow;

/* NULL if out of memory, but never for a block that has had a tag. Whatever hands a block to
 * another thread orders its tag too, so relaxed access will do. */
_Atomic uint32_t *shadow_tag(shadow *shadow, const void *block);

void shadow_free(shadow *shadow);
