#include "probes/counters.h"

#include <ctype.h>
#include <errno.h>
#include <linux/perf_event.h>
#include <papi.h>
#include <pthread.h>
#include <sde_lib.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

#define SDE_LIBRARY "lockstep"
#define SDE_PREFIX "sde:::" SDE_LIBRARY "::"

enum {
    MOST_SPELLINGS = 4
};

/* The first are in the order of engine_count. A hardware counter is the first of its spellings that
 * works. PAPI lacks presets for processors that are newer than itself, so after its preset come the
 * kernel's generic event, and then Intel's and AMD's own. */
static const struct {
    const char *name;
    const char *in_papi[MOST_SPELLINGS + 1];
} short_names[] = {
    {"events", {SDE_PREFIX "events"}},
    {"mail", {SDE_PREFIX "mail"}},
    {"pool-allocations", {SDE_PREFIX "pool_allocations"}},
    {"pool-misses", {SDE_PREFIX "pool_misses"}},
    {"instructions",
     {"PAPI_TOT_INS", "perf::INSTRUCTIONS", "INSTRUCTION_RETIRED", "RETIRED_INSTRUCTIONS"}},
    {"cycles", {"PAPI_TOT_CYC", "perf::CYCLES", "UNHALTED_CORE_CYCLES", "CYCLES_NOT_IN_HALT"}},
    {"cache-misses", {"perf::CACHE-MISSES", "LONGEST_LAT_CACHE:MISS"}},
    {"branch-misses",
     {"PAPI_BR_MSP", "perf::BRANCH-MISSES", "BR_MISP_RETIRED:ALL_BRANCHES",
      "RETIRED_BRANCH_INSTRUCTIONS_MISPREDICTED"}},
    {NULL, {NULL}},
};

const char *counter_short_name(size_t index)
{
    return short_names[index].name;
}

/* Software-defined events. PAPI has one set of them in a process, and calls back on the thread that
 * reads. */

static _Thread_local struct {
    count_reader *read;
    const void *subject;
    uint64_t earlier[ENGINE_COUNTS]; /* of the runs that have ended */
} exported;

static uint64_t count_so_far(engine_count which)
{
    return exported.earlier[which] +
           (exported.read != NULL ? exported.read(exported.subject, which) : 0);
}

static long long read_exported(void *which)
{
    return (long long)count_so_far(*(const engine_count *)which);
}

/* They are "instant", because for the other kind PAPI keeps one previous value for all threads. */
static void register_counts(void)
{
    static engine_count all[ENGINE_COUNTS];
    papi_handle_t library = papi_sde_init(SDE_LIBRARY);
    for (engine_count which = 0; which < ENGINE_COUNTS; which++) {
        all[which] = which;
        papi_sde_register_counter_cb(library, short_names[which].in_papi[0] + strlen(SDE_PREFIX),
                                     PAPI_SDE_RO | PAPI_SDE_INSTANT, PAPI_SDE_long_long,
                                     read_exported, &all[which]);
    }
}

static void register_counts_once(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, register_counts);
}

void counts_export(count_reader *read, const void *subject)
{
    register_counts_once();
    exported.read = read;
    exported.subject = subject;
}

void counts_withdraw(void)
{
    for (engine_count which = 0; which < ENGINE_COUNTS; which++)
        exported.earlier[which] = count_so_far(which);
    exported.read = NULL;
}

/* Threads. PAPI crashes on a thread that is not registered, and takes a thread for an ended one
 * with the same id that still is. Unregistering also destroys the event sets that the user's
 * program has there. So a thread stays registered from its first use until it ends. */

/* Simulations may begin on several threads at once, and PAPI's tables of events are shared. Reading
 * a counter takes no lock. */
static pthread_mutex_t set_up_lock = PTHREAD_MUTEX_INITIALIZER;

static pthread_key_t registration;
static bool has_registration;

static void unregister_thread(void *unused)
{
    (void)unused;
    if (PAPI_is_initialized() != PAPI_NOT_INITED)
        PAPI_unregister_thread();
}

/* Gives a PAPI error code. */
static int register_thread(void)
{
    if (!has_registration || pthread_setspecific(registration, &registration) != 0)
        return PAPI_ENOMEM;
    return PAPI_register_thread();
}

