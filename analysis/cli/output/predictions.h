/* What `predict` prints. */
#pragma once

#include "analysis/cli/machines.h"

void print_predictions(outlook *outlook, bool has_changes, FILE *out);
status predictions_json(outlook *outlook, FILE *out, failure *failure);
