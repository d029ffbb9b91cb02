#include "core/engine/model/network.h"

#include <stdio.h>
#include <stdlib.h>

#include "core/engine/model/parameters.h"

void network_free(network *network)
{
    free(network->parameters);
    free(network->groups);
    free(network->merged_metrics);
    free(network->names.events);
    free(network->warnings);
    free(network->links);
    free(network->first_link);
    arena_free(&network->memory);
    *network = (struct network){0};
}

status model_check(const ls_model *model, uint32_t api_version, failure *failure)
{
    if (api_version == 0 || api_version > LS_API_VERSION)
        return reject(
            failure,
            "the model was built for version %u of the API, and Lockstep " LOCKSTEP_VERSION
            " has version %d; rebuild it against this Lockstep, or use a newer one",
            api_version, LS_API_VERSION);
    if (model == NULL || model->name == NULL || model->build == NULL)
        return reject(failure, "a model needs a name and a build function");
    if (!(model->end >= 0))
        return reject(failure, "a model's end time must be at least 0, not %g", model->end);
    return parameters_check(model, failure);
}

uint64_t network_mean_grain(const network *network, uint64_t usual_ns)
{
    uint64_t total = 0;
    for (const lp_group *group = network->groups; group < network->groups + network->group_count;
         group++)
        total += group->count * (group->grain_ns == USUAL_GRAIN ? usual_ns : group->grain_ns);
    return (total + network->lp_count - 1) / network->lp_count;
}

const lp_group *network_group(const network *network, ls_lp_id lp)
{
    const lp_group *group = network->groups;
    for (size_t count = network->group_count; count > 1; count -= count / 2)
        group += group[count / 2].first <= lp ? count / 2 : 0;
    return group;
}

lp_name network_lp_name(const network *network, ls_lp_id lp)
{
    const lp_group *group = network_group(network, lp);
    lp_name name;
    if (group->numbered)
        snprintf(name.text, sizeof name.text, "%s%u", group->name,
                 group->first_number + lp - group->first);
    else
        snprintf(name.text, sizeof name.text, "%s", group->name);
    return name;
}

bool network_announces(const network *network)
{
    size_t index = 0;
    while (index < network->group_count && !network->groups[index].announces)
        index++;
    return index < network->group_count;
}
