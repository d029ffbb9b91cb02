/* A sum of doubles that does not depend on their order, so that workers may each add a part.
 *
 * It is Demmel and Nguyen's binned sum, in integers. The binary places are cut into fixed bins of
 * 64. A term is split among its bins, and only the highest bin that any term has touched and the
 * one below it are kept, each exactly. What is dropped is under 2^-64 of the largest term. */
#pragma once

#include <stdint.h>

__extension__ typedef __int128 wide_integer;

/* A zeroed one is 0. */
typedef struct exact_sum {
    wide_integer high;
    wide_integer low;
    int32_t bin; /* of `high` */
} exact_sum;

void exact_sum_add(exact_sum *sum, double term);
void exact_sum_merge(exact_sum *into, const exact_sum *other);
double exact_sum_value(const exact_sum *sum);
