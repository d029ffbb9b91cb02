#include "core/protocols/optimistic/tape.h"

NOINLINE bool tape_change_reel(tape *tape)
{
    if (tape->end != NULL)
        tape_give_up(tape, tape->end - 1);
    tape->at = tape->end = NULL;
    reel *next = tape->empty;
    if (next != NULL) {
        tape->empty = next->next;
    } else if (tape->reels_left > 0 &&
               (next = arena_allocate(&tape->memory, REEL_BYTES, REEL_BYTES)) != NULL) {
        tape->reels_left--;
    } else {
        return false;
    }
    next->users = 1;
    tape->at = (char *)(next + 1);
    tape->end = (char *)next + REEL_BYTES;
    return true;
}
