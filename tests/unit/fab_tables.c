/* What the cells of a fab's tables may hold, and what is said of those that are wrong. */
#include <stdio.h>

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

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_mistake_names_its_file_line_and_column),
        cmocka_unit_test(numbers_read_as_they_were_meant),
        cmocka_unit_test(dates_read_as_they_were_meant),
        cmocka_unit_test(a_column_that_is_not_modelled_gets_one_warning),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
