/* What the API calls a process is a coroutine here, since "process" is the operating system's. It
 * runs on a stack of its own, inside an event of its LP, until it waits. */
#pragma once

#include "core/base/fiber/fiber.h"
#include "core/engine/model/equipment.h"

typedef enum coroutine_state {
    COROUTINE_READY, /* its `wake` is queued, and what its wait gives is settled */
    COROUTINE_RUNNING,
    COROUTINE_FAILED,
    /* It waits: */
    COROUTINE_HOLDING,
    COROUTINE_RECEIVING,
    COROUTINE_JOINING,
    COROUTINE_WATCHING, /* for a condition */
    COROUTINE_ACQUIRING,
    COROUTINE_PUTTING,
    COROUTINE_GETTING
} coroutine_state;

/* Coroutines in the order in which they began to wait. Starts zeroed. */
typedef struct wait_list {
    struct coroutine *first;
    struct coroutine *last;
} wait_list;

/* One that came while its coroutine was not waiting. */
typedef struct interrupt {
    struct interrupt *next;
    int cause;
    char unused[12]; /* no smaller block is asked of a pool */
} interrupt;

typedef struct coroutine {
    fiber fiber;
    ls_lp *lp;
    const process_kind *kind; /* NULL for the LP's own process */
    struct dispatcher *dispatcher;
    ls_process id;
    uint32_t event_type; /* of the events that resume it, so that they are traced under its name */
    bool is_alone;       /* its LP has no equipment, so nothing can interrupt it */
    coroutine_state state;
    bool has_succeeded; /* its wait, once it is ready */
    int interruption;   /* of its latest wait */
    uint32_t polls;     /* in vain, since it was resumed */
    /* Events for it, as their serials plus 1, or 0: */
    ls_timer alarm; /* the end of its hold, or its timeout */
    ls_timer wake;  /* with no delay */
    double since;   /* when it began to wait */
    union {         /* what it waits for */
        struct {
            ls_guard *guard;
            ls_condition *condition;
            void *argument;
        };
        struct coroutine *joined;
        struct claim *request;
    };
    struct coroutine *previous; /* in a wait_list */
    struct coroutine *next;     /* there, or among the spares */
    wait_list joiners;
    struct claim *holdings;    /* the latest first */
    struct interrupt *pending; /* the oldest first */
    struct letter *payload;    /* of `start`, or NULL */
    ls_event start;
    struct letter *held; /* what ls_receive returned last */
    ls_event received;
} coroutine;

static inline void wait_list_add(wait_list *list, coroutine *added)
{
    added->previous = list->last;
    added->next = NULL;
    *(list->last != NULL ? &list->last->next : &list->first) = added;
    list->last = added;
}

static inline void wait_list_remove(wait_list *list, const coroutine *removed)
{
    *(removed->previous != NULL ? &removed->previous->next : &list->first) = removed->next;
    *(removed->next != NULL ? &removed->next->previous : &list->last) = removed->previous;
}

/* An id is a coroutine's number within its LP, above its slot in the LP's table. The LP's own
 * process has number 0, and no slot is 0. */
enum {
    SLOT_BITS = 26
};

static inline uint64_t process_number(ls_process id)
{
    return id >> SLOT_BITS;
}

static inline uint32_t process_slot(ls_process id)
{
    return (uint32_t)(id & ((1U << SLOT_BITS) - 1));
}

typedef struct process_name {
    char text[96];
} process_name;

/* "patient 17", or "main" for the LP's own. */
process_name coroutine_name(const coroutine *coroutine);

/* A worker's coroutines that have ended, and whose stacks await another. Starts zeroed. */
typedef struct spare_coroutines {
    coroutine *first;
    size_t count;
} spare_coroutines;

/* One that will call `life` when it is next switched to, as every spare must. NULL if there is no
 * room, and `*limit` then says what stands in the way. */
coroutine *coroutine_take(spare_coroutines *spares, void (*life)(void *coroutine),
                          const char **limit);
/* It may still be running, until it next switches away. */
void coroutine_give_back(spare_coroutines *spares, coroutine *ended);
void coroutine_destroy(coroutine *coroutine);
void spare_coroutines_free(spare_coroutines *spares);
