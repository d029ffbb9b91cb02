/* The running half of the API, on one heap.
 *
 *   reference PLUGIN SEED WARMUP END [NAME=VALUE...]
 *
 * It prints the log as lines of "TIME LP: TEXT". Then comes the first failure, or else why the run
 * stopped, its events, and each statistic's count and extremes. Times are in hexadecimal. */
#include <dlfcn.h>
#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "tests/reference/reference.h"

static ls_builder network = {.any_lookahead = INFINITY};
static double now, warmup;
static uint32_t depth;

/* The heap */

static message **heap; /* from index 1 */
static size_t pending;

static bool is_before(const message *a, const message *b)
{
    if (a->time != b->time)
        return a->time < b->time;
    if (a->depth != b->depth)
        return a->depth < b->depth;
    if (a->event.sender != b->event.sender)
        return a->event.sender < b->event.sender;
    return a->serial < b->serial;
}

static void swap(size_t a, size_t b)
{
    message *kept = heap[a];
    heap[a] = heap[b];
    heap[b] = kept;
}

static void push(message *added)
{
    static size_t capacity;
    if (++pending >= capacity &&
        (heap = reallocarray(heap, capacity = 2 * pending, sizeof *heap)) == NULL)
        exit(2);
    heap[pending] = added;
    for (size_t at = pending; at > 1 && is_before(heap[at], heap[at / 2]); at /= 2)
        swap(at, at / 2);
}

static message *pop(void)
{
    message *first = heap[1];
    heap[1] = heap[pending--];
    for (size_t child = 2; child <= pending; child *= 2) {
        child += child < pending && is_before(heap[child + 1], heap[child]);
        if (!is_before(heap[child], heap[child / 2]))
            break;
        swap(child, child / 2);
    }
    return first;
}

/* What a handler calls */

ls_lp_id ls_self(const ls_lp *lp)
{
    return lp->id;
}

const void *ls_config(const ls_lp *lp)
{
    return lp->config;
}

double ls_now(const ls_lp *lp)
{
    (void)lp;
    return now;
}

void ls_log(ls_lp *lp, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    printf("%a %s: ", now, lp->name);
    vprintf(format, arguments);
    putchar('\n');
    va_end(arguments);
}

/* Without freeing anything, or waiting for the processes. */
static _Noreturn void leave(void)
{
    _exit(fflush(stdout) == 0 ? 0 : 2);
}

void ls_fail(ls_lp *lp, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    printf("failed: LP '%s': ", lp->name);
    vprintf(format, arguments);
    putchar('\n');
    va_end(arguments);
    leave();
}

static message *post(ls_lp *lp, ls_lp_id to, double delay, ls_event event)
{
    double own = to == lp->id ? 0 : to < network.count ? lp->lookaheads[to] : INFINITY;
    if (!(delay >= (isnan(own) ? network.any_lookahead : own)) || isinf(now + delay))
        ls_fail(lp, "a send breaks the rules");
    message *sent = allocate(sizeof *sent + event.size);
    *sent = (message){now + delay, now + delay > now ? 0 : depth + 1, lp->sends++, &network.lps[to],
                      event};
    if (event.size > 0)
        memcpy(sent->payload, event.payload, event.size);
    sent->event.payload = sent->payload;
    push(sent);
    return sent;
}

void ls_send(ls_lp *lp, ls_lp_id to, double delay, uint32_t type, const void *payload, size_t size)
{
    post(lp, to, delay, (ls_event){lp->id, type, payload, size});
}

ls_timer ls_timer_start(ls_lp *lp, double delay, uint32_t type, const void *payload, size_t size)
{
    message *timer = post(lp, lp->id, delay, (ls_event){lp->id, type, payload, size});
    timer->next = lp->timers;
    lp->timers = timer;
    return timer->serial + 1;
}

bool ls_timer_cancel(ls_lp *lp, ls_timer timer)
{
    message **at = &lp->timers;
    while (*at != NULL && (*at)->serial + 1 != timer)
        at = &(*at)->next;
    if (*at == NULL)
        return false;
    (*at)->is_cancelled = true;
    *at = (*at)->next;
    return true;
}

void *ls_resize(ls_lp *lp, void *memory, size_t size)
{
    (void)lp;
    if (size > 0)
        return realloc(memory, size);
    free(memory);
    return NULL;
}

/* Random numbers: xoroshiro128++, seeded through SplitMix64. */

#define GAMMA 0x9e3779b97f4a7c15U

static uint64_t split_mix(uint64_t z)
{
    z = (z ^ z >> 30) * 0xbf58476d1ce4e5b9U;
    z = (z ^ z >> 27) * 0x94d049bb133111ebU;
    return z ^ z >> 31;
}

