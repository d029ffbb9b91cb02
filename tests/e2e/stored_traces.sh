#!/usr/bin/env bash
# The reference traces, whole and damaged. No tracer is needed.
# shellcheck source=tests/e2e/harness.sh
. "$(dirname "$0")/harness.sh"

TRACES=$SOURCE/traces
BACKENDS=(sequential posix active cilk bsp)

# plain_sum TRACE FIELD ; over the step and thread_end events, by the plain reader
plain_sum() {
    babeltrace2 "$1" | sed -En "s/.*lockstep:(step|thread_end):.* $2 = ([0-9]+).*/\2/p" | jq -s add
}

test_the_analysis_agrees_with_the_plain_reader() {
    local backend trace
    for backend in "${BACKENDS[@]}"; do
        trace=$TRACES/$backend
        lockstep analyze "$trace" --json >json
        holds json ".complete and .run.backend == \"$backend\"
            and .run.events == $(plain_sum "$trace" events)
            and .pool.misses == $(plain_sum "$trace" pool_misses)
            and .mailed_events == $(plain_sum "$trace" mail)
            and (.breakdown_seconds.barrier * 1e9 | round) == $(plain_sum "$trace" barrier_ns)
            and (.breakdown_seconds | (.events + .engine) * 1e9 | round) == $(plain_sum "$trace" work_ns)
            and ((.breakdown_seconds | add) / (.run.workers * .run.wall_seconds) - 1 | fabs) < 0.02"
    done
}

test_todays_engine_still_gives_their_digest() {
    local parameter options=()
    lockstep compare "${BACKENDS[@]/#/$TRACES/}" --json >json
    holds json '.same_simulation and ([.runs[1:][].run.steps] | unique | length) == 1'
    for parameter in $(jq -r '.runs[0].run.parameters' json); do options+=(-p "$parameter"); done
    same "$(lockstep run factory "${options[@]}" --end "$(jq '.runs[0].run.end' json)" --json |
        jq .digest)" "$(jq '.runs[0].run.digest' json)"
}

test_the_deeper_levels_still_read_the_same() {
    lockstep analyze "$TRACES/event" --json >json
    holds json '.level == "event" and .complete and .counters.events.total == 1487
        and (.critical_path | .events == 1487 and .path_events == 49 and (.span_seconds * 1e9 | round) == 1383277 and .lps[0].name == "join3")'
    same "$(lockstep analyze "$TRACES/event" --lp join0 --causes 2 --depth 3 --json | jq -c '[.events[].lp]')" '["join0","line3/fork","line3/control11"]'
    local level
    for level in lp event; do
        lockstep predict "$TRACES/$level" --workers 2 --backend posix "${COSTS[@]}" --json >json
        holds json '.predictions[0] | .coverage == 1 and .events_per_step == 1487 / 146 and (.speedup - 1.55 | fabs < 0.1)'
    done
}

test_the_other_protocols_traces_agree_with_the_plain_reader() {
    counted() { babeltrace2 "$TRACES/$1" | sed -En "s/.*lockstep:protocol_span:.* $2 = ([0-9]+).*/\1/p" | jq -s add; }
    lockstep compare "$TRACES"/{null-message,time-warp} --json >json
    holds json ".same_simulation and all(.runs[]; .complete and ($SUMS))"
    holds json ".runs[0].null_message | .recoveries > 0 and .null_messages == $(counted null-message null_messages)"
    holds json ".runs[1].time_warp | .rollbacks > 0 and .rollback_length.total == $(counted time-warp undone_events)"
    holds json '.runs[1] | .critical_path.events == .run.events'
}

test_text_and_every_csv_table_show_the_same_run() {
    local table
    exits 0 lockstep analyze "$TRACES/cilk" --baseline "$TRACES/sequential"
    for table in "Speedup over the baseline" "Where the time went" Efficiency Workers "Busiest LPs" \
        "barrier wait" "task spawn" "hit rate"; do
        has out "$table"
    done
    lockstep compare "$TRACES"/{sequential,cilk} --json >json
    holds json ".runs[1].work_ratio - $(plain_sum "$TRACES/cilk" work_ns) / $(plain_sum "$TRACES/sequential" work_ns) | fabs < 1e-6"
    for table in summary breakdown workers lps distributions; do
        lockstep analyze "$TRACES/cilk" --csv $table >$table.csv
        same "$(awk -F, '{ print NF }' $table.csv | sort -u | wc -l)" 1
    done
    same "$(tail -n +2 lps.csv | cut -d, -f4 | jq -s add)" "$(tail -1 summary.csv | cut -d, -f8)"
}

test_they_are_small_and_name_no_machine() {
    [ "$(du -sbL "$TRACES" | cut -f1)" -lt 1000000 ]
    same "$(grep -rlaE '/(home|root|tmp|work|usr)/' "$TRACES"/*/ || true)" ""
}

run_tests
