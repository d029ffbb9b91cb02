# shellcheck shell=bash
# The default pool against its closest rivals on the study's flows and a pure drift, what it holds on mixed sizes,
# and how much of the resident peak a watched run accounts for.

RIVALS=(per-worker owner region jemalloc tcmalloc)
FLOWS=(one-way uniform "hot spot" "mixed sizes" "Time Warp" torus fab drift)

run_flow() {
    case $1 in
    one-way) "${@:2}" factory -p tick=0 --end 4000 ;;
    uniform) "${@:2}" phold --end 400 ;;
    "hot spot") "${@:2}" phold -p hot=0.2 --end 300 ;;
    "mixed sizes") "${@:2}" phold -p payload=2048 -p mixed=1 --end 200 ;;
    "Time Warp") "${@:2}" phold --protocol time-warp --save-every 2 --end 150 ;;
    torus) "${@:2}" "$BUILD/workloads/torus.so" --end 500 ;;
    fab) "${@:2}" fab -p data="${FAB:-$EXAMPLES/small_fab}" --end "$([ -n "$FAB" ] && echo 30 || echo 1500)" ;;
    drift) "${@:2}" "$BUILD/hoarder.so" -p payload=500 --end 600 --mapping block ;;
    esac
}

measure_pool() { measure "$1 $2" --mapping auto "${@:3}" --pool "$2" --brief; }

measure_watched() {
    rm -rf "$TRACE"
    "$LOCKSTEP" record "${@:2}" --watch-pool -o "$TRACE" >/dev/null 2>&1
    "$LOCKSTEP" analyze "$TRACE" --json | jq '.pool.watched + {memory_bytes, peak: .run.peak_rss_bytes}' | keep "watched $1"
    rm -rf "$TRACE"
}

pools_round() {
    local flow pool
    [ "$ROUND" -gt 1 ] || prepare_examples
    for flow in "${FLOWS[@]}"; do
        for pool in $(shuf -e "${RIVALS[@]}"); do run_flow "$flow" measure_pool "$flow" "$pool"; done
    done
    [ "$ROUND" -le 5 ] || return 0 # memory hardly varies
    for flow in "${FLOWS[@]}"; do run_flow "$flow" measure_watched "$flow"; done
    measure_watched "large PHOLD" "${LARGE_PHOLD[@]}" --end 3
    measure_watched "large PHOLD on bsp" "${LARGE_PHOLD[@]}" --end 3 --backend bsp
    measure_watched epidemic "$BUILD/epidemic.so" -p contacts="$CONTACTS"
}

pools_report() {
    local flow pool
    for flow in "${FLOWS[@]}"; do
        heading "The default pool's time over another's: $flow"
        for pool in "${RIVALS[@]:1}"; do speedup "$pool" "<= 1.03" "$flow $pool" "$flow per-worker"; done
    done
    heading "The default pool on mixed sizes"
    figure "bytes held over bytes in use" "<= 1.4" '.["watched mixed sizes"] | values | .peak_held_bytes / .peak_in_use_bytes'
    heading "The parts that are counted, as a share of the resident peak"
    for flow in "${FLOWS[@]}" "large PHOLD" "large PHOLD on bsp" epidemic; do
        figure "$flow" ">= 0.85" ".[\"watched $flow\"] | values | (.memory_bytes | del(.other, .transient) | add) / .peak"
    done
}
