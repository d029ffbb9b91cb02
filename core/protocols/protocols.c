#include "core/protocols/protocols.h"

extern const protocol window_protocol, safe_time_protocol, null_message_protocol,
    time_warp_protocol, breathing_protocol;

const choice *const protocols[] = {&window_protocol.choice,       &safe_time_protocol.choice,
                                   &null_message_protocol.choice, &time_warp_protocol.choice,
                                   &breathing_protocol.choice,    NULL};
