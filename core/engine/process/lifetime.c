/* How coroutines begin, are found by their ids, and end. */
#include <inttypes.h>
#include <stdlib.h>

#include "core/base/text/words.h"
#include "core/engine/process/letters.h"
#include "core/engine/process/switching.h"

static void free_belongings(const cluster *cluster, const lp_record *record, coroutine *coroutine)
{
    letter_free(cluster, record, coroutine->payload);
    letter_free(cluster, record, coroutine->held);
    coroutine->payload = coroutine->held = NULL;
    for (interrupt *next = NULL; coroutine->pending != NULL; coroutine->pending = next) {
        next = coroutine->pending->next;
        dispatcher_release(cluster, record, coroutine->pending, sizeof(interrupt));
    }
}

static void retire(coroutine *ended)
{
    ls_lp *lp = ended->lp;
    dispatcher *dispatcher = ended->dispatcher;
    if (UNLIKELY(ended->holdings != NULL))
        ls_fail(lp, "ended while holding resource '%s'; release it first",
                record_of(lp)->group->equipment->facilities[ended->holdings->facility].name);
    for (coroutine *joiner; (joiner = ended->joiners.first) != NULL;) {
        wait_list_remove(&ended->joiners, joiner);
        coroutine_wake(joiner);
    }
    free_belongings(cluster_of(lp), record_of(lp), ended);
    dispatcher->slots[process_slot(ended->id) - 1] =
        (process_slot_entry){NULL, dispatcher->first_free};
    dispatcher->first_free = process_slot(ended->id);
    dispatcher->alive--;
    if (ended == dispatcher->own)
        dispatcher->own = NULL;
    coroutine_give_back(&cluster_of(lp)->worker->spares, ended);
}

/* The stack outlives its process, and takes the next, which may be of another LP. */
static void live(void *argument)
{
    for (coroutine *self = argument;; suspend(self, COROUTINE_READY)) {
        const lp_record *record = record_of(self->lp);
        if (self->kind != NULL)
            self->kind->body(self->lp, lp_own_state(record), &self->start);
        else
            record->group->type->process(self->lp, lp_own_state(record));
        retire(self);
    }
}

static bool has_free_slot(dispatcher *dispatcher)
{
    if (LIKELY(dispatcher->first_free != 0))
        return true;
    if (process_slot(dispatcher->slot_count + 1) == 0 ||
        !ARRAY_RESERVE(dispatcher->slots, dispatcher->slot_capacity, dispatcher->slot_count + 1))
        return false;
    dispatcher->slots[dispatcher->slot_count++] = (process_slot_entry){NULL, 0};
    dispatcher->first_free = (uint32_t)dispatcher->slot_count;
    return true;
}

static NOINLINE void refuse_for_room(ls_lp *lp, uint32_t alive, const char *limit)
{
    ls_fail(lp, "there is no room for a process's stack, with %s alive in this LP: %s",
            words_count(alive).text, limit);
}

coroutine *coroutine_create(ls_lp *lp, const process_kind *kind, const ls_event *start)
{
    dispatcher *dispatcher = dispatcher_of(record_of(lp));
    const char *limit = "the memory is full";
    coroutine *made = has_free_slot(dispatcher)
                          ? coroutine_take(&cluster_of(lp)->worker->spares, live, &limit)
                          : NULL;
    if (UNLIKELY(made == NULL)) {
        refuse_for_room(lp, dispatcher->alive, limit);
        return NULL;
    }
    assert(made->holdings == NULL && made->joiners.first == NULL && made->pending == NULL);
    uint32_t slot = dispatcher->first_free;
    dispatcher->first_free = dispatcher->slots[slot - 1].next_free;
    dispatcher->slots[slot - 1].coroutine = made;
    dispatcher->alive++;
    made->lp = lp;
    made->kind = kind;
    made->dispatcher = dispatcher;
    made->event_type = start->type;
    made->is_alone = record_of(lp)->group->equipment == NULL;
    made->id = (kind != NULL ? ++dispatcher->started << SLOT_BITS : 0) | slot;
    made->state = COROUTINE_READY;
    made->interruption = 0;
    made->start = (ls_event){start->sender, start->type, NULL, 0};
    if (start->size == 0)
        return made;
    made->payload = letter_copy(lp, start);
    if (made->payload == NULL)
        return NULL;
    made->start = letter_view(made->payload);
    return made;
}

void dispatcher_start_own(ls_lp *lp)
{
    coroutine *own = dispatcher_of(record_of(lp))->own = coroutine_create(lp, NULL, &(ls_event){0});
    if (own != NULL)
        switch_to(own, NULL);
}

__attribute__((flatten)) ls_process ls_start(ls_lp *lp, uint32_t event_type, const void *payload,
                                             size_t size)
{
    const process_kind *kind = group_process_kind(record_of(lp)->group, event_type);
    if (UNLIKELY(kind == NULL || size > LS_MAX_PAYLOAD)) {
        if (kind == NULL)
            ls_fail(lp, "called ls_start with event type %u, which ls_add_process has not given it",
                    event_type);
        else
            ls_fail(lp, "started '%s' with a payload of %zu bytes; the limit is %d", kind->name,
                    size, LS_MAX_PAYLOAD);
        return 0;
    }
    coroutine *made =
        dispatcher_allows_change(lp, "ls_start")
            ? coroutine_create(lp, kind, &(ls_event){record_of(lp)->id, event_type, payload, size})
            : NULL;
    if (made == NULL)
        return 0;
    send_wake(made);
    return made->id;
}

ls_process ls_this_process(const ls_lp *lp)
{
    return running_coroutine(lp) != NULL ? running_coroutine(lp)->id : 0;
}

coroutine *dispatcher_find(ls_lp *lp, ls_process id, const char *function)
{
    const lp_record *record = record_of(lp);
    const dispatcher *dispatcher =
        group_has_dispatcher(record->group) ? dispatcher_of(record) : NULL;
    if (dispatcher == NULL || process_slot(id) == 0 || process_slot(id) > dispatcher->slot_count ||
        process_number(id) > dispatcher->started) {
        ls_fail(lp, "called %s with %" PRIu64 ", which is no process of this LP", function, id);
        return NULL;
    }
    coroutine *found = dispatcher_living(dispatcher, id);
    if (found != NULL && found == running_coroutine(lp))
        ls_fail(lp, "called %s on itself", function);
    return found;
}

static void free_dispatcher(const cluster *cluster, const lp_record *record)
{
    dispatcher *dispatcher = dispatcher_of(record);
    facilities_free(cluster, record);
    letters_free(cluster, record);
    for (size_t slot = 0; slot < dispatcher->slot_count; slot++) {
        coroutine *alive = dispatcher->slots[slot].coroutine;
        if (alive != NULL) {
            free_belongings(cluster, record, alive);
            coroutine_destroy(alive);
        }
    }
    free(dispatcher->slots);
}

void dispatchers_free(cluster *cluster)
{
    for (uint32_t index = 0; cluster->lps != NULL && index < cluster->lp_count; index++) {
        const lp_record *record = &cluster->lps[index];
        if (record->state != NULL && group_has_dispatcher(record->group))
            free_dispatcher(cluster, record);
    }
}
