/* An SIR epidemic on a contact graph. Its curve is the series of `person.infected`.
 *
 * The graph is a file with one contact on each line: the numbers of two people, from 0. Lines that
 * start with # or % are comments, and contacts.awk makes such a file. */
#include <errno.h>
#include <lockstep/model.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { EXPOSE, RECOVER };
enum { INFECTED, ONSET };

#ifndef MOST_PEOPLE
#define MOST_PEOPLE 50000000
#endif

static const ls_parameter parameters[] = {
    {"contacts", LS_TEXT, NULL, "the file of contacts", "", 0, 0},
    {"seeds", LS_WHOLE, "10", "people who are exposed at the start", "", 1, MOST_PEOPLE},
    {"latency", LS_REAL, "1", "time before an infected person can infect others", "days", 0, 1e6},
    {"illness", LS_REAL, "7", "mean time for which they then can", "days", 1e-6, 1e6},
    {"rate", LS_REAL, "0.3", "infections along one contact", "per day", 1e-6, 1e6},
    {0},
};

typedef struct config {
    uint32_t people, seeds;
    double latency, illness, rate;
    size_t *first; /* for each person and one more, where their contacts begin */
    ls_lp_id *contacts;
} config;

static void seed(ls_lp *lp, void *state)
{
    (void)state;
    const config *config = ls_config(lp);
    if (config->people - ls_self(lp) <= config->seeds)
        ls_send(lp, ls_self(lp), 0, EXPOSE, NULL, 0);
}

static void fall_ill(ls_lp *lp, const config *config)
{
    double illness = ls_random_exponential(lp, config->illness);
    for (size_t i = config->first[ls_self(lp)]; i < config->first[ls_self(lp) + 1]; i++) {
        double meeting = ls_random_exponential(lp, 1 / config->rate);
        if (meeting < illness)
            ls_send(lp, config->contacts[i], config->latency + meeting, EXPOSE, NULL, 0);
    }
    ls_send(lp, ls_self(lp), config->latency + illness, RECOVER, NULL, 0);
    ls_observe(lp, INFECTED, 1);
    ls_observe(lp, ONSET, ls_now(lp));
}

static void live(ls_lp *lp, void *state, const ls_event *event)
{
    const config *config = ls_config(lp);
    bool *has_had_it = state;
    if (event->type == RECOVER) {
        ls_observe(lp, INFECTED, 0);
    } else if (!*has_had_it) {
        *has_had_it = true;
        fall_ill(lp, config);
    }
}

static const ls_metric metrics[] = {
    [INFECTED] = {"infected", LS_LEVEL}, [ONSET] = {"onset", LS_TALLY}, {0}};

static const ls_lp_type person_type = {
    .name = "person", .state_size = sizeof(bool), .init = seed, .event = live, .metrics = metrics};

/* Reading the graph */

#define SEPARATORS " \t,;\"\r\n"

static bool read_person(const char **text, ls_lp_id *person)
{
    char *end = NULL;
    *text += strspn(*text, SEPARATORS);
    unsigned long number = strtoul(*text, &end, 10);
    bool is_fit = **text >= '0' && **text <= '9' && number < MOST_PEOPLE;
    *person = (ls_lp_id)number;
    *text = end;
    return is_fit;
}

/* Calls `take` for each contact. False after an error. */
static bool read_contacts(ls_builder *builder, FILE *file, void *subject,
                          void (*take)(void *subject, ls_lp_id from, ls_lp_id to))
{
    char *line = NULL;
    size_t size = 0;
    bool is_fit = true;
    rewind(file);
    for (size_t number = 1; is_fit && getline(&line, &size, file) >= 0; number++) {
        const char *text = line + (strncmp(line, "\xEF\xBB\xBF", 3) == 0 ? 3 : 0);
        ls_lp_id one = 0, other = 0;
        if (line[0] != '\0' && strchr("#%", text[strspn(text, SEPARATORS)]) != NULL)
            continue; /* a comment, or the end of a blank line */
        is_fit = read_person(&text, &one) && read_person(&text, &other) &&
                 text[strspn(text, SEPARATORS)] == '\0';
        if (!is_fit) {
            ls_reject(builder, "line %zu of the contacts is not two numbers below %d in plain text",
                      number, MOST_PEOPLE);
        } else if (one != other) {
            take(subject, one, other);
            take(subject, other, one);
        }
    }
    free(line);
    return is_fit;
}

static void count_person(void *subject, ls_lp_id from, ls_lp_id to)
{
    (void)to;
    config *config = subject;
    config->people = from < config->people ? config->people : from + 1;
}

static void count_contact(void *subject, ls_lp_id from, ls_lp_id to)
{
    (void)to;
    ((config *)subject)->first[from]++;
}

static void add_contact(void *subject, ls_lp_id from, ls_lp_id to)
{
    config *config = subject;
    config->contacts[--config->first[from]] = to;
}

static bool read_graph(ls_builder *builder, FILE *file, config *config)
{
    if (!read_contacts(builder, file, config, count_person))
        return false;
    if (config->people == 0)
        ls_reject(builder, "there are no contacts in the file");
    config->first = ls_allocate_config(builder, (config->people + 1) * sizeof *config->first);
    if (config->first == NULL || !read_contacts(builder, file, config, count_contact))
        return false;
    for (ls_lp_id person = 0; person < config->people; person++)
        config->first[person + 1] += config->first[person];
    config->contacts =
        ls_allocate_config(builder, config->first[config->people] * sizeof *config->contacts);
    return config->contacts != NULL && read_contacts(builder, file, config, add_contact);
}

static void add_people(ls_builder *builder, const config *config)
{
    ls_name_event(builder, &person_type, EXPOSE, "expose");
    ls_name_event(builder, &person_type, RECOVER, "recover");
    ls_add_lps(builder, &person_type, config, "person", config->people);
    for (ls_lp_id person = 0; person < config->people; person++) {
        for (size_t i = config->first[person]; i < config->first[person + 1]; i++)
            ls_link(builder, person, config->contacts[i], config->latency);
    }
}

static void build(ls_builder *builder)
{
    config *config = ls_allocate_config(builder, sizeof *config);
    if (config == NULL)
        return;
    config->seeds = (uint32_t)ls_parameter_value(builder, "seeds");
    config->latency = ls_parameter_value(builder, "latency");
    config->illness = ls_parameter_value(builder, "illness");
    config->rate = ls_parameter_value(builder, "rate");
    const char *path = ls_parameter_text(builder, "contacts");
    FILE *file = fopen(path, "r");
    if (file == NULL) {
        ls_reject(builder, "cannot read '%s': %s", path, strerror(errno));
        return;
    }
    if (read_graph(builder, file, config))
        add_people(builder, config);
    fclose(file);
}

static const ls_model model = {"epidemic", "an SIR epidemic on a contact graph", parameters,
                               LS_FOREVER, build};
LS_PLUGIN(model);
