/* The names of the protocols' counts, as traces and JSON have them. */
#pragma once

#include <stdbool.h>

#include "probes/records.h"

static inline const char *protocol_count_name(protocol_count count)
{
    static const char *const names[PROTOCOL_COUNTS] = {
        "null_messages", "recoveries", "rollbacks",      "undone_events", "cancelled_events",
        "anti_messages", "lazy_hits",  "coasted_events", "saved_states",  "saved_bytes",
        "saving_ns",     "fossil_ns",  "rollback_ns"};
    return names[count];
}

/* Those that a protocol of the kind counts, less the times, are from the first up to the end. */
static inline protocol_count protocol_counts_first(bool is_optimistic)
{
    return is_optimistic ? ROLLBACKS : NULL_MESSAGES;
}

static inline protocol_count protocol_counts_end(bool is_optimistic)
{
    return is_optimistic ? SAVING_NS : ROLLBACKS;
}
