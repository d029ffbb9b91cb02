/* Running the cells of a plan, each time in a fresh process, and keeping what they give. */
#pragma once

#include "analysis/metrics/trace_analysis.h"
#include "analysis/record/recorder.h"
#include "analysis/sweep/logbook.h"
#include "analysis/sweep/plan.h"
#include "analysis/sweep/provenance.h"

/* Starts zeroed; the caller sets the first part. */
typedef struct experiment {
    plan plan;
    uint32_t repeat;
    bool records;
    bool fixes_mapping; /* of the cells that name none, so that only their options differ */
    recording wishes;   /* for each recording */
    rivalry rivalry;
    /* If not 0, paired rivals race: the clearly slower run less than `repeat` times, and the rest
     * go on beyond that while they are close, for so many seconds in each group. */
    double race_seconds;
    const atomic_bool *interrupt;
    /* Hears of each finished job, and of the seconds that are thought to be left. `problem` is NULL
     * unless it failed. */
    void (*report)(const json_t *cell, const char *problem, size_t done, size_t all, double left);

    logbook logbook;
    provenance provenance;
    bool is_refused; /* it has runs left, which could not be compared with those that it holds */
    session_daemon daemon;
} experiment;

/* Does what the logbook lacks: the timed runs in rounds, and then the recordings. A cell that fails
 * is left out of the later rounds. After an interrupt it returns STATUS_OK, with nothing of the cut
 * run kept. It fails if a file that it runs changes. */
status experiment_run(experiment *experiment, failure *failure);

/* Records a cell into traces/NAME, in place of whatever is there, and analyses that. `trace` must
 * be freed either way. */
status experiment_record(experiment *experiment, const json_t *cell, recording wishes,
                         const char *name, trace_analysis *trace, failure *failure);

void experiment_free(experiment *experiment);
