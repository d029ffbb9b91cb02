/* The ways in which the adaptive mapping divides LPs by their load, the cheapest first. */
#pragma once

#include "core/mapping/mapping.h"

typedef enum method {
    BY_BLOCKS,  /* of consecutive LPs, with no look at the links */
    BY_SLICES,  /* as `auto` does, but without METIS */
    BY_DEALING, /* many small slices, so that each worker has some of every part of the model */
    BY_METIS,   /* as `auto` does */
    METHOD_COUNT
} method;

/* False if it would only repeat another method. */
bool method_applies(method method, const network *network);

/* A guess at the time that it takes. */
double method_cost_ns(method method, const network *network);

/* And at the time that moving the LPs takes. */
double move_cost_ns(const network *network);

/* The assignment's workers and clusters start as the request's. */
status method_assign(method method, const mapping_request *request, assignment *assignment,
                     failure *failure);

/* How the run starts, before anything is known of its load. */
method method_at_start(const network *network);
status assign_at_start(const mapping_request *request, assignment *assignment, failure *failure);
