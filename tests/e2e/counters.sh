#!/usr/bin/env bash
# PAPI's hardware path, on the processors that mocked_processor.c pretends to be.
# shellcheck source=tests/e2e/harness.sh
. "$(dirname "$0")/harness.sh"

# mock PROCESSOR ; for the rest of the test. False if the kernel allows not even its task clock.
mock() {
    # A sanitizer's library wants to be the first.
    export LIBPFM_FORCE_PMU=$1 ASAN_OPTIONS=${ASAN_OPTIONS:-}:verify_asan_link_order=0
    lockstep() { LD_PRELOAD=$BUILD/mocked_processor.so "$LOCKSTEP" "$@"; }
    lockstep record no-model --counters cycles -o never 2>err || true
    if [ -e /proc/sys/kernel/perf_event_paranoid ] && ! grep -q "the kernel forbids it" err; then return 0; fi
    echo "SKIPPED ${FUNCNAME[1]}: this machine does not allow perf_event_open" >&2
    return 1
}

# The mocked counters count the same nanoseconds, and each event takes 20 microseconds' work.
test_the_short_names_count_with_and_without_presets() {
    local processor
    mock skl || return 0
    for processor in skl spr icl amd64_fam19h_zen4; do
        LIBPFM_FORCE_PMU=$processor analysed $processor phold -p lps=16 --end 50 --grain 20us --workers 2 \
            --counters instructions,cycles,branch-misses,events
        # shellcheck disable=SC2016 # jq's variable
        holds json '.counters_unavailable == null and .counters.events.total == .run.events
            and (.counters | .cycles.phases.work as $cycles | all(.instructions, .cycles, .["branch-misses"];
                .per_event > 2000 and (.workers | min) > 0 and (.phases.work / $cycles - 1 | fabs) < 0.1))'
    done
}

test_a_failed_reading_is_never_taken_for_a_count() {
    local reads
    mock skl || return 0
    for reads in 20:1000000000 20:20; do
        FAILING_READS=$reads analysed "$reads" "${SMALL[@]}" --workers 2 --protocol safe-time --counters instructions
        holds json '.complete and .counters == {} and (.counters_unavailable | contains("could not be read"))'
    done
    exits 0 lockstep analyze 20:20
    has out "could not be read"
}

# runs_off_main TURNS RUNS BACKEND COUNTERS
runs_off_main() {
    local run
    exits 0 lockstep record -o "$1" --counters "$4" -- "$BUILD/off_main" "$3" "$1"
    for run in $(seq "$2"); do
        lockstep analyze "$1" --run "$run" --json >json
        holds json '.counters_unavailable == null and .counters.events.total == 2000 and all(.counters[]; .workers != [])
            and (.counters.instructions.total // 1) > 0'
    done
}

test_simulations_count_on_any_thread_and_in_any_order() {
    runs_off_main ttmt 7 posix events,mail
    runs_off_main cm 5 sequential events,mail
    mock spr || return 0
    runs_off_main tmtc 9 cilk instructions,events,cycles
}

run_tests
