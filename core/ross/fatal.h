/* ROSS's functions return no status, so a mistake ends the program. */
#pragma once

#include "core/base/failure.h"

/* For what this rank may be alone in finding. It takes the others down. */
_Noreturn void fatal(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* For what all ranks have found. The first says it, and they leave in good order. */
_Noreturn void fatal_everywhere(const failure *failure);

/* Passes on new memory, unless there was none. */
void *needed(void *memory) __attribute__((returns_nonnull));

/* Finalises MPI, unless the model has given a communicator of its own. */
void leave_ranks(void);
