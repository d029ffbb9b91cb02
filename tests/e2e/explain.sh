#!/usr/bin/env bash
# The deeper levels, counters, findings, prediction and remapping, with the real tracer.
# shellcheck source=tests/e2e/harness.sh
. "$(dirname "$0")/harness.sh"

# logged_events LP ; prints the time, type, sender and serial of each event that the file log says it handled
# shellcheck disable=SC2016 # jq's variables
logged_events() {
    query 'split("\t") as [$time, $lp, $text] | select($lp == $wanted) | $text
        | capture("^handles type (?<type>[0-9]+) from .(?<sender>.*). [(]its send (?<serial>[0-9]+),")
        | [($time | tonumber), (.type | tonumber), .sender, (.serial | tonumber)] | respelt' \
        --raw-input -c --arg wanted "$1" log
}

# check_links CHAIN ; the file log shows that each event of the chain was sent by the one that is given as its cause
check_links() {
    local sent_at sender type receiver due_at
    query '.events | reverse | neighbours | [.earlier.time, .earlier.lp, .later.type, .later.lp, .later.time] | @tsv' \
        -r "$1" >links
    [ -s links ]
    while IFS=$'\t' read -r sent_at sender type receiver due_at; do
        awk -F '\t' -v sent_at="$sent_at" -v sender="$sender" -v due_at="$due_at" \
            -v send="sends type $type to '$receiver' for time " '
            $1 == sent_at + 0 && $2 == sender && index($3, send) == 1 {
                if (substr($3, length(send) + 1) + 0 == due_at + 0) found = 1
            }
            END { exit !found }' log || die "at $sent_at, $sender sent no type $type to $receiver for $due_at"
    done <links
}

test_each_lps_events_and_their_causes_match_the_engines_own_log() {
    local model=("$EXAMPLES/shop.dot" --end 400)
    analysed trace "${model[@]}" --level event --backend bsp --workers 2 --mapping round-robin
    holds json '.level == "event"' .complete '.critical_path.events == .run.events'
    lockstep run "${model[@]}" --log-events --log stdout >log
    logged_events mill >expected
    [ "$(wc -l <expected)" -gt 50 ]
    lockstep analyze trace --lp mill --json >events
    value events '.events[] | [.time, .type, .sender, .serial] | respelt' | diff - expected

    lockstep analyze trace --lp shipped --causes 30 --depth 1000 --json >chain
    holds chain .whole '.events[0].number == 30' '.events[-1].lp == "orders"' '.events[-1].number == 1'
    check_links chain

    exits 0 lockstep analyze trace --lp shipped --causes 30 --depth 2
    has out "The chain may go on"
    exits 2 lockstep analyze trace --lp mil
    has err "the nearest is 'mill'"
    exits 2 lockstep analyze trace --lp mill --causes 9999
    has err "has $(wc -l <expected) events"
}

# It needs several passes, since only the latest half million events are kept.
test_a_chain_is_followed_through_a_long_trace() {
    local events=$((4096 * 150)) # each LP's one event moves on once in each unit of time
    analysed trace phold -p lps=4096 -p lookahead=1 --end 150 --level event
    holds json .complete ".critical_path.events == $events"
    [ "$(du -sb trace | cut -f1)" -lt $((32 * events)) ]
    lockstep analyze trace --lp lp0 --causes "$(value json '.lps[0].events')" --depth 999 --json >chain
    holds chain .whole '.events | length > 130' '[.events[].time] == [range(.events[0].time; 0; -1)]'
}

test_a_time_range_bounds_the_deep_level_only() {
    analysed trace phold -p lps=10 -p lookahead=1 --end 100 --level event --time-range 20:29.5
    # Ten events at each whole time, of which the range takes in 20 to 29.
    holds json .complete '.run.events == 10 * 100' '.critical_path.events == 10 * 10' \
        '.time_range == {from: 20, to: 29.5}'
    exits 2 lockstep record phold -o never --level lp --time-range 5:1
    exits 2 lockstep record phold -o never --time-range 1:5
    [ ! -e never ]
}

