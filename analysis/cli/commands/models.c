#include "analysis/cli/commands/commands.h"
#include "analysis/report/text/table.h"
#include "core/engine/model/parameters.h"
#include "core/models/built_in.h"
#include "core/models/model_source.h"

static const char *or_empty(const char *text)
{
    return text != NULL ? text : "";
}

static void add_parameter(void *table, const ls_parameter *parameter)
{
    char range[80] = "";
    double most = parameter_most(parameter);
    if (parameter->kind != LS_TEXT && most >= 0x1p53)
        snprintf(range, sizeof range, "from %g", parameter->least);
    else if (parameter->kind != LS_TEXT)
        snprintf(range, sizeof range, "%g to %g", parameter->least, most);
    TABLE_ROW(table, parameter->name, parameter->fallback != NULL ? parameter->fallback : "(none)",
              or_empty(parameter->unit), range, or_empty(parameter->help));
}

static void describe_model(const model_source *source)
{
    const ls_model *model = source->model;
    print_plain(model->name, stdout);
    fputs(model->summary != NULL ? ": " : "", stdout);
    print_plain(or_empty(model->summary), stdout);
    if (isinf(model->end))
        puts("\nIt runs to its last event unless --end says otherwise.");
    else if (model->end > 0)
        printf("\nIt runs to time %g unless --end says otherwise.\n", model->end);
    else
        puts("\nIt needs --end.");
    if (source->file == NULL && parameter_count(model) == 0)
        return;
    table table = table_start("lrl");
    TABLE_ROW(&table, "name", "default", "unit", "range", "meaning");
    for (size_t i = 0; i < parameter_count(model); i++)
        add_parameter(&table, &model->parameters[i]);
    if (source->file != NULL)
        network_file_list(source->file, add_parameter, &table);
    table_finish(&table, "Parameters (-p NAME=VALUE):", stdout);
}

static int list_models(arguments *arguments, failure *failure)
{
    if (arguments->operands.count > 0) {
        model_source source = {0};
        status status =
            model_source_open(&source, arguments->operands.words[0], &arguments->settings, failure);
        if (status == STATUS_OK)
            describe_model(&source);
        model_source_close(&source);
        return (int)status;
    }
    for (const ls_model *const *model = built_in_models; *model != NULL; model++) {
        if (model != built_in_models)
            putchar('\n');
        describe_model(&(model_source){.model = *model});
    }
    return STATUS_OK;
}

const command models_command = {
    .choice = {"models", "list the models and their parameters"},
    .usage = "lockstep models [MODEL]\n" MODEL_KINDS,
    .example = "lockstep models factory",
    .most_operands = 1,
    .run = list_models,
};
