/* A stream remembers half of a pair of normal draws, and stepping it back does not bring that half
 * back. So an event that may be undone keeps what its normal draws replace. */
#pragma once

#include <ross.h>

typedef struct kept_pair kept_pair;

/* The list of the running event, or NULL if that cannot be undone. */
extern kept_pair **normal_pairs;

void normal_pairs_keep(tw_rng_stream *stream);

/* Frees the list, after putting back what it has if `restores`. */
void normal_pairs_end(kept_pair **list, bool restores);
