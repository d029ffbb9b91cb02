/* What the cells of a fab's tables may hold, and what is said of those that are wrong. */
#include <stdio.h>
#include <stdlib.h>

#include "tests/support/fab_files.h"

#define ORDER "LOT;PART;PIECES;START\nx;p;4;1/1/30"
#define STEPS "STEP;STNFAM;PTIME;PTUNITS"
#define ROUTE STEPS "\n1;A;1;day"

static void assert_refused(fab_files files, const char *message)
{
    files.p = files.p != NULL ? files.p : ROUTE;
    files.order = files.order != NULL ? files.order : ORDER;
    run run;
    failure failure;
    assert_int_equal(try_fab(&run, files, 10, &failure), STATUS_BAD_INPUT);
    assert_contains(failure.message, message);
    run_free(&run);
}

static void a_mistake_names_its_file_line_and_column(void **state)
{
    (void)state;
    static const struct {
        fab_files files;
        const char *message;
    } cases[] = {
        {{.p = ROUTE "\n\n2;AB;1;day"},
         "p.txt:4: column 2 (STNFAM): unknown tool group 'AB'; the nearest in"},
        {{.p = STEPS "\n1;A;1;fortnight"}, "p.txt:2: column 4 (PTUNITS): unknown unit 'fortnight'"},
        {{.p = STEPS ";PDIST\n1;A;1;day;unifrom"},
         "p.txt:2: column 5 (PDIST): unknown distribution 'unifrom'"},
        {{.p = STEPS ";PDIST;PTIME2\n1;A;1;day;uniform;2"},
         "column 6 (PTIME2): it must be a number from 0 to 1, not '2'"},
        {{.p = STEPS ";PDIST\n1;A;1;day;uniform"},
         "p.txt:2: column PTIME2, which the header lacks: it must be filled in"},
        {{.p = STEPS "\n1;A;1,250;day"}, "p.txt:2: column 3 (PTIME): '1,250' is ambiguous"},
        {{.p = STEPS "\n1;A;1,5;day\n2;A;1.250;day"},
         "p.txt:3: column 3 (PTIME): '1.250' is ambiguous"},
        {{.p = STEPS "\n1;A;-1;day"}, "(PTIME): it must be a number from 0"},
        {{.p = STEPS "\n1;A;1"}, "(PTUNITS): it must be filled in"},
        {{.p = ROUTE "\n1;B;1;day"}, "p.txt:3: column 1 (STEP): step 1 is on line 2 already"},
        {{.p = ROUTE ";more"}, "p.txt:2: column 5 is filled in, but the header has only 4"},
        {{.p = "STEP;STNFAM\n1;A"}, "p.txt:1: the header has no column PTIME"},
        {{.p = STEPS}, "part.txt:2: column 2 (ROUTEFILE): "},
        {{.p = STEPS ";REWORK;RWKSTEP\n1;A;1;day;5;7"}, "(RWKSTEP): the route has no step 7"},
        {{.p = STEPS ";REWORK;RWKSTEP\n1;A;1;day;100;1"}, "(REWORK): it must be below 100"},
        {{.p = STEPS ";SVESTN;FORSTEP\n1;A;1;day;yes;2\n2;B;1;day"},
         "(FORSTEP): it must be a step on the same tool group"},
        {{.p = STEPS ";STEP_CQT;CQT;CQTUNITS\n1;A;1;day;1;1;hr"},
         "(STEP_CQT): it must be a later step"},
        {{.p = STEPS ";PTPER;BATCHMN;BATCHMX\n1;A;1;day;per_batch;9;8"},
         "(BATCHMN): it must be a number from 0 to 8"},
        {{.p = STEPS ";SETUP\n1;A;1;day;S"}, "(SETUP): setup 'S' has no time"},
        {{.tool = "STNFAM;STNQTY\nA;1\na;1"},
         "tool.txt:3: column 1 (STNFAM): 'a' is on line 2 already"},
        {{.tool = "STNFAM;STNQTY\nA;1.5"}, "(STNQTY): it must be a whole number"},
        {{.tool = "STNFAM;STNQTY\nA;1.000"}, "(STNQTY): '1.000' is ambiguous"},
        {{.tool = "STNFAM;STNQTY"}, "unknown tool group 'A'"},
        {{.tool = ""}, "tool.txt:1: there is no header"},
        {{.order = "LOT;PART;PIECES;START\nx;r;4;1/1/30"},
         "order.txt:2: column 2 (PART): unknown part 'r'"},
        {{.order = "LOT;PART;PIECES;START\nx;p;4;01.02.2030"},
         "order.txt:2: column 4 (START): '01.02.2030' is ambiguous"},
        {{.order = "LOT;PART;PIECES;START\nx;p;4;13/01/30"}, "'13/01/30' is ambiguous"},
        {{.order = "LOT;PART;PIECES;START\nx;p;4;2/30/30"}, "'2/30/30' is ambiguous"},
        {{.order = "LOT;PART;PIECES;START\nx;p;4;47484"}, "'47484' is ambiguous"},
        {{.order = "LOT;PART;PIECES;START;RPT#\nx;p;4;1/1/30;2"}, "REPEAT, which the header lacks"},
        {{.wip = "PART;PIECES;START;CURSTEP\np;4;1/1/30;2"},
         "WIP.txt:2: column 4 (CURSTEP): the route has no step 2"},
        {{.fromto = "FROMLOC;TOLOC;DTIME;DUNITS\nX;X;1;min"}, "(FROMLOC): unknown location 'X'"},
        {{.attach = "CALNAME;CALTYPE;RESTYPE;RESNAME\nc;pm;stnfam;A"},
         "attach.txt:2: column 1 (CALNAME): unknown calendar 'c'"},
        {{.downcal = "DOWNCALNAME;MTTF;MTTR\nc;0;0"},
         "downcal.txt:2: column 2 (MTTF): it must be above 0"},
        {{.downcal = "DOWNCALNAME;MTTF;MTTFUNITS;MTTR\nc;1;day;0"}, "has no file attach.txt"},
        {{.order = ORDER "\nX;p;5;1/2/30"},
         "order.txt:3: column 1 (LOT): 'X' is on line 2 already"},
        {{.other = {"E_order", ORDER}}, "E_order.txt:2: column 1 (LOT): 'x' is on line 2 of "},
        {{.assignment = "dispatch=lifo"}, "must be fifo or cr"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        assert_refused(cases[i].files, cases[i].message);
}

static void numbers_read_as_they_were_meant(void **state)
{
    (void)state;
    static const struct {
        const char *first, *second;
        double sum;
    } cases[] = {{"1.250", "1e1", 11.25},
                 {"1,5", "1,250", 2.75},
                 {"0,125", "2", 2.125},
                 {"1,000.5", "1.000,25", 2000.75},
                 {"1,000,000", "+2", 1000002}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        char route[128];
        snprintf(route, sizeof route, STEPS ";StepPercent\n2.0;a;%s;Day;100 %%\n1;B;%s;days",
                 cases[i].first, cases[i].second);
        run run = run_fab((fab_files){.p = route, .order = ORDER}, 2e6);
        assert_near(statistic_of(&run, "x", "cycle_time")->mean, cases[i].sum, 1e-9);
        run_free(&run);
    }
}

/* All are 1 March 2028 at 18:00, which is 60.75 days into that leap year. */
static void dates_read_as_they_were_meant(void **state)
{
    (void)state;
    static const char *const dates[] = {"03/01/28 18:00:00", "3/1/2028 18:00",
                                        "3/1/2028 6:00:00 PM", "2028-03-01T18:00:00",
                                        "2028/3/1 18:00"};
    for (size_t i = 0; i < COUNT_OF(dates); i++) {
        char order[128];
        snprintf(order, sizeof order, "LOT;PART;PIECES;START\nfirst;p;4;1/1/28 12:00 am\nx;p;4;%s",
                 dates[i]);
        run run = run_fab((fab_files){.p = ROUTE, .order = order}, 61);
        assert_near(statistic_of(&run, "A", "utilization")->mean, 1.25 / 61, 1e-12);
        run_free(&run);
    }
}

static void a_column_that_is_not_modelled_gets_one_warning(void **state)
{
    (void)state;
    const char *route = STEPS
        ";COLOUR;EMPTY;IGNORE;WHEN\n1;A;1;day;;;note;NEED\n2;A;1;day;red;;;always\n3;A;1;day;blue";
    run run = run_fab((fab_files){.p = route, .q = route, .order = ORDER}, 1);
    assert_int_equal(run.network.warning_count, 2);
    assert_contains(run.network.warnings[0],
                    "p.txt:3: column 5 (COLOUR) is ignored: 'red' is not modelled");
    assert_contains(run.network.warnings[1], "(WHEN) is ignored: 'always'");
    run_free(&run);
}

#define TWO_SETUPS STEPS ";SETUP\n1;A;1;day;boron\n2;A;1;day;argon"
#define CHANGES "CURSETUP;NEWSETUP;STIME;STUNITS\n;boron;1;hr\n"
#define BOTH_CHANGES CHANGES ";argon;1;hr\n"
#define RUNS(rows)                                                                                 \
    .tool = "STNFAM;STNQTY;SETUPGRP\nA;1;gas", .p = TWO_SETUPS, .setup = BOTH_CHANGES,             \
    .setupgrp = "SETUPGRP;SETUP;MINRUN\n" rows
#define FAULT "DOWNCALNAME;MTTF;MTTFUNITS;MTTR;MTTRUNITS\nfault;5;day;1;hr"
#define ATTACHED "CALNAME;CALTYPE;RESTYPE;RESNAME\nfault;down;"

static const struct {
    fab_files files;
    const char *warning;
} doubts[] = {
    {{.p = TWO_SETUPS, .setup = BOTH_CHANGES "borno;argon;2;hr"},
     "setup.txt:4: column 1 (CURSETUP): no step needs the setup 'borno'"},
    {{.p = TWO_SETUPS, .setup = BOTH_CHANGES "boron;argno;2;hr"},
     "(NEWSETUP): no step needs the setup 'argno'"},
    {{.p = TWO_SETUPS, .setup = BOTH_CHANGES ";Boron;2;hr"},
     "setup.txt:4: column 2 (NEWSETUP): line 2 is about the same"},
    {{.p = TWO_SETUPS "\n3;A;1;day;neon", .setup = CHANGES ";neon;1;hr\nboron;argon;2;hr"},
     "no row from 'neon' to 'argon'"},
    {{.p = STEPS ";SETUP;STIME;STUNITS\n1;A;1;day;boron;2;hr", .setup = CHANGES},
     "every step with this setup has its own"},
    {{RUNS("gas;boron;\n;argon;")}, "setupgrp.txt:2: column 3 (MINRUN): it is empty"},
    {{RUNS("gas;boron;2\n;argno;2")}, "(SETUP): no step needs the setup 'argno'"},
    {{RUNS("gas;boron;2\ngsa;argon;2")}, "no tool group has the setup group 'gsa'"},
    {{RUNS(";boron;2\ngas;argon;2")}, "setupgrp.txt:2: column 1 (SETUPGRP): no tool group"},
    {{RUNS("gas;boron;2\n;boron;3")}, "its group has 'boron' already"},
    {{.fromto = ""}, "fromto.txt has no rows"},
    {{.fromto = "FROMLOC;TOLOC;DTIME\n"}, "fromto.txt has no rows"},
    {{.order = "LOT;PART;PIECES;START"}, "order.txt has no rows"},
    {{.tool = "STNFAM;STNQTY;STNFAMLOC\nA;1;Fab\nB;1;Fba",
      .p = ROUTE "\n2;B;1;day",
      .fromto = "FROMLOC;TOLOC;DTIME;DUNITS\nFab;Fab;1;min"},
     "no row from 'Fab' to 'Fba'"},
    {{.tool = "STNFAM;STNQTY;STNFAMLOC\nA;1;Fab\nB;1;Delay",
      .p = ROUTE "\n2;B;1;day",
      .fromto = "FROMLOC;TOLOC;DTIME;DUNITS\nFab;Fab;1;min"},
     NULL},
    {{.downcal = "DOWNCALNAME;MTTF;MTTFUNITS;MTTR;MTTFDIST\nfault;5;day;0;exponential\njam;5;day;0",
      .attach = ATTACHED "stnfam;A\njam;down;stnfam;B"},
     "(MTTFDIST): it is empty"},
    {{.other = {"form_to", "FROMLOC;TOLOC;DTIME"}}, "/form_to.txt is not read"},
    {{.other = {"order_old", ORDER}}, "/order_old.txt is not read"},
    {{.downcal = FAULT "\nspare;1;day;1;hr", .attach = ATTACHED "stnfam;A"},
     "no tool follows the calendar 'spare'"},
    {{.downcal = FAULT, .attach = ATTACHED "stnfam;A\nfault;down;stnfam;a"},
     "attach.txt:3: column 1 (CALNAME): line 2"},
    {{.tool = "STNFAM;STNQTY;STNGRP\nA;1;Litho\nB;1;Ltiho\nC;1;Etch",
      .downcal = FAULT,
      .attach = ATTACHED "stngrp;Litho"},
     "no calendar is attached to the area 'Ltiho'"},
    {{.tool = "STNFAM;STNQTY;LTIME;LTUNITS\nA;1;;min"}, "'min' is ignored, since LTIME is empty"},
    {{.p = STEPS ";PDIST;PTIME2\n1;A;1;day;;0.5"}, "(PTIME2): '0.5' is ignored, since PDIST"},
    {{.p = STEPS ";PTPER\n1;A;1;day;per_piece\n2;A;1;day"},
     "p.txt:3: column 5 (PTPER): it is empty"},
    {{.p = STEPS ";PTPER;BATCHMN;BATCHMX\n1;A;1;day;per_batch;;8"}, "(BATCHMN): it is empty"},
    {{.p = STEPS ";RWKSTEP;REWORK\n1;A;1;day;1"}, "since REWORK is empty"},
    {{.p = STEPS ";SVESTN;FORSTEP\n1;A;1;day;;2\n2;A;1;day"}, "since SVESTN is empty"},
    {{.p = STEPS ";ROUTE\n1;A;1;day;one\n2;A;1;day;two"}, "part 'p' names no ROUTE"},
    {{.order = "LOT;PART;PIECES;START;PRIOR\nx;p;4;1/1/30;5\ny;p;4;1/1/30"},
     "(PRIOR): it is empty"},
    {{.order = "LOT;PART;PIECES;START;REPEAT;RUNITS\nx;p;4;1/1/30;;hr"},
     "so the order is released once"},
    {{.wip = "PART;PIECES;START;CURSTEP\np;4;1/1/30;1\np;4;1/1/30"}, "(CURSTEP): it is empty"},
    {{RUNS("gas;boron;2\n;argon;0"), .other = {"README", "Our fab."}}, NULL},
};

static void what_is_ignored_or_left_empty_gets_one_warning(void **state)
{
    (void)state;
    for (size_t i = 0; i < COUNT_OF(doubts); i++) {
        fab_files files = doubts[i].files;
        files.p = files.p != NULL ? files.p : ROUTE;
        files.order = files.order != NULL ? files.order : ORDER;
        run run = run_fab(files, 1);
        if (run.network.warning_count != (doubts[i].warning != NULL))
            fail_msg("case %zu has %zu warnings", i, run.network.warning_count);
        if (doubts[i].warning != NULL)
            assert_contains(run.network.warnings[0], doubts[i].warning);
        run_free(&run);
    }
}

/* The engineering lot comes first, so it sets time 0. */
static void engineering_orders_are_released_too(void **state)
{
    (void)state;
    run run =
        run_fab((fab_files){.p = ROUTE,
                            .order = ORDER,
                            .other = {"E_order", "PART,LOT,START,PIECES\np,e,12/31/29 12:00,1"}},
                2);
    assert_int_equal(run.network.warning_count, 0);
    assert_near(statistic_of(&run, "e", "cycle_time")->mean, 1, 0);
    assert_near(statistic_of(&run, "x", "cycle_time")->mean, 1.5, 0);
    run_free(&run);
}

/* A lot for each second, the latest first. They take a second for each wafer, and are allowed 2.
 * Those of order `odd` have 1 wafer, and the others 3. Every tenth is of priority 9. */
static run run_listed_lots(unsigned count, const char *heading)
{
    char *text = NULL;
    FILE *out = open_memstream(&text, &(size_t){0});
    assert_non_null(out);
    fprintf(out, "LOT,PART,PRIOR,PIECES,START,DUE,%s\n", heading);
    for (unsigned i = count; i-- > 0;) {
        fprintf(out, "lot%u,p,%d,%d", i, i % 10 == 0 ? 9 : 1, i % 2 ? 1 : 3);
        for (unsigned at = i; at <= i + 2; at += 2)
            fprintf(out, ",1/1/30 %u:%02u:%02u", at / 3600, at / 60 % 60, at % 60);
        fputs(i % 2 ? ",odd\n" : ",even\n", out);
    }
    assert_int_equal(fclose(out), 0);
    run run = run_fab((fab_files){.tool = "STNFAM;STNQTY\nA;9",
                                  .p = STEPS ";PTPER\n1;A;1;sec;per_piece",
                                  .order = text},
                      1);
    free(text);
    return run;
}

static void a_row_for_each_of_very_many_lots_is_grouped_by_order(void **state)
{
    (void)state;
    run run = run_listed_lots(70000, "ORDER");
    assert_int_equal(run.network.lp_count, 4);
    assert_near(statistic_of(&run, "odd", "finished")->mean, 35000, 0);
    assert_near(statistic_of(&run, "odd", "on_time")->mean, 1, 0);
    assert_near(statistic_of(&run, "even/p/priority 9", "released")->mean, 7000, 0);
    assert_near(statistic_of(&run, "even/p/priority 1", "on_time")->mean, 0, 0);
    assert_near(statistic_of(&run, "A", "queue")->max, 0, 0);
    run_free(&run);

    run = run_listed_lots(65536, "IGNORE");
    assert_near(statistic_of(&run, "p/priority 9", "finished")->mean, 6554, 0);
    run_free(&run);

    run = run_listed_lots(20, "ORDER");
    assert_near(statistic_of(&run, "lot7", "finished")->mean, 1, 0);
    run_free(&run);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_mistake_names_its_file_line_and_column),
        cmocka_unit_test(numbers_read_as_they_were_meant),
        cmocka_unit_test(dates_read_as_they_were_meant),
        cmocka_unit_test(a_column_that_is_not_modelled_gets_one_warning),
        cmocka_unit_test(what_is_ignored_or_left_empty_gets_one_warning),
        cmocka_unit_test(engineering_orders_are_released_too),
        cmocka_unit_test(a_row_for_each_of_very_many_lots_is_grouped_by_order),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
