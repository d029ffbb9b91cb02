/* Why a run was not faster, and what to change. docs/analysis.md gives the rules. */
#pragma once

#include "analysis/metrics/analysis.h"

/* Fills in the findings from the other figures. It may be called again, once more is known. */
void find_causes(analysis *analysis);
