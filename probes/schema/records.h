/* The contents of each tracepoint as plain structs: the engine fills them, and the reader gets them
 * back. */
#pragma once

#include <stdint.h>

/* What a thread is doing. At every instant of a run it is in exactly one phase. */
typedef enum phase {
    PHASE_WORK, /* event handlers, and the engine around them */
    PHASE_MAIL,
    PHASE_BARRIER,
    PHASE_SPAWN,
    PHASE_TRACING,
    PHASE_OTHER,
    PHASE_COUNT
} phase;

/* The slots that a protocol counts in. The analysis knows what the named ones mean, and derives
 * costs and findings from them. Each protocol gives the rest its own meanings. */
typedef enum protocol_count {
    NULL_MESSAGES,
    RECOVERIES,
    ROLLBACKS,
    UNDONE_EVENTS,
    CANCELLED_EVENTS,
    ANTI_MESSAGES, /* the cancellations that went to another cluster */
    LAZY_HITS,
    COASTED_EVENTS,
    SAVED_STATES,
    SAVED_BYTES,
    SAVING_NS, /* these three are parts of PHASE_WORK */
    FOSSIL_NS,
    ROLLBACK_NS,
    FIRST_OWN_COUNT,
    PROTOCOL_COUNTS = FIRST_OWN_COUNT + 8
} protocol_count;

/* What a process's memory is used for. docs/memory.md defines each. */
typedef enum memory_part {
    MEMORY_STATE,
    MEMORY_STACKS,
    MEMORY_LINKS,
    MEMORY_QUEUES,
    MEMORY_BODIES,
    MEMORY_HISTORY,
    MEMORY_MODEL,
    MEMORY_PROGRAM,
    MEMORY_TRACING,
    MEMORY_PARTS
} memory_part;

#define ANY_LP UINT32_MAX
#define ANY_LP_TYPE UINT32_MAX

enum {
    MOST_LP_TYPES = 256,
    /* Some models pack data into the event type. So beyond the small types, an LP type has only so
     * many that are told apart, and the rest are lumped together. */
    SMALL_EVENT_TYPES = 64,
    MOST_LARGE_EVENT_TYPES = 64
};

#define RECORD(name, fields)                                                                       \
    typedef struct name##_record {                                                                 \
        fields                                                                                     \
    } name##_record;
#define INTEGER(type, name) type name;
#define REAL(name) double name;
#define STRING(name) const char *name;
#define HEX(type, name) type name;
#define NARROW(type, name, traced) type name;
#define ENUM(name, labels) uint32_t name;
#define SEQUENCE(name) const uint64_t *name;
#define HEX_SEQUENCE(name) const uint64_t *name;
#define MEMBER(declaration) declaration;
#define ELEMENT(name, member)
#define ADDED(fields) fields
#include "probes/schema/fields.def"
