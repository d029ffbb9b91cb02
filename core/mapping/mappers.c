#include "core/base/share.h"
#include "core/mapping/mapper.h"

status assign_blocks(const mapping_request *request, assignment *assignment, failure *failure)
{
    (void)failure;
    uint32_t count = request->network->lp_count;
    uint32_t all = 0;
    for (ls_lp_id lp = 0; lp < count; lp++)
        all += request_weight(request, lp);
    uint32_t cluster = 0;
    uint32_t end = share_start(all, assignment->clusters, 1);
    for (uint32_t lp = 0, before = 0; lp < count; before += request_weight(request, lp++)) {
        while (before + request_weight(request, lp) / 2 >= end)
            end = share_start(all, assignment->clusters, ++cluster + 1);
        assignment->cluster_of[lp] = cluster;
    }
    return STATUS_OK;
}

static status assign_in_turn(const mapping_request *request, assignment *assignment,
                             failure *failure)
{
    (void)failure;
    for (ls_lp_id lp = 0; lp < request->network->lp_count; lp++)
        assignment->cluster_of[lp] = lp % assignment->clusters;
    return STATUS_OK;
}

static const mapper block_mapper = {{"block", "consecutive LPs stay together"},
                                    .assign = assign_blocks};
static const mapper round_robin_mapper = {{"round-robin", "LPs are dealt out in turn"},
                                          .assign = assign_in_turn};

extern const mapper adaptive_mapper, metis_mapper;

const choice *const mappers[] = {&adaptive_mapper.choice, &auto_mapper.choice,
                                 &block_mapper.choice,    &round_robin_mapper.choice,
                                 &metis_mapper.choice,    NULL};
