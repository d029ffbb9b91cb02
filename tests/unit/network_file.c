#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "tests/support/network_text.h"

#define SHOP(more)                                                                                 \
    "digraph {\nin [kind=source, arrival=2]\nmill [kind=server, service=1]\nout [kind=sink]\nin "  \
    "-> mill\n" more "\n}\n"
#define PLAIN(more) SHOP("mill -> out\n" more)

static void assert_refused(const char *text, const char *assignment, const char *message)
{
    network_file *file = NULL;
    failure failure;
    assert_int_equal(try_network(&file, text, assignment, &failure), STATUS_BAD_INPUT);
    assert_contains(failure.message, message);
    network_file_close(file);
}

static void a_mistake_in_the_text_names_its_line(void **state)
{
    (void)state;
    assert_refused(PLAIN("mill [servcie=1]"), NULL,
                   "line 7: unknown attribute 'servcie'; did you mean 'service'?");
    assert_refused(PLAIN("mill [Server=2]"), NULL, "did you mean 'servers'?");
    assert_refused(PLAIN("mill [service_time=2]"), NULL, "did you mean 'service'?");
    assert_refused(SHOP("mill -> out [prob=1]"), NULL,
                   "line 6: unknown attribute 'prob'; did you mean 'p'?");
    assert_refused(PLAIN("mill [service=exp(1)]"), NULL,
                   "line 7 near '('; put a name or value in quotes");
    assert_refused(PLAIN("mill [service=1e-3]"), NULL, "line 7");
    assert_refused(PLAIN("# 100\n1a -> out"), NULL, "'1a' in line 8");
    assert_refused(PLAIN("mill [service=\u201c1\u201d]"), NULL, "line 7: there is a curly quote");
    assert_refused(PLAIN("mill [label=\"oops]"), NULL, "line 7: this quote is never closed");
    assert_refused(PLAIN("/* oops"), NULL, "line 7: this comment is never closed");
    assert_refused(PLAIN("") "mill -> in", NULL,
                   "line 9: there is more after the graph's closing brace");
    assert_refused("digraph {\na -> b\n", NULL, "line 3: the file ends before");
    assert_refused("// nothing\n", NULL, "it holds no graph");
    assert_refused("", NULL, "it holds no graph");
    assert_refused("digraph {}", NULL, "the graph has no nodes");
    assert_refused("graph { a -- b }", NULL, "the graph has no direction");
}

static void a_mistake_in_the_network_names_its_node(void **state)
{
    (void)state;
    assert_refused(SHOP("mill -> out [p=0.5]; mill -> mill [p=0.4]"), NULL,
                   "node 'mill': the 'p' of its edges sum to 0.9");
    assert_refused(SHOP("mill -> out; mill -> mill [p=0.4]"), NULL,
                   "node 'mill': its edge to 'out': it has no 'p'");
    assert_refused(SHOP("mill -> out [p=\"0,5\"]"), NULL, "(the decimal sign is a point)");
    assert_refused(SHOP("Mill -> out"), NULL,
                   "node 'Mill': it has no kind; is it a misspelling of 'mill'?");
    assert_refused(SHOP("mill -> elsewhere"), NULL, "node 'elsewhere': it has no kind; give it");
    assert_refused(SHOP(""), NULL, "node 'mill': no edge leads out of it");
    assert_refused(PLAIN("out -> mill"), NULL, "node 'out': a sink has no output");
    assert_refused(PLAIN("mill -> in"), NULL, "a source takes no input");
    assert_refused(PLAIN("mill [kind=sever]"), NULL,
                   "unknown kind 'sever'; the nearest is 'server'");
    assert_refused(PLAIN("mill [service=\"\"]"), NULL, "node 'mill': it needs 'service'");
    assert_refused(PLAIN("mill [servers=0]"), NULL, "'servers' must be a whole number from 1");
    assert_refused(PLAIN("mill [grain=5]"), NULL, "'grain' must be 0, or a time");
    assert_refused(PLAIN("in [arrival=0]"), NULL,
                   "node 'in': the mean of 'arrival' must be above 0");
}

