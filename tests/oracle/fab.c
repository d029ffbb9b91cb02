/* Each mechanism of the fab, against results worked out by hand. Times are in days from 1 January.
 */
#include <stdio.h>

#include "tests/support/fab_files.h"

#define ORDERS "LOT,PART,PRIOR,PIECES,START,LOTSPERRPT,RPT#,REPEAT,RUNITS,DUE\n"
#define STEPS "STEP,STNFAM,PTIME,PTUNITS"

#define assert_mean(lp, metric, expected)                                                          \
    assert_near(statistic_of(&run, lp, metric)->mean, expected, 1e-9)

static void assert_cycle_times(const run *run, const char *kind, uint64_t count, double least,
                               double mean, double most)
{
    const statistic *times = statistic_of(run, kind, "cycle_time");
    assert_int_equal(times->count, count);
    assert_near(times->min, least, 1e-9);
    assert_near(times->mean, mean, 1e-9);
    assert_near(times->max, most, 1e-9);
}

/* It may be a millisecond short, to allow for rounding. */
static void assert_lookahead(const run *run, ls_lp_id from, ls_lp_id to, double days)
{
    uint32_t link = link_watches_find(run->outcome.link_watches, run->network.first_link, from, to);
    assert_int_not_equal(link, NO_LINK);
    assert_near(run->network.links[link].lookahead, days - 1e-8, 1e-8);
}

/* A 1.5, to B 1, B 2, to A 2, A 2.5. */
static void a_lot_comes_back_with_handling_and_transport(void **state)
{
    (void)state;
    run run = run_fab(
        (fab_files){.tool = "STNFAM,STNQTY,LTIME,LTUNITS,ULTIME,ULTUNITS,STNFAMLOC\nA,1,6,hr,360,"
                            "min,X\nB,2,,,,,Y",
                    .p = STEPS ",PTPER\n1,A,1,day,per_lot\n2,B,12,hr,per_piece\n3,A,2,day",
                    .fromto = "FROMLOC,TOLOC,DTIME,DUNITS\nX,Y,1,day\nY,X,2,day",
                    .order = ORDERS "x,p,1,4,1/1/30,,,,,1/10/30\nlate,p,1,4,1/11/30,,,,,1/19/30"},
        20);
    assert_cycle_times(&run, "x", 1, 9, 9, 9);
    assert_mean("x", "on_time", 1);
    assert_mean("late", "on_time", 0);
    assert_mean("x", "throughput", 0.05);
    assert_mean("A", "utilization", 2 * 4 / 20.0);
    assert_mean("B", "utilization", 2 * 2 / 40.0);
    assert_lookahead(&run, 0, 1, 2.5);
    assert_lookahead(&run, 1, 0, 4);
    assert_lookahead(&run, 0, 2, 2.5);
    run_free(&run);
}

static void a_uniform_time_has_its_half_width_second(void **state)
{
    (void)state;
    run run = run_fab((fab_files){.p = STEPS ",PDIST,PTIME2\n1,A,4,day,uniform,1",
                                  .order = ORDERS "x,p,1,4,1/1/30,1,2000,10,day"},
                      20000);
    const statistic *times = statistic_of(&run, "x", "cycle_time");
    assert_near(times->min, 3, 0.01);
    assert_near(times->max, 5, 0.01);
    assert_lookahead(&run, 0, 2, 3);
    run_free(&run);
}

/* On A a lot takes 1 + 3 * 0.5 + 0.5 and the tool 4 * 0.5. On B they take 4 and 1. */
static void a_cascading_tool_takes_the_next_lot_early(void **state)
{
    (void)state;
    run run = run_fab(
        (fab_files){.tool = "STNFAM,STNQTY,STNCAP,LTIME,LTUNITS\nA,1,2,0.5,day\nB,1,2",
                    .p = STEPS ",PTPER,PartInterval,PartIntUnits\n1,A,1,day,per_piece,0.5,day",
                    .q = STEPS ",BatchInterval,BatchIntUnits\n1,B,4,day,1,day",
                    .order = ORDERS "x,p,1,4,1/1/30,2\ny,q,1,4,1/1/30,2"},
        10);
    assert_cycle_times(&run, "x", 2, 3, 4, 5);
    assert_cycle_times(&run, "y", 2, 4, 4.5, 5);
    assert_mean("A", "utilization", 0.4);
    run_free(&run);
}

/* Lots come at 0 to 6. Two run from 1, three of four from 5.5, and the last two from 10. The lot of
 * another route joins none of them. */
