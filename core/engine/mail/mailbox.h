/* A cluster's mail, of whichever kind the run has. */
#pragma once

#include "core/engine/mail/async_mail.h"
#include "core/engine/mail/step_mail.h"

/* Those of all clusters. Only the ones of the run's kind are made. */
typedef struct inboxes {
    bool is_asynchronous;
    uint32_t clusters;
    inbox *by_parity[2]; /* of the step that posts, then by cluster */
    async_inboxes async;
} inboxes;

/* False if out of memory; they must be freed all the same, and be empty by then. */
bool inboxes_init(inboxes *inboxes, uint32_t clusters, bool is_asynchronous);
void inboxes_free(inboxes *inboxes);

/* Empties them, and calls `discard` for every event. */
void inboxes_discard(inboxes *inboxes, void (*discard)(void *owner, const event *event),
                     void *owner);

typedef struct mailbox {
    outbox *outbox; /* that is being filled */
    const inboxes *inboxes;
    uint32_t cluster;
    moment floor; /* the protocol has ruled out any further mail before this */
    step_mail step;
    async_mail async;
} mailbox;

void mailbox_init(mailbox *mailbox, const inboxes *inboxes, uint32_t cluster);
void mailbox_free(mailbox *mailbox);

static inline size_t mailbox_bytes(const mailbox *mailbox)
{
    return mailbox->step.outboxes[0].bytes + mailbox->step.outboxes[1].bytes +
           mailbox->async.outbox.bytes;
}

static inline void mailbox_begin_step(mailbox *mailbox, uint64_t number)
{
    if (mailbox->inboxes->is_asynchronous) {
        async_mail_begin_turn(&mailbox->async, &mailbox->inboxes->async, mailbox->cluster);
        return;
    }
    mailbox->step.parity = number % 2;
    mailbox->outbox = &mailbox->step.outboxes[number % 2];
    outbox_reuse(mailbox->outbox);
}

/* What was sent in the previous step, or in an asynchronous run since the previous turn. */
static inline const parcel *mailbox_collect(mailbox *mailbox)
{
    const inboxes *inboxes = mailbox->inboxes;
    if (inboxes->is_asynchronous)
        return mailbox->async.read = inbox_take(&inboxes->async.arrivals[mailbox->cluster]);
    unsigned parity = mailbox->step.parity;
    return inbox_collect_expecting(&inboxes->by_parity[parity ^ 1][mailbox->cluster],
                                   &mailbox->step.guesses[parity]);
}

/* Sends the outbox. Returns the earliest due of all that was sent since the previous step. */
static inline moment mailbox_end_step(mailbox *mailbox, parcel **open)
{
    const inboxes *inboxes = mailbox->inboxes;
    if (!inboxes->is_asynchronous)
        return outbox_post(mailbox->outbox, open, inboxes->by_parity[mailbox->step.parity]);
    async_mail_end_turn(&mailbox->async, &inboxes->async, mailbox->cluster, open);
    moment earliest = mailbox->async.earliest;
    mailbox->async.earliest = MOMENT_NEVER;
    return earliest;
}

/* Says that no further mail will be before `floor`. Any that is, is a causality error. */
static inline void mailbox_rule_out(mailbox *mailbox, moment floor)
{
    if (moment_before(mailbox->floor, floor))
        mailbox->floor = floor;
}
