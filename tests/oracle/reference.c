/* The engine writes the same log as tests/reference/, on random models with awkward numbers.
 *
 * The argument is the backend. For bsp the program runs under mpirun, which sets the workers. */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "backends/sync/wait.h"
#include "core/base/system/child.h"
#include "core/base/system/machine.h"
#include "core/protocols/protocols.h"
#include "tests/support/awkward.h"
#include "tests/support/restless.h"
#include "tests/support/testing.h"

enum {
    MOST_EVENTS = 2 * AWKWARD_EVENTS /* of one LP */
};

static const char *backend_name;

/* Each LP's history in a run with no failure, and the times of LP 0's events. */
static uint64_t histories[AWKWARD_MOST_LPS][MOST_EVENTS];
static double times[MOST_EVENTS];
static uint32_t time_count;
static double last_time; /* of any LP */
static atomic_uint false_histories;

static void learn(ls_lp *lp, uint32_t number, uint64_t history)
{
    assert_true(number < MOST_EVENTS);
    histories[ls_self(lp)][number] = history;
    last_time = ls_now(lp);
    if (ls_self(lp) == 0)
        times[time_count++] = ls_now(lp);
}

static void compare_history(ls_lp *lp, uint32_t number, uint64_t history)
{
    false_histories += number >= MOST_EVENTS || histories[ls_self(lp)][number] != history;
}

/* The caller frees it. */
static char *ask_reference(const settings *settings)
{
    char numbers[3][32];
    snprintf(numbers[0], sizeof *numbers, "%" PRIu64, settings->seed);
    snprintf(numbers[1], sizeof *numbers, "%a", settings->warmup);
    snprintf(numbers[2], sizeof *numbers, "%a", settings->end);
    const char *const *given = settings->assignments;
    const char *command[] = {REFERENCE, AWKWARD_PLUGIN, numbers[0], numbers[1], numbers[2],
                             given[0],  given[1],       given[2],   NULL};
    FILE *output = tmpfile();
    pid_t child = 0;
    failure failure;
    assert_non_null(output);
    assert_int_equal(child_start_into((char *const *)command, CHILD_PLAIN,
                                      (int[]){fileno(output), STDERR_FILENO}, &child, &failure),
                     STATUS_OK);
    assert_int_equal(child_wait(child), 0);
    char *text = NULL;
    rewind(output);
    assert_true(getdelim(&text, &(size_t){0}, '\0', output) > 0);
    fclose(output);
    return text;
}

static void write_line(void *out, double time, const char *lp, const char *text)
{
    fprintf(out, "%a %s: %s\n", time, lp, text);
}

static void write_results(const run *run, FILE *out)
{
    const statistic *next = run->outcome.statistics;
    fprintf(out, "%s after %" PRIu64 " events\n", stop_reason_name(run->outcome.stop),
            run->outcome.events);
    for (ls_lp_id lp = 0; lp < run->network.lp_count; lp++) {
        for (const ls_metric *metric = network_group(&run->network, lp)->metrics;
             metric->name != NULL; metric++, next++)
            fprintf(out, "%s.%s %" PRIu64 " %a %a\n", network_lp_name(&run->network, lp).text,
                    metric->name, next->count, next->min, next->max);
    }
}

static void show_first_difference(const run *run, const char *actual, const char *expected)
{
    size_t line = 0;
    for (size_t at = 0; actual[at] == expected[at]; at++)
        line = actual[at] == '\n' ? at + 1 : line;
    fail_msg("%s on %s, %s, %u workers, threshold %u, %s:\n%.*s\ninstead of\n%.*s",
             run->network.parameters, run->settings.backend->name, run->settings.protocol->name,
             run->layout.workers, run->settings.threshold, run->settings.mapping->name,
             (int)strcspn(actual + line, "\n"), actual + line, (int)strcspn(expected + line, "\n"),
             expected + line);
}

/* A conservative run must also show its handlers only what a run with no failure would. */
static void check(settings settings, const char *expected)
{
    char *actual = NULL;
    FILE *out = open_memstream(&actual, &(size_t){0});
    settings.log_sink = write_line;
    settings.log_argument = out;
    awkward_witness = settings_protocol(&settings)->traits.is_optimistic ? NULL : compare_history;
    run run;
    failure failure;
    status status = try_run(&run, &settings, &failure);
    const char *time = status != STATUS_OK ? strstr(failure.message, " at time ") : NULL;
    if (status == STATUS_OK)
        write_results(&run, out);
    else if (time != NULL && strchr(time, ':') != NULL)
        fprintf(out, "failed: %.*s%s\n", (int)(time - failure.message), failure.message,
                strchr(time, ':'));
    else
        fprintf(out, "%s\n", failure.message);
    fclose(out);
    if (run.layout.process == 0 && strcmp(actual, expected) != 0)
        show_first_difference(&run, actual, expected);
    assert_int_equal(false_histories, 0);
    free(actual);
    run_free(&run);
}

