# shellcheck shell=bash
# Predictions from one-worker traces against real runs on two workers, and remapping.

# A backend, a grain, and then a model with its options.
PREDICTED=(
    "posix 25us factory --protocol safe-time --end 40"
    "cilk 5us factory --protocol safe-time --end 200"
    "active 1us factory --protocol safe-time --end 800"
    "bsp 1us factory --protocol safe-time --end 800"
    "posix 5us factory --protocol safe-time -p tick=0 --end 100"
    "posix 1us factory -p tick=0 --end 800"
    "bsp 10us factory -p tick=0 --end 100"
    "cilk 1us phold --end 50"
    "posix 5us phold -p lps=256 --end 300"
    "bsp 2us phold -p lps=512 --end 400"
    "active 25us phold -p lps=64 --end 300"
    "active 2us offices.so --end 100"
    "cilk 25us shop.dot"
    "posix 10us tandem.dot --end 7000"
    "bsp 5us cyclic.dot"
    "active 1us skewed.dot --end 2000"
)

predict_case() {
    local words
    read -ra words <<<"$1"
    [[ ${words[2]} != *.so ]] || words[2]=$BUILD/${words[2]}
    [[ ${words[2]} != *.dot ]] || words[2]=$EXAMPLES/${words[2]}
    local run=("${words[@]:2}" --grain "${words[1]}" --calibration "$CALIBRATION")
    rm -rf "$TRACE"
    "$LOCKSTEP" record "${run[@]}" --workers 1 --level lp -o "$TRACE" >/dev/null
    measure "real $1" "${run[@]}" --workers 2 --backend "${words[0]}"
    "$LOCKSTEP" predict "$TRACE" --workers 2 --backend "${words[0]}" --costs "$BUILD/bench-costs.json" --json |
        jq '.predictions[0]' | keep "predicted $1"
}

remap_round() {
    local run=("$EXAMPLES/skewed.dot" --end 2000 --calibration "$CALIBRATION")
    rm -rf "$TRACE"
    "$LOCKSTEP" record "${run[@]}" --workers 2 --mapping block --level lp -o "$TRACE" >/dev/null
    "$LOCKSTEP" remap "$TRACE" --workers 2 -o "$BUILD/bench-mapping.csv" >/dev/null
    measure sequential "${run[@]}" --backend sequential
    measure block "${run[@]}" --workers 2 --mapping block
    measure remapped "${run[@]}" --workers 2 --mapping "$BUILD/bench-mapping.csv"
    rm -rf "$TRACE"
}

predict_round() {
    local case
    [ "$ROUND" != 1 ] || cmake --build "$BUILD" -j "$(nproc)" --target offices >/dev/null
    calibrate
    "$LOCKSTEP" costs --json >"$BUILD/bench-costs.json"
    for case in "${PREDICTED[@]}"; do predict_case "$case"; done
    remap_round
}

predict_report() {
    local case errors=
    heading "Error of the predicted time on 2 workers, in %"
    for case in "${PREDICTED[@]}"; do
        errors+="${errors:+, }100 * (.[\"predicted $case\"].wall_seconds / .[\"real $case\"].wall_seconds - 1)"
        figure "${case/--protocol /}" "" "[$errors][-1]"
    done
    figure "the median case, without sign" "<= 10" "[$errors] | map(fabs) | sort | (.[(length - 1) / 2 | floor] + .[length / 2 | floor]) / 2"
    figure "the worst case" "<= 25" "[$errors] | map(fabs) | max"
    heading "skewed.dot on 2 workers: speedup over sequential"
    speedup "block mapping" "" block sequential
    speedup "remapped" ">= 1.6" remapped sequential
}
