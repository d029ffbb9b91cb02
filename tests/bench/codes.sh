# shellcheck shell=bash
# The case study of docs/study-codes.md: the dragonfly with its acknowledgement delayed, and the pools.

# shellcheck source=tests/bench/ported.sh
. "$HERE/ported.sh"

CODES_POOLS=(per-lp owner region malloc mimalloc jemalloc tcmalloc)
DELAYED=("${CODES[3]}" --sync=2 --lockstep-lookahead=0.595)

# From one rank of the unchanged dragonfly, to two with the delay.
predict_delay() {
    local scratch
    scratch=$(new_scratch)
    (cd "$scratch/run" && "$LOCKSTEP" record -o trace --level event -- "$BUILD/mpirun" --plain -n 1 "${CODES[2]}" "${DRAGONFLY[@]}" >out 2>err)
    "$LOCKSTEP" predict "$scratch/run/trace" --workers 2 --protocol all --what-if delay=0.596 --json |
        pick '.predictions | INDEX(.protocol)' | keep predicted
    rm -r "$scratch"
}

codes_round() {
    local pool
    ported alone 1 "${CODES[2]}" "${DRAGONFLY[@]}"
    ported optimistic 2 "${CODES[2]}" --sync=3 "${DRAGONFLY[@]}"
    ported conservative 2 "${CODES[2]}" --sync=2 --lockstep-lookahead=0 "${DRAGONFLY[@]}"
    predict_delay
    ported delayed 2 "${DELAYED[@]}" "${DRAGONFLY[@]}"
    for pool in "${CODES_POOLS[@]}"; do
        GLIBC_TUNABLES=glibc.rtld.optional_static_tls=8192 ported "$pool" 2 "${DELAYED[@]}" --pool="$pool" "${DRAGONFLY[@]}"
    done
}

# shellcheck disable=SC2016 # jq's variables
codes_report() {
    local pool
    heading "With the acknowledgement delayed, under window"
    figure seconds "" .delayed.wall_seconds
    figure "  as predicted" "" .predicted.window.wall_seconds
    speedup "against 1 rank" "" delayed alone
    figure "  as predicted" "" .predicted.window.speedup
    speedup "against window, unchanged" "" delayed conservative
    figure "  as predicted" "" .predicted.window.gain
    speedup "against time-warp, unchanged" "" delayed optimistic
    figure "  as predicted" "" '.predicted | .["time-warp"] as $was | $was.wall_seconds * $was.gain / .window.wall_seconds'
    heading "The pools"
    figure "megabytes of per-worker" "" .delayed.megabytes
    for pool in "${CODES_POOLS[@]}"; do
        speedup "$pool against per-worker" "" "$pool" delayed
        figure "  its megabytes" "" ".[\"$pool\"].megabytes"
    done
}
