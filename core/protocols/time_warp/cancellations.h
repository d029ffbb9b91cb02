/* The choices for --cancellation. */
#pragma once

#include "core/base/choice.h"

/* The first is the default. */
extern const choice *const cancellations[];
