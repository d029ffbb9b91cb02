/* LTTng's buffers on machines that this is not, against what its manual says that they take. */
#include "analysis/record/buffers.h"
#include "tests/support/testing.h"

#define MIB (UINT64_C(1) << 20)

static bool is_power_of_two(uint64_t number)
{
    return number > 0 && (number & (number - 1)) == 0;
}

static void check_plan(buffer_limits limits, trace_level level, uint32_t processes)
{
    buffer_plan plan;
    failure failure;
    assert_int_equal(plan_buffers(&limits, level, processes, 1, &plan, &failure), STATUS_OK);
    assert_true(is_power_of_two(plan.sub_buffer_bytes) && is_power_of_two(plan.sub_buffers));
    assert_true(plan.sub_buffer_bytes >= limits.page_bytes && plan.sub_buffer_bytes >= 16384);
    assert_true(plan.sub_buffers >= 2);
    uint64_t buffers = limits.possible_cpus * (plan.is_shared ? 1 : processes);
    assert_true(buffers * (plan.sub_buffers + 1) * plan.sub_buffer_bytes <
                limits.shared_memory_bytes);
    assert_true(buffers * 5 < limits.descriptors);
}

static void every_usual_machine_gets_buffers_that_lttng_takes(void **state)
{
    (void)state;
    for (uint64_t cpus = 1; cpus <= 128; cpus++) {
        for (uint64_t page = 4096; page <= 65536; page *= 4) {
            for (uint32_t processes = 1; processes <= 128; processes *= 2) {
                uint32_t few = cpus <= 16 && processes <= 16 ? processes : 1;
                check_plan((buffer_limits){cpus, page, 64 * MIB, 1024}, LEVEL_STEP, few);
                check_plan((buffer_limits){cpus, page, 64 * MIB, 65535}, LEVEL_EVENT, processes);
                check_plan((buffer_limits){cpus, page, UINT64_MAX, 20000}, LEVEL_LP, processes);
            }
        }
    }
}

static void a_roomy_machine_gives_each_process_the_largest(void **state)
{
    (void)state;
    buffer_plan plan;
    buffer_limits limits = {4, 4096, 8192 * MIB, 1024};
    assert_int_equal(plan_buffers(&limits, LEVEL_STEP, 4, 1, &plan, &(failure){0}), STATUS_OK);
    assert_true(!plan.is_shared && plan.sub_buffers == 8 && plan.sub_buffer_bytes == MIB);
}

static void what_is_lacking_is_named(void **state)
{
    (void)state;
    buffer_plan plan;
    failure failure;
    buffer_limits limits = {128, 4096, 64 * MIB, 1024};
    assert_int_equal(plan_buffers(&limits, LEVEL_STEP, 1, 16, &plan, &failure), STATUS_FAILED);
    assert_contains(failure.message, "/dev/shm, which has 65536 KiB free");
    limits.possible_cpus = 256;
    assert_int_equal(plan_buffers(&limits, LEVEL_STEP, 1, 1, &plan, &failure), STATUS_FAILED);
    assert_contains(failure.message, "descriptors for 256 CPUs");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_usual_machine_gets_buffers_that_lttng_takes),
        cmocka_unit_test(a_roomy_machine_gives_each_process_the_largest),
        cmocka_unit_test(what_is_lacking_is_named),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
