/* Processes are threads, of which one runs at a time. */
#include <stdlib.h>

#include "tests/reference/reference.h"

static sem_t main_turn;

static void run_until_it_waits(process *process)
{
    sem_post(&process->turn);
    sem_wait(&main_turn);
}

static void wait_for_turn(process *process)
{
    sem_post(&main_turn);
    sem_wait(&process->turn);
}

static void *live(void *argument)
{
    ls_lp *lp = argument;
    sem_wait(&lp->process.turn);
    lp->type->process(lp, lp->state);
    lp->process.is_over = true;
    sem_post(&main_turn);
    return NULL;
}

void process_start(ls_lp *lp)
{
    sem_init(&main_turn, 0, 0);
    sem_init(&lp->process.turn, 0, 0);
    if (pthread_create(&lp->process.thread, NULL, live, lp) != 0)
        exit(2);
    run_until_it_waits(&lp->process);
}

static bool is_wanted(const process *process, const message *letter)
{
    return process->guard == NULL || process->guard(&letter->event, process->argument);
}

void process_deliver(message *message)
{
    ls_lp *lp = message->receiver;
    process *process = &lp->process;
    if (process->is_over)
        return;
    process->has_timed_out =
        message->event.sender == lp->id && message->serial + 1 == process->alarm;
    if (process->has_timed_out || (process->is_receiving && is_wanted(process, message))) {
        ls_timer_cancel(lp, process->alarm);
        process->received = message;
        process->is_receiving = false;
        run_until_it_waits(process);
        return;
    }
    struct message **last = &process->mailbox;
    while (*last != NULL)
        last = &(*last)->next;
    *last = message;
    message->next = NULL;
}

void ls_hold(ls_lp *lp, double delay)
{
    lp->process.alarm = ls_timer_start(lp, delay, 0, NULL, 0);
    wait_for_turn(&lp->process);
}

const ls_event *ls_receive(ls_lp *lp, ls_guard *guard, void *argument, double timeout)
{
    process *process = &lp->process;
    process->guard = guard;
    process->argument = argument;
    for (message **at = &process->mailbox; *at != NULL; at = &(*at)->next) {
        message *letter = *at;
        if (is_wanted(process, letter)) {
            *at = letter->next;
            return &letter->event;
        }
    }
    if (timeout == 0)
        return NULL;
    process->alarm = timeout < LS_FOREVER ? ls_timer_start(lp, timeout, 0, NULL, 0) : 0;
    process->is_receiving = true;
    wait_for_turn(process);
    return process->has_timed_out ? NULL : &process->received->event;
}
