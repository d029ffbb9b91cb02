#include "analysis/report/json/json_memory.h"

#include <stdio.h>

enum {
    CHARTED_HOLDERS = 6
};

static void put_cost(json_stream *stream, const char *call, timed_cost cost)
{
    const char *const endings[] = {"seconds", "seconds_low", "seconds_high", "samples"};
    json_t *values[] = {json_figure(cost.mean), json_figure(cost.low), json_figure(cost.high),
                        json_count(cost.samples)};
    for (size_t i = 0; i < COUNT_OF(endings); i++) {
        char key[32];
        snprintf(key, sizeof key, "%s_%s", call, endings[i]);
        json_stream_put(stream, key, values[i]);
    }
}

static void put_watched(json_stream *stream, const analysis *analysis)
{
    const pool_behaviour *pool = &analysis->pool;
    if (isnan(pool->peak_in_use)) {
        json_stream_put(stream, "watched", json_null());
        return;
    }
    json_stream_open(stream, "watched", '{');
    put_cost(stream, "allocation", pool->allocation_cost);
    put_cost(stream, "hit", pool->hit_cost);
    put_cost(stream, "miss", pool->miss_cost);
    put_cost(stream, "free", pool->free_cost);
    const memory_figures *memory = analysis->watched_memory;
    json_stream_merge(
        stream, JSON_OBJECT({"remote_free_share", json_figure(pool->remote_frees)},
                            {"drift_share", json_figure(memory != NULL ? memory->drift : NAN)},
                            {"lock_waits", json_figure(pool->lock_waits)},
                            {"lock_wait_seconds", json_figure(pool->lock_wait_time)},
                            {"peak_in_use_bytes", json_figure(pool->peak_in_use)},
                            {"peak_held_bytes", json_figure(pool->peak_held)}));
    json_stream_close(stream, '}');
}

static json_t *holder_object(const analysis *analysis, const pool_holder_record *holder)
{
    bool is_one_type = holder->kind == HOLDER_EVENTS;
    handler_id id = {holder->lp_type, holder->event_type, false};
    return JSON_OBJECT(
        {"name", json_text(analysis_holder_name(analysis, holder).text)},
        {"lp_type", json_text_or_null(analysis_lp_type(analysis, holder->lp_type))},
        {"event_type", json_count_if(is_one_type, holder->event_type)},
        {"event_name", json_text_or_null(is_one_type ? analysis_event_name(analysis, id) : NULL)},
        {"peak_bytes", json_count(holder->peak_bytes)},
        {"mean_lifetime", json_figure(holder_mean_lifetime(holder))},
        {"allocations", json_count(holder->allocations)},
        {"mean_bytes", json_figure(holder_mean_size(holder))},
        {"mean_block_bytes", json_figure(holder_mean_block(holder))});
}

static void put_distribution(json_stream *stream, const char *key, const block_distribution *all)
{
    json_stream_open(stream, key, '[');
    for (const counted_range *range = all->ranges; range < all->ranges + all->count; range++)
        json_stream_put(stream, NULL,
                        JSON_OBJECT({"from", json_figure(range->from)},
                                    {"to", json_figure(range->to)},
                                    {"count", json_count(range->count)}));
    json_stream_close(stream, ']');
}

static void put_blocks(json_stream *stream, const analysis *analysis)
{
    const memory_figures *memory = analysis->watched_memory;
    if (memory == NULL) {
        json_stream_merge(stream, JSON_OBJECT({"holders", json_null()}, {"sizes", json_null()},
                                              {"lifetimes", json_null()}));
        return;
    }
    json_stream_open(stream, "holders", '[');
    for (size_t i = 0; i < memory->holder_count; i++)
        json_stream_put(stream, NULL, holder_object(analysis, &memory->holders[i]));
    json_stream_close(stream, ']');
    put_distribution(stream, "sizes", &memory->sizes);
    put_distribution(stream, "lifetimes", &memory->lifetimes);
}

static json_t *parts_object(const uint64_t *bytes)
{
    json_member members[MEMORY_SHARES];
    for (size_t part = 0; part < MEMORY_SHARES; part++)
        members[part] = (json_member){memory_part_names[part], json_count(bytes[part])};
    return json_object_of(members, MEMORY_SHARES);
}

void json_memory(json_stream *stream, const analysis *analysis)
{
    const pool_behaviour *pool = &analysis->pool;
    bool seen = !analysis->config.pool_opaque;
    json_stream_open(stream, "pool", '{');
    json_stream_merge(stream,
                      JSON_OBJECT({"allocations", json_count(pool->allocations)},
                                  {"hits", json_count_if(seen, pool->allocations - pool->misses)},
                                  {"misses", json_count_if(seen, pool->misses)},
                                  {"hit_rate", json_figure(pool->hit_rate)},
                                  {"peak_bytes", json_count(pool->peak_bytes)}));
    put_watched(stream, analysis);
    put_blocks(stream, analysis);
    json_stream_close(stream, '}');
    const memory_figures *memory = analysis->watched_memory;
    json_stream_put(stream, "memory_bytes",
                    memory != NULL ? parts_object(memory->peak) : json_null());
}

void json_memory_over_time(json_stream *stream, const analysis *analysis)
{
    const memory_figures *memory = analysis->watched_memory;
    if (memory == NULL) {
        json_stream_put(stream, "memory_over_time", json_null());
        return;
    }
    json_stream_open(stream, "memory_over_time", '[');
    for (const memory_point *point = memory->points; point < memory->points + memory->point_count;
         point++) {
        json_stream_open(stream, NULL, '{');
        json_stream_merge(stream, JSON_OBJECT({"at", json_figure(fmin(point->at, analysis->wall))},
                                              {"parts", parts_object(point->bytes)},
                                              {"in_use", json_count(point->in_use)}));
        json_stream_open(stream, "holders", '[');
        for (size_t i = 0; i < memory->holder_count && i < CHARTED_HOLDERS; i++)
            json_stream_put(stream, NULL, json_count(holder_bytes_at(&memory->holders[i], point)));
        json_stream_close(stream, ']');
        json_stream_close(stream, '}');
    }
    json_stream_close(stream, ']');
}
