#include "core/engine/model/lp_directory.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "core/base/choice.h"

/* Groups that have a name in common are equal. */
static int compare_groups(const void *left, const void *right)
{
    const lp_group *a = *(const lp_group *const *)left;
    const lp_group *b = *(const lp_group *const *)right;
    int order = a->numbered != b->numbered ? a->numbered - b->numbered : strcmp(a->name, b->name);
    return order != 0 ? order
                      : (a->first_number >= (uint64_t)b->first_number + b->count) -
                            (b->first_number >= (uint64_t)a->first_number + a->count);
}

bool lp_directory_init(lp_directory *directory, const network *network)
{
    *directory = (lp_directory){network, calloc(network->group_count, sizeof(lp_group *))};
    if (directory->groups == NULL)
        return false;
    for (size_t i = 0; i < network->group_count; i++)
        directory->groups[i] = &network->groups[i];
    qsort(directory->groups, network->group_count, sizeof(lp_group *), compare_groups);
    return true;
}

void lp_directory_free(lp_directory *directory)
{
    free(directory->groups);
}

static const lp_group *find_group(const lp_directory *directory, const char *name, bool numbered,
                                  uint32_t number)
{
    const lp_group *key =
        &(lp_group){.name = name, .numbered = numbered, .first_number = number, .count = 1};
    const lp_group *const *found = bsearch(&key, directory->groups, directory->network->group_count,
                                           sizeof(lp_group *), compare_groups);
    return found != NULL ? *found : NULL;
}

/* A prefix may itself end in digits, so every split of the name's last digits is tried. */
static bool find_numbered(const lp_directory *directory, const char *name, const lp_group *except,
                          ls_lp_id *lp)
{
    lp_name prefix;
    size_t length = strlen(name);
    if (length >= sizeof prefix.text)
        return false;
    memcpy(prefix.text, name, length + 1);
    for (size_t split = length; split-- > 0 && isdigit((unsigned char)name[split]);) {
        prefix.text[split] = '\0';
        unsigned long long number = strtoull(name + split, NULL, 10);
        const lp_group *group =
            number < UINT32_MAX ? find_group(directory, prefix.text, true, (uint32_t)number) : NULL;
        if (group != NULL && group != except && (name[split] != '0' || split + 1 == length)) {
            *lp = group->first + (uint32_t)number - group->first_number;
            return true;
        }
    }
    return false;
}

/* Of a numbered group only the first and last are offered, which shows its range. */
static lp_name nearest_name(const network *network, const char *name)
{
    lp_name nearest = {""};
    size_t least = SIZE_MAX;
    for (size_t i = 0; i < 2 * network->group_count; i++) {
        const lp_group *group = &network->groups[i / 2];
        lp_name candidate = network_lp_name(network, group->first + (i % 2 ? 0 : group->count - 1));
        size_t distance = edit_distance(name, candidate.text);
        if (distance < least) {
            least = distance;
            nearest = candidate;
        }
    }
    return nearest;
}

status lp_directory_find(const lp_directory *directory, const char *name, ls_lp_id *lp,
                         failure *failure)
{
    const lp_group *group = find_group(directory, name, false, 0);
    if (group != NULL)
        *lp = group->first;
    else if (!find_numbered(directory, name, NULL, lp))
        return reject(failure, "the model has no LP '%.240s'; the nearest is '%s'", name,
                      nearest_name(directory->network, name).text);
    return STATUS_OK;
}

status lp_directory_check_names(const network *network, failure *failure)
{
    lp_directory directory;
    if (!lp_directory_init(&directory, network))
        return out_of_memory(failure);
    const lp_group *const *groups = directory.groups;
    bool any_numbered = groups[network->group_count - 1]->numbered;
    status status = STATUS_OK;
    /* If two numbered groups share any name, they share the first of the longer prefix's. */
    for (size_t i = 0; i < network->group_count && status == STATUS_OK; i++) {
        if ((i > 0 && compare_groups(&groups[i - 1], &groups[i]) == 0) ||
            (any_numbered &&
             find_numbered(&directory, network_lp_name(network, groups[i]->first).text, groups[i],
                           &(ls_lp_id){0})))
            status = reject(failure, "two LPs are called '%s'",
                            network_lp_name(network, groups[i]->first).text);
    }
    lp_directory_free(&directory);
    return status;
}
