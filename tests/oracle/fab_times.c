/* Times that are equal in the units of a fab's tables are equal in its run. */
#include <stdio.h>

#include "tests/support/fab_files.h"

#define ORDERS "LOT,PART,PIECES,START,DUE,REPEAT,RUNITS,RDIST,PRIOR\n"
#define STEPS "STEP,STNFAM,PTIME,PTUNITS"
#define PLACES "STNFAM,STNQTY,STNFAMLOC\nA,99,X\nB,99,Y"

static double mean_of(const run *run, const char *lp, const char *metric)
{
    return statistic_of(run, lp, metric)->mean;
}

/* Each route takes an hour. The lots come every hour, at random times, and 5,000 years on. */
static void a_lot_that_ends_at_its_due_date_is_on_time(void **state)
{
    (void)state;
    static const char *const routes[] = {
        STEPS "\n1,A,30,min\n2,B,30,min",
        STEPS "\n1,A,0.1,hr\n2,B,0.2,hr\n3,A,0.7,hr",
        STEPS "\n1,A,0.01,day\n2,B,45.59,min\n3,A,0.599999,sec\n4,B,0.000001,sec",
        STEPS ",PTPER\n1,A,1.1,min,per_piece\n2,B,0.541666666666667,hr",
    };
    for (size_t i = 0; i < COUNT_OF(routes); i++) {
        run run = run_fab((fab_files){.tool = PLACES,
                                      .p = routes[i],
                                      .order = ORDERS "x,p,25,1/1/30,1/1/30 1:00,1,hr\n"
                                                      "y,p,25,1/1/30,1/1/30 1:00,1,hr,exponential\n"
                                                      "z,p,25,1/1/30,1/1/30 0:59:59,1,hr"},
                          10);
        assert_near(mean_of(&run, "x", "finished"), 240, 0);
        assert_near(mean_of(&run, "x", "on_time"), 1, 0);
        assert_near(mean_of(&run, "y", "on_time"), 1, 0);
        assert_near(mean_of(&run, "z", "on_time"), 0, 0);
        run_free(&run);
    }
    run run = run_fab((fab_files){.p = routes[1],
                                  .order = ORDERS "x,p,25,1/1/30,1/1/30 1:00,1000001,min\n"
                                                  "y,p,25,1/1/7030 0:07,1/1/7030 1:07,77,day"},
                      2e6);
    assert_near(mean_of(&run, "x", "on_time"), 1, 0);
    assert_near(mean_of(&run, "y", "on_time"), 1, 0);
    run_free(&run);
}

static void a_lot_that_is_taken_at_its_limit_is_no_violation(void **state)
{
    (void)state;
    static const struct {
        const char *limit;
        bool is_missed;
    } cases[] = {{"6,min", false}, {"0.1,hr", false}, {"360,sec", false}, {"359.999,sec", true}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        char route[160];
        snprintf(route, sizeof route,
                 STEPS ",PDIST,STEP_CQT,CQT,CQTUNITS\n1,A,30,min,exponential,2,%s\n2,B,30,min",
                 cases[i].limit);
        run run = run_fab((fab_files){.tool = PLACES,
                                      .p = route,
                                      .fromto = "FROMLOC,TOLOC,DTIME,DUNITS\nX,Y,6,min",
                                      .order = ORDERS "x,p,25,1/1/30,,1,hr"},
                          100);
        double taken = (double)statistic_of(&run, "B", "wait")->count;
        assert_in_range(taken, 2390, 2400);
        assert_near(mean_of(&run, "B", "violations"), cases[i].is_missed ? taken : 0, 0);
        run_free(&run);
    }
}

static void a_release_at_the_end_time_happens(void **state)
{
    (void)state;
    static const struct {
        const char *repeat;
        double end, released;
    } cases[] = {{"1,hr", 2, 49},
                 {"0.1,day", 0.3, 4},
                 {"0.1,day", 0.7, 8},
                 {"2.4,hr", 1.1, 12},
                 {"85,min", 17, 289},
                 {"8.64,sec", 1.0001, 10002},
                 {"51.69,min", 1723, 48001},
                 {"1,hr", 1.9999999, 48},
                 {"700.1,day", 700100, 1001}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        char order[160];
        snprintf(order, sizeof order, ORDERS "x,p,25,1/1/30,,%s", cases[i].repeat);
        run run = run_fab((fab_files){.p = STEPS "\n1,A,1,sec", .order = order}, cases[i].end);
        assert_near(mean_of(&run, "x", "released"), cases[i].released, 0);
        assert_near(mean_of(&run, "A", "in_progress"), cases[i].end == 1.9999999 ? 0 : 1, 0);
        run_free(&run);
    }
}