static void a_bad_distribution_says_how_to_write_it(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"exp(0,8)", "node 'mill': service=\"exp(0,8)\": exp(MEAN) takes 1 value, not 2 (the "
                     "decimal sign is a point)"},
        {"exp(1 5)", "not '1 5'"},
        {"exp(-1)", "each value must be a number from 0"},
        {"exp(nan)", "each value must be a number"},
        {"exp()", "each value must be a number"},
        {"exp(1", "write it as exp(MEAN)"},
        {"exp(1)+2", "write it as exp(MEAN)"},
        {"exponential(1)", "'exponential'; the nearest is 'exp'"},
        {"uniform(3,1)", "must not fall"},
        {"triangular(1,4,3)", "must not fall"},
        {"erlang(1.5,1)", "K in erlang(K,MEAN) must be a whole number"},
        {"lognormal(0,1)", "must be above 0"},
        {"0,8", "(the decimal sign is a point)"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        char assignment[64];
        snprintf(assignment, sizeof assignment, "mill.service=%s", cases[i][0]);
        assert_refused(PLAIN(""), assignment, cases[i][1]);
    }
}

static void a_bad_override_is_refused(void **state)
{
    (void)state;
    assert_refused(PLAIN(""), "mil.servers=2", "there is no node 'mil'; the nearest is 'mill'");
    assert_refused(PLAIN(""), "mill.sevrers=2", "the nearest is 'servers'");
    assert_refused(PLAIN(""), "servers=2", "write NODE.ATTRIBUTE=VALUE");
    assert_refused(PLAIN(""), "in.servers=2", "only a server has 'servers', and 'in' is a source");
    assert_refused(PLAIN(""), "in->out.delay=2", "there is no edge 'in->out'");
    assert_refused(PLAIN(""), "mill.servers=", "the value is missing");
}

static char *repeated(const char *start, const char *piece, int count, const char *end)
{
    char *text = NULL;
    size_t size = 0;
    FILE *stream = open_memstream(&text, &size);
    fputs(start, stream);
    for (int i = 0; i < count; i++)
        fprintf(stream, "%sn%d", piece, i);
    fputs(end, stream);
    fclose(stream);
    return text;
}

static void a_graph_that_was_read_in_part_is_refused_and_the_next_is_not(void **state)
{
    (void)state;
    char *text = repeated("digraph { node [kind=collect]\nz", " -> ", 6000, " -> z }");
    assert_refused(text, NULL, "libcgraph read only part of the graph");
    free(text);
    network_file_close(must_open_network(PLAIN(""), NULL));
}

/* The warnings, and then the digest and fingerprint. */
static const char *outcome_at(double end, const char *text, const char *assignment)
{
    static log_text said;
    network_file *file = must_open_network(text, assignment);
    settings settings = settings_for(network_file_model(file), "sequential", NULL);
    settings.end = end;
    run run = must_run(&settings);
    said.length = 0;
    for (size_t i = 0; i < run.network.warning_count; i++)
        append_to_log(&said, 0, NULL, run.network.warnings[i]);
    snprintf(said.text + said.length, 100, "%llx %.24s", (unsigned long long)run.outcome.digest,
             run.network.parameters);
    run_free(&run);
    network_file_close(file);
    return said.text;
}

static const char *outcome_of(const char *text, const char *assignment)
{
    return outcome_at(50, text, assignment);
}

static void untidy_text_reads_like_tidy_text(void **state)
{
    (void)state;
    char *tidy =
        strdup(outcome_of(SHOP("mill [service=\"uniform(0.5,1)\"]; mill -> out [delay=2]"), NULL));
    assert_null(strstr(tidy, "warning"));
    assert_string_equal(
        outcome_of(SHOP("mill [service=\"uniform(0.5,1)\"]; mill -> out"), "mill -> out.DELAY=2"),
        tidy);
    assert_string_equal(
        outcome_of(
            "\ufeff/* { */ Strict DiGraph \"a } b\" {\r\n RankDir=LR; NODE [Service=7, Kind=\" "
            "SERVER \", jobs=0]\r\n"
            "in [KIND=Source \"Arrival\" = \"Const( 2.0 )\", "
            "label=<<b>servcie=</b>>];\u00a0mill\r\n"
            "subgraph cluster_x { out [kind=Sink; label=\"say \\\"dealy=\\\" \\\\\", "
            "URL=\"http://x\"] } // }\r\n"
            "mill [sErViCe=\" Uniform ( .5 ,\u00a01e0 ) \", discipline=FIFO, arrival=nonsense]\r\n"
            "in:e -> mill:w [color=red, P=1]; mill -> out [Delay=2.]\r\n};\r\n\x1a",
            NULL),
        tidy);
    assert_string_not_equal(
        outcome_of(SHOP("mill [service=\"uniform(0.5,1)\"]; mill -> out [delay=3]"), NULL), tidy);
    free(tidy);
}

