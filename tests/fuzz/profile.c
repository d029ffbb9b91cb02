/* The reader of the call centre example. */
#include "tests/fuzz/targets.h"

#define ls_plugin calls_plugin
#include "docs/examples/calls.c" /* NOLINT(bugprone-suspicious-include) */

const ls_model *const calls_model = &model;
