/* Sources that send parcels to sinks, with a known trouble of memory planted in them. The sources
 * come first, so `--mapping block` on two workers parts them from the sinks. */
#include <lockstep/model.h>
#include <string.h>

enum {
    TICK,
    PARCEL,
    RARE = 1000 /* an event type beyond the small ones */
};

static const ls_parameter parameters[] = {
    {"pairs", LS_WHOLE, "512", "sources, each with a sink", "", 1, 1e6},
    {"burst", LS_WHOLE, "4", "parcels that a source sends in each tick", "", 0, 1e6},
    {"payload", LS_WHOLE, "40", "size of a parcel", "bytes", 0, 4096},
    {"swell", LS_REAL, "0", "growth of that size in each tick", "bytes", 0, 4096},
    {"delay", LS_REAL, "2", "that a parcel takes", "ticks", 1, 1e12},
    {"slip", LS_REAL, "0", "growth of that delay in each tick", "ticks", 0, 1e6},
    {"far", LS_WHOLE, "0", "if 1, each tick also sends an event that is never due", "", 0, 1},
    {"keep", LS_WHOLE, "0", "memory that a sink keeps of each parcel", "bytes", 0, 1e6},
    {0},
};

typedef struct config {
    uint32_t pairs;
    uint32_t burst;
    double payload;
    double swell;
    double delay;
    double slip;
    bool sends_far;
    size_t keep;
    char contents[4096];
} config;

typedef struct sink {
    char *kept;
    size_t bytes;
} sink;

static void start(ls_lp *lp, void *state)
{
    (void)state;
    ls_send(lp, ls_self(lp), ls_random_uniform(lp), TICK, NULL, 0);
}

static void tick(ls_lp *lp, void *state, const ls_event *event)
{
    (void)state, (void)event;
    const config *config = ls_config(lp);
    ls_lp_id to = ls_self(lp) + config->pairs;
    size_t size =
        (size_t)fmin(config->payload + config->swell * ls_now(lp), sizeof config->contents);
    for (uint32_t i = 0; i < config->burst; i++)
        ls_send(lp, to, config->delay + config->slip * ls_now(lp), PARCEL, config->contents, size);
    if (config->sends_far && ls_self(lp) == 0)
        ls_send(lp, to, 1e15, RARE, NULL, 0);
    ls_send(lp, ls_self(lp), 1, TICK, NULL, 0);
}

static void take(ls_lp *lp, void *state, const ls_event *event)
{
    (void)event;
    sink *sink = state;
    size_t keep = ((const config *)ls_config(lp))->keep;
    if (keep == 0 || (sink->kept = ls_resize(lp, sink->kept, sink->bytes + keep)) == NULL)
        return;
    memset(sink->kept + sink->bytes, 1, keep);
    sink->bytes += keep;
}

static void build(ls_builder *builder)
{
    static const ls_lp_type source_type = {.name = "source", .init = start, .event = tick};
    static const ls_lp_type sink_type = {.name = "sink", .state_size = sizeof(sink), .event = take};
    config *made = ls_allocate_config(builder, sizeof *made);
    if (made == NULL)
        return;
    *made = (config){(uint32_t)ls_parameter_value(builder, "pairs"),
                     (uint32_t)ls_parameter_value(builder, "burst"),
                     ls_parameter_value(builder, "payload"),
                     ls_parameter_value(builder, "swell"),
                     ls_parameter_value(builder, "delay"),
                     ls_parameter_value(builder, "slip"),
                     ls_parameter_value(builder, "far") > 0,
                     .keep = (size_t)ls_parameter_value(builder, "keep")};
    ls_name_event(builder, &source_type, TICK, "tick");
    ls_name_event(builder, &sink_type, PARCEL, "parcel");
    ls_add_lps(builder, &source_type, made, "source", made->pairs);
    ls_add_lps(builder, &sink_type, made, "sink", made->pairs);
    for (uint32_t pair = 0; pair < made->pairs; pair++) {
        ls_link(builder, pair, pair + made->pairs, 1);
        ls_link(builder, pair + made->pairs, pair, 1); /* unused, but no source can run far ahead */
    }
}

static const ls_model hoarder = {.name = "hoarder",
                                 .summary = "sources and sinks, with planted troubles of memory",
                                 .parameters = parameters,
                                 .end = 200,
                                 .build = build};
LS_PLUGIN(hoarder);
