/* One locked free list for the whole process. Nothing can drift, and every thread contends. */
#include "core/pools/pool.h"

const pool_strategy global_pool = {
    .choice = {"global", "one free list under a lock"},
    .allocate = pool_take_shared,
    .release = pool_give_shared,
    .block_bytes = size_class_round,
};
