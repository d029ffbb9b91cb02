/* The nodes of a queueing network, as LP types. Jobs pass between them with no delay. */
#pragma once

#include <lockstep/model.h>

typedef struct route {
    ls_lp_id to;
    double threshold; /* the probability of this route or an earlier one */
} route;

/* The config of every node. Each kind reads what applies to it. */
typedef struct station {
    double service;   /* a server's mean service time */
    double arrival;   /* the mean time between the jobs that it creates itself; 0 for none */
    double tick;      /* times are whole multiples of it; 0 for continuous time */
    uint32_t preload; /* jobs that wait at a server at time 0 */
    uint32_t route_count;
    const route *routes;
    uint32_t input_count;   /* of a join */
    const ls_lp_id *inputs; /* in rising order */
} station;

/* A single first-come server. The result is a copy, so that a model can name it for its role. */
ls_lp_type server_type(const char *name);

/* Passes each job on by one of its routes. */
extern const ls_lp_type fork_type;
/* Passes on whatever comes from any input. */
extern const ls_lp_type collect_type;
/* Makes one job of one from each input. It is as old as the oldest of them. */
extern const ls_lp_type join_type;
extern const ls_lp_type sink_type;
