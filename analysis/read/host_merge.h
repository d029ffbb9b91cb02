/* Puts the events of several hosts in one order, on one clock.
 *
 * Their clocks differ by more than a step lasts, and drift apart. So the order goes by steps first,
 * and by time only within one. The clocks are set equal where the run begins. After that, no
 * process can have left a superstep's exchange before every other had entered it, and a clock that
 * says so is put forward. That leaves an error of about one message's latency. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "analysis/read/trace_event.h"

/* Starts zeroed. */
typedef struct merged_host {
    trace_event *next; /* the caller sets it; NULL at the host's end */
    int64_t offset_ns;

    /* Of the host's latest run. */
    uint32_t run;
    uint32_t processes; /* that have shown up here */
    bool awaits_others;
    int64_t began_ns; /* 0 until it has */
    struct {
        uint64_t step;
        int64_t ended_ns;
    } steps[2]; /* the last two, by parity */
} merged_host;

/* The host whose event comes next, with that event's timestamp corrected; `count` if none is left.
 */
size_t hosts_take_next(merged_host *hosts, size_t count);

/* The most that two hosts' clocks have turned out to differ. */
int64_t hosts_clock_spread(const merged_host *hosts, size_t count);
