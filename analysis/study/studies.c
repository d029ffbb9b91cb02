#include "analysis/study/study.h"

#include "analysis/report/text/table.h"

extern const study paper_study, pools_study, protocols_study;

const choice *const studies[] = {&paper_study.choice, &pools_study.choice, &protocols_study.choice,
                                 NULL};

status study_add(experiment *experiment, const study_request *request, const char *model,
                 const char *label, const char *axes, json_t *more, failure *failure)
{
    json_t *all = json_loads(axes, 0, NULL);
    bool is_whole = all != NULL && (more == NULL || json_object_update(all, more) == 0) &&
                    json_object_update(all, request->axes) == 0;
    json_decref(more);
    if (is_whole)
        return plan_add(&experiment->plan, model, label, all, failure);
    json_decref(all);
    return out_of_memory(failure);
}

status study_conclude_each(json_t *summary, const char *key,
                           json_t *(*conclude)(const json_t *cells, size_t baseline),
                           failure *failure)
{
    const json_t *cells = json_object_get(summary, "cells");
    json_t *conclusions = json_array();
    bool is_whole = json_object_set_new(summary, key, conclusions) == 0;
    for (size_t i = 0; is_whole && i < json_array_size(cells); i++) {
        if (cell_index(json_array_get(cells, i), "baseline") == i)
            is_whole = json_array_append_new(conclusions, conclude(cells, i)) == 0;
    }
    return is_whole ? STATUS_OK : out_of_memory(failure);
}

void study_print_names(const json_t *names, const char *opening, FILE *out)
{
    for (size_t i = 0; i < json_array_size(names); i++) {
        fputs(i == 0 ? opening : ", ", out);
        print_plain(json_string_value(json_array_get(names, i)), out);
    }
    fputc('\n', out);
}

void study_print_ties(const json_t *conclusion, FILE *out)
{
    study_print_names(json_object_get(conclusion, "ties"), "; within the noise of it: ", out);
}
