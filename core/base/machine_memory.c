#include "core/base/machine_memory.h"

#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>

#include "core/base/machine.h"
#include "core/base/memory.h"

/* UINT64_MAX if the file has no such number. */
static uint64_t read_bytes(const char *path, const char *key)
{
    char text[32];
    char *unit = NULL;
    machine_read_fact(path, key, text, sizeof text);
    uint64_t number = strtoull(text, &unit, 10);
    return unit == text ? UINT64_MAX : strstr(unit, "kB") != NULL ? number << 10 : number;
}

static uint64_t least(uint64_t a, uint64_t b)
{
    return a < b ? a : b;
}

static uint64_t room_under(uint64_t limit, uint64_t used)
{
    if (limit == UINT64_MAX || used == UINT64_MAX)
        return UINT64_MAX;
    uint64_t reserve = least(limit / 20, (uint64_t)512 << 20);
    return limit - reserve > used ? limit - reserve - used : 0;
}

static uint64_t room_in_resource(unsigned resource, const char *key)
{
    struct rlimit limit;
    if (getrlimit(resource, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY)
        return UINT64_MAX;
    return room_under(limit.rlim_cur, read_bytes("/proc/self/status", key));
}

typedef struct hierarchy {
    const char *mark; /* in /proc/self/cgroup, before the group's path */
    const char *root;
    const char *limit_file;
    const char *used_key; /* in memory.stat; cached files are left out, as they give way */
} hierarchy;

/* A job's limit may be on any group above the process's own. */
static uint64_t room_in_groups(const hierarchy *kind, char *group)
{
    uint64_t room = UINT64_MAX;
    for (char *end = group + strcspn(group, "\n"); end != NULL; end = strrchr(group, '/')) {
        char path[PATH_MAX];
        *end = '\0';
        snprintf(path, sizeof path, "%s%s/%s", kind->root, group, kind->limit_file);
        uint64_t limit = read_bytes(path, "");
        snprintf(path, sizeof path, "%s%s/memory.stat", kind->root, group);
        if (limit < (uint64_t)1 << 62)
            room = least(room, room_under(limit, read_bytes(path, kind->used_key)));
    }
    return room;
}

static uint64_t room_in_control_groups(void)
{
    static const hierarchy kinds[] = {
        {"0::", "/sys/fs/cgroup", "memory.max", "anon "},
        {":memory:", "/sys/fs/cgroup/memory", "memory.limit_in_bytes", "total_rss "}};
    uint64_t room = UINT64_MAX;
    char line[1024];
    FILE *file = fopen("/proc/self/cgroup", "re");
    while (file != NULL && fgets(line, sizeof line, file) != NULL) {
        for (const hierarchy *kind = kinds; kind < kinds + COUNT_OF(kinds); kind++) {
            char *mark = strstr(line, kind->mark);
            if (mark != NULL)
                room = least(room, room_in_groups(kind, mark + strlen(kind->mark)));
        }
    }
    if (file != NULL)
        fclose(file);
    return room;
}

uint64_t machine_memory_left(void)
{
    uint64_t total = read_bytes("/proc/meminfo", "MemTotal");
    uint64_t available = least(total, read_bytes("/proc/meminfo", "MemAvailable"));
    return least(
        least(room_under(total, total - available), room_in_control_groups()),
        least(room_in_resource(RLIMIT_AS, "VmSize"), room_in_resource(RLIMIT_RSS, "VmRSS")));
}

/* Not getrusage, whose figure survives exec and so may be the parent's. */
uint64_t machine_peak_rss(void)
{
    uint64_t peak = read_bytes("/proc/self/status", "VmHWM");
    return peak != UINT64_MAX ? peak : 0;
}
