/* A user's pool, and the calls of <lockstep/pool.h> that it makes. */
#pragma once

#include "core/pools/pool.h"

/* Makes the plugin the pool's strategy, if this release can run it. */
status pool_plugin_adopt(pool *pool, const ls_pool_entry *entry, failure *failure);