static void choose_at_random(settings *settings, uint32_t lps, random_stream *random)
{
    static const char *const optimisms[] = {"auto", "auto", "auto", "0", "1", "1e300"};
    static const char *const intervals[] = {"auto", "auto", "1", "3", "100"};
    settings->workers = strcmp(backend_name, "bsp") == 0 ? 0 : 2 + random_below(random, 2);
    settings->threshold = random_below(random, 2) * (1 + lps / 8);
    settings->mapping = any_of(mappers, random);
    settings->wait = any_of(wait_policies, random);
    set_option(settings, "--optimism", optimisms[random_below(random, COUNT_OF(optimisms))]);
    set_option(settings, "--save-every", intervals[random_below(random, COUNT_OF(intervals))]);
    set_option(settings, "--cancellation",
               any_of(settings_option("--cancellation")->choices, random)->name);
}

/* A run ends exactly at the time of an event: at the last, which leaves only cancelled timers, or
 * at an earlier one, and then it has a warm-up too. Returns the LPs. */
static uint32_t rehearse(settings *settings, bool is_cut_short)
{
    memset(histories, 0, sizeof histories);
    time_count = 0;
    awkward_witness = learn;
    run run = must_run(settings);
    settings->end = is_cut_short ? times[time_count * 3 / 4] : last_time;
    settings->warmup =
        is_cut_short && times[time_count / 4] < settings->end ? times[time_count / 4] : 0;
    uint32_t lps = run.network.lp_count;
    run_free(&run);
    return lps;
}

/* Returns how the reference's run ended. */
static stop_reason check_shape(unsigned long shape)
{
    random_stream random = random_stream_make(shape, 5);
    char picked[32];
    snprintf(picked, sizeof picked, "shape=%lu", shape);
    bool has_processes = random_below(&random, 5) == 0;
    const char *assignments[] = {picked, has_processes ? "processes=1" : "processes=0", "fails=0",
                                 NULL};
    settings settings = settings_for(&awkward_model, "sequential", assignments);
    settings.seed = shape;
    uint32_t lps = rehearse(&settings, random_below(&random, 2) == 0);
    assignments[2] = random_below(&random, 3) == 0 ? "fails=1" : "fails=0";
    char *expected = ask_reference(&settings);

    settings.backend = pick(backends, backend_name);
    bool has_protocols = settings_backend(&settings)->own_protocol == NULL;
    for (const choice *const *row = protocols; *row != NULL && (has_protocols || row == protocols);
         row++) {
        settings.protocol = *row;
        choose_at_random(&settings, lps, &random);
        if (!has_processes || !((const protocol *)*row)->traits.is_optimistic)
            check(settings, expected);
    }
    settings.protocol = protocols[0];
    settings.threshold = 0;
    settings.mapping = &restless_mapper.choice;
    restless_seed = shape;
    if (has_protocols && settings_backend(&settings)->processes == NULL)
        check(settings, expected);
    stop_reason reason = strstr(expected, "\nfailed: ") != NULL    ? STOP_FAILED
                         : strstr(expected, "\nend-time ") != NULL ? STOP_END_TIME
                                                                   : STOP_NO_EVENTS;
    free(expected);
    return reason;
}

static void check_shapes(unsigned long first, unsigned long count)
{
    unsigned endings[STOP_FAILED + 1] = {0};
    for (unsigned long shape = first; shape < first + count; shape++)
        endings[check_shape(shape)]++;
    assert_true(count < 30 || (endings[STOP_FAILED] > 0 && endings[STOP_END_TIME] > 0 &&
                               endings[STOP_NO_EVENTS] > 0));
}

/* Each backend takes shapes of its own. */
static unsigned long first_shape(void)
{
    size_t row = 0;
    while (backends[row] != pick(backends, backend_name))
        row++;
    return 1000000 * row;
}

static void every_protocol_writes_the_references_log(void **state)
{
    (void)state;
    check_shapes(first_shape(), tested_shapes());
}

/* There a worker runs for a whole time slice while the others stand still. */
static void so_it_does_with_all_workers_on_one_cpu(void **state)
{
    (void)state;
    cpu_set_t all = machine_cpus();
    cpu_set_t one;
    CPU_ZERO(&one);
    for (size_t cpu = 0; CPU_COUNT(&one) == 0; cpu++) {
        if (CPU_ISSET(cpu, &all))
            CPU_SET(cpu, &one);
    }
    assert_int_equal(sched_setaffinity(0, sizeof one, &one), 0);
    /* MPI's own calls spin for their whole slice, so there each run takes long. */
    check_shapes(first_shape() + 500000,
                 1 + tested_shapes() / (strcmp(backend_name, "bsp") == 0 ? 30 : 4));
    assert_int_equal(sched_setaffinity(0, sizeof all, &all), 0);
}

int main(int count, char **words)
{
    if (count != 2)
        return 2;
    backend_name = words[1];
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_protocol_writes_the_references_log),
        cmocka_unit_test(so_it_does_with_all_workers_on_one_cpu),
    };
    return leave_backend(backend_name, cmocka_run_group_tests(tests, NULL, NULL));
}
