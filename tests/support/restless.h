#pragma once

#include "core/mapping/mapper.h"

/* An adaptive mapping that moves the LPs at random steps, to random clusters on a random number of
 * workers. Now and then it pauses the run and moves nothing. */
extern const mapper restless_mapper;

/* Of the runs that start from now on. */
extern uint64_t restless_seed;
