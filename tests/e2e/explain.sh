#!/usr/bin/env bash
# The deeper levels, counters, findings, prediction and remapping, with the real tracer.
# shellcheck source=tests/e2e/harness.sh
. "$(dirname "$0")/harness.sh"

test_each_lps_events_and_their_causes_match_the_engines_own_log() {
    local model=("$EXAMPLES/shop.dot" --end 400)
    analysed trace "${model[@]}" --level event --backend bsp --workers 2 --mapping round-robin
    holds json '.level == "event" and .complete and .critical_path.events == .run.events'
    lockstep run "${model[@]}" --log-events --log stdout >log
    # Time, type, sender and serial of each event that the mill handles. From jq 1.7, a number keeps its spelling until it is added to.
    sed -n "s/^\(.*\)\tmill\thandles type \([0-9]*\) from '\(.*\)' (its send \([0-9]*\),.*/[\1,\2,\"\3\",\4]/p" log | jq -c '.[0] += 0' >expected
    lockstep analyze trace --lp mill --json | jq -c '.events[] | [.time + 0, .type, .sender, .serial]' | diff - expected
    [ "$(wc -l <expected)" -gt 50 ]

    lockstep analyze trace --lp shipped --causes 30 --depth 1000 --json >chain
    holds chain '.whole and .events[0].number == 30 and .events[-1].lp == "orders" and .events[-1].number == 1'
    jq -r '.events as $e | range(1; $e | length) | "\($e[.].time)\t\($e[.].lp)\t\($e[. - 1].type)\t\($e[. - 1].lp)\t\($e[. - 1].time)"' chain |
        while IFS=$'\t' read -r time lp type to at; do
            awk -F '\t' -v time="$time" -v lp="$lp" -v at="$at" -v start="sends type $type to '$to' for time " \
                '$1 == time + 0 && $2 == lp && index($3, start) == 1 && substr($3, length(start) + 1) + 0 == at + 0 { found = 1 } END { exit !found }' log
        done
    exits 0 lockstep analyze trace --lp shipped --causes 30 --depth 2
    has out "The chain may go on"
    exits 2 lockstep analyze trace --lp mil
    has err "the nearest is 'mill'"
    exits 2 lockstep analyze trace --lp mill --causes 9999
    has err "has $(wc -l <expected) events"
}

# It needs several passes, since only the latest half million events are kept.
test_a_chain_is_followed_through_a_long_trace() {
    analysed trace phold -p lps=4096 -p lookahead=1 --end 150 --level event
    holds json '.complete and .critical_path.events == 614400'
    [ "$(du -sb trace | cut -f1)" -lt $((32 * 614400)) ]
    lockstep analyze trace --lp lp0 --causes "$(jq '.lps[0].events' json)" --depth 999 --json >chain
    holds chain '.whole and ([.events[].time] | . == [range(.[0]; 0; -1)] and length > 130)'
}

test_a_time_range_bounds_the_deep_level_only() {
    analysed trace phold -p lps=10 -p lookahead=1 --end 100 --level event --time-range 20:29.5
    holds json '.complete and .run.events == 1000 and .critical_path.events == 100 and .time_range == {from: 20, to: 29.5}'
    exits 2 lockstep record phold -o never --level lp --time-range 5:1
    exits 2 lockstep record phold -o never --time-range 1:5
    [ ! -e never ]
}

# The sink does a hundred times the work of the rest, and cancelled timers are no events.
test_the_critical_path_runs_through_the_slow_stage() {
    analysed trace "$EXAMPLES/tandem.dot" -p sink.grain=500us --end 200 --level event --backend cilk
    holds json '.critical_path | .parallelism >= 1 and .parallelism < 1.3 and .lps[0].name == "sink" and .lps[0].share > 0.9'
    holds json '.critical_path.work_seconds / (.breakdown_seconds | .events + .engine) | . > 0.3 and . < 1.01'
    analysed timers "$BUILD/breaks.so" --level event
    holds json '.complete and .critical_path.events == .run.events and .critical_path.parallelism == 1'
}

test_software_counters_go_through_papi_on_every_backend() {
    local backend
    for backend in sequential posix active cilk bsp; do
        analysed $backend "${SMALL[@]}" --backend $backend --workers 2 --protocol safe-time --counters events,mail,sde:::lockstep::pool_allocations,cycles
        holds json '.complete and .counters.events.phases.work == .run.events and .counters.events.per_event == 1
            and .counters.events.workers == [.workers[].events] and .counters.mail.total == .mailed_events
            and .counters["sde:::lockstep::pool_allocations"].total >= .run.events - 100'
        # A hardware counter either counts, or is said to be missing, and why.
        holds json 'if .counters.cycles then .counters.cycles.total > 0 else .counters_unavailable | test("^cycles: .") end'
        holds json '.kernel | .minor_faults + .voluntary_switches + .involuntary_switches >= 0 and .major_faults != null'
    done
    exits 2 lockstep record phold -o never --counters instrucions
    has err "the nearest is 'instructions'"
    exits 2 lockstep record phold -o never --counters sde:::lockstep::evnts
    exits 2 lockstep record phold -o never --counters PAPI_TOT_NIS
}

# finds CODE RECORD-ARGUMENTS...
finds() {
    analysed "$1" "${@:2}"
    holds json "any(.findings[]; .code == \"$1\" and .message != \"\" and .advice != \"\")
        and (.findings | map(.cost_seconds) | . == (sort | reverse))"
}

