#include "core/engine/parameters.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "core/base/choice.h"
#include "core/base/number.h"

size_t parameter_count(const ls_model *model)
{
    size_t count = 0;
    while (model->parameters != NULL && model->parameters[count].name != NULL)
        count++;
    return count;
}

status parameter_find(const ls_model *model, const char *name, size_t length, size_t *index,
                      failure *failure)
{
    char given[256];
    snprintf(given, sizeof given, "%.*s", (int)length, name);
    suggestion suggestion = suggestion_start(given);
    for (*index = 0; *index < parameter_count(model); ++*index) {
        if (strcmp(model->parameters[*index].name, given) == 0)
            return STATUS_OK;
        suggestion_add(&suggestion, model->parameters[*index].name);
    }
    suggestion_reject(&suggestion, "parameter", failure);
    return STATUS_BAD_INPUT;
}

static status parse_value(const ls_parameter *parameter, const char *text, double *value,
                          failure *failure)
{
    char what[128];
    snprintf(what, sizeof what, "parameter '%s'", parameter->name);
    if (!parameter->whole)
        return parse_real(what, text, parameter->least, parameter->most, value, failure);
    uint64_t whole = 0;
    TRY(parse_whole(what, text, (uint64_t)parameter->least, (uint64_t)parameter->most, &whole,
                    failure));
    *value = (double)whole;
    return STATUS_OK;
}

status parameters_resolve(const ls_model *model, const char *const *assignments,
                          size_t assignment_count, double *values, failure *failure)
{
    for (size_t i = 0; i < parameter_count(model); i++)
        values[i] = model->parameters[i].fallback;
    for (size_t i = 0; i < assignment_count; i++) {
        const char *text = assignments[i];
        const char *equals = strchr(text, '=');
        if (equals == NULL)
            return reject(failure, "-p takes NAME=VALUE, not '%.200s'", text);
        size_t index = 0;
        TRY(parameter_find(model, text, (size_t)(equals - text), &index, failure));
        TRY(parse_value(&model->parameters[index], equals + 1, &values[index], failure));
    }
    return STATUS_OK;
}

char *parameters_describe(const ls_model *model, const double *values)
{
    char *text = NULL;
    size_t size = 0;
    FILE *stream = open_memstream(&text, &size);
    if (stream == NULL)
        return NULL;
    for (size_t i = 0; i < parameter_count(model); i++)
        fprintf(stream, "%s%s=%s", i > 0 ? " " : "", model->parameters[i].name,
                format_exact(values[i]).text);
    if (fclose(stream) == 0)
        return text;
    free(text);
    return NULL;
}
