#include "analysis/cli/output/progress.h"

#include <errno.h>
#include <math.h>
#include <stdio.h>
#include <unistd.h>

#include "core/base/text/number.h"
#include "core/base/text/words.h"
#include "probes/clocks/clock.h"

static bool finished_within(progress *progress, uint64_t nanoseconds)
{
    uint64_t at = clock_read(CLOCK_REALTIME) + nanoseconds;
    struct timespec deadline = {(time_t)(at / 1000000000), (long)(at % 1000000000)};
    return TEMP_FAILURE_RETRY(sem_timedwait(&progress->finished, &deadline)) == 0;
}

static void show(const progress *progress, double elapsed)
{
    double gst = atomic_load_explicit(&progress->monitor->gst, memory_order_relaxed);
    double done = progress->end > 0 ? fmin(gst / progress->end, 1) : 0;
    if (gst < END_AT_LAST)
        fprintf(stderr, CLEAR_LINE "%s %s", progress->unit, words_number(gst).text);
    if (progress->end < END_AT_LAST)
        fprintf(stderr, " of %s (%.0f %%), about %s left", words_number(progress->end).text,
                100 * done, words_seconds(done > 0 ? ceil(elapsed * (1 - done) / done) : NAN).text);
    fflush(stderr);
}

static void *follow(void *argument)
{
    progress *progress = argument;
    use_plain_numbers();
    uint64_t began = clock_wall();
    if (finished_within(progress, 1000000000))
        return NULL;
    do {
        show(progress, (double)(clock_wall() - began) * 1e-9);
    } while (!finished_within(progress, 250000000));
    fputs(CLEAR_LINE, stderr);
    fflush(stderr);
    return NULL;
}

void progress_start(progress *progress, const monitor *monitor, const char *unit, double end)
{
    *progress = (struct progress){.monitor = monitor, .unit = unit, .end = end};
    if (!isatty(STDERR_FILENO))
        return;
    sem_init(&progress->finished, 0, 0);
    progress->running = pthread_create(&progress->thread, NULL, follow, progress) == 0;
}

void progress_stop(progress *progress)
{
    if (!progress->running)
        return;
    sem_post(&progress->finished);
    pthread_join(progress->thread, NULL);
    sem_destroy(&progress->finished);
}
