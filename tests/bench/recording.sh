# shellcheck shell=bash
# What recording and profiling cost, and the handlers' shares against those that perf finds.

# shellcheck source=tests/bench/diagnosis.sh
. "$HERE/diagnosis.sh"

TURNS=15 # in each round

# A source, the functions that its handlers begin in with the handlers' names, and the options.
PROFILED=(
    "docs/examples/torus|arrive=router.arrive take_credit=router.credit free_port=router.port_free generate=router.generate|--end 1500"
    "docs/examples/epidemic|live=person.|-p contacts=$CONTACTS"
    "tests/planted/wards|pair_off=room. treat=doctor. assess=nurse. admit=door.|--end 5e6"
)

# perf's share is of its samples from the first event to the last. It cannot tell which process the
# engine's own code delivers to, so for processes it finds less than the handlers take.
compare_with_perf() {
    local model pairs words pair plugin=$BUILD/bench-unfolded.so
    IFS='|' read -r model pairs words <<<"$1"
    read -ra words <<<"$words"
    cc -O2 -g -shared -fPIC -fno-inline -fno-optimize-sibling-calls -I"$HERE/../../core/include" -o "$plugin" "$HERE/../../$model.c"
    perf record -q -e cpu-clock -F 2000 --call-graph dwarf,2048 -o "$BUILD/bench-perf.data" \
        "$LOCKSTEP" run "$plugin" "${words[@]}" --backend sequential >/dev/null
    perf script -i "$BUILD/bench-perf.data" -F ip,sym --no-inline 2>/dev/null >"$BUILD/bench-stacks.txt"
    analysis_of "$plugin" "${words[@]}" --backend sequential >"$BUILD/bench-analysis.json"
    for pair in $pairs; do
        jq --arg prefix "${pair#*=}" --argjson perf "$(awk -v RS= -v name="${pair%=*}" '
            / simulate_slice/ { first = first ? first : NR; last = NR }
            $0 ~ " " name "([.][a-z0-9.]*)?(\n|$)" { own += first > 0 }
            END { print own / (last - first + 1) }' "$BUILD/bench-stacks.txt")" \
            '{perf: $perf, ours: (([.handlers[] | select("\(.lp_type).\(.event_name)" | startswith($prefix)).seconds] | add) /
                (.breakdown_seconds | .events + .engine))}' "$BUILD/bench-analysis.json" | keep "share ${pair#*=}"
    done
}

# fixed_cost END ; the time of `record` beyond the run's own set-up and wall time
fixed_cost() {
    time_program "whole $1" "$LOCKSTEP" record phold --end "$1" -o "$TRACE"
    "$LOCKSTEP" analyze "$TRACE" --json | jq .run | keep "inner $1"
    rm -rf "$TRACE"
}

recording_round() {
    local case turn
    [ "$ROUND" != 1 ] || prepare_examples
    for ((turn = 0; turn < TURNS; turn++)); do
        # The first run after a pause is often slower, so each takes its turn at being first.
        for case in 0 1 2; do
            case $(((case + turn) % 3)) in
            0) measure "plain $turn" "${SMALL_PHOLD[@]}" --workers 2 ;;
            1) measure_recorded "recorded $turn" "${SMALL_PHOLD[@]}" --workers 2 ;;
            2) measure_recorded "profiled $turn" "${SMALL_PHOLD[@]}" --workers 2 --profile ;;
            esac
        done
    done
    fixed_cost 0
    fixed_cost 2000
    perf record -q -e cpu-clock -o "$BUILD/bench-perf.data" true 2>/dev/null || return 0
    for case in "${PROFILED[@]}"; do compare_with_perf "$case"; done
}

# extra_time SLOW QUICK ; prints the expression for the median turn's, in %
extra_time() {
    echo "[range($TURNS) as \$i | .[\"$1 \(\$i)\"].wall_seconds / .[\"$2 \(\$i)\"].wall_seconds] |
        100 * (sort | .[length / 2 | floor] - 1)"
}

recording_report() {
    local name
    heading "Small PHOLD on 2 posix workers"
    figure "extra time when recorded, in %" "<= 8" "$(extra_time recorded plain)"
    figure "and with --profile, in % of that" "<= 5" "$(extra_time profiled recorded)"
    for name in 0 2000; do
        figure "the fixed cost of record in seconds, to time $name" "<= 0.4" \
            ".[\"whole $name\"].seconds - (.[\"inner $name\"] | .wall_seconds + .setup_seconds)"
    done
    heading "Share of the work: ours less perf's, in points"
    jq -r '.name | select(startswith("share"))' "$RESULTS" | sort -u | while read -r name; do
        figure "${name#share }" "" ".[\"$name\"] | 100 * (.ours - .perf)"
    done
}
