/* The window protocol, against schedules worked out by hand and against Floyd and Warshall. */
#include <stdlib.h>

#include "core/protocols/window/horizon.h"
#include "tests/support/script.h"

static settings in_clusters_of(uint32_t threshold, const ls_model *model,
                               const char *const *assignments)
{
    settings settings = settings_for(model, "cilk", assignments);
    settings.mapping = pick(mappers, "block");
    settings.threshold = threshold;
    return settings;
}

static void assert_schedule(const script *script, uint32_t threshold, double end,
                            const char *expected)
{
    settings settings = in_clusters_of(threshold, script_model(script), NULL);
    settings.end = end;
    assert_string_equal(script_schedule(&settings), expected);
}

static const script rally = {2, (script_link[]){{'A', 'B', 0}, {'B', 'A', 0}, {0}},
                             (script_rule[]){{'A', 0, 'A', 2, 't'},
                                             {'A', 't', 'B', 0, 'x'},
                                             {'B', 'x', 'A', 0, 'y'},
                                             {'A', 'y', 'A', 2, 't'},
                                             {0}}};

static void events_flow_freely_inside_a_cluster(void **state)
{
    (void)state;
    assert_schedule(&rally, 2, 4, "2/0: At@2 Ay@2 At@4 Ay@4 Bx@2 Bx@4\nend-time");
}

static void a_cycle_with_no_lookahead_still_advances(void **state)
{
    (void)state;
    assert_schedule(&rally, 1, 3, "2/0: At@2\n2/1: Bx@2\n2/2: Ay@2\nend-time");
}

/* A and B tick, and are linked with lookaheads 2.5 and 1.25. With both at 1, A may run to 2.25 and
 * B to 3.5. Then A is at 3 and B at 4, which gives 5.25 and 5.5. */
static void a_horizon_is_the_others_next_event_plus_lookahead(void **state)
{
    (void)state;
    script script = {2, (script_link[]){{'A', 'B', 2.5}, {'B', 'A', 1.25}, {0}},
                     (script_rule[]){{'A', 0, 'A', 1, 't'},
                                     {'A', 't', 'A', 1, 't'},
                                     {'B', 0, 'B', 1, 't'},
                                     {'B', 't', 'B', 1, 't'},
                                     {0}}};
    assert_schedule(&script, 1, 6,
                    "1/0: At@1 At@2 Bt@1 Bt@2 Bt@3\n"
                    "3/0: At@3 At@4 At@5 Bt@4 Bt@5\n"
                    "6/0: At@6 Bt@6\nend-time");
}

/* B has no event, and yet A must stop at 1 + 2.5, where an answer to its own first could arrive. In
 * the second step, the mail for B at 2.5 holds A to 3.5, so that y comes before the tick at 4. */
static void a_clusters_own_cycle_and_the_mail_in_flight_count(void **state)
{
    (void)state;
    script script = {2, (script_link[]){{'A', 'B', 1.5}, {'B', 'A', 1}, {0}},
                     (script_rule[]){{'A', 0, 'A', 1, 's'},
                                     {'A', 's', 'B', 1.5, 'x'},
                                     {'B', 'x', 'A', 1, 'y'},
                                     {'A', 0, 'A', 3, 't'},
                                     {'A', 0, 'A', 4, 't'},
                                     {0}}};
    assert_schedule(&script, 1, 9, "1/0: As@1 At@3\n2.5/0: Bx@2.5\n3.5/0: Ay@3.5 At@4\nno-events");
}

enum {
    NODES = 90 /* more than a horizon map keeps */
};

static void find_all_distances(const network *network, double distance[NODES][NODES])
{
    for (int from = 0; from < NODES; from++) {
        for (int to = 0; to < NODES; to++)
            distance[from][to] = INFINITY;
    }
    for (const lp_link *link = network->links; link < network->links + network->link_count; link++)
        distance[link->from][link->to] = fmin(distance[link->from][link->to], link->lookahead);
    for (int via = 0; via < NODES; via++) {
        for (int from = 0; from < NODES; from++) {
            for (int to = 0; to < NODES; to++)
                distance[from][to] =
                    fmin(distance[from][to], distance[from][via] + distance[via][to]);
        }
    }
}

static void check_horizons(const network *network, const _Atomic double *next, double gst)
{
    static double distance[NODES][NODES];
    graph inputs;
    find_all_distances(network, distance);
    assert_true(graph_build(&inputs, network, NULL, NODES, DIRECTION_REVERSE));
    for (uint32_t to = 0; to < NODES; to++) {
        double expected = INFINITY;
        uint32_t upstream = 0;
        for (int from = 0; from < NODES; from++) {
            expected = fmin(expected, next[from] + distance[from][to]);
            upstream += distance[from][to] < INFINITY;
        }
        horizon_map map;
        assert_true(horizon_map_init(&map, &inputs, to, INFINITY));
        double found = horizon_find(&map, next, (moment){gst, 0}).limit.time;
        assert_true(found <= expected);
        assert_true(upstream > MOST_UPSTREAM || found >= expected * (1 - 1e-12));
        free(map.nearest);
    }
    graph_free(&inputs);
}

