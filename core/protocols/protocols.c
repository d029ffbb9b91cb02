#include "core/protocols/protocols.h"

extern const protocol window_protocol, safe_time_protocol;

const choice *const protocols[] = {&window_protocol.choice, &safe_time_protocol.choice, NULL};
