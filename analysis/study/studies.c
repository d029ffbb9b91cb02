#include "analysis/study/study.h"

extern const study paper_study, pools_study;

const choice *const studies[] = {&paper_study.choice, &pools_study.choice, NULL};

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
