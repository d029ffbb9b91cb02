/* A program to record, which runs simulations off its main thread. Its arguments are the backend
 * and a letter for each turn: m is a run on the main thread, t two runs on a new thread, and c two
 * such threads at once. Every run has 2,000 events. */
#include <lockstep/simulation.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>

static void tick(ls_lp *lp, void *state, const ls_event *event)
{
    (void)state, (void)event;
    ls_send(lp, 1 - ls_self(lp), 1, 0, NULL, 0);
}

static void start(ls_lp *lp, void *state)
{
    tick(lp, state, NULL);
}

static void build(ls_builder *builder)
{
    static const ls_lp_type type = {.name = "player", .init = start, .event = tick};
    ls_add_lps(builder, &type, NULL, "player", 2);
    ls_link_all(builder, 1);
}

static void simulate(const char *backend)
{
    static const ls_model model = {"rally", "", NULL, 1000, build};
    ls_simulation *simulation = ls_simulation_create(&model);
    if (simulation == NULL)
        abort();
    ls_simulation_set(simulation, "backend", backend);
    if (ls_simulation_run(simulation) != LS_OK) {
        fprintf(stderr, "%s\n", ls_simulation_error(simulation));
        abort();
    }
    ls_simulation_destroy(simulation);
}

static void *simulate_twice(void *backend)
{
    simulate(backend);
    simulate(backend);
    return NULL;
}

int main(int count, char **words)
{
    if (count != 3)
        return 2;
    for (const char *turn = words[2]; *turn != '\0'; turn++) {
        pthread_t threads[2];
        int started = 0;
        if (*turn == 'm')
            simulate(words[1]);
        for (; started < (*turn == 'c' ? 2 : *turn == 't'); started++) {
            if (pthread_create(&threads[started], NULL, simulate_twice, words[1]) != 0)
                abort();
        }
        while (started > 0)
            pthread_join(threads[--started], NULL);
    }
    return 0;
}
