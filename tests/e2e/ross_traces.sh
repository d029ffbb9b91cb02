#!/usr/bin/env bash
# Recording and explaining a model that is written for ROSS.
# shellcheck source=tests/e2e/harness.sh
. "$(dirname "$0")/harness.sh"

line_of() { grep -n "tw_event_send(make($1" "$EXAMPLES/ross/depots.c" | cut -d: -f1; }
ACKNOWLEDGE=acknowledge:$(line_of ACKNOWLEDGE)
SHIP=ship:$(line_of ARRIVE)

# recorded FOLDER RANKS MODEL-OPTIONS RECORD-OPTIONS... ; leaves the analysis in json
recorded() {
    local options
    read -ra options <<<"$3"
    lockstep record -o "$1" "${@:4}" -- "${MPIRUN[@]}" -n "$2" "$BUILD/depots" --end=200 "${options[@]}" >out
    lockstep analyze "$1" --json >json
    holds json .complete ".run.events == $(awk '/Net Events/ { print $NF }' out)" \
        ".run.digest == \"$(awk '/Digest/ { print $NF }' out)\"" "$SUMS" \
        '([.lps[].events] | add) == .run.events' '([.handlers[].events] | add) == .run.events'
}

test_the_analysis_finds_the_send_that_forbids_a_conservative_run() {
    recorded trace 2 --sync=3 --level event
    holds json '.run.model == "depots" and .run.backend == "bsp" and .run.protocol == "time-warp"' \
        '.lps | length == 512 and (map(.name) | index("depot#511")) != null' \
        "[.handlers[].event_name] | length == 3 and index(\"$SHIP\") != null" \
        ".lookahead.event_types[0] | .event_name == \"$ACKNOWLEDGE\" and .least_delay == 0" \
        '.lookahead.next_without_event_types | . >= 1 and . < 1.01' \
        ".findings[] | select(.code == \"short-lookahead\") | .message | contains(\"depot.$ACKNOWLEDGE crosses\")" \
        '[.findings[].options | values[]] | any(IN("--backend", "--mapping", "window", "null-message")) | not' \
        '.critical_path.events > 100'
    lockstep analyze trace >text
    has text "Every other event between ranks takes at least 1"
    lockstep report trace "${COSTS[@]}" -o report.html
    browse report.html >page
    has page "$ACKNOWLEDGE"
    exits 2 lockstep remap trace --workers 2 -o mapping.csv
    has err "places its own LPs"
}

test_one_rank_predicts_the_steps_of_two() {
    steps_of() { on_two=$("${MPIRUN[@]}" -n 2 "$BUILD/depots" --end=200 --sync=2 "$@" | awk '/GVT Comp/ { print $NF }'); }
    local on_two
    recorded alone 1 --depots=64 --level event
    lockstep predict alone --workers 2 "${COSTS[@]}" --json >as_it_is
    steps_of --depots=64 --cons-lookahead=0
    holds as_it_is '.predictions | length == 1' \
        ".predictions[0] | .backend == \"bsp\" and .lookahead == 0 and (.steps / $on_two - 1 | fabs) < 0.02"
    lockstep predict alone --workers 2 --protocol all --what-if delay=1 "${COSTS[@]}" --json >delayed
    steps_of --depots=64 --reply=1 --lookahead=1
    holds delayed '.predictions | length == 4' '.guesses | any(test("reverse handlers")) and all(test("announces") | not)' \
        ".predictions[] | select(.protocol == \"window\") | .lookahead == 1 and .gain > 2 and (.steps / $on_two - 1 | fabs) < 0.02"
}

test_the_profile_and_the_pool_name_the_models_own_code() {
    recorded trace 2 "--sync=2 --reply=1 --depots=4096 --pool=owner" --profile --watch-pool
    holds json '.run.pool == "owner"' '[.functions[].name] | any(IN("depot_event", "make", "ship"))' \
        "[.pool.holders[].event_name] | index(\"$SHIP\") != null"
}

run_tests
