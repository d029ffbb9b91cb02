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
    skipped "this machine does not allow perf_event_open"
    return 1
}

# The mocked counters count the same nanoseconds, and each event takes 20 microseconds' work.
test_the_short_names_count_with_and_without_presets() {
    local processor counter
    mock skl || return 0
    for processor in skl spr icl amd64_fam19h_zen4; do
        LIBPFM_FORCE_PMU=$processor analysed $processor phold -p lps=16 --end 50 --grain 20us --workers 2 --mapping auto \
            --counters instructions,cycles,branch-misses,events
        local claims=('.counters_unavailable == null' '.counters.events.total == .run.events')
        for counter in '.counters["'{instructions,cycles,branch-misses}'"]'; do
            claims+=("$counter.per_event > 2000" "each($counter.workers[]; . > 0)"
                "$counter.phases.work / .counters.cycles.phases.work | near(1; 0.1)")
        done
        holds json "${claims[@]}"
    done
}

test_a_failed_reading_is_never_taken_for_a_count() {
    local reads
    mock skl || return 0
    for reads in 20:1000000000 20:20; do # all from the twentieth on, and that one alone
        FAILING_READS=$reads analysed "$reads" "${SMALL[@]}" --workers 2 --protocol safe-time --counters instructions
        holds json .complete '.counters == {}' '.counters_unavailable | contains("could not be read")'
    done
    exits 0 lockstep analyze 20:20
    has out "could not be read"
}

# runs_off_main TURNS RUNS BACKEND COUNTERS ; off_main.c explains the turns, and each of its runs has 2,000 events
runs_off_main() {
    local run claims=('.counters_unavailable == null' '.counters.events.total == 2000')
    claims+=('each(.counters[]; .workers != [])')
    [[ $4 != *instructions* ]] || claims+=('.counters.instructions.total > 0')
    exits 0 lockstep record -o "$1" --counters "$4" -- "$BUILD/off_main" "$3" "$1"
    for run in $(seq "$2"); do
        lockstep analyze "$1" --run "$run" --json >json
        holds json "${claims[@]}"
    done
}

test_simulations_count_on_any_thread_and_in_any_order() {
    runs_off_main ttmt 7 posix events,mail
    runs_off_main cm 5 sequential events,mail
    mock spr || return 0
    runs_off_main tmtc 9 cilk instructions,events,cycles
}

run_tests
