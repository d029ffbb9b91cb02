#include "core/protocols/optimistic/saving/audit.h"

#include <stdio.h>

#include "core/base/text/text.h"
#include "core/engine/simulation.h"

/* The state, or a block. The changes keep one that the handler frees. */
typedef struct region {
    const char *start;
    size_t size;
    size_t exempt;
} region;

static void accuse(cluster *cluster, failure *failure)
{
    const lp_group *group = cluster->running.handle.record->group;
    uint32_t type = cluster->running.event->body->type;
    const char *name =
        handler_names_event(&cluster->simulation->network->names, group->type_index, type);
    char number[16];
    snprintf(number, sizeof number, "%u", type);
    failure_prefix(failure, "handler %s.%s", group->type->name, name != NULL ? name : number);
    cluster_name_running(cluster, failure);
    if (!cluster->health.is_halted)
        cluster_halt(cluster, failure);
}

static const lp_block *first_block(const cluster *cluster, uint32_t index)
{
    return cluster->blocks != NULL ? cluster->blocks[index] : NULL;
}

static bool add_region(audit *audit, region added)
{
    if (!ARRAY_RESERVE(audit->regions, audit->region_capacity, audit->region_count + 1) ||
        !ARRAY_RESERVE(audit->copies, audit->copies_capacity, 2 * (audit->copied + added.size)))
        return false;
    audit->regions[audit->region_count++] = added;
    memcpy(audit->copies + audit->copied, added.start, added.size);
    audit->copied += added.size;
    return true;
}

void audit_begin(audit *audit, cluster *cluster, uint32_t index)
{
    const lp_record *lp = &cluster->lps[index];
    region state = {lp->state, lp->group->type->state_size, lp->group->exempt_bytes};
    audit->region_count = audit->copied = 0;
    bool is_whole = state.size == state.exempt || add_region(audit, state);
    for (const lp_block *block = first_block(cluster, index); is_whole && block != NULL;
         block = block->next)
        is_whole = add_region(audit, (region){(const char *)(block + 1), block->size, 0});
    if (!is_whole)
        cluster_out_of_memory(cluster);
}

static void undo_on_copy(region region, const change *newest, char *copy)
{
    memcpy(copy, region.start, region.size);
    for (const change *undone = newest; undone != NULL; undone = undone->earlier) {
        size_t offset = (uintptr_t)undone->address - (uintptr_t)region.start;
        if (undone->kind == CHANGED_BYTES && offset < region.size)
            memcpy(copy + offset, undone + 1,
                   undone->size < region.size - offset ? undone->size : region.size - offset);
    }
}

typedef struct region_name {
    char text[64];
} region_name;

static region_name name_region(const cluster *cluster, const void *start, size_t size)
{
    region_name name = {"its state"};
    if (start != cluster->running.handle.record->state)
        snprintf(name.text, sizeof name.text, "a block of %zu bytes from ls_resize", size);
    return name;
}

/* The announcement that holds the byte, or else the nearest that ends shortly before it. */
static const change *nearest_announcement(region region, size_t offset, const change *newest)
{
    const change *nearest = NULL;
    size_t least_gap = SIZE_MAX;
    for (const change *kept = newest; kept != NULL; kept = kept->earlier) {
        size_t start = (uintptr_t)kept->address - (uintptr_t)region.start;
        if (kept->kind != CHANGED_BYTES || start > offset)
            continue;
        size_t gap = offset < start + kept->size ? 0 : offset + 1 - start - kept->size;
        if (gap < least_gap && gap <= CACHE_LINE) {
            nearest = kept;
            least_gap = gap;
        }
    }
    return nearest;
}

static void accuse_of_change(cluster *cluster, region region, size_t offset, const change *newest)
{
    const change *nearest = nearest_announcement(region, offset, newest);
    char how[128] = "without calling ls_will_change for it first";
    if (nearest != NULL && region.start + offset < nearest->address + nearest->size)
        snprintf(how, sizeof how, "and only then called ls_will_change for it");
    else if (nearest != NULL)
        APPEND_TEXT(how, "; the nearest call is for the %zu bytes at offset %zu", nearest->size,
                    (size_t)(nearest->address - region.start));
    failure failure;
    failure_set(&failure, STATUS_FAILED, "changed the byte at offset %zu of %s, %s", offset,
                name_region(cluster, region.start, region.size).text, how);
    accuse(cluster, &failure);
}

void audit_end(const audit *audit, cluster *cluster, const change *newest)
{
    const char *before = audit->copies;
    for (size_t i = 0; i < audit->region_count && !cluster->health.is_halted;
         before += audit->regions[i++].size) {
        region region = audit->regions[i];
        char *undone = audit->copies + audit->copied;
        size_t offset = region.exempt;
        undo_on_copy(region, newest, undone);
        if (memcmp(undone + offset, before + offset, region.size - offset) == 0)
            continue;
        while (undone[offset] == before[offset])
            offset++;
        accuse_of_change(cluster, region, offset, newest);
    }
}

/* The region that holds the address, or one with no start. */
static region region_at(const cluster *cluster, const void *address)
{
    const lp_record *lp = cluster->running.handle.record;
    if ((uintptr_t)address - (uintptr_t)lp->state < lp->group->type->state_size)
        return (region){lp->state, lp->group->type->state_size, 0};
    for (const lp_block *block = first_block(cluster, cluster->running.index); block != NULL;
         block = block->next) {
        if ((uintptr_t)address - (uintptr_t)(block + 1) < block->size)
            return (region){(const char *)(block + 1), block->size, 0};
    }
    return (region){0};
}

bool audit_announcement(cluster *cluster, const void *address, size_t size)
{
    region own = region_at(cluster, address);
    size_t offset = (uintptr_t)address - (uintptr_t)own.start;
    if (own.start != NULL && size <= own.size - offset)
        return true;
    failure failure;
    if (own.start != NULL)
        failure_set(&failure, STATUS_FAILED,
                    "gave ls_will_change %zu bytes at offset %zu of %s, which is %zu too many",
                    size, offset, name_region(cluster, own.start, own.size).text,
                    size - (own.size - offset));
    else
        failure_set(&failure, STATUS_FAILED,
                    "gave ls_will_change %zu bytes that are neither within its state nor within "
                    "one of its blocks from ls_resize",
                    size);
    accuse(cluster, &failure);
    return false;
}

void audit_free(audit *audit)
{
    free(audit->regions);
    free(audit->copies);
}
