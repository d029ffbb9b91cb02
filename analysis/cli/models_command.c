#include <string.h>

#include "analysis/cli/commands.h"
#include "analysis/report/table.h"
#include "core/base/number.h"
#include "core/engine/parameters.h"
#include "core/models/models.h"

const ls_model *find_model(const char *name, failure *failure)
{
    suggestion suggestion = suggestion_start(name);
    for (const ls_model *const *model = built_in_models; *model != NULL; model++) {
        if (strcmp((*model)->name, name) == 0)
            return *model;
        suggestion_add(&suggestion, (*model)->name);
    }
    suggestion_reject(&suggestion, "model", failure);
    return NULL;
}

static void describe_model(const ls_model *model)
{
    printf("%s: %s\nIt runs to time %g unless --end says otherwise.\n", model->name, model->summary,
           model->end);
    table table = table_start("lrl");
    TABLE_ROW(&table, "name", "default", "unit", "range", "meaning");
    for (size_t i = 0; i < parameter_count(model); i++) {
        const ls_parameter *parameter = &model->parameters[i];
        char range[80];
        snprintf(range, sizeof range, "%g to %g", parameter->least, parameter->most);
        TABLE_ROW(&table, parameter->name, format_exact(parameter->fallback).text, parameter->unit,
                  range, parameter->help);
    }
    table_finish(&table, "Parameters (-p NAME=VALUE):", stdout);
}

static int list_models(arguments *arguments, failure *failure)
{
    if (arguments->operands.count > 0) {
        const ls_model *model = find_model(arguments->operands.words[0], failure);
        if (model == NULL)
            return STATUS_BAD_INPUT;
        describe_model(model);
        return STATUS_OK;
    }
    for (const ls_model *const *model = built_in_models; *model != NULL; model++) {
        if (model != built_in_models)
            putchar('\n');
        describe_model(*model);
    }
    return STATUS_OK;
}

const command models_command = {
    .choice = {"models", "list the models and their parameters"},
    .usage = "lockstep models [MODEL]",
    .example = "lockstep models factory",
    .most_operands = 1,
    .run = list_models,
};
