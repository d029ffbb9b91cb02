#include "tests/support/restless.h"

#include <stdlib.h>

#include "core/engine/lp/random.h"
#include "core/mapping/adapter.h"

uint64_t restless_seed;

typedef struct restless {
    random_stream random;
    mapping_request request;
    load_source source;
    uint32_t pauses;
} restless;

static void *open_restless(const mapping *start, load_source source)
{
    restless *made = malloc(sizeof *made);
    if (made != NULL)
        *made = (restless){random_stream_make(restless_seed, 9), start->request, source, 0};
    return made;
}

/* The first pauses come close together, and later ones ever more seldom. */
static bool review(void *state, const readings *now)
{
    (void)now;
    restless *restless = state;
    return random_below(&restless->random, 2 + restless->pauses * restless->pauses / 8) == 0;
}

static bool plan(void *state, const mapping *present, move *move)
{
    restless *restless = state;
    random_stream *random = &restless->random;
    assignment *next = &move->assignment;
    restless->pauses++;
    restless->source.weigh(restless->source.subject, 0, next->cluster_of);
    next->workers = 1 + random_below(random, restless->request.workers);
    next->clusters =
        next->workers + random_below(random, restless->request.workers - next->workers + 1);
    if (next->clusters == 1 && random_below(random, 8) > 0) /* whose next step may be its last */
        next->clusters = 2;
    uint32_t run_length = 1 + random_below(random, 1 + present->lp_count / 8);
    for (ls_lp_id lp = 0; lp < present->lp_count; lp++)
        next->cluster_of[lp] = lp > 0 && random_below(random, run_length) > 0
                                   ? next->cluster_of[lp - 1]
                                   : random_below(random, next->clusters);
    move->reason = MOVE_RECUT;
    return random_below(random, 6) > 0;
}

static void resume(void *state, bool has_moved, const readings *now)
{
    (void)state, (void)has_moved, (void)now;
}

static obstacle no_obstacle(const void *state)
{
    (void)state;
    return OBSTACLE_NONE;
}

static const adapter at_random = {0, open_restless, free, review, plan, resume, no_obstacle};

const mapper restless_mapper = {{"restless", "moves at random"}, assign_blocks, &at_random};
