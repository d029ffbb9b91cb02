#include "core/engine/model/handler_names.h"

#include <string.h>

enum {
    LONGEST_EVENT_NAME = 63
};

uint32_t handler_names_index(handler_names *names, const ls_lp_type *type)
{
    for (uint32_t index = names->lp_type_count; index-- > 0;) {
        if (names->lp_types[index] == type->name || strcmp(names->lp_types[index], type->name) == 0)
            return index;
    }
    if (names->lp_type_count < MOST_LP_TYPES) {
        bool is_last = names->lp_type_count + 1 == MOST_LP_TYPES;
        names->lp_types[names->lp_type_count++] = is_last ? "(other types)" : type->name;
    }
    return names->lp_type_count - 1;
}

const char *event_name_flaw(const char *name)
{
    if (name == NULL || name[0] == '\0')
        return "is empty";
    if (strlen(name) > LONGEST_EVENT_NAME)
        return "is over 63 bytes long";
    if (strchr(name, '.') != NULL)
        return "has a dot";
    return name[strspn(name, "0123456789")] == '\0' ? "would be taken for a number" : NULL;
}

const event_name *handler_names_clash(const handler_names *names, event_name added)
{
    for (size_t i = 0; i < names->event_count; i++) {
        const event_name *earlier = &names->events[i];
        if (earlier->lp_type == added.lp_type &&
            (earlier->event_type == added.event_type || strcmp(earlier->name, added.name) == 0))
            return earlier;
    }
    return NULL;
}

const char *handler_names_event(const handler_names *names, uint32_t lp_type, uint32_t event_type)
{
    const char *found = NULL;
    for (size_t i = 0; i < names->event_count; i++) {
        const event_name *name = &names->events[i];
        if (name->event_type == event_type &&
            (name->lp_type == lp_type || (name->lp_type == ANY_LP_TYPE && found == NULL)))
            found = name->name;
    }
    return found;
}
