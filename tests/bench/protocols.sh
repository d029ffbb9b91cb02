# shellcheck shell=bash
# Null-message, time-warp and breathing, on 2 workers.

BLIND_PHOLD=(phold -p lookahead=0 --grain 5us --end 15)
TANDEM=(queues -p stations=64 --grain 5us --end 2000)

# measure_memory NAME END RUN-ARGUMENTS...
measure_memory() {
    measure "$1 short" "${@:3}" --workers 2 --end "$2"
    measure "$1 long" "${@:3}" --workers 2 --end $(($2 * 10))
}

protocols_round() {
    local backend protocol
    calibrate
    measure "blind sequential" "${BLIND_PHOLD[@]}" --calibration "$CALIBRATION" --backend sequential
    for protocol in window safe-time null-message; do
        measure "blind $protocol" "${BLIND_PHOLD[@]}" --calibration "$CALIBRATION" --protocol $protocol --workers 2
    done
    measure "tandem sequential" "${TANDEM[@]}" --calibration "$CALIBRATION" --backend sequential
    for backend in "${PARALLEL_BACKENDS[@]}"; do
        local how=(--backend "$backend" --workers 2 --calibration "$CALIBRATION")
        measure "blind $backend" "${BLIND_PHOLD[@]}" "${how[@]}" --protocol time-warp
        measure "blind breathing $backend" "${BLIND_PHOLD[@]}" "${how[@]}" --protocol breathing
        measure "blind risky $backend" "${BLIND_PHOLD[@]}" "${how[@]}" --protocol breathing --risk 200
        measure "small sequential $backend" "${SMALL_PHOLD[@]}" --backend sequential
        measure "tandem $backend" "${TANDEM[@]}" "${how[@]}" --protocol null-message
        for protocol in time-warp breathing null-message; do
            measure "small $protocol $backend" "${SMALL_PHOLD[@]}" "${how[@]}" --protocol $protocol
        done
    done
    for protocol in null-message time-warp breathing; do
        measure_memory "phold $protocol" 1000 phold --protocol $protocol
        measure_memory "tandem $protocol" 20000 queues -p stations=64 --protocol $protocol
    done
}

protocols_report() {
    local b p model
    heading "PHOLD with no lookahead, 5 us grain: speedup"
    for b in "${PARALLEL_BACKENDS[@]}"; do speedup "time-warp, $b" ">= 1.5" "blind $b" "blind sequential"; done
    for b in "${PARALLEL_BACKENDS[@]}"; do speedup "breathing, $b" "" "blind breathing $b" "blind sequential"; done
    for b in "${PARALLEL_BACKENDS[@]}"; do speedup "breathing --risk 200, $b" "" "blind risky $b" "blind sequential"; done
    for p in window safe-time null-message; do speedup "$p, posix" "" "blind $p" "blind sequential"; done
    heading "A tandem line of 64 stations, 5 us grain: speedup"
    for b in "${PARALLEL_BACKENDS[@]}"; do speedup "null-message, $b" ">= 1.7" "tandem $b" "tandem sequential"; done
    heading "Small PHOLD: speedup"
    for p in null-message time-warp breathing; do
        for b in "${PARALLEL_BACKENDS[@]}"; do
            speedup "$p, $b" "$([ "$p $b" != "time-warp posix" ] || echo ">= 1.0")" "small $p $b" "small sequential $b"
        done
    done
    heading "Peak memory at ten times the end time"
    for p in null-message time-warp breathing; do
        for model in phold tandem; do
            figure "$p, $model" "<= 1.2" ".[\"$model $p long\"].peak_rss_bytes / .[\"$model $p short\"].peak_rss_bytes"
        done
    done
}
