#include "core/protocols/protocols.h"

extern const protocol safe_time_protocol;

const choice *const protocols[] = {&safe_time_protocol.choice, NULL};
