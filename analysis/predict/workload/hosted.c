#include "analysis/predict/workload/hosted.h"

static status assign_as_recorded(const mapping_request *request, assignment *assignment,
                                 failure *failure)
{
    const analysis *run = ((const workload *)request->network->model)->run;
    if (request->clusters != run->config.clusters)
        return assign_blocks(request, assignment, failure);
    for (ls_lp_id lp = 0; lp < run->config.lps; lp++) {
        if (run->lps[lp].cluster >= request->clusters)
            return assign_blocks(request, assignment, failure);
        assignment->cluster_of[lp] = run->lps[lp].cluster;
    }
    return STATUS_OK;
}

const mapper recorded_mapper = {{"model", "the model's own"}, .assign = assign_as_recorded};

static double least_crossing_delay(const workload *workload, const mapping *mapping)
{
    const causes *causes = &workload->causes;
    const lookahead_figures *recorded = &workload->run->lookahead;
    if (causes->next == NULL)
        return recorded->kind_count > 0 ? recorded->kinds[0].least_delay : INFINITY;
    double least = INFINITY;
    for (size_t index = 0; index < workload->piece_count; index++) {
        const piece *cause = &workload->pieces[index];
        for (uint32_t next = causes->first_effect[index]; next != NO_PIECE;
             next = causes->next[next]) {
            const piece *effect = &workload->pieces[next];
            if (effect->time - cause->time < least && mapping_place(mapping, effect->lp).cluster !=
                                                          mapping_place(mapping, cause->lp).cluster)
                least = effect->time - cause->time;
        }
    }
    return least;
}

double hosted_lookahead(const workload *workload, const mapping *mapping)
{
    double declared = workload->run->detail.any_lookahead;
    double least = least_crossing_delay(workload, mapping);
    return is_below_lookahead(least, declared) ? least : declared;
}
