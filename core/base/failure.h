/* How everything below the command line reports what went wrong. */
#pragma once

#include <stdarg.h>

/* The values are the program's exit statuses. */
typedef enum status {
    STATUS_OK = 0,
    STATUS_FAILED = 1,   /* the work could not be done */
    STATUS_BAD_INPUT = 2 /* the user asked for something invalid */
} status;

/* Holds no pointer, so it can be copied between processes. */
typedef struct failure {
    status status;
    char message[1024];
} failure;

/* Sets the message, which says what, where, and what to do. */
void failure_set(failure *failure, status status, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
void failure_set_list(failure *failure, status status, const char *format, va_list arguments)
    __attribute__((format(printf, 3, 0)));

/* Puts the place in front of the message, followed by a colon. */
void failure_prefix(failure *failure, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

/* Each sets the message and gives its status. As macros they let analysers see that status. */
#define give_up(failure, ...)                                                                      \
    (failure_set(failure, STATUS_FAILED, __VA_ARGS__), (enum status)STATUS_FAILED)
#define reject(failure, ...)                                                                       \
    (failure_set(failure, STATUS_BAD_INPUT, __VA_ARGS__), (enum status)STATUS_BAD_INPUT)
#define out_of_memory(failure) give_up(failure, "out of memory")

/* Returns from the calling function unless `call` succeeds. Constants suit one that returns an int
 * too. */
#define TRY(call)                                                                                  \
    do {                                                                                           \
        enum status tried = (call);                                                                \
        if (tried != STATUS_OK)                                                                    \
            return tried == STATUS_FAILED ? STATUS_FAILED : STATUS_BAD_INPUT;                      \
    } while (0)
