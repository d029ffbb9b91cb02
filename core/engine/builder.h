/* What a model that the program makes from a file needs beyond the public API. */
#pragma once

#include <lockstep/model.h>

const ls_model *builder_model(const ls_builder *builder);

/* Gives the LP that was added last a grain of its own. */
void builder_set_grain(ls_builder *builder, uint64_t grain_ns);

/* Replaces the description of the parameters, by which runs are told apart. */
void builder_describe(ls_builder *builder, const char *parameters);