static void horizons_are_exact_in_small_graphs_and_safe_in_large_ones(void **state)
{
    (void)state;
    static lp_link links[4 * NODES];
    for (uint32_t seed = 0; seed < 40; seed++) {
        random_stream random = random_stream_make(seed, 0);
        network network = {.links = links, .link_count = 20 + 8 * seed};
        for (uint32_t i = 0; i < network.link_count; i++) {
            uint32_t from = random_below(&random, NODES);
            links[i] = (lp_link){from, (from + 1 + random_below(&random, NODES - 1)) % NODES,
                                 random_below(&random, 12) / 4.0};
        }
        _Atomic double next[NODES];
        for (int node = 0; node < NODES; node++)
            next[node] = 5 + (node == 0 ? 0 : random_below(&random, 200));
        check_horizons(&network, next, 5);
    }
}

/* When an event could reach each node, with the lookaheads added one by one as sends add them. */
static void find_earliest_arrivals(const network *network, const _Atomic double *next, double gst,
                                   double *arrivals)
{
    for (int node = 0; node < NODES; node++)
        arrivals[node] = gst + network->any_lookahead;
    for (int round = 0; round < NODES; round++) {
        for (const lp_link *link = network->links; link < network->links + network->link_count;
             link++)
            arrivals[link->to] = fmin(
                arrivals[link->to], fmin(next[link->from], arrivals[link->from]) + link->lookahead);
    }
}

static void no_horizon_is_beyond_an_arrival_however_the_sums_round(void **state)
{
    (void)state;
    static const double lookaheads[] = {0.05, 0.05, 0.1, 0.15, 0.3, 1e-9, INFINITY};
    static const double units[] = {1, 1, 1e-318, 1e-300, 1e290};
    static lp_link links[2 * NODES];
    for (uint32_t seed = 0; seed < 600; seed++) {
        random_stream random = random_stream_make(seed, 1);
        double unit = units[seed % COUNT_OF(units)];
        double gst = unit * pow(10, random_below(&random, 16)) * fraction_of(random_bits(&random));
        network network = {.links = links, .link_count = NODES + random_below(&random, NODES)};
        network.any_lookahead = unit * lookaheads[2 + random_below(&random, 5)];
        for (uint32_t i = 0; i < network.link_count; i++) /* a ring, and some chords */
            links[i] = (lp_link){i % NODES, (i + 1 + i / NODES * random_below(&random, 9)) % NODES,
                                 unit * lookaheads[random_below(&random, 2 + seed % 7 % 5)]};
        _Atomic double next[NODES];
        for (int node = 0; node < NODES; node++)
            next[node] = node == 0 || random_below(&random, 3) == 0 ? gst : INFINITY;
        double arrivals[NODES];
        graph inputs;
        find_earliest_arrivals(&network, next, gst, arrivals);
        assert_true(graph_build(&inputs, &network, NULL, NODES, DIRECTION_REVERSE));
        for (uint32_t to = 0; to < NODES; to++) {
            horizon_map map;
            assert_true(horizon_map_init(&map, &inputs, to, network.any_lookahead));
            assert_true(horizon_find(&map, next, (moment){gst, 0}).limit.time <= arrivals[to]);
            free(map.nearest);
        }
        graph_free(&inputs);
    }
}

/* A source with no inputs feeds a sink, which a zero-lookahead cycle with a third LP slows to one
 * event a step. All that the source has sent and the sink not yet taken is in memory. */
static uint64_t sent, taken, most_waiting;

static void flood(ls_lp *lp, void *state, const ls_event *event)
{
    (void)state;
    if (ls_self(lp) == 1 && event != NULL && event->sender == 0) {
        taken++;
    } else if (ls_self(lp) == 0) {
        ls_send(lp, 1, 0, 0, NULL, 0);
        ls_send(lp, 0, 1, 0, NULL, 0);
        most_waiting = ++sent - taken > most_waiting ? sent - taken : most_waiting;
    }
}

static void start_flood(ls_lp *lp, void *state)
{
    flood(lp, state, NULL);
}

static void build_flood(ls_builder *builder)
{
    static const ls_lp_type type = {"flood", 0, start_flood, flood, NULL, NULL};
    ls_add_lps(builder, &type, NULL, "lp", 3);
    ls_link(builder, 0, 1, 0);
    ls_link(builder, 1, 2, 0);
    ls_link(builder, 2, 1, 0);
}

