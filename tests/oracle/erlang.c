/* Resources and quantiles, against the formulas of queueing theory. Service takes 1 on average. */
#include "core/engine/statistics/chosen.h"
#include "tests/support/testing.h"

enum {
    CUSTOMER = 1,
    SERVERS = 0,
    CLASSES = 3
};

typedef struct queue {
    double arrivals; /* in a unit of time */
    uint32_t servers;
    double patience; /* its mean; 0 and LS_FOREVER are as they are */
    uint32_t classes;
    bool preempts;
} queue;

static queue plan;

static void visit(ls_lp *lp, void *state, const ls_event *event)
{
    (void)state, (void)event;
    double arrived = ls_now(lp);
    uint32_t class = ls_random_below(lp, plan.classes);
    double patience = plan.patience > 0 && plan.patience < LS_FOREVER
                          ? ls_random_exponential(lp, plan.patience)
                          : plan.patience;
    double left = ls_random_exponential(lp, 1);
    do {
        if (!(plan.preempts ? ls_preempt : ls_acquire)(lp, SERVERS, class, patience))
            return;
        double began = ls_now(lp);
        ls_hold(lp, fmax(left, 0));
        left -= ls_now(lp) - began;
    } while (ls_interruption(lp) == LS_PREEMPTED(SERVERS));
    ls_release(lp, SERVERS);
    ls_observe(lp, class, ls_now(lp) - arrived);
}

static void arrive(ls_lp *lp, void *state)
{
    (void)state;
    for (;; ls_start(lp, CUSTOMER, NULL, 0))
        ls_hold(lp, ls_random_exponential(lp, 1 / plan.arrivals));
}

static void build(ls_builder *builder)
{
    static const ls_metric metrics[] = {{"0", LS_TALLY}, {"1", LS_TALLY}, {"2", LS_TALLY}, {0}};
    static const ls_lp_type type = {.name = "queue", .metrics = metrics, .process = arrive};
    ls_add_lp(builder, &type, NULL, "q");
    ls_add_process(builder, CUSTOMER, "customer", visit);
    ls_add_resource(builder, "servers", plan.servers);
}

static run simulate(queue queue)
{
    static const ls_model model = {"queue", "", NULL, 0, build};
    plan = queue;
    settings settings = settings_for(&model, "sequential", NULL);
    settings.end = 400000 / queue.arrivals;
    settings.warmup = 100;
    settings.wanted.distributions = true;
    return must_run(&settings);
}

static double figure(const run *run, const char *name)
{
    chosen_statistic chosen;
    assert_int_equal(statistic_choose(&run->network, name, &chosen, &(failure){0}), STATUS_OK);
    group_total *groups = groups_total(&run->network, run->outcome.statistics);
    double value = chosen_value(&chosen, &run->outcome, groups);
    free(groups);
    return value;
}

#define assert_within(run, name, expected, share)                                                  \
    assert_near(figure(run, name), expected, (share) * (expected))

static void the_sojourn_in_mm1_is_exponential(void **state)
{
    (void)state;
    run run = simulate((queue){0.5, 1, LS_FOREVER, 1, false});
    assert_within(&run, "queue.0:0.1", -2 * log(0.9), 0.03);
    assert_within(&run, "queue.0:0.5", -2 * log(0.5), 0.03);
    assert_within(&run, "queue.0:0.99", -2 * log(0.01), 0.03);
    /* No more than n wait for 1 - 0.5^(n + 2) of the time. */
    assert_near(figure(&run, "queue.servers_queue:0.7"), 0, 0);
    assert_near(figure(&run, "queue.servers_queue:0.9"), 2, 0);
    assert_near(figure(&run, "queue.servers_queue:0.98"), 4, 0);
    run_free(&run);
}

static double erlang_b(double load, uint32_t servers)
{
    double blocked = 1;
    for (uint32_t n = 1; n <= servers; n++)
        blocked = load * blocked / (n + load * blocked);
    return blocked;
}

static void with_no_waiting_room_the_loss_is_erlang_b(void **state)
{
    (void)state;
    run run = simulate((queue){8, 10, 0, 1, false});
    assert_within(&run, "queue.servers_timeouts", erlang_b(8, 10), 0.03);
    assert_within(&run, "queue.servers_utilization", 0.8 * (1 - erlang_b(8, 10)), 0.01);
    run_free(&run);
}

static void with_endless_patience_the_wait_is_erlang_c(void **state)
{
    (void)state;
    run run = simulate((queue){3, 5, LS_FOREVER, 1, false});
    double delayed = erlang_b(3, 5) / (1 - 0.6 * (1 - erlang_b(3, 5)));
    assert_within(&run, "queue.servers_wait", delayed / (5 - 3), 0.05);
    assert_within(&run, "queue.servers_queue", 3 * delayed / (5 - 3), 0.05);
    assert_within(&run, "queue.servers_wait:0.95", log(delayed / 0.05) / (5 - 3), 0.05);
    assert_near(figure(&run, "queue.servers_wait:0.7"), 0, 0);
    run_free(&run);
}

/* The number present is a birth-and-death process, in which each waiting customer leaves at rate
 * 1/2. */
static void with_reneging_the_loss_is_erlang_a(void **state)
{
    (void)state;
    run run = simulate((queue){5, 4, 2, 1, false});
    double odds = 1, total = 1, waiting = 0;
    for (int n = 1; n < 200; n++) {
        odds *= 5 / (fmin(n, 4) + fmax(n - 4, 0) / 2);
        total += odds;
        waiting += odds * fmax(n - 4, 0);
    }
    assert_within(&run, "queue.servers_queue", waiting / total, 0.02);
    assert_within(&run, "queue.servers_timeouts", waiting / total / 2 / 5, 0.02);
    run_free(&run);
}

/* By Cobham, and by White and Christie. Each class brings a load of 0.2. */
static void priorities_share_the_wait_as_they_should(void **state)
{
    (void)state;
    for (int preempts = 0; preempts < 2; preempts++) {
        run run = simulate((queue){0.6, 1, LS_FOREVER, CLASSES, preempts});
        const char *const names[] = {"queue.0", "queue.1", "queue.2"};
        for (int class = 0; class < CLASSES; class ++) {
            double slack = (1 - 0.2 * class) * (1 - 0.2 * (class + 1));
            assert_within(&run, names[class], preempts ? 1 / slack : 1 + 0.6 / slack, 0.03);
        }
        run_free(&run);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_sojourn_in_mm1_is_exponential),
        cmocka_unit_test(with_no_waiting_room_the_loss_is_erlang_b),
        cmocka_unit_test(with_endless_patience_the_wait_is_erlang_c),
        cmocka_unit_test(with_reneging_the_loss_is_erlang_a),
        cmocka_unit_test(priorities_share_the_wait_as_they_should),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
