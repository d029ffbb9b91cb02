#include "core/engine/process/coroutine.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

enum {
    /* A new stack takes the kernel as long as a hundred events take us. But LPs move between
     * workers, and one of those must not gather stacks without bound. */
    MOST_SPARES = 4096,
    USUAL_BYTES = 8 << 10 /* that one comes to touch */
};

process_name coroutine_name(const coroutine *coroutine)
{
    process_name name = {"main"};
    if (coroutine->kind != NULL)
        snprintf(name.text, sizeof name.text, "%s %" PRIu64, coroutine->kind->name,
                 process_number(coroutine->id));
    return name;
}

static NOINLINE coroutine *create(void (*life)(void *coroutine), const char **limit)
{
    *limit = "the memory is full";
    coroutine *made = memory_claim(USUAL_BYTES) ? calloc(1, sizeof *made) : NULL;
    if (made == NULL || fiber_create(&made->fiber, life, made))
        return made;
    free(made);
    *limit = fiber_limit();
    return NULL;
}

coroutine *coroutine_take(spare_coroutines *spares, void (*life)(void *coroutine),
                          const char **limit)
{
    coroutine *taken = spares->first;
    if (UNLIKELY(taken == NULL))
        return create(life, limit);
    spares->first = taken->next;
    spares->count--;
    return taken;
}

static void destroy_first(spare_coroutines *spares)
{
    coroutine *first = spares->first;
    spares->first = first->next;
    spares->count--;
    coroutine_destroy(first);
}

void coroutine_give_back(spare_coroutines *spares, coroutine *ended)
{
    if (UNLIKELY(spares->count == MOST_SPARES))
        destroy_first(spares);
    ended->next = spares->first;
    spares->first = ended;
    spares->count++;
}

void coroutine_destroy(coroutine *coroutine)
{
    fiber_destroy(&coroutine->fiber);
    free(coroutine);
}

void spare_coroutines_free(spare_coroutines *spares)
{
    while (spares->first != NULL)
        destroy_first(spares);
}