/* Threads may outlive a library that is unloaded. */
__attribute__((destructor)) static void forget_threads(void)
{
    if (has_registration)
        pthread_key_delete(registration);
}

/* Reading. An event set holds the counters of one component only. */

typedef struct counter_set {
    int handle;
    int component;
    uint32_t count;
    uint32_t places[MOST_COUNTERS]; /* in the plan */
    long long last[MOST_COUNTERS];
} counter_set;

struct counter_sets {
    uint32_t count;
    counter_set sets[MOST_COUNTERS];
};

/* This and the next give a PAPI error code. */
static int add_counter(counter_sets *sets, int code, uint32_t place)
{
    int component = PAPI_get_event_component(code);
    counter_set *set = sets->sets;
    while (set < sets->sets + sets->count && set->component != component)
        set++;
    if (set == sets->sets + sets->count) {
        *set = (counter_set){.handle = PAPI_NULL, .component = component};
        int error = PAPI_create_eventset(&set->handle);
        if (error != PAPI_OK)
            return error;
        sets->count++;
    }
    set->places[set->count++] = place;
    return PAPI_add_event(set->handle, code);
}

static int start_sets(counter_sets *sets, const int *codes, uint32_t count)
{
    int error = register_thread();
    for (uint32_t place = 0; error == PAPI_OK && place < count; place++)
        error = add_counter(sets, codes[place], place);
    for (counter_set *set = sets->sets; error == PAPI_OK && set < sets->sets + sets->count; set++) {
        error = PAPI_start(set->handle);
        if (error == PAPI_OK)
            error = PAPI_read(set->handle, set->last);
    }
    return error;
}

static void stop_sets(counter_sets *sets)
{
    for (counter_set *set = sets->sets; set < sets->sets + sets->count; set++) {
        PAPI_stop(set->handle, set->last);
        PAPI_cleanup_eventset(set->handle);
        PAPI_destroy_eventset(&set->handle);
    }
}

counter_sets *counters_start(const counter_plan *plan)
{
    counter_sets *sets = calloc(1, sizeof *sets);
    if (sets == NULL)
        return NULL;
    pthread_mutex_lock(&set_up_lock);
    int error = start_sets(sets, plan->codes, plan->count);
    pthread_mutex_unlock(&set_up_lock);
    if (error == PAPI_OK)
        return sets;
    counters_stop(sets);
    return NULL;
}

bool counters_add_rises(counter_sets *sets, uint64_t *sums)
{
    for (counter_set *set = sets->sets; set < sets->sets + sets->count; set++) {
        long long values[MOST_COUNTERS];
        if (PAPI_read(set->handle, values) != PAPI_OK)
            return false;
        for (uint32_t i = 0; i < set->count; i++) {
            sums[set->places[i]] += (uint64_t)(values[i] - set->last[i]);
            set->last[i] = values[i];
        }
    }
    return true;
}

void counters_stop(counter_sets *sets)
{
    pthread_mutex_lock(&set_up_lock);
    stop_sets(sets);
    pthread_mutex_unlock(&set_up_lock);
    free(sets);
}

/* Planning */

static unsigned long thread_id(void)
{
    return (unsigned long)pthread_self();
}

static void start_papi(void)
{
    register_counts_once();
    if (PAPI_is_initialized() == PAPI_NOT_INITED)
        PAPI_library_init(PAPI_VER_CURRENT);
    PAPI_thread_init(thread_id);
    has_registration = pthread_key_create(&registration, unregister_thread) == 0;
}

/* PAPI can list counters that the kernel does not have, and then says only that they do not exist.
 */
static const char *hardware_problem(void)
{
    struct perf_event_attr wanted = {.type = PERF_TYPE_HARDWARE,
                                     .size = sizeof wanted,
                                     .config = PERF_COUNT_HW_INSTRUCTIONS,
                                     .disabled = 1,
                                     .exclude_kernel = 1,
                                     .exclude_hv = 1};
    long descriptor = syscall(SYS_perf_event_open, &wanted, 0, -1, -1, PERF_FLAG_FD_CLOEXEC);
    if (descriptor < 0)
        return errno == EACCES || errno == EPERM
                   ? "the kernel forbids it; run `sysctl kernel.perf_event_paranoid=2` as root, "
                     "and in a container allow perf_event_open"
                   : "the kernel offers no hardware counters; in a virtual machine, have the host "
                     "pass them through";
    close((int)descriptor);
    const PAPI_component_info_t *component = PAPI_get_component_info(0);
    return component != NULL && component->disabled ? component->disabled_reason : NULL;
}

