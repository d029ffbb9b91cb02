#include "backends/bsp/exchange.h"

#include <limits.h>
#include <mpi.h>
#include <stdlib.h>
#include <time.h>

enum {
    TAG = 1,
    NAP_NS = 20000
};

typedef struct peer {
    buffer outgoing;
    buffer incoming;
    bool heard;
} peer;

struct exchange {
    int self;
    int size;
    int unheard;
    patience patience;
    peer *peers;
    MPI_Request *sends;
};

exchange *exchange_create(const layout *layout, patience patience, size_t reserved)
{
    exchange *exchange = malloc(sizeof *exchange);
    if (exchange == NULL)
        return NULL;
    *exchange = (struct exchange){
        .self = (int)layout->process,
        .size = (int)layout->processes,
        .patience = patience,
        .peers = calloc(layout->processes, sizeof(peer)),
        .sends = calloc(layout->processes, sizeof(MPI_Request)),
    };
    bool ready = exchange->peers != NULL && exchange->sends != NULL;
    for (int rank = 0; ready && rank < exchange->size; rank++) {
        buffer *outgoing = &exchange->peers[rank].outgoing;
        ready = ARRAY_RESERVE(outgoing->bytes, outgoing->capacity, reserved);
    }
    if (ready)
        return exchange;
    exchange_destroy(exchange);
    return NULL;
}

void exchange_destroy(exchange *exchange)
{
    for (int rank = 0; exchange->peers != NULL && rank < exchange->size; rank++) {
        free(exchange->peers[rank].outgoing.bytes);
        free(exchange->peers[rank].incoming.bytes);
    }
    free(exchange->peers);
    free(exchange->sends);
    free(exchange);
}

buffer *exchange_outgoing(exchange *exchange, uint32_t process)
{
    return &exchange->peers[process].outgoing;
}

const buffer *exchange_incoming(const exchange *exchange, uint32_t process)
{
    return &exchange->peers[process].incoming;
}

/* Buffers travel as 8-byte words, so that an int can count up to 16 GiB. */
static bool try_to_receive(buffer *incoming, int rank)
{
    int arrived = 0;
    MPI_Message message = MPI_MESSAGE_NULL;
    MPI_Status envelope;
    MPI_Improbe(rank, TAG, MPI_COMM_WORLD, &arrived, &message, &envelope);
    if (!arrived)
        return false;
    int words = 0;
    MPI_Get_count(&envelope, MPI_UINT64_T, &words);
    incoming->size = (size_t)words * sizeof(uint64_t);
    /* The sender is waiting for this message to be taken, so there is no orderly way out. */
    if (!ARRAY_RESERVE(incoming->bytes, incoming->capacity, incoming->size))
        MPI_Comm_call_errhandler(MPI_COMM_WORLD, MPI_ERR_NO_MEM);
    MPI_Mrecv(incoming->bytes, words, MPI_UINT64_T, &message, MPI_STATUS_IGNORE);
    return true;
}

/* Probes rank by rank, since a fast one may already have sent its next superstep's buffer. */
static bool is_complete(void *subject)
{
    exchange *exchange = subject;
    for (int rank = 0; rank < exchange->size && exchange->unheard > 0; rank++) {
        peer *peer = &exchange->peers[rank];
        if (!peer->heard && try_to_receive(&peer->incoming, rank)) {
            peer->heard = true;
            exchange->unheard--;
        }
    }
    int sent = 0;
    if (exchange->unheard == 0)
        MPI_Testall(exchange->size, exchange->sends, &sent, MPI_STATUSES_IGNORE);
    return sent != 0;
}

void exchange_buffers(exchange *exchange)
{
    exchange->unheard = exchange->size - 1;
    for (int rank = 0; rank < exchange->size; rank++) {
        peer *peer = &exchange->peers[rank];
        size_t words = peer->outgoing.size / sizeof(uint64_t);
        peer->heard = rank == exchange->self;
        exchange->sends[rank] = MPI_REQUEST_NULL;
        if (words > INT_MAX)
            MPI_Comm_call_errhandler(MPI_COMM_WORLD, MPI_ERR_COUNT);
        if (rank != exchange->self)
            MPI_Isend(peer->outgoing.bytes, (int)words, MPI_UINT64_T, rank, TAG, MPI_COMM_WORLD,
                      &exchange->sends[rank]);
    }
    /* MPI has no wait that sleeps, so sleeping means naps between polls. */
    if (spin_until(exchange->patience, is_complete, exchange))
        return;
    while (!is_complete(exchange))
        nanosleep(&(struct timespec){.tv_nsec = NAP_NS}, NULL);
}