static void a_source_runs_only_a_few_batches_ahead(void **state)
{
    (void)state;
    ls_model model = {"flood", "", NULL, 30000, build_flood};
    settings settings = in_clusters_of(1, &model, NULL);
    settings.workers = 1;
    settings.grain_ns = 1000000; /* a batch is then 256 events */
    settings.calibration = 1;
    run run = must_run(&settings);
    assert_int_equal(taken, 30001);
    assert_in_range(most_waiting, 256, 5 * 256);
    run_free(&run);
}

static link_findings findings_of(const settings *settings, run *run)
{
    *run = must_run(settings);
    return link_watches_summarise(&run->network, run->outcome.link_watches,
                                  run->outcome.link_watch_count);
}

/* Undamped, A would run 300 events while B runs 100, and then the other way round. */
static void clusters_on_a_cycle_do_not_see_saw(void **state)
{
    (void)state;
    const script script = {2, (script_link[]){{'A', 'B', 1}, {'B', 'A', 3}, {0}},
                           (script_rule[]){{'A', 0, 'A', 0.01, 'x'},
                                           {'A', 'x', 'A', 0.01, 'x'},
                                           {'B', 0, 'B', 0.01, 'x'},
                                           {'B', 'x', 'B', 0.01, 'x'},
                                           {0}}};
    settings settings = in_clusters_of(1, script_model(&script), NULL);
    run run;
    failure failure;
    monitor monitor = {0};
    simulation *simulation = NULL;
    assert_int_equal(run_prepare(&run, &settings, &failure), STATUS_OK);
    assert_int_equal(simulation_create(&simulation, &run.network, &run.mapping, &run.settings,
                                       &run.layout, &monitor, &failure),
                     STATUS_OK);
    step step = simulation_next_step(simulation, 0, simulation->opening);
    while (step.number < 30) {
        uint64_t before = simulation->clusters[0].lps[0].events;
        report report = simulation_step(&simulation->workers[0], simulation->local, &step);
        if (step.number > 10)
            assert_in_range(simulation->clusters[0].lps[0].events - before, 195, 205);
        step = simulation_next_step(simulation, step.number, report);
    }
    simulation_destroy(simulation);
    run_free(&run);
}

static void the_summary_names_the_least_delay_and_the_limiting_link(void **state)
{
    (void)state;
    script script = {3, (script_link[]){{'A', 'B', 0.5}, {'B', 'A', 50}, {'A', 'C', 0}, {0}},
                     (script_rule[]){{'A', 0, 'A', 1, 't'},
                                     {'A', 't', 'A', 1, 't'},
                                     {'A', 't', 'B', 3, 'x'},
                                     {'A', 0, 'C', 2, 'x'},
                                     {'B', 0, 'B', 0.25, 't'},
                                     {'B', 't', 'B', 0.25, 't'},
                                     {0}}};
    settings settings = in_clusters_of(1, script_model(&script), NULL);
    settings.end = 1000;
    run run;
    link_findings findings = findings_of(&settings, &run);
    assert_int_equal(run.network.links[findings.quickest.link].to, 2);
    assert_near(findings.quickest.least_delay, 2, 0);
    assert_int_equal(run.network.links[findings.limiting.link].to, 1);
    assert_near(findings.limiting.lookahead, 0.5, 0);
    assert_near(findings.limiting.least_delay, 3, 0);
    run_free(&run);
}

/* Each chain is a renewal process: by time T it has had T / mean + (cv^2 - 1) / 2 events on
 * average. */
static void phold_has_as_many_events_and_steps_as_theory_says(void **state)
{
    (void)state;
    settings settings = in_clusters_of(
        1000, built_in("phold"),
        (const char *[]){"lps=2000", "population=2", "mean=2", "lookahead=0.5", NULL});
    settings.end = 200;
    run run;
    link_findings findings = findings_of(&settings, &run);
    double variation = 0.75 * 0.75;
    assert_near((double)run.outcome.events, 4000 * (100 + (variation - 1) / 2),
                4 * sqrt(4000 * 100 * variation));
    assert_near((double)run.outcome.steps, 200 / 0.5, 2);
    assert_near(findings.quickest.least_delay, 0.5005, 0.0005);
    run_free(&run);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(events_flow_freely_inside_a_cluster),
        cmocka_unit_test(a_cycle_with_no_lookahead_still_advances),
        cmocka_unit_test(a_horizon_is_the_others_next_event_plus_lookahead),
        cmocka_unit_test(a_clusters_own_cycle_and_the_mail_in_flight_count),
        cmocka_unit_test(horizons_are_exact_in_small_graphs_and_safe_in_large_ones),
        cmocka_unit_test(no_horizon_is_beyond_an_arrival_however_the_sums_round),
        cmocka_unit_test(a_source_runs_only_a_few_batches_ahead),
        cmocka_unit_test(clusters_on_a_cycle_do_not_see_saw),
        cmocka_unit_test(the_summary_names_the_least_delay_and_the_limiting_link),
        cmocka_unit_test(phold_has_as_many_events_and_steps_as_theory_says),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
