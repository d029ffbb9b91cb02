#include "tests/support/bustle.h"

enum {
    JOB = 1,
    NOTE
};
enum {
    BENCHES,
    SHELF,
    TANK
};
enum {
    SHOPS = 5,
    UNITS = 2,
    KNOWN = 8,
    SHELF_ROOM = 4,
    LAST_START = 40
};

typedef struct books {
    ls_process recent[KNOWN];
    int tokens;
    int put, got; /* parts that the shelf has taken and given, as far as their callers know */
    double numbers;
} books;

static void require(ls_lp *lp, bool condition, const char *what)
{
    if (!condition)
        ls_fail(lp, "%s", what);
}

static double any_delay(ls_lp *lp)
{
    return ls_random_below(lp, 4) * 0.5;
}

static double any_timeout(ls_lp *lp)
{
    return ls_random_below(lp, 8) == 0 ? LS_FOREVER : any_delay(lp);
}

/* A wait that fails for no interrupt has taken its whole timeout, and none takes longer. */
static bool ended_in_time(ls_lp *lp, bool has_succeeded, double deadline)
{
    require(lp,
            has_succeeded || ls_interruption(lp) != 0 ? ls_now(lp) <= deadline
                                                      : ls_now(lp) == deadline,
            "a wait took the wrong time");
    return has_succeeded;
}

static void work(ls_lp *lp)
{
    double timeout = any_timeout(lp), deadline = ls_now(lp) + timeout;
    double priority = ls_random_below(lp, 3);
    bool preempts = ls_random_below(lp, 2) == 0;
    if (!ended_in_time(lp, (preempts ? ls_preempt : ls_acquire)(lp, BENCHES, priority, timeout),
                       deadline))
        return;
    ls_hold(lp, any_delay(lp));
    require(lp, ls_amount(lp, BENCHES) == UNITS || ls_queue_length(lp, BENCHES) == 0,
            "a bench is idle");
    if (ls_interruption(lp) != LS_PREEMPTED(BENCHES))
        ls_release(lp, BENCHES);
}

static void use_stores(ls_lp *lp, books *books)
{
    double timeout = any_timeout(lp), deadline = ls_now(lp) + timeout;
    uint32_t count = 1 + ls_random_below(lp, 3), choice = ls_random_below(lp, 4);
    double parts[3] = {ls_now(lp), count, choice};
    bool has_succeeded = choice == 0   ? ls_put(lp, SHELF, count, parts, timeout)
                         : choice == 1 ? ls_get(lp, SHELF, count, parts, timeout)
                         : choice == 2 ? ls_put(lp, TANK, count * 0.25, NULL, timeout)
                                       : ls_get(lp, TANK, count * 0.25, NULL, timeout);
    if (!ended_in_time(lp, has_succeeded, deadline) || choice > 1)
        return;
    *(choice == 0 ? &books->put : &books->got) += (int)count;
    for (uint32_t i = 0; i < count && i < 3; i++)
        books->numbers += choice == 0 ? parts[i] : -parts[i];
}

static bool has_token(ls_lp *lp, void *state, void *argument)
{
    (void)lp, (void)argument;
    return ((books *)state)->tokens > 0;
}

static void meet_others(ls_lp *lp, books *books)
{
    double timeout = any_timeout(lp), deadline = ls_now(lp) + timeout;
    ls_process other = books->recent[ls_random_below(lp, KNOWN)];
    uint32_t choice = ls_random_below(lp, 6);
    bool is_other = other != 0 && other != ls_this_process(lp);
    if (choice == 0 && is_other)
        ls_interrupt(lp, other, 1);
    else if (choice == 1 && is_other && ended_in_time(lp, ls_join(lp, other, timeout), deadline))
        require(lp, !ls_interrupt(lp, other, 1), "a joined process lives on");
    else if (choice == 2)
        books->tokens++;
    else if (choice == 3 &&
             ended_in_time(lp, ls_wait_until(lp, has_token, NULL, timeout), deadline))
        require(lp, books->tokens-- > 0, "a condition does not hold");
    else if (choice == 4)
        ls_send(lp, (ls_self(lp) + 1) % SHOPS, 0.5, ls_random_below(lp, 3) > 0 ? NOTE : JOB,
                &deadline, sizeof deadline);
    else if (choice == 5)
        ended_in_time(lp, ls_receive(lp, NULL, NULL, timeout) != NULL, deadline);
}

static void do_job(ls_lp *lp, void *state, const ls_event *event)
{
    books *books = state;
    double began = ls_now(lp);
    books->recent[ls_random_below(lp, KNOWN)] = ls_this_process(lp);
    for (uint32_t steps = ls_random_below(lp, 8); steps > 0; steps--) {
        uint32_t choice = ls_random_below(lp, 3);
        if (choice == 0)
            work(lp);
        else if (choice == 1)
            use_stores(lp, books);
        else
            meet_others(lp, books);
    }
    ls_observe(lp, 0, ls_now(lp) - began - (double)event->size);
}

static void start_jobs(ls_lp *lp, void *state)
{
    while (ls_now(lp) < LAST_START) {
        ((books *)state)->recent[ls_random_below(lp, KNOWN)] = ls_start(lp, JOB, NULL, 0);
        ls_hold(lp, any_delay(lp) / 2);
    }
}

/* At the end time nobody is between being served and knowing it. */
static void audit(ls_lp *lp, void *state)
{
    const books *books = state;
    require(lp, ls_amount(lp, SHELF) == books->put - books->got, "parts are lost");
    require(lp, books->put > books->got || books->numbers == 0, "parts have changed");
    ls_get(lp, TANK, ls_amount(lp, TANK), NULL, 0); /* which must wake nobody */
}

static void build(ls_builder *builder)
{
    static const ls_metric metrics[] = {{"time", LS_TALLY}, {0}};
    static const ls_lp_type type = {"shop", sizeof(books), NULL, NULL, audit, metrics, start_jobs};
    for (ls_lp_id id = 0; id < SHOPS; id++) {
        ls_add_lp(builder, &type, NULL, "shop%u", id);
        ls_name_group(builder, id % 2 == 0 ? "even" : "odd");
        ls_add_process(builder, JOB, "job", do_job);
        ls_add_resource(builder, "benches", UNITS);
        ls_add_store(builder, "shelf", SHELF_ROOM, sizeof(double));
        ls_add_store(builder, "tank", 1, 0);
        ls_link(builder, id, (id + 1) % SHOPS, 0.5);
    }
}

const ls_model bustle_model = {"bustle", "busy workshops", NULL, LS_FOREVER, build};
