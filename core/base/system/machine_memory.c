#include "core/base/system/machine_memory.h"

#include <fcntl.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

#include "core/base/system/cgroup.h"
#include "core/base/system/files.h"

/* UINT64_MAX if the file has no such number. */
static uint64_t read_bytes(const char *path, const char *key)
{
    char text[32];
    char *unit = NULL;
    read_kernel_value(path, key, text, sizeof text);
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

/* Cached files do not count as used, since they give way. Version 1 writes no limit as nearly 2^63.
 */
static double room_in_group(const char *folder, bool is_version_2)
{
    double limit =
        cgroup_read(folder, is_version_2 ? "memory.max" : "memory.limit_in_bytes", "", NULL);
    if (!(limit >= 0 && limit < 0x1p62))
        return INFINITY;
    double used = cgroup_read(folder, "memory.stat", is_version_2 ? "anon " : "total_rss ", NULL);
    return used >= 0 ? (double)room_under((uint64_t)limit, (uint64_t)used) : INFINITY;
}

static uint64_t room_in_control_groups(void)
{
    double room = cgroup_least("memory", room_in_group);
    return isinf(room) ? UINT64_MAX : (uint64_t)room;
}

uint64_t machine_memory_left(void)
{
    uint64_t total = read_bytes("/proc/meminfo", "MemTotal");
    uint64_t available = least(total, read_bytes("/proc/meminfo", "MemAvailable"));
    return least(
        least(room_under(total, total - available), room_in_control_groups()),
        least(room_in_resource(RLIMIT_AS, "VmSize"), room_in_resource(RLIMIT_RSS, "VmRSS")));
}

static uint64_t find_kilobytes(const char *status, const char *key)
{
    const char *line = strstr(status, key);
    return line != NULL ? strtoull(line + strlen(key), NULL, 10) << 10 : 0;
}

/* Not getrusage, whose peak survives exec and so may be the parent's. */
resident_memory machine_resident(void)
{
    char status[8192] = "";
    int file = open("/proc/self/status", O_RDONLY | O_CLOEXEC);
    if (file >= 0) {
        (void)!read(file, status, sizeof status - 1);
        close(file);
    }
    return (resident_memory){
        find_kilobytes(status, "\nRssAnon:"), find_kilobytes(status, "\nRssFile:"),
        find_kilobytes(status, "\nRssShmem:"), find_kilobytes(status, "\nVmHWM:")};
}

/* A small array is not worth a system call. */
uint64_t machine_resident_part(const void *memory, size_t bytes)
{
    size_t page = (size_t)getpagesize();
    if (bytes < 128 << 10)
        return bytes;
    char *first = (char *)memory + -(uintptr_t)memory % page;
    size_t pages = (bytes - (size_t)(first - (const char *)memory)) / page;
    uint64_t resident = 0;
    unsigned char flags[1024];
    for (size_t done = 0, count; (count = least(pages - done, sizeof flags)) > 0; done += count) {
        if (mincore(first + done * page, count * page, flags) != 0)
            return bytes;
        for (size_t i = 0; i < count; i++)
            resident += flags[i] % 2 * page;
    }
    return resident;
}
