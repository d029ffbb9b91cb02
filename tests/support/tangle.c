#include "tests/support/tangle.h"

#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "core/engine/lp/random.h"

enum {
    MOST_OUTPUTS = 4,
    LARGEST_PAYLOAD = 700,
    TOKENS = 0,
    TICK = 1,
    ALARM = 2
};

typedef struct node {
    uint32_t output_count;
    ls_lp_id outputs[MOST_OUTPUTS];
    double lookaheads[MOST_OUTPUTS];
    uint32_t lp_count;
    double any_lookahead; /* negative if there are only the outputs */
    bool smooth;          /* whether some delays are continuous */
    bool ticks;
    bool hoards;
    bool naps;
    bool breaks;
    bool stops;
    double fades; /* from then on, its handlers do nothing */
} node;

typedef struct keepsake {
    struct keepsake *older;
    size_t size;
    unsigned char bytes[];
} keepsake;

/* Events carry tokens, which are split, held back and passed on, but never multiply. */
typedef struct memory {
    uint64_t history;
    uint32_t held;
    bool is_broken;
    keepsake *newest;
    ls_timer alarms[2];
} memory;

static double extra_delay(ls_lp *lp, const node *node)
{
    static const double delays[] = {0, 0, 0, 1e-300, 0.5, 1, 1, 2};
    if (node->smooth && ls_random_below(lp, 2) == 0)
        return ls_random_uniform(lp) < 0.01 ? 30 : ls_random_exponential(lp, 0.7);
    return delays[ls_random_below(lp, 8)];
}

static void send_tokens(ls_lp *lp, const memory *memory, uint32_t tokens)
{
    const node *node = ls_config(lp);
    unsigned char payload[LARGEST_PAYLOAD];
    size_t size = sizeof tokens + ls_random_below(lp, ls_random_below(lp, 8) == 0 ? 690 : 20);
    memset(payload, (int)(memory->history % 256), size);
    memcpy(payload, &tokens, sizeof tokens);

    uint32_t pick = ls_random_below(lp, node->output_count + 2);
    ls_lp_id to = ls_self(lp);
    double lookahead = 0;
    if (pick == node->output_count && node->any_lookahead >= 0) {
        to = ls_random_below(lp, node->lp_count);
        lookahead = node->any_lookahead + 2 * (node->output_count > 0); /* may be an output too */
    } else if (node->output_count > 0 && pick <= node->output_count) {
        to = node->outputs[pick % node->output_count];
        lookahead = node->lookaheads[pick % node->output_count];
    }
    ls_send(lp, to, lookahead + extra_delay(lp, node), TOKENS, payload, size);
}

static void start(ls_lp *lp, void *state)
{
    send_tokens(lp, state, 3);
    if (((const node *)ls_config(lp))->ticks)
        ls_send(lp, ls_self(lp), 1, TICK, NULL, 0);
}

/* Adds a keepsake, resizes the newest or drops it, and then folds them all into the history. */
static void rearrange_keepsakes(ls_lp *lp, memory *memory)
{
    uint32_t choice = memory->newest != NULL ? ls_random_below(lp, 5) : 0;
    keepsake *old = choice < 2 ? NULL : memory->newest;
    keepsake *older = old != NULL ? old->older : memory->newest;
    size_t size = ls_random_below(lp, ls_random_below(lp, 50) == 0 ? 150000 : 100);
    size_t had = old != NULL ? old->size : 0;
    if (old != NULL && size % 2 == 0) /* by a little, which may leave it in place */
        size = size % 4 == 0 ? had + size % 7 : had - had / 8;
    memory->newest = ls_resize(lp, old, choice < 3 ? sizeof(keepsake) + size : 0);
    if (memory->newest != NULL) {
        ls_will_change(lp, memory->newest,
                       old != NULL ? sizeof(keepsake) + (size < had ? size : had) : 0);
        *memory->newest = (keepsake){older, size};
        memset(memory->newest->bytes, (int)(memory->history % 256), size);
    } else {
        memory->newest = older;
    }
    for (keepsake *kept = memory->newest; kept != NULL; kept = kept->older) {
        unsigned char *byte = &kept->bytes[kept->size > 0 ? memory->history % kept->size : 0];
        ls_will_change(lp, byte, kept->size > 0);
        memory->history += kept->size > 0 ? (*byte)++ : 1;
    }
}

static void hoard(ls_lp *lp, memory *memory)
{
    ls_will_change(lp, &memory->newest, sizeof(keepsake *));
    rearrange_keepsakes(lp, memory);
    ls_timer *alarm = &memory->alarms[ls_random_below(lp, 2)];
    ls_will_change(lp, alarm, sizeof *alarm);
    memory->history += ls_timer_cancel(lp, *alarm);
    if (ls_random_below(lp, 3) == 0)
        *alarm = ls_timer_start(lp, extra_delay(lp, ls_config(lp)), ALARM, NULL, 0);
    if (ls_self(lp) < 8 && memory->history % 8 == 0)
        ls_log(lp, "%x", (unsigned)memory->history);
}

