# shellcheck shell=bash
# The paper's system: the default factory under safe-time, with synthetic grain.

PAPER=(factory --protocol safe-time --workers 2)

paper_round() {
    local backend coarse=(--grain 25us --end 150)
    calibrate
    local run=("${PAPER[@]}" --calibration "$CALIBRATION")
    for backend in sequential "${PARALLEL_BACKENDS[@]}"; do
        measure "25us $backend" "${run[@]}" --backend "$backend" "${coarse[@]}"
        measure_recorded "recorded $backend" "${run[@]}" --backend "$backend" "${coarse[@]}"
    done
    for backend in sequential "${PARALLEL_BACKENDS[@]}"; do
        measure "1us $backend" "${run[@]}" --backend "$backend" --grain 1us
    done
    for backend in "${PARALLEL_BACKENDS[@]}"; do
        measure "long $backend" "${run[@]}" --backend "$backend" --end 10000
    done
}

paper_report() {
    local b
    heading "Factory, safe-time, 2 workers: speedup over sequential"
    for b in "${PARALLEL_BACKENDS[@]}"; do speedup "25 us grain, $b" ">= 1.7" "25us $b" "25us sequential"; done
    for b in "${PARALLEL_BACKENDS[@]}"; do speedup "1 us grain, $b" ">= 1.3" "1us $b" "1us sequential"; done
    heading "Recording at 25 us grain"
    for b in "${PARALLEL_BACKENDS[@]}"; do
        figure "extra time in %, $b" "<= 3" \
            "100 * (.[\"recorded $b\"].wall_seconds / .[\"25us $b\"].wall_seconds - 1)"
    done
    for b in "${PARALLEL_BACKENDS[@]}"; do
        figure "'other' in % of the breakdown, $b" "<= 5" \
            ".[\"recorded $b\"].breakdown_seconds | 100 * .other / add"
    done
    heading "Peak memory at ten times the end time"
    for b in "${PARALLEL_BACKENDS[@]}"; do
        figure "ratio, $b" "<= 1.5" ".[\"long $b\"].peak_rss_bytes / .[\"1us $b\"].peak_rss_bytes"
    done
}
