/* Loading a user's shared library. */
#pragma once

#include "core/base/failure.h"

/* Loads it privately, and for good. The failure's message does not name the file. */
status shared_library_open(const char *path, void **library, failure *failure);

/* NULL unless the library itself defines it. dlsym also looks in those that the library needs. */
void *shared_library_own_symbol(void *library, const char *name);
