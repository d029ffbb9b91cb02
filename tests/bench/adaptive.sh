# shellcheck shell=bash
# The default mapping against the sequential simulator, alone and beside a busy process, and against
# fixed mappings. Every time is that of the whole command.

SHIFTING=$BUILD/shifting.so
MOVING_TORUS="$BUILD/planted_torus.so --end 600 -p slow_type=router -p slow_event=1 -p scan=1000 -p count=512 -p moves_at=300"

# A label, and the run.
AGAINST_SEQUENTIAL=(
    "a ring of 48 LPs with lookahead 0.001|$SHIFTING --end 250000"
    "an emergency room, any LP to any with no delay|$BUILD/planted_wards.so -p link_all=1 --end 4e6"
    "PHOLD with 100 LPs|phold -p lps=100 --end 150000"
    "the epidemic|$BUILD/epidemic.so -p contacts=$CONTACTS"
    "the torus with a moving load|$MOVING_TORUS"
    "PHOLD with no lookahead|phold -p lookahead=0 --end 1600"
    "PHOLD with 500 LPs, near the break-even|phold -p lps=500 --end 30000"
    "PHOLD with most events at one LP|phold -p hot=0.9 --end 1500"
    "a million LPs with lookahead 0.000001|phold -p lps=1000000 -p lookahead=1e-6 --end 4"
    "100,000 LPs with a few events in each step|$SHIFTING -p lps=100000 -p lookahead=3e-5 --end 70"
    "thin and thick phases of 80 ms|$SHIFTING -p lps=2000 -p lookahead=1 -p thin=1e6 -p thick=1000 -p work=50 --end 5e6"
    "thin and thick phases of 4 ms|$SHIFTING -p lps=2000 -p lookahead=1 -p thin=5e4 -p thick=50 -p work=50 --end 4e6"
    "slow events, one in each step|$SHIFTING -p lps=8 -p work=500000 --end 150"
)
# The rivals are `auto`, `block`, `round-robin` and the mapping from `remap`, for which the last
# options make the trace.
AGAINST_FIXED=(
    "the torus with a moving load|$MOVING_TORUS|"
    "a load that moves every 10 ms|$SHIFTING -p lps=2000 -p lookahead=1 -p thick=20 -p work=1000 -p stretches=4 --end 2000|--end 160"
    "skewed.dot|$EXAMPLES/skewed.dot --end 4000|--end 1000"
    "small PHOLD|phold --end 3000|--end 50"
    "large PHOLD|phold -p lps=1048576 --end 10|--end 1"
    "the factory|factory -p tick=0 --end 20000|--end 1000"
)
if [ -n "$FAB" ]; then
    ln -sfn "$FAB" "$BUILD/bench-fab"
    AGAINST_SEQUENTIAL+=("the fab|fab -p data=$BUILD/bench-fab --end 120")
    AGAINST_FIXED+=("the fab|fab -p data=$BUILD/bench-fab --end 180|--end 30")
fi

# time_run NAME RUN-ARGUMENTS...
time_run() { time_program "$1" "$LOCKSTEP" run "${@:2}" --brief 2>/dev/null; }

# time_side SIDE FIRST-NAME SECOND-NAME FIRST-OPTION RUN-ARGUMENTS...
time_side() {
    if [ "$1" = first ]; then time_run "$2" "${@:5}" "$4"; else time_run "$3" "${@:5}"; fi
}

against_sequential() {
    local i words
    for i in "${!AGAINST_SEQUENTIAL[@]}"; do
        read -ra words <<<"${AGAINST_SEQUENTIAL[$i]#*|}"
        in_turns time_side "$1 sequential $i" "$1 default $i" --backend=sequential "${words[@]}"
    done
}

# choose_rival INDEX ; the best fixed mapping is found once, so that later rounds do not pick the luckiest
choose_rival() {
    local label run short mapping turn file=$BUILD/bench-mapping-$1.csv
    IFS='|' read -r label run short <<<"${AGAINST_FIXED[$1]}"
    read -ra short <<<"$run $short"
    read -ra run <<<"$run"
    rm -rf "$TRACE"
    "$LOCKSTEP" record "${short[@]}" --workers 1 --level lp -o "$TRACE" >/dev/null 2>&1
    "$LOCKSTEP" remap "$TRACE" --workers "$(nproc)" -o "$file" >/dev/null
    rm -rf "$TRACE"
    for turn in 1 2 3; do
        for mapping in auto block round-robin "$file"; do
            # One that took over five seconds is out of the race.
            jq -es --arg name "rival $1 1 $mapping" 'any(.name == $name and .seconds > 5)' "$RESULTS" >/dev/null ||
                time_run "rival $1 $turn $mapping" "${run[@]}" --mapping "$mapping"
        done
    done
    RIVALS[$1]=$(jq -rs -L "$HERE" --arg start "rival $1 " 'include "summary"; map(select(.name | startswith($start)))
        | group_by(.name[($start | length) + 2:]) | min_by(map(.seconds) | median)[0].name[($start | length) + 2:]' "$RESULTS")
    echo "$label: the best fixed mapping is ${RIVALS[$1]##*/}" >&2
}

adaptive_round() {
    local i words
    if [ "$ROUND" = 1 ]; then
        prepare_examples
        RIVALS=()
        for i in "${!AGAINST_FIXED[@]}"; do choose_rival "$i"; done
    fi
    against_sequential alone
    beside_busy_process against_sequential busy
    for i in "${!AGAINST_FIXED[@]}"; do
        IFS='|' read -r _ words _ <<<"${AGAINST_FIXED[$i]}"
        read -ra words <<<"$words"
        in_turns time_side "fixed $i" "adaptive $i" --mapping="${RIVALS[$i]}" "${words[@]}"
    done
}

# report_against_sequential NAME TITLE TARGET
report_against_sequential() {
    local i
    heading "$2"
    for i in "${!AGAINST_SEQUENTIAL[@]}"; do
        figure "${AGAINST_SEQUENTIAL[$i]%%|*}" ">= $3" ".[\"$1 sequential $i\"].seconds / .[\"$1 default $i\"].seconds"
    done
}

adaptive_report() {
    local i
    report_against_sequential alone "No options: speedup over sequential" 0.9
    report_against_sequential busy "No options, beside a busy process: speedup over sequential" 0.8
    heading "No options: speed against the best fixed mapping"
    for i in "${!AGAINST_FIXED[@]}"; do
        figure "${AGAINST_FIXED[$i]%%|*} (${RIVALS[$i]/#\/*/remap})" ">= 0.93" ".[\"fixed $i\"].seconds / .[\"adaptive $i\"].seconds"
    done
}
