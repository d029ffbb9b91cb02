# shellcheck shell=bash
# Predictions of `--what-if` and `remap` on the example models, against runs with the change made.

# shellcheck source=tests/bench/diagnosis.sh
. "$HERE/diagnosis.sh"

# The change, the options that make it, and the run.
CHANGES=(
    "cost:router.arrive=0.25|-p scan=500|$TORUS $ARRIVE -p scan=2000 --end 200"
    "cost:router.credit=0.5|-p scan=1500|$TORUS $CREDIT -p scan=3000 -p count=512 --end 200"
    "cost:router.arrive=0.2|-p growth=1|$TORUS $ARRIVE -p growth=5 --end 400"
    "cost:person.recover=0.1|-p scan=800|$EPIDEMIC -p slow_type=person -p slow_event=1 -p scan=8000"
    "cost:doctor.wake=0.3|-p scan=1500|$WARDS -p slow_type=doctor -p scan=5000"
    "lookahead=100|-p declared=0.1|$TORUS -p side=16 --end 1500 -p declared=0.001"
    "lookahead=1000|-p declared=1|$TORUS -p side=8 --end 400 -p declared=0.001 --grain 3us"
    "lookahead=100|-p declared=1|$WARDS -p hospitals=16 --end 2e4 -p declared=0.01 --grain 1us"
)
REMAPPED=(
    "$EPIDEMIC"
    "$EPIDEMIC -p slow_type=person -p count=1000 -p scan=2000"
    "$TORUS $ARRIVE -p scan=1000 -p count=300 --end 300"
    "$WARDS -p slow_type=doctor -p scan=3000 -p count=352"
)

wall_time() { "$LOCKSTEP" run --mapping auto "$@" --workers 2 --json | pick .wall_seconds; }

# predicted OPTIONS... ; prints the prediction for $TRACE on two posix workers
predicted() {
    "$LOCKSTEP" predict "$TRACE" --workers 2 --backend posix --mapping auto --costs "$BUILD/bench-costs.json" --json "$@" |
        jq '.predictions[0]'
}

record_alone() {
    rm -rf "$TRACE"
    "$LOCKSTEP" record "$@" --workers 1 --level lp -o "$TRACE" >/dev/null
}

try_change() {
    local change options words before after
    IFS='|' read -r change options words <<<"${CHANGES[$1]}"
    read -ra options <<<"$options"
    read -ra words <<<"$words"
    record_alone "${words[@]}"
    before=$(wall_time "${words[@]}")
    after=$(wall_time "${words[@]}" "${options[@]}")
    predicted --what-if "$change" |
        jq "{predicted: .wall_seconds, predicted_gain: .gain, before: $before, after: $after}" | keep "change $1"
}

try_remapping() {
    local words before after usual mapping=$BUILD/bench-mapping.csv
    read -ra words <<<"${REMAPPED[$1]}"
    record_alone "${words[@]}"
    "$LOCKSTEP" remap "$TRACE" --workers 2 -o "$mapping" --costs "$BUILD/bench-costs.json" >/dev/null
    before=$(wall_time "${words[@]}")
    after=$(wall_time "${words[@]}" --mapping "$mapping")
    usual=$(predicted | jq .wall_seconds)
    predicted --mapping "$mapping" |
        jq "{predicted: .wall_seconds, predicted_gain: ($usual / .wall_seconds), before: $before, after: $after}" | keep "remap $1"
}

what_if_round() {
    local i
    [ "$ROUND" != 1 ] || prepare_examples
    "$LOCKSTEP" costs --backend posix --json >"$BUILD/bench-costs.json"
    for i in "${!CHANGES[@]}"; do try_change "$i"; done
    for i in "${!REMAPPED[@]}"; do try_remapping "$i"; done
}

# report_errors TITLE EXPRESSION
report_errors() {
    local i kind
    heading "$1"
    for i in "${!CHANGES[@]}"; do figure "${CHANGES[$i]%%|*}" "" ".[\"change $i\"] | $2"; done
    for i in "${!REMAPPED[@]}"; do figure "remap, case $i" "" ".[\"remap $i\"] | $2"; done
    for kind in change remap; do
        figure "the median $kind, without sign" "<= 10" \
            "[.[] | select(.name | startswith(\"$kind\")) | $2 | fabs] | sort | (.[(length - 1) / 2 | floor] + .[length / 2 | floor]) / 2"
    done
}

what_if_report() {
    report_errors "Error of the predicted gain on 2 workers, in %" "100 * (.predicted_gain / (.before / .after) - 1)"
    report_errors "Error of the predicted time after the change, in %" "100 * (.predicted / .after - 1)"
}
