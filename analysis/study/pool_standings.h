/* What the study of pools makes of its runs: which pool to use, and which none beats. */
#pragma once

#include "analysis/study/study.h"

status pool_standings_conclude(experiment *experiment, json_t *summary, failure *failure);
void pool_standings_print(const json_t *summary, FILE *out);
