#include "core/ross/random/normal_pairs.h"

#include "core/ross/fatal.h"

struct kept_pair {
    kept_pair *earlier;
    tw_rng_stream *stream;
    tw_rng_stream before;
};

kept_pair **normal_pairs;

/* A stream on the stack would be gone by then, so only the LP's own are kept. */
static bool is_own(const tw_rng_stream *stream)
{
    return (uintptr_t)stream - (uintptr_t)g_tw_pe->cur_event->dest_lp->rng <
           g_tw_nRNG_per_lp * sizeof *stream;
}

void normal_pairs_keep(tw_rng_stream *stream)
{
    if (normal_pairs == NULL || !is_own(stream))
        return;
    kept_pair *kept = needed(malloc(sizeof *kept));
    *kept = (kept_pair){*normal_pairs, stream, *stream};
    *normal_pairs = kept;
}

void normal_pairs_end(kept_pair **list, bool restores)
{
    while (*list != NULL) {
        kept_pair *kept = *list;
        *list = kept->earlier;
        if (restores) {
            kept->stream->tw_normal_u1 = kept->before.tw_normal_u1;
            kept->stream->tw_normal_u2 = kept->before.tw_normal_u2;
            kept->stream->tw_normal_flipflop = kept->before.tw_normal_flipflop;
        }
        free(kept);
    }
}
