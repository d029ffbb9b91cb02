#include "tests/support/testing.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "core/models/built_in.h"

void check_near(double actual, double expected, double tolerance, const char *what,
                const char *file, int line)
{
    if (fabs(actual - expected) <= tolerance)
        return;
    print_error("%s is %.17g, not %.17g within %g\n", what, actual, expected, tolerance);
    _fail(file, line);
}

void check_contains(const char *text, const char *part, const char *file, int line)
{
    if (strstr(text, part) != NULL)
        return;
    print_error("'%s' lacks '%s'\n", text, part);
    _fail(file, line);
}

static _Noreturn void missing(const char *name)
{
    fail_msg("there is no %s", name);
    abort();
}

const choice *pick(const choice *const *table, const char *name)
{
    const choice *found = choice_find(table, "name", name, &(failure){0});
    if (found == NULL)
        missing(name);
    return found;
}

bool is_loaded_pool(const choice *pool)
{
    return ((const pool_strategy *)pool)->load != NULL && strcmp(pool->name, "malloc") != 0;
}

const choice *const *built_in_pools(void)
{
    static const choice *own[32];
    size_t count = 0;
    for (const choice *const *pool = pool_strategies; *pool != NULL; pool++) {
        if (!is_loaded_pool(*pool))
            own[count++] = *pool;
    }
    return own;
}

const choice *const *tested_pools(void)
{
#if defined(__SANITIZE_THREAD__)
    return built_in_pools();
#else
    return pool_strategies;
#endif
}

const choice *in_turn(const choice *const *table, size_t turn)
{
    size_t count = 1;
    while (table[count] != NULL)
        count++;
    return table[turn % count];
}

unsigned long tested_shapes(void)
{
    const char *wanted = getenv("LOCKSTEP_SHAPES");
    return wanted != NULL ? strtoul(wanted, NULL, 10) : 60;
}

int leave_backend(const char *backend, int failed)
{
    const process_group *group = ((const struct backend *)pick(backends, backend))->processes;
    if (group != NULL && failed == 0)
        group->leave();
    return failed;
}

const choice *any_of(const choice *const *table, random_stream *random)
{
    uint32_t count = 0;
    while (table[count] != NULL)
        count++;
    return table[random_below(random, count)];
}

const ls_model *built_in(const char *name)
{
    for (const ls_model *const *model = built_in_models; *model != NULL; model++) {
        if (strcmp((*model)->name, name) == 0)
            return *model;
    }
    missing(name);
}

const char *small_fab(void)
{
    return "data=" EXAMPLES "/small_fab";
}

settings settings_for(const ls_model *model, const char *backend, const char *const *assignments)
{
    settings settings = settings_default();
    settings.model = model;
    settings.backend = pick(backends, backend);
    settings.assignments = assignments;
    while (assignments != NULL && assignments[settings.assignment_count] != NULL)
        settings.assignment_count++;
    return settings;
}

void set_option(settings *settings, const char *name, const char *value)
{
    failure failure;
    if (settings_apply(settings, settings_option(name), value, &failure) != STATUS_OK)
        fail_msg("%s", failure.message);
}

status try_run(run *run, const settings *settings, failure *failure)
{
    monitor monitor = {0};
    TRY(run_prepare(run, settings, failure));
    return run_execute(run, &monitor, failure);
}

run must_run(const settings *settings)
{
    run run;
    failure failure;
    if (try_run(&run, settings, &failure) != STATUS_OK)
        fail_msg("%s", failure.message);
    return run;
}

void append_to_log(void *argument, double time, const char *lp, const char *text)
{
    log_text *log = argument;
    size_t room = sizeof log->text - log->length;
    size_t length = (size_t)snprintf(log->text + log->length, room, "%g %s: %s\n", time,
                                     lp != NULL ? lp : "warning", text);
    if (length >= room)
        abort(); /* perhaps on a thread that cmocka cannot leave */
    log->length += length;
}

void keep_log(settings *settings, log_text *log)
{
    log->length = 0;
    log->text[0] = '\0';
    settings->log_sink = append_to_log;
    settings->log_argument = log;
}

