/* The building half of the API. */
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "tests/reference/reference.h"

enum {
    MOST_LPS = 1000
};

void *allocate(size_t size)
{
    void *memory = calloc(1, size + 1);
    if (memory == NULL)
        exit(2);
    return memory;
}

const char *ls_parameter_text(ls_builder *builder, const char *name)
{
    size_t length = strlen(name);
    for (char **given = builder->assignments; *given != NULL; given++) {
        if (strncmp(*given, name, length) == 0 && (*given)[length] == '=')
            return *given + length + 1;
    }
    const ls_parameter *declared = builder->model->parameters;
    while (strcmp(declared->name, name) != 0)
        declared++;
    return declared->fallback;
}

double ls_parameter_value(ls_builder *builder, const char *name)
{
    return strtod(ls_parameter_text(builder, name), NULL);
}

void *ls_allocate_config(ls_builder *builder, size_t size)
{
    (void)builder;
    return allocate(size);
}

ls_lp_id ls_add_lp(ls_builder *builder, const ls_lp_type *type, const void *config,
                   const char *name_format, ...)
{
    if (builder->lps == NULL)
        builder->lps = allocate(MOST_LPS * sizeof(ls_lp));
    if (builder->count == MOST_LPS)
        ls_reject(builder, "the reference takes %d LPs", MOST_LPS);
    size_t metrics = 0;
    while (type->metrics != NULL && type->metrics[metrics].name != NULL)
        metrics++;
    ls_lp *lp = &builder->lps[builder->count];
    *lp = (ls_lp){builder->count,
                  allocate(256),
                  type,
                  config,
                  type->state_size > 0 ? allocate(type->state_size) : NULL,
                  allocate(metrics * sizeof(metric)),
                  .lookaheads = allocate(MOST_LPS * sizeof(double))};
    for (size_t to = 0; to < MOST_LPS; to++)
        lp->lookaheads[to] = NAN;
    va_list arguments;
    va_start(arguments, name_format);
    vsnprintf(lp->name, 256, name_format, arguments);
    va_end(arguments);
    return builder->count++;
}

ls_lp_id ls_add_lps(ls_builder *builder, const ls_lp_type *type, const void *config,
                    const char *prefix, uint32_t count)
{
    for (uint32_t i = 0; i < count; i++)
        ls_add_lp(builder, type, config, "%s%u", prefix, i);
    return builder->count - count;
}

void ls_link(ls_builder *builder, ls_lp_id from, ls_lp_id to, double lookahead)
{
    builder->lps[from].lookaheads[to] = fmin(builder->lps[from].lookaheads[to], lookahead);
}

void ls_link_all(ls_builder *builder, double lookahead)
{
    builder->any_lookahead = fmin(builder->any_lookahead, lookahead);
}

void ls_reject(ls_builder *builder, const char *format, ...)
{
    (void)builder;
    va_list arguments;
    va_start(arguments, format);
    vfprintf(stderr, format, arguments);
    va_end(arguments);
    exit(2);
}

void ls_warn(ls_builder *builder, const char *format, ...)
{
    (void)builder, (void)format;
}
