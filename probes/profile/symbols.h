/* From sampled addresses to functions and lines. That is done in the traced process, so that a
 * trace stays true after the model is built again. */
#pragma once

#include "probes/lttng/emitter.h"
#include "probes/profile/stack_sampler.h"

typedef struct symbols symbols;

/* Of the objects that the process has loaded now. NULL if out of memory. */
symbols *symbols_open(void);
void symbols_close(symbols *symbols);

/* Of the function at `address`. With no symbol for it, the name has its offset in its object. */
void symbols_name(const symbols *symbols, uintptr_t address, char *name, size_t room);

/* The bytes from `address` to the end of the variable that holds it, or SIZE_MAX if that is
 * unknown. */
size_t symbols_room(const symbols *symbols, uintptr_t address);

/* Emits a frame for each node, and one more for each function that was inlined there. False if out
 * of memory. */
bool symbols_emit_stacks(symbols *symbols, const stack_sampler *sampler, uint32_t thread,
                         emitter *emitter);