const statistic *statistic_of(const run *run, const char *lp, const char *metric)
{
    for (ls_lp_id id = 0; id < run->network.lp_count; id++) {
        const lp_group *group = network_group(&run->network, id);
        if (strcmp(network_lp_name(&run->network, id).text, lp) != 0)
            continue;
        size_t first = group->first_statistic + (size_t)(id - group->first) * group->metric_count;
        for (uint32_t i = 0; i < group->metric_count; i++) {
            if (strcmp(group->metrics[i].name, metric) == 0)
                return &run->outcome.statistics[first + i];
        }
    }
    missing(metric);
}

static bool is_same_sum(const exact_sum *a, const exact_sum *b)
{
    return bits_of_real(exact_sum_value(a)) == bits_of_real(exact_sum_value(b));
}

static bool is_same_sketch(const sketch *ours, const sketch *theirs)
{
    for (uint32_t cursors[2] = {0, 0};;) {
        const sketch_bin *a = sketch_next(ours, &cursors[0]), *b = sketch_next(theirs, &cursors[1]);
        if (a == NULL || b == NULL)
            return a == b;
        if (a->min != b->min || a->max != b->max || !is_same_sum(&a->weight, &b->weight))
            return false;
    }
}

static bool is_same_series(const time_series *ours, const time_series *theirs)
{
    bool is_same = ours->interval == theirs->interval && ours->count == theirs->count;
    for (size_t i = 0; is_same && i < ours->count; i++) {
        const series_cell *a = &ours->cells[i], *b = &theirs->cells[i];
        is_same = a->count == b->count && is_same_sum(&a->sum, &b->sum) &&
                  is_same_sum(&a->moment, &b->moment);
    }
    return is_same;
}

/* What only the first process has. */
static bool has_same_findings(const outcome *ours, const outcome *theirs)
{
    bool is_same = ours->waiters.count == theirs->waiters.count;
    for (uint64_t i = 0; is_same && i < ours->waiters.listed; i++) {
        const waiter *a = &ours->waiters.first[i], *b = &theirs->waiters.first[i];
        is_same = a->lp == b->lp && a->number == b->number && strcmp(a->wanted, b->wanted) == 0;
    }
    for (uint32_t i = 0; is_same && i < theirs->collector.plan.subjects; i++) {
        const collection *a = &ours->collector.of_subject[i], *b = &theirs->collector.of_subject[i];
        is_same = is_same_sketch(&a->sketch, &b->sketch) && is_same_series(&a->series, &b->series);
    }
    return is_same;
}

void assert_same_result(const run *actual, const run *expected)
{
    const outcome *ours = &actual->outcome;
    const outcome *theirs = &expected->outcome;
    const settings *settings = &actual->settings;
    if (ours->digest != theirs->digest || ours->events != theirs->events ||
        ours->stop != theirs->stop || ours->time != theirs->time ||
        ours->last_event_time != theirs->last_event_time ||
        (actual->layout.process == 0 && !has_same_findings(ours, theirs)) ||
        ours->statistic_count != theirs->statistic_count ||
        memcmp((const void *)ours->statistics, theirs->statistics,
               ours->statistic_count * sizeof(statistic)) != 0)
        fail_msg("%s [%s] differs on %s, %s, %u workers, threshold %u, %s, %s, %s: %llu events "
                 "against %llu",
                 settings->model->name, actual->network.parameters, settings->backend->name,
                 settings->protocol->name, actual->layout.workers, settings->threshold,
                 settings->pool->name, settings->mapping->name, settings->wait->name,
                 (unsigned long long)ours->events, (unsigned long long)theirs->events);
}

run run_like_sequential(settings settings)
{
    static log_text logs[2];
    keep_log(&settings, &logs[0]);
    run ours = must_run(&settings);
    settings.backend = pick(backends, "sequential");
    keep_log(&settings, &logs[1]);
    run reference = must_run(&settings);
    assert_same_result(&ours, &reference);
    assert_string_equal(logs[0].text, logs[1].text);
    run_free(&reference);
    return ours;
}
