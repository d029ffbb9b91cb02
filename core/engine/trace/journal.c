#include "core/engine/trace/journal.h"

#include <inttypes.h>

#include "core/base/text/number.h"
#include "core/base/text/text.h"
#include "core/engine/process/dispatcher.h"
#include "core/engine/simulation.h"

static uint64_t short_hash(const void *bytes, size_t size)
{
    uint64_t hash = 0;
    for (size_t at = 0; at < size; at += sizeof hash) {
        uint64_t word = 0;
        memcpy(&word, (const char *)bytes + at, size - at < sizeof word ? size - at : sizeof word);
        hash = scramble(hash + word);
    }
    return hash >> 32;
}

void journal_deliver(cluster *cluster, uint32_t to, uint32_t target, double time, uint32_t depth,
                     uint32_t link, event_body *body)
{
    const simulation *simulation = cluster->simulation;
    ls_log(
        &cluster->running.handle,
        JOURNAL_SENDS "%u to '%s' for time %s, with %u bytes %c%08" PRIx64, body->type,
        network_lp_name(simulation->network, mapping_member(&simulation->mapping, to, target)).text,
        format_exact(time).text, body->size, JOURNAL_HASH_MARK, short_hash(body + 1, body->size));
    simulation->protocol->deliver(cluster, to, target, time, depth, link, body);
}

void journal_before(cluster *cluster)
{
    const event *event = cluster->running.event;
    const lp_record *lp = cluster->running.handle.record;
    const coroutine *resumed =
        lp->group->equipment != NULL ? dispatcher_addressee(lp, event) : NULL;
    const process_kind *started = group_process_kind(lp->group, event->body->type);
    char effect[2 * sizeof(process_name)] = "";
    if (resumed != NULL)
        APPEND_TEXT(effect, ", for process '%s'", coroutine_name(resumed).text);
    else if (started != NULL)
        APPEND_TEXT(effect, ", for process '%s %" PRIu64 "'", started->name,
                    dispatcher_of(lp)->started + 1);
    ls_log(&cluster->running.handle,
           JOURNAL_HANDLES "%u from '%s' (its send %" PRIu64 ", depth %u)%s", event->body->type,
           network_lp_name(cluster->simulation->network, event->sender).text, event->body->serial,
           event->depth, effect);
}

/* The LP's own state stays out, since it may hold pointers and padding. */
void journal_after(cluster *cluster)
{
    const lp_record *lp = cluster->running.handle.record;
    ls_log(&cluster->running.handle, JOURNAL_LEAVES "%08" PRIx64 ", random stream %08" PRIx64,
           lp->state != NULL
               ? short_hash(lp_statistics(lp), lp->group->metric_count * sizeof(statistic))
               : 0,
           lp->random.state[0] >> 32);
}
