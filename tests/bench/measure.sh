# shellcheck shell=bash
# Taking measurements, one JSON line each, and printing figures from them.

LOCKSTEP=$BUILD/lockstep
RESULTS=$BUILD/bench.jsonl
TRACE=$BUILD/bench-trace
: >"$RESULTS"

# pick JQ-ARGUMENTS... ; jq, for the output of a program that is being timed. It starts only once that
# has ended, because jq 1.6 takes 40 ms of a CPU to start, and a short run would lose that CPU meanwhile.
pick() {
    local output
    output=$(cat)
    jq "$@" <<<"$output"
}

# keep NAME ; stores the JSON object on standard input as this round's measurement
keep() {
    # shellcheck disable=SC2016 # for jq
    pick -c --arg suite "$SUITE" --arg name "$1" --argjson round "$ROUND" \
        '{suite: $suite, name: $name, round: $round} + del(.statistics)' >>"$RESULTS"
}

# Sets CALIBRATION, once for all suites.
calibrate() { : "${CALIBRATION:=$("$LOCKSTEP" run factory --end 0 --grain 1us --json | pick .calibration)}"; }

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

# time_program NAME COMMAND... ; from its start to its exit, with its peak memory
time_program() {
    local began=${EPOCHREALTIME//[.,]/}
    command time -f %M -o "$BUILD/bench-memory" "${@:2}" >/dev/null
    echo "{\"seconds\": $((${EPOCHREALTIME//[.,]/} - began))e-6, \"megabytes\": $(cat "$BUILD/bench-memory")e-3}" | keep "$1"
}

# count_instructions NAME PROGRAM RUN-ARGUMENTS...
count_instructions() {
    valgrind --tool=callgrind --callgrind-out-file=/dev/null "$2" run "${@:3}" 2>&1 >/dev/null |
        sed -n 's/.*Collected : \([0-9]*\)/{"instructions": \1}/p' | keep "$1"
}

# in_turns FUNCTION ARGUMENTS... ; calls it with "first" and with "second" before the arguments, in an
# order that changes with the round. A virtual machine is slow to give memory that it has not used
# lately, which would count against whichever came first, so that memory is used beforehand too.
in_turns() {
    local side sides=(first second)
    [ $((ROUND % 2)) = 1 ] || sides=(second first)
    "$LOCKSTEP" run phold -p lps=1500000 --end 0 --workers 1 >/dev/null
    for side in "${sides[@]}"; do "$1" "$side" "${@:2}"; done
}

# beside_busy_process COMMAND...
beside_busy_process() {
    sh -c 'while kill -0 $PPID; do i=0; while [ $i -lt 100000 ]; do i=$((i + 1)); done; done' 2>/dev/null &
    local busy=$!
    "$@"
    kill $busy
    wait $busy 2>/dev/null || true
}

PARALLEL_BACKENDS=(posix active cilk bsp)
# shellcheck disable=SC2034 # for the suites
SMALL_PHOLD=(phold --end 1000)
# shellcheck disable=SC2034
LARGE_PHOLD=(phold -p lps=1048576 --end 10)
EXAMPLES=$HERE/../../docs/examples
CONTACTS=$BUILD/bench-contacts.txt

prepare_examples() {
    cmake --build "$BUILD" -j "$(nproc)" --target {,planted_}{torus,epidemic,emergency,wards} shifting customers hoarder >/dev/null
    awk -v people=100000 -f "$EXAMPLES/contacts.awk" >"$CONTACTS"
}

# measure_scaling NAME BACKEND RUN-ARGUMENTS...
measure_scaling() {
    measure "$1 $2 1" "${@:3}" --backend "$2" --workers 1
    measure "$1 $2 2" "${@:3}" --backend "$2" --workers 2
}

# report_scaling NAME TITLE TARGET BSP-TARGET
report_scaling() {
    local b
    heading "$2"
    figure "million events a second, sequential" "" ".[\"$1 sequential\"].events_per_second / 1e6"
    for b in "${PARALLEL_BACKENDS[@]}"; do
        figure "million events a second, 2 workers, $b" "" ".[\"$1 $b 2\"].events_per_second / 1e6"
    done
    for b in "${PARALLEL_BACKENDS[@]}"; do
        speedup "2 workers against 1, $b" ">= $([ "$b" = bsp ] && echo "$4" || echo "$3")" "$1 $b 2" "$1 $b 1"
    done
    for b in "${PARALLEL_BACKENDS[@]}"; do speedup "2 workers against sequential, $b" "" "$1 $b 2" "$1 sequential"; done
}