test_planted_causes_are_found() {
    finds oversubscribed "${SMALL[@]}" --workers $(($(nproc) + 2))
    finds pool-misses factory -p lines=100 -p stations=1 -p preload=2000 -p process=0.001 -p control=1000 -p tick=0 --end 50 --pool per-lp --workers 1
    [ "$(nproc)" -gt 1 ] || return 0
    finds hot-lp "$EXAMPLES/shop.dot" -p lathe.grain=1ms --end 1000 --workers 2
    holds json '.findings[0].message | contains("LP '"'lathe'"'")'
    holds json '.kernel.minor_faults > 0 and .kernel.voluntary_switches > 0'
    finds imbalance "$EXAMPLES/skewed.dot" --mapping block --end 1000 --workers 2
    finds thin-steps "${SMALL[@]}" -p tick=0 --protocol safe-time --grain 20us --end 2000 --workers 2
    finds deadlocks queues -p layout=cyclic --mapping block --protocol null-message --grain 20us --end 300 --workers 2
    finds rollbacks queues -p layout=central-server --protocol time-warp --optimism 100 --grain 20us --end 500 --workers 2
    finds spawn-heavy factory --backend active --protocol safe-time --threshold 1 --end 30 --workers 2
}

test_the_stored_traces_are_healthy_until_one_loses_a_stream() {
    lockstep compare "$SOURCE"/traces/{sequential,cilk} --json >json
    holds json 'all(.runs[]; .findings == [])'
    cp -r "$SOURCE/traces/bsp" cut
    rm -r "$(find cut -name metadata -printf '%h\n' | sort | tail -1)"
    lockstep analyze cut --json >json 2>err
    holds json '[.findings[].code] == ["lost-events"] and .findings[0].cost_seconds > 0'
}

# check_steps MODEL-AND-OPTIONS... ; the predicted steps against those of a real run
check_steps() {
    rm -rf trace
    lockstep record "$@" --level lp --workers 1 -o trace >/dev/null
    lockstep predict trace --workers 2,8 --backend posix "${COSTS[@]}" --json >json
    holds json "$(lockstep run "$@" --workers 2 --json | jq '.events / .steps') / .predictions[0].events_per_step - 1 | fabs < $TOLERANCE"
}

test_prediction_finds_the_steps_that_a_parallel_run_takes() {
    TOLERANCE=1e-9 check_steps "${SMALL[@]}" --protocol safe-time
    TOLERANCE=0.05 check_steps phold -p lps=500 --end 100
    TOLERANCE=0.15 check_steps factory -p lines=6 -p tick=0 --end 300 --grain 3us
    holds json '.predictions | map([.backend, .workers, .extrapolated]) == [["posix", 2, false], ["posix", 8, true]]
        and .[0].speedup > 1.5 and all(.speedup <= .workers and (.parts_seconds | add) / .wall_seconds - 1 < 1e-9)'
}

test_prediction_says_why_speedup_levels_off_with_measured_costs() {
    lockstep record "$EXAMPLES/tandem.dot" -p sink.grain=100us --end 2000 --level lp --backend sequential -o trace >/dev/null
    lockstep predict trace --workers 64 --backend bsp --json >json
    holds json '.plateaus[0] | .code == "hot-lp" and .speedup < 1.3 and (.reason | contains("sink"))'
    holds json '.costs | map(select(.backend == "bsp" and .workers == 2))[0].step_seconds > 0'
    exits 2 lockstep predict trace --protocol safe-time "${COSTS[@]}"
    has err "record the run with --protocol safe-time"
    exits 2 lockstep predict "$SOURCE/traces/sequential"
    has err "record it with --level lp"
}

test_prediction_leaves_out_the_time_that_other_processes_took() {
    local cpu busy=()
    cpu=$(awk -F '[\t,-]' '/^Cpus_allowed_list/ { print $2 }' /proc/self/status)
    for _ in 1 2 3; do
        timeout 60 taskset -c "$cpu" sh -c 'while :; do :; done' &
        busy+=($!)
    done
    taskset -c "$cpu" "$LOCKSTEP" record "${SMALL[@]}" --grain 20us --workers 1 --level lp -o trace >/dev/null
    kill "${busy[@]}"
    lockstep analyze trace --json >json
    holds json '.findings[0].code == "oversubscribed" and .run.wall_seconds > 2 * ([.lps[].busy_seconds] | add)'
    lockstep predict trace --workers 1 --backend posix "${COSTS[@]}" --json >predicted
    holds predicted ".predictions[0].wall_seconds / $(jq '[.lps[].busy_seconds] | add' json) | . > 0.9 and . < 1.5"
}

test_remap_spreads_the_load_and_its_file_is_accepted() {
    sed 's/\ba\b/"=a, \\"1\\""/g; s/\bb\b/"# b "/' "$EXAMPLES/skewed.dot" >skewed.dot
    analysed trace skewed.dot --end 500 --level lp --workers 1
    exits 0 lockstep remap trace --workers 2 -o map.csv "${COSTS[@]}"
    local digest
    digest=$(jq .run.digest json)
    analysed after skewed.dot --end 500 --workers 2 --mapping map.csv
    holds json ".run.digest == $digest and ([.lps[:6][].cluster] | add) == 3"
    exits 0 lockstep remap trace --workers 3 -o map.csv "${COSTS[@]}"
    echo "mine,0" >map.csv
    exits 2 lockstep remap trace --workers 2 -o map.csv "${COSTS[@]}"
    same "$(cat map.csv*)" "mine,0"
}

test_the_doctor_says_what_works_and_what_does_not() {
    exits 0 lockstep doctor --json
    holds out '[.checks[] | select(.ok).name] | contains(["tracing", "bsp", "engine counters"])'
    PATH=/nowhere "$LOCKSTEP" doctor >out
    has out "NO  bsp"
    grep -qE "openmpi-bin|mpich" out
}

run_tests
