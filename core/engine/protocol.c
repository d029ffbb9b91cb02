#include "core/engine/protocol.h"

#include <assert.h>

bool protocol_takes(const protocol *protocol, const option *option)
{
    for (const struct option *const *own = protocol->options; own != NULL && *own != NULL; own++) {
        if (*own == option)
            return true;
    }
    return false;
}

/* The option's place among the settings, or else the first that is free. */
static size_t place_of(const settings *settings, const option *option)
{
    size_t place = 0;
    while (settings->of_protocols[place].option != option &&
           settings->of_protocols[place].option != NULL) {
        place++;
        assert(place < MOST_PROTOCOL_OPTIONS);
    }
    return place;
}

static protocol_setting default_of(const option *option)
{
    return (protocol_setting){option, true,
                              option->kind == OPTION_CHOICE ? option->choices[0] : NULL,
                              option->starts_at_least ? (double)option->least : NAN};
}

status protocol_option_set(settings *settings, const option *option, const char *text,
                           failure *failure)
{
    protocol_setting made = default_of(option);
    uint32_t count = 0;
    assert(option->offset == 0);
    if (option->kind == OPTION_CHOICE) {
        TRY(option_apply(option, &made.choice, text, failure));
        made.is_default = made.choice == option->choices[0];
    } else if (option->starts_at_least || strcmp(text, "auto") != 0) {
        assert(option->kind == OPTION_COUNT || option->kind == OPTION_TIME);
        TRY(option_apply(option, option->kind == OPTION_COUNT ? (void *)&count : &made.number, text,
                         failure));
        made.number = option->kind == OPTION_COUNT ? count : made.number;
        made.is_default = false;
    }
    settings->of_protocols[place_of(settings, option)] = made;
    return STATUS_OK;
}

protocol_setting protocol_option_get(const settings *settings, const option *option)
{
    protocol_setting found = settings->of_protocols[place_of(settings, option)];
    return found.option != NULL ? found : default_of(option);
}

bool protocol_option_is_set(const settings *settings, const option *option)
{
    return settings->of_protocols[place_of(settings, option)].option != NULL;
}
