/* A call centre. Each caller is a process, who waits for an agent but may hang up first. */
#include <errno.h>
#include <lockstep/model.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { SWITCHBOARD, CALLER };
enum { AGENTS };
enum { LENGTH };
enum { HOURS = 24 };

static const ls_parameter parameters[] = {
    {"profile", LS_TEXT, NULL, "a file of the calls in each hour of the day", "", 0, 0},
    {"agents", LS_WHOLE, "6", "people who answer", "", 1, 1e6},
    {"patience", LS_REAL, "5", "mean time until a caller hangs up", "minutes", 1e-6, 1e9},
    {"enough", LS_WHOLE, "0", "answered calls that end the run; 0 for no limit", "", 0, 1e15},
    {0},
};

typedef struct config {
    double calls[HOURS], most_calls, patience;
    uint64_t enough;
} config;

static void call(ls_lp *lp, void *state, const ls_event *event)
{
    (void)state, (void)event;
    const config *config = ls_config(lp);
    double began = ls_now(lp);
    if (!ls_acquire(lp, AGENTS, 0, ls_random_exponential(lp, config->patience)))
        return;
    ls_hold(lp, ls_random_exponential(lp, 4));
    ls_release(lp, AGENTS);
    ls_observe(lp, LENGTH, ls_now(lp) - began);
    if (config->enough > 0 && ls_observations(lp, LENGTH) == config->enough)
        ls_stop(lp);
}

/* It draws calls at the busiest hour's rate, and keeps the present hour's share of them. */
static void put_through(ls_lp *lp, void *state)
{
    (void)state;
    const config *config = ls_config(lp);
    while (config->most_calls > 0) {
        ls_hold(lp, ls_random_exponential(lp, 60 / config->most_calls));
        int hour = (int)fmod(ls_now(lp) / 60, HOURS);
        if (ls_random_uniform(lp) * config->most_calls < config->calls[hour])
            ls_start(lp, CALLER, NULL, 0);
    }
}

static void read_profile(ls_builder *builder, FILE *file, config *config)
{
    char line[256];
    int hours = 0;
    for (int number = 1; fgets(line, sizeof line, file) != NULL; number++) {
        char *text = line + (strncmp(line, "\xEF\xBB\xBF", 3) == 0 ? 3 : 0), *end = NULL;
        if (strchr("#", text[strspn(text, " \t\r\n")]) != NULL)
            continue; /* a comment, or the end of a blank line */
        double calls = strtod(text, &end);
        if (end == text || end[strspn(end, " \t\r\n")] != '\0' || !(calls >= 0 && calls <= 1e6))
            ls_reject(builder, "line %d of the profile is not a number from 0 to 1e6", number);
        else if (hours < HOURS)
            config->most_calls = fmax(config->most_calls, config->calls[hours] = calls);
        hours++;
    }
    if (hours != HOURS)
        ls_reject(builder, "the profile has %d numbers, and needs %d", hours, HOURS);
}

static void build(ls_builder *builder)
{
    static const ls_metric metrics[] = {[LENGTH] = {"length", LS_TALLY}, {0}};
    static const ls_lp_type type = {.name = "centre", .metrics = metrics, .process = put_through};
    config *config = ls_allocate_config(builder, sizeof *config);
    const char *path = ls_parameter_text(builder, "profile");
    FILE *file = config != NULL ? fopen(path, "r") : NULL;
    if (file == NULL) {
        ls_reject(builder, "cannot read '%s': %s", path, strerror(errno));
        return;
    }
    read_profile(builder, file, config);
    fclose(file);
    config->patience = ls_parameter_value(builder, "patience");
    config->enough = (uint64_t)ls_parameter_value(builder, "enough");
    ls_add_lp(builder, &type, config, "centre");
    ls_add_process(builder, CALLER, "caller", call);
    ls_add_resource(builder, "agents", (uint32_t)ls_parameter_value(builder, "agents"));
    ls_allow_stop(builder, 0);
}

static const ls_model model = {"calls", "a call centre whose callers may hang up", parameters,
                               7 * 24 * 60, build};
LS_PLUGIN(model);
