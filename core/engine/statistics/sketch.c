#include "core/engine/statistics/sketch.h"

#include <assert.h>
#include <math.h>
#include <stdlib.h>

#include "core/base/memory.h"
#include "probes/schema/packing.h"

enum {
    PAGE_BINS = 64,
    PAGES = 4096,
    KEYS = PAGES * PAGE_BINS,
    DROPPED_BITS = 46 /* of a double, to leave its key */
};

/* A bin is at most 1/64 of its values wide, so some number is this near to all of them. */
#define MOST_ERROR 0.0095

typedef struct sketch_page {
    uint64_t used; /* a bit for each bin */
    sketch_bin bins[PAGE_BINS];
} sketch_page;

/* Keys sort as values do. */
static uint32_t key_of(double value)
{
    uint32_t bits = (uint32_t)(bits_of_real(value) >> DROPPED_BITS);
    return bits < KEYS / 2 ? bits + KEYS / 2 : KEYS - 1 - bits;
}

static NOINLINE bool add_page(sketch *sketch, uint32_t page)
{
    if (sketch->page_of == NULL)
        sketch->page_of = allocate_lines(PAGES, sizeof *sketch->page_of);
    if (sketch->page_of == NULL ||
        !ARRAY_RESERVE(sketch->pages, sketch->page_capacity, sketch->page_count + 1))
        return false;
    sketch->pages[sketch->page_count++].used = 0;
    sketch->page_of[page] = (uint16_t)sketch->page_count;
    return true;
}

/* The bin of both, which now counts them among its values. NULL if out of memory. */
static sketch_bin *bin_for(sketch *sketch, double min, double max)
{
    uint32_t key = key_of(min);
    assert(key == key_of(max) && isfinite(min));
    if ((sketch->page_of == NULL || sketch->page_of[key / PAGE_BINS] == 0) &&
        !add_page(sketch, key / PAGE_BINS))
        return NULL;
    sketch_page *page = &sketch->pages[sketch->page_of[key / PAGE_BINS] - 1];
    sketch_bin *bin = &page->bins[key % PAGE_BINS];
    uint64_t bit = UINT64_C(1) << key % PAGE_BINS;
    if ((page->used & bit) == 0)
        *bin = (sketch_bin){.min = min, .max = max};
    page->used |= bit;
    bin->min = min < bin->min ? min : bin->min;
    bin->max = max > bin->max ? max : bin->max;
    return bin;
}

bool sketch_add(sketch *sketch, double value, double weight)
{
    assert(weight > 0);
    value += 0; /* which makes -0 into 0 */
    sketch_bin *bin = bin_for(sketch, value, value);
    if (bin != NULL)
        exact_sum_add(&bin->weight, weight);
    return bin != NULL;
}

bool sketch_add_bin(sketch *sketch, const sketch_bin *bin)
{
    sketch_bin *own = bin_for(sketch, bin->min, bin->max);
    if (own != NULL)
        exact_sum_merge(&own->weight, &bin->weight);
    return own != NULL;
}

void sketch_free(sketch *sketch)
{
    free(sketch->page_of);
    free(sketch->pages);
}

const sketch_bin *sketch_next(const sketch *sketch, uint32_t *cursor)
{
    while (sketch->page_count > 0 && *cursor < KEYS) {
        uint32_t key = (*cursor)++;
        uint16_t page = sketch->page_of[key / PAGE_BINS];
        if (page == 0)
            *cursor = key + PAGE_BINS;
        else if (sketch->pages[page - 1].used >> key % PAGE_BINS & 1)
            return &sketch->pages[page - 1].bins[key % PAGE_BINS];
    }
    return NULL;
}

double sketch_weight_below(const sketch *sketch, double value)
{
    exact_sum total = {0};
    uint32_t cursor = 0;
    const sketch_bin *bin = sketch_next(sketch, &cursor);
    for (; bin != NULL && bin->max < value; bin = sketch_next(sketch, &cursor))
        exact_sum_merge(&total, &bin->weight);
    if (bin != NULL && bin->min < value)
        exact_sum_add(&total,
                      exact_sum_value(&bin->weight) * (value - bin->min) / (bin->max - bin->min));
    return exact_sum_value(&total);
}

double sketch_weight(const sketch *sketch)
{
    return sketch_weight_below(sketch, INFINITY);
}

/* As if the bin's values were spread evenly, as far as that cannot be too wrong. */
static double value_within(const sketch_bin *bin, double share)
{
    double even = bin->min + (bin->max - bin->min) * share;
    double least = fmax(bin->min, bin->max - MOST_ERROR * fabs(bin->max));
    double most = fmin(bin->max, bin->min + MOST_ERROR * fabs(bin->min));
    return fmin(fmax(even, least), most);
}

double sketch_quantile(const sketch *sketch, double share)
{
    assert(share >= 0 && share <= 1);
    /* The slack is for products such as 0.07 * 100, which is just over 7. */
    double wanted = share * sketch_weight(sketch) * (1 - 0x1p-50);
    double greatest = NAN;
    exact_sum passed = {0};
    uint32_t cursor = 0;
    for (const sketch_bin *bin; (bin = sketch_next(sketch, &cursor)) != NULL;) {
        double before = exact_sum_value(&passed);
        exact_sum_merge(&passed, &bin->weight);
        if (share == 0)
            return bin->min;
        if (share < 1 && exact_sum_value(&passed) >= wanted)
            return value_within(bin, (wanted - before) / exact_sum_value(&bin->weight));
        greatest = bin->max;
    }
    return greatest;
}