# The sink does a hundred times the work of the rest.
test_the_critical_path_runs_through_the_slow_stage() {
    analysed trace "$EXAMPLES/tandem.dot" -p sink.grain=500us --end 200 --level event --backend cilk
    holds json '.critical_path.parallelism >= 1' '.critical_path.parallelism < 1.3' \
        '.critical_path.lps[0].name == "sink"' '.critical_path.lps[0].share > 0.9' \
        '.critical_path.work_seconds / work_seconds | between(0.3; 1.01)'
}

test_cancelled_timers_are_no_events_on_the_critical_path() {
    analysed trace "$BUILD/breaks.so" --level event
    holds json .complete '.critical_path.events == .run.events' '.critical_path.parallelism == 1'
}

test_software_counters_go_through_papi_on_every_backend() {
    local backend
    for backend in "${BACKENDS[@]}"; do
        analysed "$backend" "${SMALL[@]}" --backend "$backend" --workers 2 --protocol safe-time \
            --counters events,mail,sde:::lockstep::pool_allocations,cycles
        # The hardware counter either counts, or is said to be missing, and why.
        holds json .complete \
            '.counters.events.phases.work == .run.events' \
            '.counters.events.per_event == 1' \
            '.counters.events.workers == [.workers[].events]' \
            '.counters.mail.total == .mailed_events' \
            '.counters["sde:::lockstep::pool_allocations"].total >= .run.events - 100' \
            'if .counters.cycles then .counters.cycles.total > 0 else .counters_unavailable | test("^cycles: .") end' \
            'each(.kernel | .minor_faults, .major_faults, .voluntary_switches, .involuntary_switches; . >= 0)'
    done
}

test_an_unknown_counter_is_refused() {
    exits 2 lockstep record phold -o never --counters instrucions
    has err "the nearest is 'instructions'"
    exits 2 lockstep record phold -o never --counters sde:::lockstep::evnts
    exits 2 lockstep record phold -o never --counters PAPI_TOT_NIS
}

# finds CODE RECORD-ARGUMENTS...
finds() {
    analysed "$1" "${@:2}"
    local finding=".findings[] | select(.code == \"$1\")"
    holds json "$finding | .message | length > 0" "$finding | .advice | length > 0" \
        '[.findings[].cost_seconds] | is_descending'
}

test_planted_causes_are_found() {
    finds oversubscribed "${SMALL[@]}" --workers $(($(nproc) + 2)) --mapping auto
    finds pool-misses factory -p lines=100 -p stations=1 -p preload=2000 -p process=0.001 -p control=1000 \
        -p tick=0 --end 50 --pool per-lp --workers 1
    [ "$(nproc)" -gt 1 ] || return 0
    finds hot-lp "$EXAMPLES/shop.dot" -p lathe.grain=1ms --end 1000 --workers 2 --mapping auto
    holds json ".findings[0].message | contains(\"LP 'lathe'\")" \
        '.kernel.minor_faults > 0' '.kernel.voluntary_switches > 0'
    finds imbalance "$EXAMPLES/skewed.dot" --mapping block --end 1000 --workers 2
    finds thin-steps "${SMALL[@]}" -p tick=0 --protocol safe-time --grain 20us --end 2000 --workers 2
    finds deadlocks queues -p layout=cyclic --mapping block --protocol null-message --grain 20us --end 300 --workers 2
    finds rollbacks queues -p layout=central-server --protocol time-warp --optimism 100 \
        --grain 20us --end 500 --workers 2
    finds spawn-heavy factory --backend active --protocol safe-time --threshold 1 --end 30 --workers 2
}

test_the_advice_to_try_time_warp_has_its_figure() {
    if [ "$(nproc)" -lt 2 ]; then
        skipped "it needs two CPUs"
        return
    fi
    analysed trace phold -p lps=256 -p lookahead=0 --grain 10us --end 20 --workers 2 --mapping auto --level event
    holds json '.remedies[] | select(.options == ["--protocol", "time-warp"]).predicted_gain | between(1.3; 2.5)' \
        'any(.findings[]; .advice | test("time-warp needs no lookahead, and by a replay it would simulate [0-9.]+ times"))'
}

