#include "core/engine/statistics/exact_sum.h"

#include <math.h>

#include "probes/schema/packing.h"

__extension__ typedef unsigned __int128 wide_natural;

enum {
    BIN_BITS = 64,
    FRACTION_BITS = 52,
    /* The place of the units. It lies amid a bin, so that everyday values share that bin, and so
     * far up that the least double's place is not negative. */
    UNIT_PLACE = 17 * BIN_BITS + BIN_BITS / 2,
    LEAST_EXPONENT = -1074
};

static void raise_to(exact_sum *sum, int32_t bin)
{
    if (bin > sum->bin)
        *sum = (exact_sum){0, bin == sum->bin + 1 ? sum->high : 0, bin};
}

void exact_sum_add(exact_sum *sum, double term)
{
    uint64_t bits = bits_of_real(term);
    int32_t exponent = (int32_t)(bits >> FRACTION_BITS & 0x7ff);
    uint64_t digits = (bits & ((UINT64_C(1) << FRACTION_BITS) - 1)) | (uint64_t)(exponent > 0)
                                                                          << FRACTION_BITS;
    int32_t last_place = exponent - (exponent > 0) + LEAST_EXPONENT + UNIT_PLACE;
    raise_to(sum, (last_place + FRACTION_BITS) / BIN_BITS);
    int32_t shift = last_place - (sum->bin - 1) * BIN_BITS;
    wide_natural both = shift >= 0          ? (wide_natural)digits << shift
                        : shift > -BIN_BITS ? digits >> -shift
                                            : 0;
    wide_integer high = (uint64_t)(both >> BIN_BITS);
    wide_integer low = (uint64_t)both;
    sum->high += term < 0 ? -high : high;
    sum->low += term < 0 ? -low : low;
}

void exact_sum_merge(exact_sum *into, const exact_sum *other)
{
    exact_sum added = *other;
    raise_to(into, added.bin);
    raise_to(&added, into->bin);
    into->high += added.high;
    into->low += added.low;
}

double exact_sum_value(const exact_sum *sum)
{
    const wide_integer base = (wide_integer)1 << BIN_BITS;
    wide_integer high = sum->high + sum->low / base;
    int exponent = sum->bin * BIN_BITS - UNIT_PLACE;
    if (high > INT64_MAX / 2 || high < INT64_MIN / 2)
        return ldexp((double)high, exponent);
    return ldexp((double)(high * base + sum->low % base), exponent - BIN_BITS);
}
