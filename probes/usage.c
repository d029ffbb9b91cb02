#include "probes/usage.h"

#include <fcntl.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

#include "probes/clocks/clock.h"

/* The time that it was ready to run, but waited for a CPU. */
static uint64_t read_queued_ns(void)
{
    char text[96] = "";
    int file = open("/proc/thread-self/schedstat", O_RDONLY | O_CLOEXEC);
    if (file < 0)
        return 0;
    bool has_text = read(file, text, sizeof text - 1) > 0;
    close(file);
    return has_text ? strtoull(text + strcspn(text, " "), NULL, 10) : 0;
}

thread_usage_record usage_so_far(void)
{
    struct rusage usage = {0};
    getrusage(RUSAGE_THREAD, &usage);
    return (thread_usage_record){.minor_faults = (uint64_t)usage.ru_minflt,
                                 .major_faults = (uint64_t)usage.ru_majflt,
                                 .voluntary_switches = (uint64_t)usage.ru_nvcsw,
                                 .involuntary_switches = (uint64_t)usage.ru_nivcsw,
                                 .queued_ns = read_queued_ns(),
                                 .running_ns = clock_processor(),
                                 .system_ns = (uint64_t)usage.ru_stime.tv_sec * 1000000000 +
                                              (uint64_t)usage.ru_stime.tv_usec * 1000};
}

thread_usage_record usage_since(const thread_usage_record *before)
{
    thread_usage_record usage = usage_so_far();
    usage.minor_faults -= before->minor_faults;
    usage.major_faults -= before->major_faults;
    usage.voluntary_switches -= before->voluntary_switches;
    usage.involuntary_switches -= before->involuntary_switches;
    usage.queued_ns -= usage.queued_ns > 0 ? before->queued_ns : 0;
    usage.running_ns -= before->running_ns;
    usage.system_ns -= before->system_ns;
    return usage;
}
