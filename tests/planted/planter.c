/* An example model with a fault planted in it. EXAMPLE is the path of its source, whose calls to
 * the engine are diverted here. The further parameters say what the fault is. */
#include <lockstep/model.h>
#include <string.h>
#include <time.h>

static const ls_parameter faults[] = {
    {"slow_type", LS_TEXT, "-", "the LP type whose handler is slow", "", 0, 0},
    {"slow_event", LS_WHOLE, "0", "and its event type", "", 0, 0},
    {"scan", LS_WHOLE, "0", "entries that it scans", "", 0, 0},
    {"growth", LS_REAL, "0", "and so many more for each unit of time", "", 0, 0},
    {"first", LS_WHOLE, "0", "the first LP that is slow", "", 0, 0},
    {"count", LS_WHOLE, "1000000000", "how many are", "", 0, 0},
    {"moves_at", LS_REAL, "1e300", "from then on the next so many are slow instead", "", 0, 0},
    {"declared", LS_REAL, "1", "the share of each lookahead that is declared", "", 0, 1},
    {"rushed_event", LS_WHOLE, "999", "this event type takes only that share of its delay", "", 0,
     0},
    {"link_all", LS_WHOLE, "0", "if 1, any LP may send to any other with no delay", "", 0, 1},
    {"pause", LS_REAL, "0", "how long the build dawdles", "s", 0, 0},
};

/* Constant once the model is built. */
static struct {
    const char *slow_type;
    uint32_t slow_event, rushed_event;
    double scan, growth, first, count, moves_at, declared;
    ls_lp_type slow;
    void (*usual_handler)(ls_lp *lp, void *state, const ls_event *event);
} plan;

/* Each look depends on the last, so it takes the same time on any day. */
static inline __attribute__((always_inline)) uint64_t scan_table(uint64_t entries)
{
    uint64_t found = entries;
    for (uint64_t entry = 0; entry < entries; entry++)
        found = found * 6364136223846793005U + (found >> 29); /* the slow line */
    return found;
}

static __attribute__((noinline)) void dawdle(ls_lp *lp)
{
    double first = plan.first + (ls_now(lp) >= plan.moves_at ? plan.count : 0);
    if (ls_self(lp) >= first && ls_self(lp) < first + plan.count)
        __asm__ volatile("" ::"r"(scan_table((uint64_t)(plan.scan + plan.growth * ls_now(lp)))));
}

static void handle_slowly(ls_lp *lp, void *state, const ls_event *event)
{
    if (event->type == plan.slow_event)
        dawdle(lp);
    plan.usual_handler(lp, state, event);
}

static bool is_slow_process[1 << 16]; /* by id */

static const ls_lp_type *planted_type(const ls_lp_type *type)
{
    if (strcmp(type->name, plan.slow_type) != 0)
        return type;
    plan.slow = *type;
    plan.usual_handler = type->event;
    plan.slow.event = type->event != NULL ? handle_slowly : NULL;
    return &plan.slow;
}

static inline ls_lp_id note_added(const ls_lp_type *type, ls_lp_id id)
{
    is_slow_process[id % sizeof is_slow_process] = strcmp(type->name, plan.slow_type) == 0;
    return id;
}

static inline const ls_event *note_woken(ls_lp *lp, const ls_event *event, bool has_waited)
{
    if (has_waited && is_slow_process[ls_self(lp) % sizeof is_slow_process] &&
        (event != NULL ? event->type : 0) == plan.slow_event)
        dawdle(lp);
    return event;
}

static inline ls_lp_id note_added_many(const ls_lp_type *type, uint32_t count, ls_lp_id first)
{
    for (ls_lp_id id = first; type->process != NULL && id < first + count; id++)
        note_added(type, id);
    return first;
}

static inline const ls_event *planted_receive(ls_lp *lp, ls_guard *guard, void *argument,
                                              double timeout)
{
    return note_woken(lp, ls_receive(lp, guard, argument, timeout), timeout > 0);
}

/* Only started processes release, and those are taken to be of event type 1. */
static inline void planted_release(ls_lp *lp, uint32_t resource)
{
    note_woken(lp, &(ls_event){.type = 1}, true);
    ls_release(lp, resource);
}

static inline void planted_send(ls_lp *lp, ls_lp_id to, double delay, uint32_t type,
                                const void *payload, size_t size)
{
    ls_send(lp, to, type == plan.rushed_event ? delay * plan.declared : delay, type, payload, size);
}

#define ls_add_lp(builder, type, ...)                                                              \
    note_added(type, ls_add_lp(builder, planted_type(type), __VA_ARGS__))
#define ls_add_lps(builder, type, config, prefix, count)                                           \
    note_added_many(type, count, ls_add_lps(builder, planted_type(type), config, prefix, count))
#define ls_link(builder, from, to, lookahead) ls_link(builder, from, to, (lookahead)*plan.declared)
#define ls_hold(lp, delay) (ls_hold(lp, delay), (void)note_woken(lp, NULL, true))
#define ls_receive planted_receive
#define ls_release planted_release
#define ls_send planted_send
#define ls_plugin example_plugin
#include EXAMPLE /* NOLINT(bugprone-suspicious-include) */
#undef ls_plugin

static double seconds_now(void)
{
    struct timespec now;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return (double)now.tv_sec + (double)now.tv_nsec * 1e-9;
}

static void build_with_fault(ls_builder *builder)
{
    plan.slow_type = ls_parameter_text(builder, "slow_type");
    plan.slow_event = (uint32_t)ls_parameter_value(builder, "slow_event");
    plan.rushed_event = (uint32_t)ls_parameter_value(builder, "rushed_event");
    plan.scan = ls_parameter_value(builder, "scan");
    plan.growth = ls_parameter_value(builder, "growth");
    plan.first = ls_parameter_value(builder, "first");
    plan.count = ls_parameter_value(builder, "count");
    plan.moves_at = ls_parameter_value(builder, "moves_at");
    plan.declared = ls_parameter_value(builder, "declared");
    for (double until = seconds_now() + ls_parameter_value(builder, "pause");
         seconds_now() < until;) {
    }
    model.build(builder);
    if (ls_parameter_value(builder, "link_all") > 0)
        ls_link_all(builder, 0);
}

static ls_parameter all_parameters[(sizeof faults + sizeof parameters) / sizeof(ls_parameter)];
static ls_model planted_model;

__attribute__((constructor)) static void plant(void)
{
    memcpy(all_parameters, faults, sizeof faults);
    memcpy(all_parameters + sizeof faults / sizeof *faults, parameters, sizeof parameters);
    planted_model =
        (ls_model){model.name, model.summary, all_parameters, model.end, build_with_fault};
}

LS_PLUGIN(planted_model);
