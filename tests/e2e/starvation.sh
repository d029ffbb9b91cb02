#!/usr/bin/env bash
# The commands, with each allocation failing in turn; see starved.c.
# shellcheck source=tests/e2e/harness.sh
. "$(dirname "$0")/harness.sh"

export GLIBC_TUNABLES=glibc.rtld.optional_static_tls=8192 # or a sweep would start the program anew
starved() { "$BUILD/starved" "$@"; }

test_loading_and_running_models() {
    printf 'name,cluster\nlp0,1\nlp1,0\n' >map.csv
    starved run "$EXAMPLES/shop.dot" -p mill.servers=2 --end 50 --workers 1 --csv
    starved run fab -p data="$EXAMPLES/small_fab" --end 1 --backend sequential --csv
    starved run queues --end 5 --replications 3 --workers 1 --csv
    starved run queues --end 5 --workers 1 --table series --series 2 --statistic server.wait:0.5
    TIMED=1 starved run phold -p lps=2 --end 5 --mapping map.csv --workers 2 --json
}

test_analysing_traces() {
    starved analyze "$TRACES/event" --baseline "$TRACES/lp"
    starved analyze "$TRACES/event" --lp join0 --causes 2 --json
    starved compare "$TRACES"/{null-message,time-warp} --json
    OUTPUT=trace.json starved export "$TRACES/lp" -o trace.json
}

test_predicting_and_reporting() {
    starved predict "$TRACES/lp" --workers 2 --backend posix "${COSTS[@]}" --json
    starved predict "$TRACES/event" --protocol all --workers 2 --backend posix "${COSTS[@]}" --json
    OUTPUT=map.csv starved remap "$TRACES/lp" --workers 2 "${COSTS[@]}" -o map.csv
    OUTPUT=page.html starved report "$TRACES/bsp" "${COSTS[@]}" -o page.html
}

test_summing_up_a_sweep() {
    cp -r "$SOURCE/tests/e2e/stored_sweep" stored
    starved sweep phold -o stored --backend posix,active,cilk --end 1 --repeat 5 --json
    cmp stored/logbook.jsonl "$SOURCE/tests/e2e/stored_sweep/logbook.jsonl"
}

run_tests
