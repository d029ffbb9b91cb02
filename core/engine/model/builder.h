/* What a model that the program makes from a file needs beyond the public API. */
#pragma once

#include <lockstep/model.h>

#include "core/base/failure.h"

struct reversal;

const ls_model *builder_model(const ls_builder *builder);

/* For `function`, which changes them. NULL after an error, or if the latest call added no LP. */
struct lp_group *builder_latest_lps(ls_builder *builder, const char *function);

/* A copy that lasts as long as the network, or NULL if the build has failed. */
const char *builder_keep_text(ls_builder *builder, const char *text);

/* Makes room in those LPs for the equipment that they now have. */
void builder_lay_out_again(ls_builder *builder);

#define LP_NEEDS_A_TYPE                                                                            \
    "LP '%s' needs a type with a name and either an event handler or a process, which "            \
    "ls_add_process can also give it"

/* Gives the LP that was added last a grain of its own. */
void builder_set_grain(ls_builder *builder, uint64_t grain_ns);

/* Numbers the LPs that ls_add_lps has just added from `first`, so that groups can share a prefix.
 */
void builder_number_from(ls_builder *builder, uint32_t first);

/* See network.is_hosted. `reversal` may be NULL. */
void builder_host(ls_builder *builder, const struct reversal *reversal);

/* Replaces the description of the parameters, by which runs are told apart. */
void builder_describe(ls_builder *builder, const char *parameters);

/* Notes the text of a file that the model is made from. */
void builder_note_source(ls_builder *builder, const char *text);

/* Like ls_reject, but keeps the failure's status. */
void builder_fail(ls_builder *builder, const failure *failure);
