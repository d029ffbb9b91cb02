#include "core/base/share.h"
#include "core/mapping/mapper.h"

status assign_blocks(const mapping_request *request, assignment *assignment, failure *failure)
{
    (void)failure;
    uint32_t count = request->network->lp_count;
    for (ls_lp_id lp = 0; lp < count; lp++)
        assignment->cluster_of[lp] = share_holding(count, assignment->clusters, lp);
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

static const mapper block_mapper = {{"block", "consecutive LPs stay together"}, assign_blocks};
static const mapper round_robin_mapper = {{"round-robin", "LPs are dealt out in turn"},
                                          assign_in_turn};

extern const mapper auto_mapper, metis_mapper;

const choice *const mappers[] = {
    &auto_mapper.choice,
    &block_mapper.choice,
    &round_robin_mapper.choice,
    &metis_mapper.choice,
    NULL,
};
