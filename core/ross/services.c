/* Printing, memory and the clock, as a ROSS model asks for them. */
#include <ctype.h>
#include <ross.h>

#include "core/base/memory.h"
#include "probes/clocks/clock.h"

enum {
    BYTES_PER_ROW = 16
};

/* Scripts search the standard output for these lines. */
static void print_placed(const char *kind, const char *file, int line, const char *format,
                         va_list arguments)
{
    if (kind != NULL)
        printf("node: %lu: %s: ", g_tw_mynode, kind);
    printf("%s:%d: ", file, line);
    vprintf(format, arguments);
    putchar('\n');
    fflush(stdout);
}

void tw_printf(const char *file, int line, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    print_placed(NULL, file, line, format, arguments);
    va_end(arguments);
}

void tw_warning(const char *file, int line, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    print_placed("warning", file, line, format, arguments);
    va_end(arguments);
}

void tw_error(const char *file, int line, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    print_placed("error", file, line, format, arguments);
    va_end(arguments);
    tw_net_abort();
}

void tw_fprint_binary_array(FILE *file, const char *prefix, const void *bytes, size_t size)
{
    for (size_t start = 0; start < size; start += BYTES_PER_ROW) {
        const unsigned char *row = (const unsigned char *)bytes + start;
        char letters[BYTES_PER_ROW + 1] = "";
        fprintf(file, "%s%6zu ", prefix, start);
        for (size_t i = 0; i < BYTES_PER_ROW; i++) {
            if (start + i < size) {
                fprintf(file, " %02x", row[i]);
                letters[i] = isprint(row[i]) ? (char)row[i] : '.';
            } else {
                fputs("   ", file);
            }
        }
        fprintf(file, "  %s\n", letters);
    }
}

/* ROSS rounds each item up to whole words, and a model may have come to rely on the slack. */
void *tw_calloc(const char *file, int line, const char *purpose, size_t size, size_t count)
{
    static arena memory;
    size_t bytes = 0;
    if (size == 0 || count == 0)
        return NULL;
    bool fits = size < SIZE_MAX / 2 &&
                !__builtin_mul_overflow(round_up(size, sizeof(uint64_t)), count, &bytes) &&
                bytes < SIZE_MAX / 2;
    void *made = fits ? arena_allocate(&memory, bytes, _Alignof(max_align_t)) : NULL;
    if (made == NULL)
        tw_error(file, line, "out of memory for %s: %zu of %zu bytes each", purpose, count, size);
    return made;
}

tw_clock tw_clock_read(void)
{
    return clock_wall();
}
