#!/usr/bin/env bash
# Processes that share things: against SimPy, in great numbers, and when they are stuck.
# shellcheck source=tests/e2e/harness.sh
. "$(dirname "$0")/harness.sh"

CROWD=("$BUILD/crowd.so" --backend sequential)

# The two differ in who goes on first at one time, so the lines of each time are sorted by process.
by_time_and_process() { awk -F'\t' '{ printf "%.17g %s\n", $1, $3 }' | LC_ALL=C sort -s -k1,1g -k2,2; }

test_a_scenario_goes_as_it_does_in_simpy_event_by_event() {
    if lacks_simpy; then return; fi
    local variant word
    for variant in 1 2 3; do
        /usr/bin/python3 "$E2E/scenario.py" $variant | by_time_and_process >theirs
        lockstep run "$BUILD/scenario.so" -p variant=$variant --log stdout | grep -P '\tworks\t' | by_time_and_process >ours
        diff theirs ours >differences || die "variant $variant differs: $(head differences)"
    done
    for word in reneges "has a clerk" "is preempted" "moves -1" "wakes for 0" "wakes for 2" "has joined"; do has ours "$word"; done
}

test_a_hundred_thousand_are_alive_at_once_or_the_limit_is_named() {
    if lockstep run "${CROWD[@]}" --json >json 2>err; then
        holds json '.waiting_processes == 100001' '.groups["hall.desk_queue"].max == 100000'
    else
        has err "vm.max_map_count"
    fi
    [ -z "$SANITIZE" ] || return 0 # which need more address space than this leaves
    (ulimit -v 4000000 && exits 1 lockstep run "${CROWD[@]}")
    matches err "no room for a process's stack, with [0-9,]+ alive in this LP: .* raise ulimit -v"
}

test_memory_follows_those_alive_and_not_those_that_have_been() {
    [ -z "$SANITIZE" ] || { skipped "a sanitizer holds freed memory back" && return; }
    lockstep run "${CROWD[@]}" -p patience=100 -p people=1e4 --json >few
    lockstep run "${CROWD[@]}" -p patience=100 -p people=1e7 --json >many
    holds many '.groups["hall.desk_timeouts"].sum == 1e7' ".peak_rss_bytes < $(value few .peak_rss_bytes) + 2e6"
}

test_a_run_in_which_all_wait_says_who_waits_for_what() {
    local backend
    for backend in sequential bsp; do
        exits 0 lockstep run "$BUILD/crowd.so" -p people=12 --backend $backend
        has out "No event is left, so 13 processes wait for ever; these are the first"
        has out "process 'person 3' of LP 'hall' waits since time 2 for resource 'desk', held by main"
    done
    exits 0 lockstep run "${CROWD[@]}" -p people=1 --json
    holds out '.waiting | map(.process) == ["person 1", "main"]' '.waiting[1] | .for == "an event" and .since == 1'
    has_lines 1 err "no event is left, and process 'person 1'"
}

test_the_log_of_events_names_the_processes() {
    exits 0 lockstep run "${CROWD[@]}" -p people=2 --log-events
    has_lines 1 err "handles type 1 .*, for process 'person 2'"
}

test_time_warp_refuses_them_by_name() {
    exits 2 lockstep run "$BUILD/scenario.so" --protocol time-warp
    has err "time-warp cannot roll back LP 'works'"
}

run_tests
