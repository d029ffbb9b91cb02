#include "core/ross/events/check.h"

#include "core/base/text/text.h"
#include "core/engine/cluster.h"
#include "core/ross/events/drafts.h"
#include "core/ross/events/handlers.h"
#include "core/ross/events/sites.h"
#include "core/ross/fatal.h"
#include "core/ross/model/placement.h"

/* An LP at one moment. */
typedef struct snapshot {
    char *state;
    size_t state_capacity;
    tw_rng_stream *streams;
    size_t stream_capacity;
} snapshot;

static struct {
    const crv_checkpointer **checkpointers;
    size_t count;
    size_t capacity;
    snapshot before;
    snapshot after;
} check;

typedef struct flaw {
    char text[256];
} flaw;

void crv_add_custom_state_checkpoint(crv_checkpointer *checkpointer)
{
    if (!ARRAY_RESERVE(check.checkpointers, check.capacity, check.count + 1))
        needed(NULL);
    check.checkpointers[check.count++] = checkpointer;
}

static const crv_checkpointer *checkpointer_of(const tw_lp *lp)
{
    static const crv_checkpointer by_bytes;
    for (size_t i = 0; i < check.count; i++) {
        if (check.checkpointers[i]->lptype == lp->type)
            return check.checkpointers[i];
    }
    return &by_bytes;
}

static unsigned int stream_count(const tw_lp *lp)
{
    return lp->rng != NULL ? g_tw_nRNG_per_lp : 0;
}

static void take(snapshot *copy, const tw_lp *lp)
{
    const crv_checkpointer *how = checkpointer_of(lp);
    if (!ARRAY_RESERVE(copy->state, copy->state_capacity,
                       ROSS_MAX(how->sz_storage, lp->type->state_sz) + 1) ||
        !ARRAY_RESERVE(copy->streams, copy->stream_capacity, stream_count(lp)))
        needed(NULL);
    if (how->save_lp != NULL)
        how->save_lp(copy->state, lp->cur_state);
    else if (lp->type->state_sz > 0)
        memcpy(copy->state, lp->cur_state, lp->type->state_sz);
    for (unsigned int i = 0; i < stream_count(lp); i++)
        copy->streams[i] = lp->rng[i];
}

static void drop(snapshot *copy, const tw_lp *lp)
{
    if (checkpointer_of(lp)->clean_lp != NULL)
        checkpointer_of(lp)->clean_lp(copy->state);
}

static void show_both(const snapshot *copy, const tw_lp *lp)
{
    const crv_checkpointer *how = checkpointer_of(lp);
    if (how->print_checkpoint != NULL && how->print_lp != NULL) {
        how->print_checkpoint(stderr, "expected: ", copy->state);
        how->print_lp(stderr, "found:    ", lp->cur_state);
    }
    if (how->print_event != NULL)
        how->print_event(stderr, "event:    ", lp->cur_state, g_tw_pe->cur_event->message);
}

/* Its text is empty if the LP is as the copy has it. */
static flaw compare(const snapshot *copy, const tw_lp *lp)
{
    flaw found = {""};
    for (unsigned int i = 0; i < stream_count(lp) && found.text[0] == '\0'; i++) {
        long ahead = (long)(lp->rng[i].count - copy->streams[i].count);
        if (memcmp(lp->rng[i].Cg, copy->streams[i].Cg, sizeof lp->rng[i].Cg) != 0)
            APPEND_TEXT(found.text, "random stream %u is %ld draw%s %s", i, labs(ahead),
                        labs(ahead) == 1 ? "" : "s", ahead > 0 ? "ahead" : "behind");
    }
    if (found.text[0] != '\0')
        return found;
    const crv_checkpointer *how = checkpointer_of(lp);
    size_t offset = 0;
    while (how->check_lps == NULL && offset < lp->type->state_sz &&
           copy->state[offset] == ((const char *)lp->cur_state)[offset])
        offset++;
    if (how->check_lps != NULL && !how->check_lps(copy->state, lp->cur_state))
        APPEND_TEXT(found.text, "the state differs, by the model's own comparison");
    else if (how->check_lps == NULL && offset < lp->type->state_sz)
        APPEND_TEXT(found.text, "the state differs at offset %zu", offset);
    if (found.text[0] != '\0')
        show_both(copy, lp);
    return found;
}

static flaw go_there_and_back(ls_lp *handle, const tw_lp *lp, envelope *envelope)
{
    handlers.is_muted = true;
    take(&check.before, lp);
    run_forward(handle, envelope);
    uint64_t sends = drafts_summarise();
    drafts_discard();
    take(&check.after, lp);
    run_reverse(handle, envelope);
    handlers.is_muted = false;
    flaw found = compare(&check.before, lp);
    drop(&check.before, lp);
    if (found.text[0] == '\0') {
        run_forward(handle, envelope);
        flaw again = drafts_summarise() != sends ? (flaw){"it sends other events"}
                                                 : compare(&check.after, lp);
        if (again.text[0] != '\0')
            APPEND_TEXT(found.text,
                        "when the event runs again %.100s, so its message or something outside "
                        "the state was not restored",
                        again.text);
    }
    drop(&check.after, lp);
    return found;
}

void handle_and_check(ls_lp *handle, void *unused, const ls_event *event)
{
    (void)unused;
    const tw_lp *lp = all_lps.local[callback_of(handle)->index];
    flaw found = go_there_and_back(handle, lp, envelope_of(event));
    if (found.text[0] != '\0')
        ls_fail(handle, "the reverse handler %s does not undo the event that %s sent: %s",
                name_of_handler(lp->type->revent).text, name_of_site(event->type).text, found.text);
    handlers_finish(handle, NULL);
    if (found.text[0] == '\0')
        run_commit(handle, envelope_of(event));
}

void check_free(void)
{
    free(check.checkpointers);
    free(check.before.state);
    free(check.before.streams);
    free(check.after.state);
    free(check.after.streams);
    memset(&check, 0, sizeof check);
}
