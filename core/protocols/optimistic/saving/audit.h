/* Checks that a handler has announced all that it changed. Undoing its changes on a copy must give
 * the memory that the LP had before. A fault halts the cluster, since no rollback could be trusted.
 */
#pragma once

#include "core/protocols/optimistic/saving/changes.h"

/* A cluster's. Starts zeroed. */
typedef struct audit {
    struct region *regions;
    size_t region_count;
    size_t region_capacity;
    char *copies; /* of the regions, one after another, and then room for the largest */
    size_t copied;
    size_t copies_capacity;
} audit;

/* These two go around the handler of the cluster's LP `index`. */
void audit_begin(audit *audit, cluster *cluster, uint32_t index);
void audit_end(const audit *audit, cluster *cluster, const change *newest);

/* Whether the bytes that the running handler announces are its LP's. */
bool audit_announcement(cluster *cluster, const void *address, size_t size);

void audit_free(audit *audit);