/* A fab full of ties, in whole numbers of `unit`. */
static run run_ties(const char *unit, double end)
{
    char tables[5][256];
    snprintf(tables[0], sizeof *tables, STEPS "\n1,A,1,%1$s\n2,B,2,%1$s\n3,A,1,%1$s", unit);
    snprintf(tables[1], sizeof *tables, ORDERS "x,p,1,1/1/30,,7,%1$s,,1\ny,p,1,1/1/30,,11,%1$s,,2",
             unit);
    snprintf(tables[2], sizeof *tables,
             "DOWNCALNAME,MTTF,MTTFUNITS,MTTR,MTTRUNITS\nf,19,%1$s,1,%1$s\ng,38,%1$s,2,%1$s", unit);
    snprintf(tables[3], sizeof *tables,
             "PMCALNAME,PMCALTYPE,MTBPM,MTBPMUNITS,MTTR,MTTRUNITS\n"
             "m,mtbpm_by_cal,30,%1$s,1,%1$s\nn,mtbpm_by_cal,90,%1$s,3,%1$s",
             unit);
    snprintf(tables[4], sizeof *tables, "FROMLOC,TOLOC,DTIME,DUNITS\nX,Y,1,%1$s\nY,X,3,%1$s", unit);
    return run_fab((fab_files){.tool = "STNFAM,STNQTY,STNFAMLOC\nA,1,X\nB,3,Y",
                               .p = tables[0],
                               .order = tables[1],
                               .downcal = tables[2],
                               .pmcal = tables[3],
                               .fromto = tables[4],
                               .attach =
                                   "CALNAME,CALTYPE,RESTYPE,RESNAME\nf,down,stnfam,A\n"
                                   "g,down,stnfam,A\nm,pm,stnfam,A\nn,pm,stnfam,A\nm,pm,stnfam,B"},
                   end);
}

/* Whole days add up exactly, so that run is the reference. */
static void ties_fall_the_same_way_in_every_unit(void **state)
{
    (void)state;
    static const struct {
        const char *name;
        double per_day;
    } units[] = {{"hr", 24}, {"min", 1440}, {"sec", 86400}};
    run days = run_ties("day", 21600);
    for (size_t i = 0; i < COUNT_OF(units); i++) {
        run run = run_ties(units[i].name, 21600 / units[i].per_day);
        assert_int_equal(run.outcome.events, days.outcome.events);
        assert_near(mean_of(&run, "x", "cycle_time") * units[i].per_day,
                    mean_of(&days, "x", "cycle_time"), 1e-9);
        assert_near(mean_of(&run, "y", "cycle_time") * units[i].per_day,
                    mean_of(&days, "y", "cycle_time"), 1e-9);
        assert_near(mean_of(&run, "A", "availability"), mean_of(&days, "A", "availability"), 1e-9);
        assert_int_equal(statistic_of(&run, "A", "queue")->count,
                         statistic_of(&days, "A", "queue")->count);
        run_free(&run);
    }
    run_free(&days);
}

/* The digests are those that version 0.1.0 gave. */
static void whole_days_and_random_times_are_left_as_they_are(void **state)
{
    (void)state;
    run run = run_ties("day", 1000);
    assert_int_equal(run.outcome.digest, 0x408e942b1c27c370U);
    run_free(&run);
    run = run_fab((fab_files){.p = STEPS ",PDIST\n1,A,30,min,exponential\n2,B,20,min,exponential",
                              .order = ORDERS "x,p,25,1/1/30,1/1/30 2:00,1,hr,exponential"},
                  100);
    assert_int_equal(run.outcome.digest, 0x9701445db0eb19a8U);
    run_free(&run);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_lot_that_ends_at_its_due_date_is_on_time),
        cmocka_unit_test(a_lot_that_is_taken_at_its_limit_is_no_violation),
        cmocka_unit_test(a_release_at_the_end_time_happens),
        cmocka_unit_test(ties_fall_the_same_way_in_every_unit),
        cmocka_unit_test(whole_days_and_random_times_are_left_as_they_are),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
