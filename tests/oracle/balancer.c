/* The adaptive mapping's decisions, on an imagined machine whose clock is a formula. So the best
 * that it could do is known, and nothing here depends on real time. */
#include <stdlib.h>

#include "core/mapping/adapter.h"
#include "tests/support/testing.h"

enum {
    LPS = 256,
    MOVE_NS = 300000,
    MOST = 32 /* workers */
};

/* How the model and the machine are for a while. In a step each LP does the same work as ever. */
typedef struct weather {
    double steps;
    double lp_ns;      /* of each LP in a step */
    double hot_factor; /* on that, for the LPs from `first_hot` to before `end_hot` */
    uint32_t first_hot, end_hot;
    double barrier_ns; /* for each worker, if there are several */
    double slowdown;   /* of the last of several workers, whose CPU is shared */
} weather;

typedef struct world {
    network network;
    mapping mapping;
    const weather *weather;
    readings now;
    double work[MOST];
    double step_work[MOST];
    random_stream random;
    void *state;
    const adapter *adapter;
    uint32_t migrations;
} world;

static double lp_ns(const weather *weather, ls_lp_id lp)
{
    return weather->lp_ns *
           (lp >= weather->first_hot && lp < weather->end_hot ? weather->hot_factor : 1);
}

static double lone_step_ns(const weather *weather)
{
    double all = 0;
    for (ls_lp_id lp = 0; lp < LPS; lp++)
        all += lp_ns(weather, lp);
    return all;
}

static void weigh(const void *subject, double since_ns, uint32_t *weights)
{
    (void)since_ns;
    const weather *weather = ((const world *)subject)->weather;
    double all = lone_step_ns(weather);
    for (ls_lp_id lp = 0; lp < LPS; lp++)
        weights[lp] = 1 + (uint32_t)(ALL_WEIGHT * lp_ns(weather, lp) / all);
}

static double worker_ns(const void *subject, uint32_t worker)
{
    return ((const world *)subject)->work[worker];
}

static double now_ns(const void *subject)
{
    return ((const world *)subject)->now.ns;
}

static void share_out(world *world)
{
    const mapping *mapping = &world->mapping;
    memset(world->step_work, 0, sizeof world->step_work);
    for (ls_lp_id lp = 0; lp < LPS; lp++)
        world->step_work[share_holding(mapping->cluster_count, mapping->workers,
                                       mapping_place(mapping, lp).cluster)] +=
            lp_ns(world->weather, lp);
    if (mapping->workers > 1)
        world->step_work[mapping->workers - 1] *= 1 + world->weather->slowdown;
}

/* Its speed varies by a tenth either way. */
static void take_step(world *world)
{
    uint32_t workers = world->mapping.workers;
    double noise = 0.9 + 0.2 * fraction_of(random_bits(&world->random));
    double longest = 0;
    for (uint32_t worker = 0; worker < workers; worker++) {
        double work = noise * world->step_work[worker];
        world->work[worker] += work;
        world->now.work_ns += work;
        world->now.samples += work / 50e3;
        longest = fmax(longest, work);
    }
    world->now.ns += longest + (workers > 1 ? workers * world->weather->barrier_ns : 0);
    world->now.events += fmin(LPS, lone_step_ns(world->weather) / 50);
    world->now.turns += workers;
    world->now.steps++;
    world->now.gst++;
}

static void act(world *world)
{
    uint32_t cluster_of[LPS];
    move move = {.assignment.cluster_of = cluster_of};
    mapping_request request = world->mapping.request;
    bool is_planned = world->adapter->plan(world->state, &world->mapping, &move);
    world->now.ns += is_planned ? MOVE_NS : MOVE_NS / 3;
    if (is_planned) {
        mapping_free(&world->mapping);
        world->mapping = (mapping){0};
        assert_int_equal(mapping_adopt(&world->mapping, &request, &move.assignment, &(failure){0}),
                         STATUS_OK);
        share_out(world);
        world->migrations++;
    }
    world->adapter->resume(world->state, is_planned, &world->now);
}

typedef struct record {
    double speedups[4]; /* over one worker, in each weather */
    uint32_t migrations;
    obstacle obstacle;
} record;