static void handle(ls_lp *lp, void *state, const ls_event *event)
{
    memory *memory = state;
    const unsigned char *bytes = event->payload;
    memory->history = scramble(memory->history + event->sender);
    for (size_t i = 0; i < event->size; i++)
        memory->history = memory->history * 31 + bytes[i];

    const node *node = ls_config(lp);
    if (ls_now(lp) >= node->fades)
        return;
    if (node->stops && memory->history % (8 * (uint64_t)node->lp_count) == 0)
        ls_stop(lp);
    if (node->naps && memory->history % 64 == 0)
        nanosleep(&(struct timespec){.tv_nsec = 20000}, NULL);
    if (memory->is_broken)
        abort();
    ls_will_change(lp, &memory->held,
                   offsetof(struct memory, newest) - offsetof(struct memory, held));
    memory->is_broken = node->breaks && memory->history % 300 == 0;
    if (memory->is_broken)
        ls_fail(lp, "breaks");
    if (node->hoards)
        hoard(lp, memory);
    if (event->type == ALARM)
        return;

    uint32_t tokens = 1;
    if (event->type == TICK)
        ls_send(lp, ls_self(lp), 1, TICK, NULL, 0);
    else
        memcpy(&tokens, bytes, sizeof tokens);
    memory->held += tokens;
    for (uint32_t sends = ls_random_below(lp, 6) > 0 ? 1 + ls_random_below(lp, 2) : 0;
         sends > 0 && memory->held > 0; sends--) {
        uint32_t sent = sends > 1 ? 1 : memory->held;
        memory->held -= sent;
        send_tokens(lp, memory, sent);
    }
    ls_observe(lp, 0, (double)(memory->history >> 40));
    ls_observe(lp, 1, memory->held);
}

static const ls_metric metrics[] = {{"history", LS_TALLY}, {"held", LS_LEVEL}, {0}};
static const ls_lp_type node_type = {"node", sizeof(memory), start, handle, NULL, metrics, NULL};

static void build(ls_builder *builder)
{
    static const double lookaheads[] = {0, 0, 0.25, 0.5, 1, 2};
    random_stream random = random_stream_make((uint64_t)ls_parameter_value(builder, "shape"), 0);
    uint32_t count = 1 + random_below(&random, random_below(&random, 6) == 0 ? 400 : 24);
    uint32_t least = random_below(&random, 3) == 0 ? 2 : 0; /* 2: every lookahead is positive */
    bool forward_only = random_below(&random, 4) == 0;
    node common = {.lp_count = count, .any_lookahead = -1, .smooth = random_below(&random, 2) == 0};
    common.hoards = ls_parameter_value(builder, "hoards") > 0;
    common.breaks = ls_parameter_value(builder, "breaks") > 0;
    common.naps = ls_parameter_value(builder, "naps") > 0;
    common.fades = ls_parameter_value(builder, "fades");
    common.stops = ls_parameter_value(builder, "notice") >= 0;
    if (common.stops)
        ls_allow_stop(builder, ls_parameter_value(builder, "notice"));
    if (random_below(&random, 4) == 0) {
        common.any_lookahead = lookaheads[least + random_below(&random, 3)];
        ls_link_all(builder, common.any_lookahead);
    }
    for (ls_lp_id id = 0; id < count; id++) {
        node *node = ls_allocate_config(builder, sizeof *node);
        if (node == NULL)
            return;
        *node = common;
        node->ticks = random_below(&random, 5) == 0;
        node->output_count = random_below(&random, MOST_OUTPUTS + 1);
        for (uint32_t i = 0; i < node->output_count; i++) {
            ls_lp_id lowest = forward_only ? id : 0;
            node->outputs[i] = lowest + random_below(&random, count - lowest);
            node->lookaheads[i] = lookaheads[least + random_below(&random, 6 - least)];
            ls_link(builder, id, node->outputs[i], node->lookaheads[i]);
        }
        ls_add_lp(builder, &node_type, node, "node%u", id);
        if (ls_parameter_value(builder, "announces") > 0 && id % 4 != 3)
            ls_announce_changes(builder, id % 4 == 0 ? sizeof(memory) : offsetof(memory, held));
    }
}

static const ls_parameter parameters[] = {
    {"shape", LS_WHOLE, "0", "which network", "", 0, 1e9},
    {"hoards", LS_WHOLE, "0", "memory, timers and a log", "", 0, 1},
    {"announces", LS_WHOLE, "0", "most LPs announce their changes", "", 0, 1},
    {"naps", LS_WHOLE, "0", "handlers that sleep", "", 0, 1},
    {"breaks", LS_WHOLE, "0", "handlers that fail", "", 0, 1},
    {"fades", LS_REAL, "1e300", "from then on, handlers do nothing", "", 0, 0},
    {"notice", LS_REAL, "-1", "of a stop at a random event; none if below 0", "", -1, 1e9},
    {0}};

const ls_model tangle_model = {"tangle", "a random network", parameters, 25, build};
