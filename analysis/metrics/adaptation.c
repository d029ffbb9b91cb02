#include "analysis/metrics/adaptation.h"

#include <math.h>

#include "core/base/text/text.h"

#define TRIALS_SHARE 0.1 /* of a worker */

const char *const move_reason_names[MOVE_REASON_COUNT] = {"start",     "gather", "spread",
                                                          "rebalance", "recut",  "undo"};
const char *const obstacle_names[OBSTACLE_COUNT] = {"none", "no-lookahead", "thin-steps",
                                                    "lopsided", "no-gain"};

obstacle adaptation_obstacle(double mean_workers, uint32_t workers, obstacle latest)
{
    return mean_workers > workers - TRIALS_SHARE ? OBSTACLE_NONE : latest;
}

adaptation_words adaptation_tell(double mean_workers, uint32_t workers, obstacle obstacle)
{
    static const char *const reasons[OBSTACLE_COUNT] = {
        [OBSTACLE_NO_LOOKAHEAD] = "links with no lookahead tie the LPs together",
        [OBSTACLE_THIN_STEPS] = "a step holds too little work to share",
        [OBSTACLE_LOPSIDED] = "the load cannot be divided evenly",
        [OBSTACLE_NO_GAIN] = "more were no faster when tried, as on a busy machine"};
    adaptation_words words = {""};
    bool is_whole = fabs(mean_workers - round(mean_workers)) < TRIALS_SHARE;
    APPEND_TEXT(words.text, "used %.*f of %u workers%s", is_whole ? 0 : 1, mean_workers, workers,
                is_whole ? "" : " on average");
    if (adaptation_obstacle(mean_workers, workers, obstacle) != OBSTACLE_NONE)
        APPEND_TEXT(words.text, ", because %s", reasons[obstacle]);
    return words;
}
