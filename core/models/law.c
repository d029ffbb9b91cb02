#include "law.h"

double law_draw_any(ls_lp *lp, const law *law)
{
    const double *values = law->values;
    switch (law->kind) {
    case LAW_CONSTANT:
        break;
    case LAW_EXPONENTIAL:
        return ls_random_exponential(lp, values[0]);
    case LAW_UNIFORM:
        return values[0] + (values[1] - values[0]) * ls_random_uniform(lp);
    case LAW_ERLANG:
        return ls_random_erlang(lp, (uint32_t)values[0], values[1]);
    case LAW_NORMAL:
        return fmax(0, ls_random_normal(lp, values[0], values[1]));
    case LAW_LOGNORMAL:
        return ls_random_lognormal(lp, values[0], values[1]);
    case LAW_TRIANGULAR:
        return ls_random_triangular(lp, values[0], values[1], values[2]);
    }
    return values[0];
}

static double mean_of_cut_normal(double mean, double deviation)
{
    double z = mean / deviation;
    return deviation > 0
               ? mean * erfc(-z / M_SQRT2) / 2 + deviation * exp(-z * z / 2) / sqrt(2 * M_PI)
               : mean;
}

double law_mean(const law *law)
{
    const double *values = law->values;
    switch (law->kind) {
    case LAW_UNIFORM:
        return (values[0] + values[1]) / 2;
    case LAW_ERLANG:
        return values[1];
    case LAW_NORMAL:
        return mean_of_cut_normal(values[0], values[1]);
    case LAW_TRIANGULAR:
        return (values[0] + values[1] + values[2]) / 3;
    default:
        return values[0];
    }
}

bool law_is_fixed(const law *law)
{
    bool has_deviation = law->kind == LAW_NORMAL || law->kind == LAW_LOGNORMAL;
    if (has_deviation)
        return law->values[1] == 0;
    if (law->kind == LAW_TRIANGULAR)
        return law->values[0] == law->values[2];
    return law_mean(law) == law_least(law);
}

double law_least(const law *law)
{
    bool bounded =
        law->kind == LAW_CONSTANT || law->kind == LAW_UNIFORM || law->kind == LAW_TRIANGULAR;
    return bounded ? law->values[0] : 0;
}
