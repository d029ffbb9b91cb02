#include "core/ross/events/sites.h"

#include <stdio.h>
#include <stdlib.h>

#include "core/base/hash.h"
#include "core/base/memory.h"
#include "core/ross/fatal.h"

enum {
    CACHED_SITES = 512
};

static site cache[CACHED_SITES];

static struct {
    site *all; /* in the order of their first sends */
    size_t count;
    size_t capacity;
    size_t described;
} sites;

static NOINLINE site find_or_add(const char *function, int line)
{
    for (size_t i = 0; i < sites.count; i++) {
        if (sites.all[i].function == function && sites.all[i].line == line)
            return sites.all[i];
    }
    if (!ARRAY_RESERVE(sites.all, sites.capacity, sites.count + 1))
        needed(NULL);
    uint32_t hash = (uint32_t)(hash_text((uint64_t)line, function) >> 33);
    return sites.all[sites.count++] = (site){function, line, hash};
}

site site_at(const char *function, int line)
{
    site *cached = &cache[((uintptr_t)function + (uintptr_t)line) % CACHED_SITES];
    if (UNLIKELY(cached->function != function || cached->line != line))
        *cached = find_or_add(function, line);
    return *cached;
}

static site_name spell(site site)
{
    site_name name;
    snprintf(name.text, sizeof name.text, "%.50s:%d", site.function, site.line);
    return name;
}

site_name name_of_site(uint32_t event_type)
{
    for (size_t i = 0; i < sites.count; i++) {
        if (sites.all[i].event_type == event_type)
            return spell(sites.all[i]);
    }
    return (site_name){"another rank"};
}

void sites_describe(emitter *emitter)
{
    for (; sites.described < sites.count; sites.described++) {
        site site = sites.all[sites.described];
        emit_event_name(emitter,
                        &(event_name_record){ANY_LP_TYPE, site.event_type, spell(site).text});
    }
}

void sites_free(void)
{
    free(sites.all);
    memset(&sites, 0, sizeof sites);
    memset(cache, 0, sizeof cache);
}
