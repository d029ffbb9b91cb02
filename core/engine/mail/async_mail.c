#include "core/engine/mail/async_mail.h"

void inbox_push(inbox *inbox, parcel *pushed)
{
    pushed->next = NULL; /* a guess, which spares a read of the receiver's line */
    while (!atomic_compare_exchange_weak(&inbox->parcels, &pushed->next, pushed)) {
    }
}

parcel *inbox_take(inbox *inbox)
{
    if (!inbox_has_mail(inbox))
        return NULL;
    parcel *oldest = NULL;
    for (parcel *next = atomic_exchange(&inbox->parcels, NULL); next != NULL;) {
        parcel *turned = next;
        next = turned->next;
        turned->next = oldest;
        oldest = turned;
    }
    return oldest;
}

/* The outbox has room, since it made every one of them. */
void async_mail_begin_turn(async_mail *mail, const async_inboxes *inboxes, uint32_t cluster)
{
    outbox *outbox = &mail->outbox;
    if (outbox->made == outbox->total)
        return;
    for (parcel *back = inbox_take(&inboxes->returns[cluster]); back != NULL; back = back->next) {
        assert(outbox->made < outbox->total && back->count == 0);
        outbox->parcels[outbox->made++] = back;
    }
}

void async_mail_end_turn(async_mail *mail, const async_inboxes *inboxes, uint32_t cluster,
                         parcel **open)
{
    outbox *outbox = &mail->outbox;
    while (outbox->used > 0) {
        parcel *parcel = outbox->parcels[--outbox->used];
        outbox->parcels[outbox->used] = outbox->parcels[--outbox->made];
        assert(open[parcel->destination] == parcel);
        open[parcel->destination] = NULL;
        mail->earliest = moment_min(mail->earliest, parcel->earliest);
        parcel->origin = cluster;
        uint32_t destination = parcel->destination; /* once pushed, the parcel is not ours */
        inbox_push(&inboxes->arrivals[destination], parcel);
        if (inboxes->notice.tell != NULL)
            inboxes->notice.tell(inboxes->notice.subject, destination);
    }
    while (mail->read != NULL) {
        parcel *parcel = mail->read;
        mail->read = parcel->next;
        parcel->count = 0;
        inbox_push(&inboxes->returns[parcel->origin], parcel);
    }
}
