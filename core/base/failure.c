#include "core/base/failure.h"

#include <stdio.h>

void failure_set_list(failure *failure, status status, const char *format, va_list arguments)
{
    failure->status = status;
    vsnprintf(failure->message, sizeof failure->message, format, arguments);
}

void failure_set(failure *failure, status status, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    failure_set_list(failure, status, format, arguments);
    va_end(arguments);
}

void failure_prefix(failure *failure, const char *format, ...)
{
    struct failure cause = *failure;
    struct failure place;
    va_list arguments;
    va_start(arguments, format);
    failure_set_list(&place, cause.status, format, arguments);
    va_end(arguments);
    failure_set(failure, cause.status, "%s: %s", place.message, cause.message);
}
