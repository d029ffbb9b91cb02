/* What a cluster keeps of an event that may yet be undone. */
#pragma once

#include "core/engine/lp/tentative.h"
#include "core/protocols/optimistic/saving/changes.h"
#include "core/protocols/optimistic/saving/checkpoint.h"
#include "core/protocols/optimistic/tape.h"

enum {
    LARGE_RECORD_BYTES = 16384
};

/* What it takes to cancel one send. The sender keeps it until the event that sent is committed or
 * undone. Its ticket tells it from a later send that looks the same. */
typedef struct anti_message {
    struct anti_message *next;
    uint64_t ticket;
    double time;
    uint32_t depth;
    uint32_t cluster;
    uint32_t target;
    uint32_t link;
    /* One on the tape ends here. */
    event_body *copy; /* to compare with what is sent instead, if cancellation is lazy; or NULL */
    double cause_time;
    uint32_t cause_depth;
    uint32_t sender;
} anti_message;

#define TAPED_SEND_BYTES offsetof(anti_message, copy)

static inline moment anti_message_cause(const anti_message *anti)
{
    return (moment){anti->cause_time, anti->cause_depth};
}

/* In place of its `cluster`, while the protocol withholds the event and owns both. Undoing the send
 * only turns the first into the second. The protocol must mail the event, and put the cluster back,
 * before the cause is committed. */
#define SEND_WITHHELD UINT32_MAX
#define SEND_WITHDRAWN (UINT32_MAX - 1)

typedef struct record_flags {
    bool taped : 1; /* then it is an epoch, and a copy of its event's body follows the checkpoint */
    bool plain : 1; /* it is taped and stands, and holds nothing that is not on the tape */
    bool incremental : 1; /* then it is an epoch, with a partial checkpoint and its changes */
    bool end_of_epoch : 1;
    bool event : 1;   /* not a cancelled timer */
    bool skipped : 1; /* it came after its LP had failed */
    bool committed : 1;
    bool undone : 1; /* then only its time, `next` and sizes are valid */
} record_flags;

/* An event that has run. An LP's records form epochs, and the first of each is followed by a
 * checkpoint from just before it. An epoch is freed once all of it is committed. */
typedef struct record {
    event event;
    struct record *earlier; /* of the same LP; it may have been freed, see lp_past.count */
    struct record *next;    /* in its stretch */
    anti_message *sent;     /* the newest first */
    tentative *effects;     /* usually NULL */
    size_t size;            /* with the checkpoint */
    uint32_t weight;        /* in cache lines: roughly all the memory that it keeps in use */
    record_flags is;
} record;

static inline void anti_message_sign(anti_message *anti, const record *cause, ls_lp_id sender)
{
    anti->cause_time = cause->event.time;
    anti->cause_depth = cause->event.depth;
    anti->sender = sender;
}

static inline bool record_has_checkpoint(const record *record)
{
    return record->size > sizeof *record;
}

/* What a committed record adds to the history's room for as long as it is kept. An LP with a large
 * state can then have its next checkpoint taken without filling the history. */
static inline uint64_t record_allowance(const record *record)
{
    return record->size >= LARGE_RECORD_BYTES ? record->size / CACHE_LINE : 0;
}

static inline bool send_is_taped(const record *cause, const anti_message *sent)
{
    return reel_of(sent) == reel_of(cause) && cause->is.taped;
}

static inline checkpoint *record_checkpoint(record *record)
{
    return (checkpoint *)(record + 1);
}

static inline change **record_changes(record *record)
{
    assert(record->is.incremental);
    return (change **)((char *)record + record->size) - 1;
}

typedef struct lp_past {
    double time;         /* of its latest event */
    record *newest;      /* valid if `count` is not 0 */
    anti_message *held;  /* undone sends that await lazy cancellation, the oldest first */
    uint32_t count;      /* of its records */
    uint16_t until_save; /* events left in the open epoch */
    uint8_t tombstones;  /* for its queued events; a count that reaches the top stays there */
    bool has_failed : 1;
    bool is_incremental : 1;
    /* The open epoch takes all its events at this time. They run though the history is full, and
     * none can be committed before the last has, so a checkpoint for each would know no bound. */
    bool is_crowded : 1;
    bool is_holding : 1; /* it is among the cluster's `holders` */
} lp_past;

/* Uncommitted records that ran one after another with no step back in time. */
typedef struct stretch {
    record *first;
    record *last;
} stretch;
