/* The interface of ROSS, on Lockstep's engine. The manual's page on ROSS models says what works,
 * what differs and what does not. */
#ifndef LOCKSTEP_ROSS_H
#define LOCKSTEP_ROSS_H

/* Models count on getting all of these. */
#include <errno.h>
#include <float.h>
#include <limits.h>
#include <math.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <sys/queue.h>
#include <sys/time.h>
#include <sys/types.h>
#include <time.h>
#include <unistd.h>

#include "ross-extern.h"
#include "ross-unsupported.h"
#include "st-instrumentation.h"

#endif
