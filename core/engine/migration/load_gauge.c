#include "core/engine/migration/load_gauge.h"

#define SPACING_NS 50e3 /* so that timing takes about 0.3 % of the work */
#define ENGINE_NS 25    /* what an event costs even if its handler does nothing */
/* A sample stands for no more than this, beside itself, since it may hold an interrupt. */
#define HEAVIEST_NS (16 * SPACING_NS)

void load_gauge_add(load_gauge *gauge, ls_lp_id lp, uint32_t events, uint64_t cost_ns,
                    uint64_t now_ns)
{
    double cost = (double)cost_ns;
    double total = cost + fmin(cost * (events - 1), HEAVIEST_NS);
    if (gauge->latest != NULL)
        gauge->latest[gauge->samples % GAUGE_SAMPLES] =
            (load_sample){now_ns, lp, events, (float)total};
    gauge->samples++;
    gauge->events += events;
    gauge->handler_ns += (uint64_t)total;
    gauge->typical_ns += (fmin(cost, SPACING_NS + 4 * gauge->typical_ns) - gauge->typical_ns) / 32;
}

/* It is random, or it could fall in step with a periodic model. The first ones are short, since
 * nothing is known of the costs. */
sample_gap load_gauge_draw_gap(load_gauge *gauge)
{
    double mean = fmin(SPACING_NS / (gauge->typical_ns + ENGINE_NS), (double)gauge->events / 8);
    gauge->noise = gauge->noise * 6364136223846793005U + 1442695040888963407U;
    uint32_t length = (uint32_t)((double)(gauge->noise >> 32) * 0x1p-31 * mean);
    return (sample_gap){length, length};
}
