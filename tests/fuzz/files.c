/* What users write in files: mappings, networks and fabs. One that is accepted must also run. */
#include <stdio.h>
#include <string.h>

#include "core/base/system/files.h"
#include "core/base/text/text_file.h"
#include "core/models/queueing/reader/network_file.h"
#include "tests/fuzz/targets.h"
#include "tests/support/testing.h"

enum {
    MOST_LOG_LINES = 300
};

static scratch_folder folder;

static void remove_files(void)
{
    scratch_remove(&folder);
}

file_name write_file(const char *name, const char *text, size_t size)
{
    if (folder.path[0] == '\0') {
        REQUIRE(scratch_create(&folder, &(failure){0}) == STATUS_OK);
        atexit(remove_files);
    }
    file_name path;
    snprintf(path.text, sizeof path.text, "%s/%s", folder.path, name);
    remove(path.text); /* truncating it would wait for the disk */
    FILE *file = fopen(path.text, "we");
    REQUIRE(file != NULL && fwrite(text, 1, size, file) == size && fclose(file) == 0);
    return path;
}

typedef struct brake {
    monitor monitor;
    unsigned lines;
} brake;

static void count_line(void *argument, double time, const char *lp, const char *text)
{
    (void)time, (void)lp, (void)text;
    brake *brake = argument;
    brake->monitor.interrupt = ++brake->lines > MOST_LOG_LINES;
}

/* A good model may be endless, so it is interrupted. The grain makes steps short, and costs
 * nothing. */
static void run_briefly(settings settings)
{
    brake brake = {0};
    settings.log_sink = count_line;
    settings.log_argument = &brake;
    settings.log_events = true;
    settings.grain_ns = 10000;
    settings.calibration = 1;
    run run;
    failure failure = {0};
    if (succeeded(run_prepare(&run, &settings, &failure), &failure) &&
        run_execute(&run, &brake.monitor, &failure) != STATUS_OK)
        fuzz_fail(failure.message);
    run_free(&run);
}

void fuzz_mapping(char *text, size_t size)
{
    file_name path = write_file("mapping", text, size);
    settings settings = settings_for(built_in("phold"), "posix", (const char *[]){"lps=3", NULL});
    settings.mapping = &file_mapper.choice;
    settings.mapping_file = path.text;
    settings.workers = 1;
    settings.end = 0.5;
    run_briefly(settings);
}

void fuzz_network(char *text, size_t size)
{
    network_file *file = NULL;
    failure failure = {0};
    if (succeeded(
            network_file_open(&file, write_file("network", text, size).text, NULL, 0, &failure),
            &failure))
        run_briefly(settings_for(network_file_model(file), "sequential", NULL));
    network_file_close(file);
}

/* The first line names a table of the example, and the rest replaces it. */
void fuzz_fab(char *text, size_t size)
{
    static const char *const tables[] = {"WIP.txt",    "attach.txt",      "downcal.txt",
                                         "fromto.txt", "order.txt",       "part.txt",
                                         "pmcal.txt",  "route_logic.txt", "route_sensor.txt",
                                         "setup.txt",  "setupgrp.txt",    "tool.txt"};
    char *rest = text;
    const char *name = strsep(&rest, "\n");
    for (size_t i = 0; i < COUNT_OF(tables); i++) {
        char path[sizeof EXAMPLES + 64];
        char *example = NULL;
        snprintf(path, sizeof path, EXAMPLES "/small_fab/%s", tables[i]);
        REQUIRE(text_file_read(path, &example, &(bool){false}, &(failure){0}) == STATUS_OK);
        if (rest != NULL && strcmp(name, tables[i]) == 0)
            write_file(tables[i], rest, size - (size_t)(rest - text));
        else
            write_file(tables[i], example, strlen(example));
        free(example);
    }
    char data[96];
    snprintf(data, sizeof data, "data=%s", folder.path);
    run_briefly(settings_for(built_in("fab"), "sequential",
                             (const char *[]){data, size % 2 ? "dispatch=cr" : NULL, NULL}));
}

static void run_on_file(const ls_model *model, const char *parameter, char *text, size_t size)
{
    char assignment[160];
    snprintf(assignment, sizeof assignment, "%s=%s", parameter,
             write_file("input.txt", text, size).text);
    run_briefly(settings_for(model, "sequential", (const char *[]){assignment, NULL}));
}

void fuzz_contacts(char *text, size_t size)
{
    run_on_file(epidemic_model, "contacts", text, size);
}

void fuzz_profile(char *text, size_t size)
{
    run_on_file(calls_model, "profile", text, size);
}
