#include "core/mapping/deal.h"

#include <stdlib.h>

#include "core/base/memory.h"

static int heaviest_first(const void *left, const void *right, void *weights)
{
    uint32_t a = ((const uint32_t *)weights)[*(const uint32_t *)left];
    uint32_t b = ((const uint32_t *)weights)[*(const uint32_t *)right];
    return COMPARE(b, a);
}

bool deal_out(const uint32_t *weights, uint32_t groups, uint32_t parts, uint32_t *part_of)
{
    uint32_t *order = calloc((size_t)groups + parts, sizeof *order);
    if (order == NULL)
        return false;
    uint32_t *loads = order + groups;
    for (uint32_t group = 0; group < groups; group++)
        order[group] = group;
    qsort_r(order, groups, sizeof *order, heaviest_first, (void *)weights);
    for (uint32_t i = 0; i < groups; i++) {
        uint32_t least = 0;
        for (uint32_t part = 1; part < parts; part++)
            least = loads[part] < loads[least] ? part : least;
        part_of[order[i]] = least;
        loads[least] += weights[order[i]];
    }
    free(order);
    return true;
}
