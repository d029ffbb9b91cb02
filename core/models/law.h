/* A distribution of times. A zeroed law is always 0. */
#pragma once

#include <lockstep/model.h>

typedef enum law_kind {
    LAW_CONSTANT,    /* value */
    LAW_EXPONENTIAL, /* mean */
    LAW_UNIFORM,     /* least, most */
    LAW_ERLANG,      /* stages, mean */
    LAW_NORMAL,      /* mean, deviation; a negative draw counts as 0 */
    LAW_LOGNORMAL,   /* mean, deviation */
    LAW_TRIANGULAR   /* least, mode, most */
} law_kind;

typedef struct law {
    law_kind kind;
    double values[3];
} law;

double law_draw_any(ls_lp *lp, const law *law);

static inline double law_draw(ls_lp *lp, const law *law)
{
    if (law->kind == LAW_CONSTANT)
        return law->values[0];
    return law->kind == LAW_EXPONENTIAL ? ls_random_exponential(lp, law->values[0])
                                        : law_draw_any(lp, law);
}

double law_mean(const law *law);

/* Whether every draw is the same. */
bool law_is_fixed(const law *law);

/* No draw is less. */
double law_least(const law *law);