static void doubtful_networks_get_a_warning(void **state)
{
    (void)state;
    assert_contains(outcome_of(PLAIN(""), "mill.service=3"), "node 'mill' is loaded to 150 %");
    assert_contains(outcome_of(PLAIN(""), "mill.service=exp(2)"), "loaded to 100 %");
    assert_null(strstr(outcome_of(PLAIN(""), "mill.service=2"), "warning"));
    assert_null(strstr(outcome_of(PLAIN("mill [servers=2]"), "mill.service=3"), "warning"));
    /* It gets 1/2 from outside, and each job comes 1 / 0.4 times. */
    assert_contains(outcome_of(SHOP("mill -> mill [p=0.6]; mill -> out [p=0.4]"), NULL),
                    "loaded to 125 %");
    /* A join passes on the lesser rate. */
    assert_contains(
        outcome_of(
            SHOP("j [kind=join]; more [kind=source, arrival=1]; last [kind=server, service=4];"
                 "{mill more} -> j -> last -> out"),
            NULL),
        "node 'last' is loaded to 200 %");
    assert_contains(
        outcome_of(SHOP("j [kind=join]; node [kind=collect]; mill -> {a b} -> j -> out"), NULL),
        "join 'j' waits for a job from each branch of 'mill'");
    assert_contains(outcome_of(PLAIN("mill [capacity=3]"), NULL),
                    "attribute 'capacity' means nothing");
    assert_contains(outcome_of(SHOP("mill -> out [service=3]"), NULL),
                    "'service' is ignored on an edge");
    assert_contains(outcome_of(PLAIN("spare [kind=sink]"), NULL), "no edge leads to node 'spare'");
    assert_contains(outcome_of("digraph { a [kind=server, service=1]; a -> a }", NULL),
                    "nothing will happen");
}

/* Its nodes are servers, but for the source `s`, which makes a job in each unit of time, and `z`.
 */
#define NETWORK(arrival, rest)                                                                     \
    "digraph { s [kind=source, arrival=\"" arrival "\"]; z [kind=sink]; node [kind=server]; " rest \
    "}"
#define RANDOM(rest) NETWORK("exp(1)", rest)
#define STEADY(rest) NETWORK("1", rest)

/* `warning` is all that is said of loads, or NULL. */
static void assert_load(const char *text, const char *warning)
{
    const char *outcome = outcome_at(1e-6, text, NULL);
    const char *first = strstr(outcome, "is loaded");
    if ((first != NULL) != (warning != NULL) || (first != NULL && strstr(first + 1, "is loaded")))
        fail_msg("%.300s gave %s", text, outcome);
    if (warning != NULL)
        assert_contains(outcome, warning);
}

