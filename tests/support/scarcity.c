#include "tests/support/scarcity.h"

#include <errno.h>
#include <pthread.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

/* The linker's --wrap chooses these names. */
void *__real_realloc(void *block, size_t size);
void __real_free(void *block);
int __real_posix_memalign(void **block, size_t alignment, size_t size);
int __real_vasprintf(char **text, const char *format, va_list arguments);
FILE *__real_open_memstream(char **text, size_t *size);
void *__real_mmap(void *at, size_t size, int access, int flags, int file, off_t offset);
int __real_munmap(void *at, size_t size);
int __real_pthread_create(pthread_t *thread, const pthread_attr_t *attributes, void *(*run)(void *),
                          void *argument);

enum {
    MOST_HELD = 1 << 18
};

static atomic_bool is_on;
static _Atomic uint64_t requests;
static uint64_t first_to_fail;
static bool fails_on;

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER; /* guards the next two */
static const void *held[MOST_HELD];
static size_t held_count;

void scarcity_begin(uint64_t first, bool is_lasting)
{
    requests = held_count = 0;
    first_to_fail = first;
    fails_on = is_lasting;
    is_on = true;
}

shortage scarcity_end(void)
{
    is_on = false;
    return (shortage){requests > first_to_fail, held_count};
}

static bool scarcity_strikes(void)
{
    if (!is_on)
        return false;
    uint64_t number = requests++;
    bool strikes = number == first_to_fail || (fails_on && number > first_to_fail);
    if (strikes)
        errno = ENOMEM;
    return strikes;
}

static void *hold(void *block)
{
    pthread_mutex_lock(&lock);
    if (held_count == MOST_HELD)
        abort();
    if (is_on && block != NULL)
        held[held_count++] = block;
    pthread_mutex_unlock(&lock);
    return block;
}

static void let_go(const void *block)
{
    pthread_mutex_lock(&lock);
    size_t at = is_on && block != NULL ? held_count : 0;
    while (at > 0 && held[at - 1] != block)
        at--;
    if (at > 0)
        held[at - 1] = held[--held_count];
    pthread_mutex_unlock(&lock);
}

void *scarcity_spare(size_t size)
{
    return hold(__real_realloc(NULL, size));
}

void *__wrap_realloc(void *block, size_t size)
{
    if (scarcity_strikes())
        return NULL;
    let_go(block);
    return hold(__real_realloc(block, size));
}

void *__wrap_reallocarray(void *block, size_t count, size_t size)
{
    return __wrap_realloc(block, count * size);
}

void *__wrap_malloc(size_t size)
{
    return __wrap_realloc(NULL, size);
}

void *__wrap_calloc(size_t count, size_t size)
{
    void *block = __wrap_malloc(count * size);
    return block != NULL ? memset(block, 0, count * size) : NULL;
}

int __wrap_posix_memalign(void **block, size_t alignment, size_t size)
{
    int error = scarcity_strikes() ? ENOMEM : __real_posix_memalign(block, alignment, size);
    if (error == 0)
        hold(*block);
    return error;
}

char *__wrap_strndup(const char *text, size_t most)
{
    size_t length = strnlen(text, most);
    char *copy = __wrap_calloc(length + 1, 1);
    return copy != NULL ? memcpy(copy, text, length) : NULL;
}

char *__wrap_strdup(const char *text)
{
    return __wrap_strndup(text, strlen(text));
}

int __wrap_vasprintf(char **text, const char *format, va_list arguments)
{
    int length = scarcity_strikes() ? -1 : __real_vasprintf(text, format, arguments);
    if (length >= 0)
        hold(*text);
    return length;
}

int __wrap_asprintf(char **text, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    int length = __wrap_vasprintf(text, format, arguments);
    va_end(arguments);
    return length;
}

FILE *__wrap_open_memstream(char **text, size_t *size)
{
    return scarcity_strikes() ? NULL : __real_open_memstream(text, size);
}

void __wrap_free(void *block)
{
    let_go(block);
    __real_free(block);
}

void *__wrap_mmap(void *at, size_t size, int access, int flags, int file, off_t offset)
{
    void *mapping =
        scarcity_strikes() ? MAP_FAILED : __real_mmap(at, size, access, flags, file, offset);
    return mapping != MAP_FAILED ? hold(mapping) : mapping;
}

int __wrap_munmap(void *at, size_t size)
{
    let_go(at);
    return __real_munmap(at, size);
}

int __wrap_pthread_create(pthread_t *thread, const pthread_attr_t *attributes, void *(*run)(void *),
                          void *argument)
{
    return scarcity_strikes() ? EAGAIN : __real_pthread_create(thread, attributes, run, argument);
}
