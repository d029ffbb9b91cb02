/* The LPs of all ranks, as the engine knows them. An LP's id is its place in the order of the gids,
 * so it is the same on any ranks. */
#pragma once

#include <ross.h>

#include "core/mapping/mapper.h"

#define NO_SUCH_LP UINT32_MAX

typedef struct placed_lp {
    tw_lpid gid;
    uint32_t rank;
    uint32_t type; /* an index into the names */
} placed_lp;

typedef struct code_name {
    char text[120];
} code_name;

typedef struct placement {
    uint32_t count;
    bool is_dense; /* each gid is its LP's id */
    placed_lp *lps;
    code_name *type_names;
    tw_lp **local; /* in the order of their ids, as their cluster has them */
} placement;

extern placement all_lps;

/* It puts each LP where the model has. */
extern const mapper placement_mapper;

/* Every rank calls it, and gets the same status. */
status placement_gather(failure *failure);
void placement_free(void);

/* Adds the LPs, each with the callbacks of `behaviour`. */
void placement_declare(ls_builder *builder, ls_lp_type behaviour);

ls_lp_id placement_search(tw_lpid gid);

static inline ls_lp_id placement_find(tw_lpid gid)
{
    return LIKELY(all_lps.is_dense && gid < all_lps.count) ? (ls_lp_id)gid : placement_search(gid);
}

/* From the program's symbols. */
code_name name_of_handler(event_f handler);
