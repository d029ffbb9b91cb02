/* What a cluster keeps for the trace levels `lp` and `event`. */
#pragma once

#include "core/engine/cluster.h"

/* Sets `cluster->detail` if the run's level wants it. False if out of memory. */
bool detail_init(cluster *cluster);
void detail_free(cluster *cluster);

/* Calls the LP's handler, through `handle` unless that is NULL, and notes the event. */
void detail_simulate(cluster *cluster, lp_record *lp, const ls_event *view,
                     void (*handle)(struct cluster *cluster, lp_record *lp, const ls_event *view));

void detail_timer_cancelled(cluster *cluster, const event *timer);

/* Hands the step's stints to the probe. */
void detail_end_step(cluster *cluster);

/* Emits the traffic that has been counted since the last time. */
void detail_emit_traffic(cluster *cluster);
