/* A clerk ticks at times 1 to 10, and reports each tick to the office for 100 later. At 6.5 the
 * office sends it news, with no delay. */
#pragma once

#include "tests/support/testing.h"

extern const ls_model office;

extern struct clerk {
    bool reports_news;
    double needs_news_at; /* or it fails */
} clerk;

enum {
    TICK,
    NEWS,
    REPORT
};

/* One worker takes the clusters in turn, one for each LP, so a run has only one course. */
settings one_lp_at_a_time(const ls_model *model, const char *protocol, const char *optimism);