/* PAPI takes any name of a software-defined event, and a native one cannot be checked without its
 * hardware. */
static bool could_be_counter(const char *name)
{
    for (engine_count which = 0; which < ENGINE_COUNTS; which++) {
        if (strcmp(name, short_names[which].in_papi[0]) == 0)
            return true;
    }
    if (strncmp(name, "sde:", 4) == 0)
        return false;
    if (strncmp(name, "PAPI_", 5) == 0)
        return PAPI_event_name_to_code(name, &(int){0}) == PAPI_OK;
    return isupper((unsigned char)name[0]) || strstr(name, "::") != NULL;
}

/* Gives a PAPI error code. */
static int try_spelling(counter_plan *plan, const char *name)
{
    counter_sets sets = {0};
    int error = PAPI_event_name_to_code(name, &plan->codes[plan->count]);
    if (error == PAPI_OK) {
        error = start_sets(&sets, plan->codes, plan->count + 1);
        stop_sets(&sets);
    }
    return error;
}

/* NULL if it could be added. Of the spellings' errors, the first one's is told. */
static const char *try_counter(counter_plan *plan, const char *const *spellings)
{
    if (plan->count == MOST_COUNTERS)
        return "at most 8 counters can be read";
    int error = try_spelling(plan, spellings[0]);
    for (size_t i = 1; error != PAPI_OK && spellings[i] != NULL; i++)
        error = try_spelling(plan, spellings[i]) == PAPI_OK ? PAPI_OK : error;
    if (error == PAPI_OK)
        return NULL;
    const char *problem = strncmp(spellings[0], "sde:", 4) != 0 ? hardware_problem() : NULL;
    return problem != NULL ? problem : PAPI_strerror(error);
}

#define APPEND(text, ...) snprintf((text) + strlen(text), sizeof(text) - strlen(text), __VA_ARGS__)

/* Names with the same problem in a row share its text. */
static void plan_counter(counter_plan *plan, const char *name, const char **last_problem)
{
    const char *const *in_papi = (const char *[]){name, NULL};
    for (size_t i = 0; short_names[i].name != NULL; i++)
        in_papi = strcmp(name, short_names[i].name) == 0 ? short_names[i].in_papi : in_papi;
    bool is_known = could_be_counter(in_papi[0]);
    if (!is_known && plan->unknown[0] == '\0')
        APPEND(plan->unknown, "%s", name);
    const char *problem = is_known ? try_counter(plan, in_papi) : "there is no such counter";
    if (problem == NULL) {
        APPEND(plan->names, "%s%s", plan->count > 0 ? "," : "", name);
        plan->count++;
        return;
    }
    if (*last_problem != NULL && *last_problem != problem)
        APPEND(plan->problems, ": %s. ", *last_problem);
    APPEND(plan->problems, "%s%s", *last_problem == problem ? ", " : "", name);
    *last_problem = problem;
}

static void plan_counters(counter_plan *plan, const char *list)
{
    const char *last_problem = NULL;
    while (*(list += strspn(list, ", ")) != '\0') {
        char name[sizeof plan->unknown];
        size_t length = strcspn(list, ", ");
        snprintf(name, sizeof name, "%.*s", (int)length, list);
        plan_counter(plan, name, &last_problem);
        list += length;
    }
    if (last_problem != NULL)
        APPEND(plan->problems, ": %s", last_problem);
}

void counter_plan_make(counter_plan *plan, const char *list)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, start_papi);
    *plan = (counter_plan){0};
    pthread_mutex_lock(&set_up_lock);
    int error = register_thread();
    if (error == PAPI_OK)
        plan_counters(plan, list);
    else
        APPEND(plan->problems, "all counters: PAPI did not start (error %d)", error);
    pthread_mutex_unlock(&set_up_lock);
}
