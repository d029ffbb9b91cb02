/* The LTTng-UST provider. Only probes/ includes it; LTTng reads it several times over. */
// clang-format off
#undef LTTNG_UST_TRACEPOINT_PROVIDER
#define LTTNG_UST_TRACEPOINT_PROVIDER lockstep

#undef LTTNG_UST_TRACEPOINT_INCLUDE
#define LTTNG_UST_TRACEPOINT_INCLUDE "probes/lttng/tracepoints.h"

#if !defined(LOCKSTEP_TRACEPOINTS_H) || defined(LTTNG_UST_TRACEPOINT_HEADER_MULTI_READ)
#define LOCKSTEP_TRACEPOINTS_H

#include <lttng/tracepoint.h>

#include "probes/schema/records.h"
#include "probes/schema/schema.h"

LTTNG_UST_TRACEPOINT_ENUM(lockstep, spawn_kind,
    LTTNG_UST_TP_ENUM_VALUES(
        lttng_ust_field_enum_value("thread", SPAWN_THREAD)
        lttng_ust_field_enum_value("task", SPAWN_TASK)
        lttng_ust_field_enum_value("steal", SPAWN_STEAL)
        lttng_ust_field_enum_value("switch", SPAWN_SWITCH)))

LTTNG_UST_TRACEPOINT_ENUM(lockstep, move_reason,
    LTTNG_UST_TP_ENUM_VALUES(
        lttng_ust_field_enum_value("start", MOVE_START)
        lttng_ust_field_enum_value("gather", MOVE_GATHER)
        lttng_ust_field_enum_value("spread", MOVE_SPREAD)
        lttng_ust_field_enum_value("rebalance", MOVE_REBALANCE)
        lttng_ust_field_enum_value("recut", MOVE_RECUT)
        lttng_ust_field_enum_value("undo", MOVE_UNDO)))

LTTNG_UST_TRACEPOINT_ENUM(lockstep, obstacle,
    LTTNG_UST_TP_ENUM_VALUES(
        lttng_ust_field_enum_value("none", OBSTACLE_NONE)
        lttng_ust_field_enum_value("no-lookahead", OBSTACLE_NO_LOOKAHEAD)
        lttng_ust_field_enum_value("thin-steps", OBSTACLE_THIN_STEPS)
        lttng_ust_field_enum_value("lopsided", OBSTACLE_LOPSIDED)
        lttng_ust_field_enum_value("no-gain", OBSTACLE_NO_GAIN)))

/* NOLINTBEGIN(bugprone-macro-parentheses): the fields are no expression */
#define RECORD(name, fields) \
    LTTNG_UST_TRACEPOINT_EVENT_CLASS(lockstep, name, \
        LTTNG_UST_TP_ARGS(uint32_t, run, const name##_record *, record), \
        LTTNG_UST_TP_FIELDS(lttng_ust_field_integer_hex(uint32_t, run, run) fields))
/* NOLINTEND(bugprone-macro-parentheses) */
#define INTEGER(type, name) lttng_ust_field_integer(type, name, record->name)
#define REAL(name) lttng_ust_field_float(double, name, record->name)
#define STRING(name) lttng_ust_field_string(name, record->name)
#define HEX(type, name) lttng_ust_field_integer_hex(type, name, record->name)
#define NARROW(type, name, traced) lttng_ust_field_integer(traced, name, record->name)
#define ENUM(name, labels) lttng_ust_field_enum(lockstep, labels, uint8_t, name, record->name)
#define SEQUENCE(name) lttng_ust_field_sequence(uint64_t, name, record->name, uint32_t, record->count)
#define HEX_SEQUENCE(name) lttng_ust_field_sequence_hex(uint64_t, name, record->name, uint32_t, record->count)
#define MEMBER(declaration)
#define ELEMENT(name, member) lttng_ust_field_integer(uint64_t, name, record->member)
#define ADDED(fields) fields
#define TRACEPOINT(name, kind, class, level) \
    LTTNG_UST_TRACEPOINT_EVENT_INSTANCE(lockstep, class, lockstep, name, \
        LTTNG_UST_TP_ARGS(uint32_t, run, const class##_record *, record)) \
    LTTNG_UST_TRACEPOINT_LOGLEVEL(lockstep, name, LTTNG_UST_TRACEPOINT_LOGLEVEL_##level)
#include "probes/schema/fields.def"

#endif

#include <lttng/tracepoint-event.h>
// clang-format on
