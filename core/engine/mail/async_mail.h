/* Mail in an asynchronous run. A parcel that is dispatched leaves its outbox, may be read at once,
 * and is then sent back empty. Any thread may add to an inbox while its owner takes from it. */
#pragma once

#include "core/engine/mail/parcel.h"

/* How a backend hears that a parcel has been dispatched to a cluster. `tell` may be NULL. */
typedef struct mail_notice {
    void (*tell)(void *subject, uint32_t destination);
    void *subject;
} mail_notice;

/* Both arrays have an inbox for each cluster. */
typedef struct async_inboxes {
    inbox *arrivals;
    inbox *returns;     /* its own parcels, empty */
    mail_notice notice; /* set by the backend */
} async_inboxes;

/* One cluster's. */
typedef struct async_mail {
    outbox outbox;
    parcel *read;    /* in this turn */
    moment earliest; /* of all the mail that it has dispatched since its last report */
} async_mail;

static inline bool inbox_has_mail(const inbox *inbox)
{
    return atomic_load(&inbox->parcels) != NULL;
}

void inbox_push(inbox *inbox, parcel *pushed);

/* The parcels become the caller's. Each sender's are in the order in which it sent them. */
parcel *inbox_take(inbox *inbox);

/* Takes back the parcels that have been returned. */
void async_mail_begin_turn(async_mail *mail, const async_inboxes *inboxes, uint32_t cluster);

/* Dispatches the outbox, and returns the parcels that were read. The writes are sequentially
 * consistent, as a sleeping receiver needs. */
void async_mail_end_turn(async_mail *mail, const async_inboxes *inboxes, uint32_t cluster,
                         parcel **open);