static void a_batch_waits_for_its_least_and_takes_its_most(void **state)
{
    (void)state;
    const char *route = STEPS ",PTPER,BATCHMN,BATCHMX\n1,A,4.5,day,per_batch,20,35";
    run run = run_fab((fab_files){.p = route,
                                  .q = route,
                                  .order = ORDERS "x,p,1,10,1/1/30,1,7,1,day\ny,q,1,10,1/1/30"},
                      20);
    assert_cycle_times(&run, "x", 7, 4.5, (5.5 + 4.5 + 8 + 7 + 6 + 9.5 + 8.5) / 7, 9.5);
    assert_mean("y", "finished", 0);
    assert_mean("A", "in_progress", 1);
    run_free(&run);
}

static fab_files two_setups(const char *tool, const char *order)
{
    return (fab_files){.tool = tool,
                       .p = STEPS ",SETUP\n1,A,1,day,S",
                       .q = STEPS ",SETUP\n1,A,1,day,T",
                       .setup = "CURSETUP,NEWSETUP,STIME,STUNITS\n,S,1,day\n,T,2,day\nS,T,3,day",
                       .setupgrp = "SETUPGRP,SETUP,MINRUN\nG,S,2\n,T,2",
                       .order = order};
}

static void a_least_run_holds_off_even_a_hot_lot_for_a_while(void **state)
{
    (void)state;
    const char *order = ORDERS "x,p,1,4,1/1/30,3\nhot,q,9,4,1/1/30 12:00";
    /* x until 2, hot until 6, x until 8 and 9. */
    run run = run_fab(two_setups("STNFAM,STNQTY\nA,1", order), 20);
    assert_cycle_times(&run, "hot", 1, 5.5, 5.5, 5.5);
    assert_cycle_times(&run, "x", 3, 2, 19 / 3.0, 9);
    assert_mean("A", "setup", 5 / 20.0);
    assert_mean("A", "utilization", 4 / 20.0);
    assert_mean("A", "load", 9 / 20.0);
    run_free(&run);

    /* x until 2 and 3, hot until 7, a day's patience, x until 10. */
    run = run_fab(two_setups("STNFAM,STNQTY,SETUPGRP\nA,1,G", order), 20);
    assert_cycle_times(&run, "hot", 1, 6.5, 6.5, 6.5);
    assert_cycle_times(&run, "x", 3, 2, 5, 10);
    run_free(&run);
}

static void setups_are_avoided_where_priority_allows(void **state)
{
    (void)state;
    /* At 2 the later lot goes first, since the tool is set up for it. */
    run run = run_fab(
        two_setups("STNFAM,STNQTY\nA,1", ORDERS "x,p,1,4,1/1/30,1,2,1,day\ny,q,1,4,1/1/30 12:00"),
        20);
    assert_cycle_times(&run, "y", 1, 6.5, 6.5, 6.5);
    run_free(&run);

    /* At 10 the tool that has T is woken, though the other has been idle for longer. */
    run = run_fab(
        two_setups("STNFAM,STNQTY\nA,2", ORDERS "x,p,1,4,1/1/30\ny,q,1,4,1/1/30,1,2,10,day"), 20);
    assert_cycle_times(&run, "y", 2, 1, 2, 3);
    run_free(&run);
}

/* A lot passes A and B until B lets it go, which takes 1 / (1 - 0.2) rounds, and 30 % then see C.
 */
static void sampling_and_rework_have_their_chances(void **state)
{
    (void)state;
    run run = run_fab(
        (fab_files){
            .tool = "STNFAM,STNQTY\nA,9\nB,9\nC,9\nD,1",
            .p = STEPS
            ",RWKSTEP,REWORK,StepPercent\n1,A,1,day\n2,B,1,day,1,20\n3,D,1,day,,,0\n4,C,1,day,,,30",
            .order = ORDERS "x,p,1,4,1/1/30,1,20000,1,day"},
        30000);
    assert_near((double)statistic_of(&run, "A", "wait")->count / 20000, 1.25, 0.015);
    assert_near((double)statistic_of(&run, "C", "wait")->count / 20000, 0.3, 0.012);
    assert_int_equal(statistic_of(&run, "D", "wait")->count, 0);
    assert_near(statistic_of(&run, "x", "cycle_time")->mean, 2.8, 0.035);
    run_free(&run);
}

/* x has the first tool until 1, and comes back at 2. By then that tool has a lot until 6.25, and
 * the other is idle. */
static void a_dedicated_lot_waits_for_its_own_tool(void **state)
{
    (void)state;
    for (int is_tied = 0; is_tied < 2; is_tied++) {
        char route[128];
        snprintf(route, sizeof route, STEPS ",SVESTN,FORSTEP\n1,A,1,day,%s,3\n2,B,1,day\n3,A,1,day",
                 is_tied ? "yes" : "no");
        run run =
            run_fab((fab_files){.tool = "STNFAM,STNQTY\nA,2\nB,1",
                                .p = route,
                                .q = STEPS ",PTPER\n1,A,1,day,per_piece",
                                .order = ORDERS
                                "x,p,1,4,1/1/30\nshort,q,1,1,1/1/30 12:00\nlong,q,1,5,1/2/30 6:00"},
                    20);
        assert_mean("x", "cycle_time", is_tied ? 7.25 : 3);
        run_free(&run);
    }
}