test_the_stored_traces_have_no_large_loss_until_one_loses_a_stream() {
    lockstep compare "$TRACES"/{sequential,cilk} --json >json
    holds json '.runs[0].findings == []' '[.runs[1].findings[].code] == ["small-losses"]' '.runs[1].efficiency.parallel < 0.85'
    copy_without_a_rank cut
    lockstep analyze cut --json >json 2>err
    holds json '[.findings[].code] == ["lost-events"]' '.findings[0].cost_seconds > 0'
}

# check_steps TOLERANCE MODEL-AND-OPTIONS... ; the predicted steps against those of a real run
check_steps() {
    rm -rf trace
    lockstep record "${@:2}" --level lp --workers 1 -o trace >/dev/null
    lockstep predict trace --workers 2,8 --backend posix --mapping auto "${COSTS[@]}" --json >json
    lockstep run "${@:2}" --workers 2 --mapping auto --json >real
    holds json "$(value real '.events / .steps') / .predictions[0].events_per_step | near(1; $1)"
}

test_prediction_finds_the_steps_that_a_parallel_run_takes() {
    check_steps 1e-9 "${SMALL[@]}" --protocol safe-time
    check_steps 0.05 phold -p lps=500 --end 100
    check_steps 0.15 factory -p lines=6 -p tick=0 --end 300 --grain 3us
    # The costs are given for up to two workers.
    holds json '[.predictions[] | [.backend, .workers, .extrapolated]] == [["posix", 2, false], ["posix", 8, true]]' \
        '.predictions[0].speedup > 1.5' \
        'each(.predictions[]; .speedup <= .workers)' \
        'each(.predictions[]; sum(.parts_seconds[]) / .wall_seconds | near(1; 1e-9))'
}

test_prediction_says_why_speedup_levels_off_with_measured_costs() {
    lockstep record "$EXAMPLES/tandem.dot" -p sink.grain=100us --end 2000 --level lp --backend sequential \
        -o trace >/dev/null
    lockstep predict trace --workers 64 --backend bsp --json >json
    holds json '.plateaus[0].code == "hot-lp"' '.plateaus[0].speedup | below(1.3)' \
        '.plateaus[0].reason | contains("sink")' \
        '.costs[] | select(.backend == "bsp" and .workers == 2).step_seconds > 0'
    exits 2 lockstep predict trace --protocol safe-time "${COSTS[@]}"
    has err "record the run with --protocol safe-time"
    exits 2 lockstep predict "$TRACES/sequential"
    has err "record it with --level lp"
}

test_prediction_leaves_out_the_time_that_other_processes_took() {
    local cpu busy=()
    cpu=$(first_cpu)
    for _ in 1 2 3; do
        timeout 60 taskset -c "$cpu" sh -c 'while :; do :; done' &
        busy+=($!)
    done
    taskset -c "$cpu" "$LOCKSTEP" record "${SMALL[@]}" --grain 20us --workers 1 --level lp -o trace >/dev/null
    kill "${busy[@]}"
    lockstep analyze trace --json >json
    holds json '.findings[0].code == "oversubscribed"' '.run.wall_seconds > 2 * sum(.lps[].busy_seconds)'
    lockstep predict trace --workers 1 --backend posix "${COSTS[@]}" --json >predicted
    holds predicted ".predictions[0].wall_seconds / $(value json 'sum(.lps[].busy_seconds)') | between(0.9; 1.5)"
}

test_remap_spreads_the_load_and_its_file_is_accepted() {
    # Two of the LPs get names that a CSV file must quote.
    sed 's/\ba\b/"=a, \\"1\\""/g; s/\bb\b/"# b "/' "$EXAMPLES/skewed.dot" >skewed.dot
    analysed trace skewed.dot --end 500 --level lp --workers 1
    exits 0 lockstep remap trace --workers 2 -o map.csv "${COSTS[@]}"
    local digest
    digest=$(value json .run.digest)
    analysed after skewed.dot --end 500 --workers 2 --mapping map.csv
    # The first six LPs are the costly ones, so clusters 0 and 1 get three each.
    holds json ".run.digest == $digest" 'sum(.lps[:6][].cluster) == 3'
    # It writes over a file of its own, but over no other.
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
    matches out "openmpi-bin|mpich"
}

run_tests