static void a_load_is_what_the_traffic_equations_give(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {RANDOM("a [service=0.5]; s -> a; a -> a [p=0.9]; a -> z [p=0.1]"),
         "'a' is loaded to 500 %"},
        {RANDOM("a [service=1, servers=4]; b [service=0.2]; s -> a -> b; b -> a [p=0.9]; b -> z "
                "[p=0.1]"),
         "'a' is loaded to 250 %"},
        {RANDOM("a [service=0.000002]; s -> a; a -> a [p=0.999999]; a -> z [p=0.000001]"),
         "'a' is loaded to 200 %"},
        {RANDOM("a [service=0.00000099]; s -> a; a -> a [p=0.999999]; a -> z [p=0.000001]"), NULL},
        {RANDOM("a [service=2]; b [service=1.5]; s -> a -> b -> z"), "'a' is loaded to 200 %"},
        {RANDOM("a [service=0.1]; b [service=0.01]; s -> a -> b -> a"),
         "'a' is loaded beyond any capacity"},
        {RANDOM("a [service=2]; s -> z [p=1]; s -> a [p=0]; a -> a"), NULL},
        {RANDOM("a [service=2, jobs=3]; s -> z; a -> a"), NULL},
        /* The join passes 2, of which 1 is rework. */
        {RANDOM("a [service=0.1]; b [service=1]; j [kind=join]; t [kind=source, arrival=0.25]; s "
                "-> a; {a t} -> j; j -> a [p=0.5]; j -> b [p=0.5]; b -> z"),
         "'b' is loaded to 100 %"},
        /* The three jobs of the loop are all that can ever wait at its server. */
        {RANDOM("a [service=2, jobs=3]; j [kind=join]; {s a} -> j -> a"), NULL},
        {RANDOM("a [service=1]; s -> a -> z"), "'a' is loaded to 100 %"},
        {RANDOM("a [service=0.999]; s -> a -> z"), NULL},
        {NETWORK("exp(0.1)", "a [service=0.3, servers=3]; s -> a -> z"), "'a' is loaded to 100 %"},
        {STEADY("a [service=0.1]; s -> a; a -> a [p=0.9]; a -> z [p=0.1]"),
         "'a' is loaded to 100 %"},
        {STEADY("a [service=2]; s -> {a z}; a -> z"), "'a' is loaded to 100 %"},
        {STEADY("a [service=\"uniform(1,1)\"]; s -> a [delay=\"uniform(0,3)\"]; a -> z"), NULL},
        {NETWORK("0.1", "a [service=0.3, servers=3]; s -> a -> z"), NULL},
        /* The first spaces the jobs out for the second. */
        {RANDOM("a [service=1]; b [service=1]; s -> a -> b -> z"), "'a' is loaded to 100 %"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        assert_load(cases[i][0], cases[i][1]);
    assert_contains(outcome_of(RANDOM("a [service=2]; b [service=3]; s -> a -> b -> z"), NULL),
                    "'b' is loaded to 150 % of its capacity, so its queue will grow without bound; "
                    "it would get 300 %");
}

/* A job walks up and down a row of n servers, and leaves past the last. It comes to the first 2n
 * times. In a tangle of n with equal shares and one way out from each, it comes to each of them 4
 * times, if as many come to each from outside. */
static void long_and_tangled_loops_are_solved(void **state)
{
    (void)state;
    enum {
        COUNT = 3001
    };
    for (int is_tangled = 0; is_tangled < 2; is_tangled++) {
        char *text = NULL;
        FILE *out = open_memstream(&text, &(size_t){0});
        assert_non_null(out);
        fprintf(out,
                "digraph { s [kind=source, arrival=1000]; z [kind=sink]; node [kind=server, "
                "service=0]; n0 [service=%d];\n",
                is_tangled ? 1500500 : 1);
        for (int i = 0; i < COUNT; i++) {
            if (is_tangled)
                fprintf(out, "s -> n%d -> z; n%d -> n%d; n%d -> n%d; n%d -> n%d\n", i, i,
                        (i + 1) % COUNT, i, (i * 57 + 2) % COUNT, i, (i * 1009 + 3) % COUNT);
            else
                fprintf(out,
                        i + 1 < COUNT ? "n%1$d -> n%2$d; n%1$d -> n%3$d\n"
                                      : "n%1$d -> n%2$d; n%1$d -> z; s -> n0\n",
                        i, i > 0 ? i - 1 : 0, i + 1);
        }
        fputs("}", out);
        assert_int_equal(fclose(out), 0);
        assert_load(text, is_tangled ? "'n0' is loaded to 200 %" : "'n0' is loaded to 600 %");
        free(text);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_mistake_in_the_text_names_its_line),
        cmocka_unit_test(a_mistake_in_the_network_names_its_node),
        cmocka_unit_test(a_bad_distribution_says_how_to_write_it),
        cmocka_unit_test(a_bad_override_is_refused),
        cmocka_unit_test(a_graph_that_was_read_in_part_is_refused_and_the_next_is_not),
        cmocka_unit_test(untidy_text_reads_like_tidy_text),
        cmocka_unit_test(doubtful_networks_get_a_warning),
        cmocka_unit_test(a_load_is_what_the_traffic_equations_give),
        cmocka_unit_test(long_and_tangled_loops_are_solved),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
