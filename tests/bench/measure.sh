# shellcheck shell=bash
# Taking measurements, one JSON line each, and printing figures from them.

LOCKSTEP=$BUILD/lockstep
RESULTS=$BUILD/bench.jsonl
TRACE=$BUILD/bench-trace
: >"$RESULTS"

# keep NAME ; stores the JSON object on standard input as this round's measurement
keep() {
    jq -c --arg suite "$SUITE" --arg name "$1" --argjson round "$ROUND" \
        '{suite: $suite, name: $name, round: $round} + del(.statistics)' >>"$RESULTS"
}

# measure NAME RUN-ARGUMENTS...
measure() { "$LOCKSTEP" run "${@:2}" --json | keep "$1"; }

# measure_recorded NAME RUN-ARGUMENTS... ; adds what the trace says
measure_recorded() {
    rm -rf "$TRACE"
    "$LOCKSTEP" record "${@:2}" -o "$TRACE" >/dev/null
    "$LOCKSTEP" analyze "$TRACE" --json |
        jq '.run + {complete, lost_events, tracer_stalls, breakdown_seconds}' | keep "$1"
    rm -rf "$TRACE"
}

heading() { printf '\n%-58s %9s  %-19s %s\n' "$1" median range target; }

# figure LABEL TARGET EXPRESSION
# The jq expression sees one round, as an object of its measurements by name. TARGET is ">= X",
# "<= X" or "".
figure() {
    local median range verdict row
    row=$(jq -rs -L "$HERE" "include \"summary\"; rounds(\"$SUITE\") | map($3) | summary(\"$2\")" "$RESULTS")
    IFS=$'\t' read -r median range verdict <<<"$row"
    printf '  %-56s %9s  %-19s %s\n' "$1" "$median" "$range" "$verdict"
}

# speedup LABEL TARGET FAST SLOW ; refuses to compare runs that simulated different things
speedup() {
    figure "$1" "$2" "if .[\"$3\"].digest != .[\"$4\"].digest then error(\"the digests differ\")
        else .[\"$4\"].wall_seconds / .[\"$3\"].wall_seconds end"
}
