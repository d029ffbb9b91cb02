/* No pool: every body comes from the C library, which has its own answer to drift. It is asked for
 * the same block sizes as the other strategies use, so that they compare like with like. */
#include <stdlib.h>

#include "core/pools/pool.h"

static void *allocate(pool_client *client, uint32_t lp, unsigned size_class)
{
    (void)lp;
    client->bytes += (int64_t)size_class_bytes(size_class);
    return malloc(size_class_bytes(size_class));
}

static void release(pool_client *client, uint32_t lp, void *block, unsigned size_class)
{
    (void)lp;
    client->bytes -= (int64_t)size_class_bytes(size_class);
    free(block);
}

const pool_strategy malloc_pool = {
    .choice = {"malloc", "the C library's allocator"},
    .opaque = true,
    .allocate = allocate,
    .release = release,
};