/* Three lots leave A at 1, 2 and 3, and start on B at 1, 3 and 5, and on C at 3, 5 and 7. */
static void queue_time_limits_count_their_violations(void **state)
{
    (void)state;
    run run = run_fab(
        (fab_files){
            .tool = "STNFAM,STNQTY\nA,1\nB,1\nC,1",
            .p = STEPS
            ",STEP_CQT,CQT,CQTUNITS\n1,A,0,day,4,100,hr\n2,A,1,day,3,36,hr\n3,B,2,day\n4,C,0,day",
            .order = ORDERS "x,p,1,4,1/1/30,3"},
        10);
    assert_mean("B", "violations", 1);
    assert_mean("C", "violations", 2);
    assert_mean("B", "wait", 1);
    assert_mean("B", "queue", 0.3);
    run_free(&run);
}

/* The tool is down from 2 to 3, in a lot, and from 8 to 9, while idle. */
static void a_breakdown_interrupts_a_lot_and_holds_up_the_next(void **state)
{
    (void)state;
    run run = run_fab(
        (fab_files){
            .tool = "STNFAM,STNQTY,STNGRP\nA,1,area\nB,1,other",
            .p = STEPS "\n1,A,3,day",
            .order = ORDERS "x,p,1,4,1/1/30,1,2,8.5,day",
            .downcal = "DOWNCALNAME,MTTF,MTTFUNITS,MTTR,MTTRUNITS\nfault,5,day,1,day",
            .attach = "CALNAME,CALTYPE,RESTYPE,RESNAME,FOA,FOAUNITS\nfault,down,stngrp,area,2,day"},
        13);
    assert_cycle_times(&run, "x", 2, 3.5, 3.75, 4);
    assert_mean("A", "availability", 11 / 13.0);
    assert_mean("A", "utilization", 6 / 13.0);
    assert_mean("A", "load", 6 / 11.0);
    assert_mean("B", "availability", 1);
    run_free(&run);
}

/* A's falls due at 2, waits for the lot until 3, and comes again at 12. B's comes after 2 lots and
 * then 3: they end at 1, 2, 5, 6, 7 and 10. */
static void maintenance_comes_by_time_or_by_wafers_between_lots(void **state)
{
    (void)state;
    run run = run_fab(
        (fab_files){.p = STEPS "\n1,A,3,day",
                    .q = STEPS "\n1,B,1,day",
                    .order = ORDERS "x,p,1,4,1/1/30,2\ny,q,1,4,1/1/30,6",
                    .pmcal = "PMCALNAME,PMCALTYPE,MTBPM,MTBPMUNITS,MTTR,MTTRUNITS\ntimed,mtbpm_by_"
                             "cal,10,day,1.5,day\nworn,mtbpm_by_pieces,12,pieces,2,day",
                    .attach = "CALNAME,CALTYPE,RESTYPE,RESNAME,FOA,FOAUNITS\ntimed,pm,stnfam,A,2,"
                              "day\nworn,pm,stnfam,B,8"},
        13);
    assert_cycle_times(&run, "x", 2, 3, 5.25, 7.5);
    assert_mean("A", "availability", 1 - 2.5 / 13);
    assert_cycle_times(&run, "y", 6, 1, 31 / 6.0, 10);
    assert_mean("B", "availability", 1 - 4 / 13.0);
    run_free(&run);
}

/* One lot comes at 4.5. Staggered, the tools are down from 2 to 3 and from 4 to 5. */
static void the_tools_of_a_group_take_turns_at_maintenance(void **state)
{
    (void)state;
    for (int is_staggered = 0; is_staggered < 2; is_staggered++) {
        run run = run_fab(
            (fab_files){.tool = "STNFAM,STNQTY\nA,2",
                        .p = STEPS "\n1,A,1,day",
                        .order = ORDERS "none,p,1,4,1/1/30,1,0\nx,p,1,4,1/5/30 12:00",
                        .pmcal = "PMCALNAME,PMCALTYPE,MTBPM,MTBPMUNITS,MTTR,MTTRUNITS\nc,mtbpm_by_"
                                 "cal,10,day,1,day",
                        .attach =
                            "CALNAME,CALTYPE,RESTYPE,RESNAME,FOA,FOAUNITS\nc,pm,stnfam,A,4,day",
                        .assignment = is_staggered ? NULL : "stagger=0"},
            10);
        assert_mean("x", "cycle_time", is_staggered ? 1 : 1.5);
        assert_mean("A", "availability", 0.9);
        run_free(&run);
    }
}

