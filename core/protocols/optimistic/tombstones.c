#include "core/protocols/optimistic/tombstones.h"

#include "core/base/hash.h"

enum {
    FEWEST_CHAINS = 64
};

typedef struct tombstone {
    struct tombstone *next;
    uint64_t ticket;
} tombstone;

static tombstone **chain_of(const tombstones *set, uint64_t ticket)
{
    return &set->chains[scramble(ticket) & (set->chain_count - 1)];
}

static void link_in(tombstones *set, tombstone *stone)
{
    tombstone **chain = chain_of(set, stone->ticket);
    stone->next = *chain;
    *chain = stone;
}

static bool grow(tombstones *set)
{
    size_t count = set->chain_count > 0 ? 2 * set->chain_count : FEWEST_CHAINS;
    tombstones larger = {calloc(count, sizeof *larger.chains), count, set->count};
    if (larger.chains == NULL)
        return false;
    for (size_t i = 0; i < set->chain_count; i++) {
        for (tombstone *stone = set->chains[i], *next = NULL; stone != NULL; stone = next) {
            next = stone->next;
            link_in(&larger, stone);
        }
    }
    free(set->chains);
    *set = larger;
    return true;
}

bool tombstones_add(tombstones *set, store *store, uint64_t ticket)
{
    tombstone *stone =
        set->count < set->chain_count || grow(set) ? store_take(store, sizeof *stone) : NULL;
    if (stone == NULL)
        return false;
    stone->ticket = ticket;
    link_in(set, stone);
    set->count++;
    return true;
}

static tombstone **find(const tombstones *set, uint64_t ticket)
{
    tombstone **holder = chain_of(set, ticket);
    while (*holder != NULL && (*holder)->ticket != ticket)
        holder = &(*holder)->next;
    return holder;
}

bool tombstones_has(const tombstones *set, uint64_t ticket)
{
    return *find(set, ticket) != NULL;
}

bool tombstones_remove(tombstones *set, store *store, uint64_t ticket)
{
    tombstone **holder = find(set, ticket);
    tombstone *found = *holder;
    if (found == NULL)
        return false;
    *holder = found->next;
    store_give(store, found, sizeof *found);
    set->count--;
    return true;
}
