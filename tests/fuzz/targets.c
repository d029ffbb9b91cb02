#include "tests/fuzz/targets.h"

#include <stdio.h>
#include <string.h>

static const fuzz_target options = {{"options", "a command line, a word to a line"}, fuzz_options};
static const fuzz_target distribution = {{"distribution", "such as exp(2)"}, fuzz_distribution};
static const fuzz_target mapping_file = {{"mapping", "a mapping file"}, fuzz_mapping};
static const fuzz_target network_file = {{"network", "a network file"}, fuzz_network};
static const fuzz_target fab = {{"fab", "the tables of a fab"}, fuzz_fab};
static const fuzz_target contacts = {{"contacts", "the contacts of the epidemic example"},
                                     fuzz_contacts};
static const fuzz_target profile = {{"profile", "the hourly calls of the call centre example"},
                                    fuzz_profile};
static const fuzz_target statistic_name = {{"statistic", "the name of a statistic"},
                                           fuzz_statistic};
static const fuzz_target function = {{"function", "the name of a C++ function"}, fuzz_function};
static const fuzz_target trace = {{"trace", "a run's trace events and batches"}, fuzz_trace};

static const fuzz_target ross = {{"ross", "a ROSS model's options, a word to a line"}, fuzz_ross};

const choice *const fuzz_targets[] = {
    &options.choice,        &ross.choice,     &distribution.choice, &mapping_file.choice,
    &network_file.choice,   &fab.choice,      &contacts.choice,     &profile.choice,
    &statistic_name.choice, &function.choice, &trace.choice,        NULL};

void fuzz_fail(const char *condition)
{
    fprintf(stderr, "not true: %s\n", condition);
    abort();
}

bool succeeded(status status, const failure *failure)
{
    REQUIRE(status == STATUS_OK || (failure->status == status && failure->message[0] != '\0'));
    return status == STATUS_OK;
}

void fuzz_one(const fuzz_target *target, const uint8_t *bytes, size_t size)
{
    char *text = calloc(size + 1, 1);
    REQUIRE(text != NULL);
    target->run(memcpy(text, bytes, size), size);
    free(text);
}

/* libFuzzer's entry. LOCKSTEP_FUZZ names the target. */
int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size);

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    const char *name = getenv("LOCKSTEP_FUZZ");
    failure failure;
    const choice *target = choice_find(fuzz_targets, "target", name != NULL ? name : "", &failure);
    if (target == NULL)
        fuzz_fail(failure.message);
    fuzz_one((const fuzz_target *)target, bytes, size);
    return 0;
}
