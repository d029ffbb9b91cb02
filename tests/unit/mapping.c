/* Mappings, on graphs whose best cut is known. */
#include <stdio.h>
#include <stdlib.h>

#include "tests/support/tangle.h"
#include "tests/support/testing.h"

enum {
    LPS = 256,
    SIDE = 16
};

static void (*add_links)(ls_builder *builder);

/* Ids are scattered, so that no mapping can do well by their order alone. */
static void join(ls_builder *builder, uint32_t from, uint32_t to, double lookahead)
{
    ls_link(builder, from % LPS * 77 % LPS, to % LPS * 77 % LPS, lookahead);
}

static void ignore(ls_lp *lp, void *state, const ls_event *event)
{
    (void)lp;
    (void)state;
    (void)event;
}

static void build(ls_builder *builder)
{
    static const ls_lp_type type = {.name = "node", .event = ignore};
    ls_add_lps(builder, &type, NULL, "lp", LPS);
    add_links(builder);
}

static run lay_out_model(const ls_model *model, const char *const *assignments, const char *mapping,
                         uint32_t workers)
{
    settings settings = settings_for(model, "posix", assignments);
    settings.mapping = pick(mappers, mapping);
    settings.workers = workers;
    run run;
    assert_int_equal(run_prepare(&run, &settings, &(failure){0}), STATUS_OK);
    return run;
}

static run lay_out(void (*links)(ls_builder *), const char *mapping, uint32_t workers)
{
    static const ls_model model = {"graph", "", NULL, 1, build};
    add_links = links;
    return lay_out_model(&model, NULL, mapping, workers);
}

static bool is_cut(const run *run, const lp_link *link)
{
    return mapping_place(&run->mapping, link->from).cluster !=
           mapping_place(&run->mapping, link->to).cluster;
}

static double least_cut_lookahead(const run *run)
{
    double least = INFINITY;
    for (uint32_t link = 0; link < run->network.link_count; link++) {
        if (is_cut(run, &run->network.links[link]))
            least = fmin(least, run->network.links[link].lookahead);
    }
    return least;
}

static void grid(ls_builder *builder)
{
    for (uint32_t node = 0; node < LPS; node++) {
        for (uint32_t stride = 1; stride <= SIDE; stride *= SIDE) {
            if (node / stride % SIDE == SIDE - 1)
                continue;
            join(builder, node, node + stride, 1);
            join(builder, node + stride, node, 1);
        }
    }
}

/* The best is a cross: two cuts of 16 links each way. */
static void a_grid_is_cut_nearly_as_well_as_it_can_be(void **state)
{
    (void)state;
    static const char *const names[] = {"metis", "auto"};
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        run run = lay_out(grid, names[i], 4);
        assert_in_range(run.mapping.cut_links, 64, 84);
        assert_true(run.mapping.balance > 0.95);
        run_free(&run);
    }
    run blocks = lay_out(grid, "block", 4);
    assert_true(blocks.mapping.cut_links > 200);
    run_free(&blocks);
}

static void ring_with_four_slow_links(ls_builder *builder)
{
    for (uint32_t node = 0; node < LPS; node++) {
        join(builder, node, node + 1, node % 64 == 9 ? 5 : 0.1);
        join(builder, node + 1, node, node % 64 == 9 ? 5 : 0.1);
    }
}

static void links_with_long_lookahead_are_cut_first(void **state)
{
    (void)state;
    static const char *const names[] = {"metis", "auto"};
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        run run = lay_out(ring_with_four_slow_links, names[i], 2);
        assert_near(least_cut_lookahead(&run), 5, 0);
        assert_near(run.mapping.balance, 1, 0);
        run_free(&run);
    }
    run more =
        lay_out(ring_with_four_slow_links, "auto", 8); /* but not at the cost of idle workers */
    assert_near(least_cut_lookahead(&more), 0.1, 0);
    assert_true(more.mapping.balance > 0.85);
    run_free(&more);
}

static void one_large_instant_cycle(ls_builder *builder)
{
    for (uint32_t node = 0; node < 192; node++)
        join(builder, node, (node + 1) % 192, 0);
}

static void a_cycle_with_no_lookahead_stays_together_whatever_the_balance(void **state)
{
    (void)state;
    run run = lay_out(one_large_instant_cycle, "auto", 2);
    assert_int_equal(run.mapping.cut_links, 0);
    assert_near(run.mapping.balance, 128.0 / 192, 1e-12);
    run_free(&run);
}

/* Peels off the clusters that no zero-lookahead link enters. A cycle would be left over. */
static bool has_instant_cycle(const run *run)
{
    bool peeled[16] = {false};
    uint32_t count = 0;
    assert_true(run->layout.clusters <= COUNT_OF(peeled));
    for (uint32_t round = 0; round < run->layout.clusters; round++) {
        bool entered[16] = {false};
        for (const lp_link *link = run->network.links;
             link < run->network.links + run->network.link_count; link++) {
            if (link->lookahead == 0 && is_cut(run, link) &&
                !peeled[mapping_place(&run->mapping, link->from).cluster])
                entered[mapping_place(&run->mapping, link->to).cluster] = true;
        }
        for (uint32_t cluster = 0; cluster < run->layout.clusters; cluster++) {
            count += !peeled[cluster] && !entered[cluster];
            peeled[cluster] |= !entered[cluster];
        }
    }
    return count < run->layout.clusters;
}

static void auto_never_lets_a_cycle_with_no_lookahead_join_clusters(void **state)
{
    (void)state;
    int caught = 0;
    for (int shape = 0; shape < 300; shape++) {
        char assignment[32];
        snprintf(assignment, sizeof assignment, "shape=%d", shape);
        const char *assignments[] = {assignment, NULL};
        run ours = lay_out_model(&tangle_model, assignments, "auto", 2 + (uint32_t)shape % 3);
        run dealt = lay_out_model(&tangle_model, assignments, "round-robin", 2);
        assert_true(ours.network.any_lookahead == 0 || !has_instant_cycle(&ours));
        caught += has_instant_cycle(&dealt);
        run_free(&ours);
        run_free(&dealt);
    }
    assert_true(caught > 50);
}

static void the_factory_gets_small_clusters_of_whole_lines(void **state)
{
    (void)state;
    run run = lay_out_model(built_in("factory"), NULL, "auto", 2);
    assert_in_range(run.layout.clusters, 8, 30);
    assert_true(run.mapping.balance > 0.98);
    for (const lp_link *link = run.network.links; link < run.network.links + run.network.link_count;
         link++)
        assert_true(!is_cut(&run, link) || link->to >= 30 * 101); /* only on the way to a join */
    run_free(&run);
}

static void metis_leaves_the_programs_random_numbers_alone(void **state)
{
    (void)state;
    srandom(7); /* NOLINT(cert-msc32-c,cert-msc51-cpp) */
    long expected = random();
    srandom(7); /* NOLINT(cert-msc32-c,cert-msc51-cpp) */
    run run = lay_out(grid, "metis", 2);
    assert_int_equal(random(), expected);
    run_free(&run);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_grid_is_cut_nearly_as_well_as_it_can_be),
        cmocka_unit_test(links_with_long_lookahead_are_cut_first),
        cmocka_unit_test(a_cycle_with_no_lookahead_stays_together_whatever_the_balance),
        cmocka_unit_test(auto_never_lets_a_cycle_with_no_lookahead_join_clusters),
        cmocka_unit_test(the_factory_gets_small_clusters_of_whole_lines),
        cmocka_unit_test(metis_leaves_the_programs_random_numbers_alone),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
