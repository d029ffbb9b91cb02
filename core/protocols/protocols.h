#pragma once

#include "core/engine/protocol.h"

/* Rows are protocol; the first is the default. */
extern const choice *const protocols[];
