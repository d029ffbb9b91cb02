/* An LP's mailbox: the events that its coroutines have yet to receive. */
#pragma once

#include "core/engine/cluster.h"

/* A copy of an event, in a block from the pool. The payload follows. */
typedef struct letter {
    struct letter *next;
    ls_lp_id sender;
    uint32_t type;
    size_t size;
} letter;

_Static_assert(sizeof(letter) <= sizeof(event_body), "a letter fits wherever its event did");

static inline ls_event letter_view(const letter *letter)
{
    return (ls_event){letter->sender, letter->type, letter + 1, letter->size};
}

/* As dispatcher_allocate. */
letter *letter_copy(ls_lp *lp, const ls_event *event);

static inline void letter_free(const cluster *cluster, const lp_record *record, letter *letter)
{
    if (letter != NULL)
        pool_release(&cluster->worker->pool, record->id, letter, sizeof *letter + letter->size);
}

/* Resumes the first coroutine that waits for the event, or else keeps it. */
void letters_deliver(ls_lp *lp, const ls_event *event);

/* 0 for an LP that has no mailbox. */
uint64_t letters_bytes(const lp_record *record);
void letters_free(const cluster *cluster, const lp_record *record);