/* While `first` runs, the others come in the order of the table. At time 2 `long` has 8 days for 5
 * of work, and `short` 3 for 1. */
static void priority_goes_before_arrival_or_the_critical_ratio(void **state)
{
    (void)state;
    for (int by_ratio = 0; by_ratio < 2; by_ratio++) {
        run run = run_fab(
            (fab_files){.p = STEPS "\n1,A,1,day",
                        .q = STEPS "\n1,A,1,day\n2,B,4,day",
                        .order = ORDERS
                        "first,p,1,4,1/1/30\nshort,p,1,4,1/1/30 6:00,,,,,1/6/30\n"
                        "long,q,1,4,1/1/30 12:00,,,,,1/11/30\nhot,p,2,4,1/1/30 18:00,,,,,12/1/30",
                        .assignment = by_ratio ? "dispatch=cr" : "dispatch=fifo"},
            20);
        assert_mean("hot", "cycle_time", 1.25);
        assert_mean("short", "cycle_time", by_ratio ? 3.75 : 2.75);
        run_free(&run);
    }
}

/* The order allows 10 days, and so a lot that is due at 4 was released at -6. */
static void initial_lots_start_where_they_are(void **state)
{
    (void)state;
    run run = run_fab((fab_files){.p = STEPS "\n10,A,1,day\n20,B,2,day",
                                  .order = ORDERS "x,p,1,4,1/1/30,1,0,,,1/11/30",
                                  .wip = "PART,PRIOR,PIECES,START,CURSTEP,DUE\np,1,4,1/1/30,20,1/5/"
                                         "30\np,5,4,12/29/29,20,1/2/30\np,1,4,1/11/30,10"},
                      20);
    assert_cycle_times(&run, "p/priority 5", 1, 5, 5, 5);
    assert_mean("p/priority 5", "on_time", 0);
    assert_cycle_times(&run, "x", 2, 3, 6.5, 10);
    assert_mean("x", "initial", 2);
    assert_mean("x", "released", 0);
    run_free(&run);
}

/* The groups count what they hold, and the kinds what came and went. */
static void no_lot_is_ever_lost(void **state)
{
    (void)state;
    static const char *const kinds[] = {"Logic", "RushLogic", "Sensor"};
    static const char *const groups[] = {"Clean", "Furnace",   "Stepper",
                                         "Gauge", "Implanter", "Polisher"};
    for (int i = 0; i < 40; i++) {
        settings settings =
            settings_for(built_in("fab"), "sequential",
                         (const char *[]){small_fab(), i % 2 ? "dispatch=cr" : NULL, NULL});
        settings.end = 0.1 * i * i;
        settings.warmup = i % 3 * settings.end / 4;
        settings.seed = (uint64_t)i;
        run run = must_run(&settings);
        double left = 0;
        double held = 0;
        for (size_t kind = 0; kind < COUNT_OF(kinds); kind++)
            left += statistic_of(&run, kinds[kind], "released")->mean +
                    statistic_of(&run, kinds[kind], "initial")->mean -
                    statistic_of(&run, kinds[kind], "finished")->mean;
        for (size_t group = 0; group < COUNT_OF(groups); group++)
            held += statistic_of(&run, groups[group], "in_progress")->mean;
        assert_near(held, left, 0);
        assert_in_range(held, 4, 200);
        run_free(&run);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_lot_comes_back_with_handling_and_transport),
        cmocka_unit_test(a_uniform_time_has_its_half_width_second),
        cmocka_unit_test(a_cascading_tool_takes_the_next_lot_early),
        cmocka_unit_test(a_batch_waits_for_its_least_and_takes_its_most),
        cmocka_unit_test(a_least_run_holds_off_even_a_hot_lot_for_a_while),
        cmocka_unit_test(setups_are_avoided_where_priority_allows),
        cmocka_unit_test(sampling_and_rework_have_their_chances),
        cmocka_unit_test(a_dedicated_lot_waits_for_its_own_tool),
        cmocka_unit_test(queue_time_limits_count_their_violations),
        cmocka_unit_test(a_breakdown_interrupts_a_lot_and_holds_up_the_next),
        cmocka_unit_test(maintenance_comes_by_time_or_by_wafers_between_lots),
        cmocka_unit_test(the_tools_of_a_group_take_turns_at_maintenance),
        cmocka_unit_test(priority_goes_before_arrival_or_the_critical_ratio),
        cmocka_unit_test(initial_lots_start_where_they_are),
        cmocka_unit_test(no_lot_is_ever_lost),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
