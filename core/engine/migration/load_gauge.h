/* What a worker measures of its load in any run with several workers, traced or not: the cost of a
 * handler now and then, and in an adaptive run the length of each turn. */
#pragma once

#include <lockstep/model.h>

enum {
    GAUGE_SAMPLES = 8192 /* that are kept */
};

/* One timed event, which stands for several. */
typedef struct load_sample {
    uint64_t at_ns; /* on the wall clock */
    ls_lp_id lp;
    uint32_t events;
    float handler_ns; /* of them all */
} load_sample;

/* Starts zeroed, which is off. */
typedef struct load_gauge {
    bool is_on;
    uint64_t turns;
    uint64_t work_ns;
    uint64_t samples;
    uint64_t events; /* that the samples stand for */
    uint64_t handler_ns;
    double typical_ns; /* of one handler, lately */
    uint64_t noise;
    load_sample *latest; /* a ring; NULL unless the run adapts */
} load_gauge;

/* A cluster's place between two samples. Starts zeroed. */
typedef struct sample_gap {
    uint32_t length; /* events that go untimed, */
    uint32_t left;   /* of which so many are yet to come */
} sample_gap;

void load_gauge_add(load_gauge *gauge, ls_lp_id lp, uint32_t events, uint64_t cost_ns,
                    uint64_t now_ns);

sample_gap load_gauge_draw_gap(load_gauge *gauge);

/* How many events may run between two looks at the clock. `most` and the result are powers of two.
 */
static inline uint64_t load_gauge_slice(const load_gauge *gauge, uint64_t most)
{
    while (most > 1 && (double)most * gauge->typical_ns > 200e3)
        most /= 2;
    return most;
}
