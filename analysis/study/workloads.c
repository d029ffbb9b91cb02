#include "analysis/study/workloads.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

bool workload_find(const char *name, char path[PATH_MAX])
{
    static const char *const places[] = {".", INSTALLED_FOLDER, NULL};
    char folder[PATH_MAX];
    if (realpath("/proc/self/exe", folder) == NULL)
        return false;
    *strrchr(folder, '/') = '\0';
    for (const char *const *place = places; *place != NULL; place++) {
        char tried[2 * PATH_MAX];
        snprintf(tried, sizeof tried, "%s/%s/workloads/%s", folder, *place, name);
        if (realpath(tried, path) != NULL)
            return true;
    }
    return false;
}