static uint64_t next_bits(ls_lp *lp)
{
    uint64_t sum = lp->random[0] + lp->random[1];
    uint64_t result = (sum << 17 | sum >> 47) + lp->random[0];
    uint64_t mixed = lp->random[0] ^ lp->random[1];
    lp->random[0] = (lp->random[0] << 49 | lp->random[0] >> 15) ^ mixed ^ mixed << 21;
    lp->random[1] = mixed << 28 | mixed >> 36;
    return result;
}

double ls_random_uniform(ls_lp *lp)
{
    return ldexp((double)(next_bits(lp) >> 11), -53);
}

uint32_t ls_random_below(ls_lp *lp, uint32_t count)
{
    return (uint32_t)((unsigned __int128)next_bits(lp) * count >> 64);
}

/* Statistics */

static void count_value(metric *metric, double value)
{
    metric->min = metric->count == 0 ? value : fmin(metric->min, value);
    metric->max = metric->count == 0 ? value : fmax(metric->max, value);
    metric->count++;
}

void ls_observe(ls_lp *lp, uint32_t index, double value)
{
    metric *metric = &lp->metrics[index];
    if (lp->type->metrics[index].kind == LS_TALLY) {
        if (now > warmup || warmup == 0)
            count_value(metric, value);
        return;
    }
    if (now > warmup && now > metric->since)
        count_value(metric, metric->level);
    metric->level = value;
    metric->since = now;
}

uint64_t ls_observations(ls_lp *lp, uint32_t metric)
{
    return lp->metrics[metric].count;
}

double ls_observed_time(const ls_lp *lp)
{
    (void)lp;
    return now > warmup ? now - warmup : 0;
}

/* The run */

static void start(ls_lp *lp, uint64_t seed)
{
    uint64_t offset = GAMMA * (lp->id + UINT64_C(1));
    lp->random[0] = split_mix(split_mix(seed) + offset);
    lp->random[1] = split_mix(lp->random[0] + offset);
    if (lp->type->init != NULL)
        lp->type->init(lp, lp->state);
    if (lp->type->process != NULL)
        process_start(lp);
}

/* Returns the number of events. Whatever is then first in the heap is an event beyond the end. */
static uint64_t simulate(double end)
{
    uint64_t events = 0;
    while (pending > 0 && (heap[1]->is_cancelled || heap[1]->time <= end)) {
        message *next = pop();
        ls_lp *lp = next->receiver;
        if (next->is_cancelled)
            continue;
        if (next->event.sender == lp->id)
            ls_timer_cancel(lp, next->serial + 1); /* a timer that goes off is over too */
        now = next->time;
        depth = next->depth;
        events++;
        if (lp->type->process != NULL)
            process_deliver(next);
        else
            lp->type->event(lp, lp->state, &next->event);
    }
    return events;
}

static void print_statistics(ls_lp *lp)
{
    const ls_metric *declared = lp->type->metrics;
    for (uint32_t i = 0; declared != NULL && declared[i].name != NULL; i++) {
        if (declared[i].kind == LS_LEVEL)
            ls_observe(lp, i, 0);
        printf("%s.%s %" PRIu64 " %a %a\n", lp->name, declared[i].name, lp->metrics[i].count,
               lp->metrics[i].min, lp->metrics[i].max);
    }
}

int main(int count, char **words)
{
    void *library = count >= 5 ? dlopen(words[1], RTLD_NOW) : NULL;
    const ls_plugin_entry *plugin = library != NULL ? dlsym(library, "ls_plugin") : NULL;
    if (plugin == NULL) {
        fprintf(stderr, "%s\n",
                count >= 5 ? dlerror() : "Usage: reference PLUGIN SEED WARMUP END [NAME=VALUE...]");
        return 2;
    }
    network.model = plugin->model;
    network.assignments = words + 5;
    warmup = strtod(words[3], NULL);
    plugin->model->build(&network);
    for (uint32_t id = 0; id < network.count; id++)
        start(&network.lps[id], strtoull(words[2], NULL, 10));
    uint64_t events = simulate(strtod(words[4], NULL));
    now = strtod(words[4], NULL);
    for (ls_lp *lp = network.lps; lp < network.lps + network.count; lp++) {
        if (lp->type->finish != NULL)
            lp->type->finish(lp, lp->state);
    }
    printf("%s after %" PRIu64 " events\n", pending > 0 ? "end-time" : "no-events", events);
    for (uint32_t id = 0; id < network.count; id++)
        print_statistics(&network.lps[id]);
    leave();
}
