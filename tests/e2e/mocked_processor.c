/* Preloaded, it lets PAPI count on a machine with no counters: each hardware event is opened as the
 * task clock, and so counts nanoseconds. LIBPFM_FORCE_PMU names the processor.
 *
 * With FAILING_READS=FIRST:LAST, those of each thread's calls to PAPI_read fail. */
#include <dlfcn.h>
#include <linux/perf_event.h>
#include <stdarg.h>
#include <stdlib.h>
#include <sys/syscall.h>

enum {
    MOST_ARGUMENTS = 6,
    SYSTEM_ERROR = -3 /* PAPI_ESYS */
};

/* Like the real one, it passes on all the registers that could hold an argument. */
long syscall(long number, ...)
{
    void *given[MOST_ARGUMENTS];
    va_list arguments;
    va_start(arguments, number);
    for (size_t i = 0; i < MOST_ARGUMENTS; i++)
        given[i] = va_arg(arguments, void *);
    va_end(arguments);
    struct perf_event_attr clock;
    if (number == SYS_perf_event_open) {
        const struct perf_event_attr *wanted = given[0];
        clock = (struct perf_event_attr){.type = PERF_TYPE_SOFTWARE,
                                         .size = sizeof clock,
                                         .config = PERF_COUNT_SW_TASK_CLOCK,
                                         .read_format = wanted->read_format,
                                         .disabled = wanted->disabled,
                                         .exclude_kernel = 1,
                                         .exclude_hv = 1};
        given[0] = &clock;
    }
    long (*real)(long, ...) = dlsym(RTLD_NEXT, "syscall");
    return real(number, given[0], given[1], given[2], given[3], given[4], given[5]);
}

int PAPI_read(int set, long long *values)
{
    static _Thread_local long calls;
    char *range = getenv("FAILING_READS");
    calls++;
    if (range != NULL && calls >= strtol(range, &range, 10) && calls <= strtol(range + 1, NULL, 10))
        return SYSTEM_ERROR;
    int (*real)(int, long long *) = dlsym(RTLD_NEXT, "PAPI_read");
    return real(set, values);
}
