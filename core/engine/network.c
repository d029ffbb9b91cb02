#include "core/engine/network.h"

#include <stdio.h>
#include <stdlib.h>

void network_free(network *network)
{
    free(network->parameters);
    free(network->groups);
    free(network->links);
    free(network->first_link);
    arena_free(&network->memory);
    *network = (struct network){0};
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
        snprintf(name.text, sizeof name.text, "%s%u", group->name, lp - group->first);
    else
        snprintf(name.text, sizeof name.text, "%s", group->name);
    return name;
}