static record live_through(const weather *weathers, size_t count, uint32_t workers)
{
    const mapper *adaptive = (const mapper *)pick(mappers, "adaptive");
    world world = {.network = {.lp_count = LPS, .any_lookahead = 1, .least_lookahead = 1},
                   .random = random_stream_make(1, 1),
                   .adapter = adaptive->adapter};
    mapping_request request = {&world.network, workers, workers, .end = 1e6};
    assert_int_equal(mapping_create(&world.mapping, adaptive, &request, &(failure){0}), STATUS_OK);
    world.state =
        world.adapter->open(&world.mapping, (load_source){weigh, worker_ns, now_ns, &world});
    record record = {0};
    double due = 0;
    for (size_t i = 0; i < count; i++) {
        readings before = world.now;
        world.weather = &weathers[i];
        share_out(&world);
        while (world.now.steps < before.steps + weathers[i].steps) {
            take_step(&world);
            if (world.now.ns < due)
                continue;
            if (world.adapter->review(world.state, &world.now))
                act(&world);
            due = world.now.ns + (double)world.adapter->spacing_ns;
        }
        record.speedups[i] =
            weathers[i].steps * lone_step_ns(&weathers[i]) / (world.now.ns - before.ns);
    }
    record.migrations = world.migrations;
    record.obstacle = world.adapter->obstacle(world.state);
    world.adapter->close(world.state);
    mapping_free(&world.mapping);
    return record;
}

/* Each takes one worker about half a second. */
static const weather thin = {200000, 10, .barrier_ns = 10000};
static const weather thick = {2000, 1000, .barrier_ns = 500};

static void thin_steps_cost_little_more_than_one_worker(void **state)
{
    (void)state;
    for (uint32_t workers = 2; workers <= MOST; workers *= 4) {
        record record = live_through(&thin, 1, workers);
        assert_near(record.speedups[0], 0.975, 0.025);
        assert_int_equal(record.obstacle, OBSTACLE_THIN_STEPS);
    }
}

static void an_even_load_keeps_its_speedup(void **state)
{
    (void)state;
    record record = live_through(&thick, 1, 2);
    assert_near(record.speedups[0], 1.95, 0.05);
    assert_true(record.migrations <= 8);
}

static void a_load_is_followed_as_it_moves(void **state)
{
    (void)state;
    const weather moving[] = {{1000, 100, 50, 0, 100, 500}, {1000, 100, 50, 150, 250, 500}};
    record record = live_through(moving, 2, 2);
    assert_near(record.speedups[0], 1.9, 0.1);
    assert_near(record.speedups[1], 1.9, 0.1);
}

static void one_lp_with_all_the_load_is_left_alone(void **state)
{
    (void)state;
    record record = live_through(&(weather){2000, 1, 250000, 7, 8, 5000}, 1, 2);
    assert_near(record.speedups[0], 0.975, 0.025);
    assert_int_equal(record.obstacle, OBSTACLE_LOPSIDED);
}

static void it_spreads_again_when_the_model_changes(void **state)
{
    (void)state;
    record record = live_through((weather[]){thin, thick, thin}, 3, 2);
    assert_near(record.speedups[1], 1.85, 0.15);
    assert_near(record.speedups[2], 0.95, 0.05);
}

/* Nothing tells of this change while one worker runs alone, so it is found only by trying. */
static void and_when_the_machine_does(void **state)
{
    (void)state;
    weather busy = thick;
    weather quiet = thick;
    busy.slowdown = 9;
    busy.barrier_ns = 100000;
    quiet.steps *= 4;
    record record = live_through((weather[]){thick, busy, quiet}, 3, 2);
    assert_near(record.speedups[1], 0.9, 0.1);
    assert_near(record.speedups[2], 1.8, 0.2);
}

/* A step takes 256 / n + 4 n microseconds, which is least for 8 workers, with a speedup of 4. */
static void of_many_workers_it_finds_how_many_pay(void **state)
{
    (void)state;
    record record = live_through(&(weather){20000, 1000, .barrier_ns = 4000}, 1, MOST);
    assert_near(record.speedups[0], 3.7, 0.3);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(thin_steps_cost_little_more_than_one_worker),
        cmocka_unit_test(an_even_load_keeps_its_speedup),
        cmocka_unit_test(a_load_is_followed_as_it_moves),
        cmocka_unit_test(one_lp_with_all_the_load_is_left_alone),
        cmocka_unit_test(it_spreads_again_when_the_model_changes),
        cmocka_unit_test(and_when_the_machine_does),
        cmocka_unit_test(of_many_workers_it_finds_how_many_pay),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
