/* A second simulator of the public API, to test the engine against. It follows docs/api.md and the
 * event order of docs/protocols.md in the plainest way, and shares no code with the engine.
 *
 * It trusts the model's build, and of the random draws has only the two that the others rest on. */
#pragma once

#include <lockstep/model.h>
#include <pthread.h>
#include <semaphore.h>

typedef struct message {
    double time;
    uint32_t depth;
    uint64_t serial;
    ls_lp *receiver;
    ls_event event;
    bool is_cancelled;
    struct message *next; /* among its LP's running timers, or in its mailbox */
    uint64_t payload[];
} message;

typedef struct metric {
    uint64_t count;
    double min, max;
    double level, since;
} metric;

typedef struct process {
    pthread_t thread;
    sem_t turn;
    bool is_over, is_receiving;
    ls_timer alarm;
    ls_guard *guard;
    void *argument;
    message *mailbox;
    message *received;
    bool has_timed_out;
} process;

struct ls_lp {
    ls_lp_id id;
    char *name;
    const ls_lp_type *type;
    const void *config;
    void *state;
    metric *metrics;
    uint64_t random[2];
    uint64_t sends;
    message *timers;
    double *lookaheads; /* to each LP; NaN with no link of its own */
    process process;
};

struct ls_builder {
    const ls_model *model;
    char **assignments; /* ends with NULL */
    ls_lp *lps;
    uint32_t count;
    double any_lookahead;
};

/* Zeroed, and never freed unless the caller does. Exits if there is no memory. */
void *allocate(size_t size);

/* Makes the process of `lp` run until its first wait. */
void process_start(ls_lp *lp);

/* Takes the message over. */
void process_deliver(message *message);
