# shellcheck shell=bash
# Small PHOLD under the window protocol, with no grain.

measure_crowded() {
    local backend
    for backend in "${PARALLEL_BACKENDS[@]}"; do
        measure "crowded $backend" "${SMALL_PHOLD[@]}" --backend "$backend" --workers 2
    done
}

small_round() {
    local backend
    measure "small sequential" "${SMALL_PHOLD[@]}" --backend sequential
    for backend in "${PARALLEL_BACKENDS[@]}"; do
        measure_scaling small "$backend" "${SMALL_PHOLD[@]}"
        measure_recorded "recorded $backend" "${SMALL_PHOLD[@]}" --backend "$backend" --workers 2
    done
    beside_busy_process measure_crowded
}

small_report() {
    local b
    report_scaling small "Small PHOLD" 1.5 1.3
    heading "Small PHOLD, 2 workers, recorded"
    for b in "${PARALLEL_BACKENDS[@]}"; do
        figure "extra time in %, $b" "<= 10" \
            "100 * (.[\"recorded $b\"].wall_seconds / .[\"small $b 2\"].wall_seconds - 1)"
    done
    figure "incomplete traces" "<= 0" '[.[] | select(.complete == false)] | length'

    heading "Small PHOLD, 2 workers, beside one busy process"
    for b in "${PARALLEL_BACKENDS[@]}"; do speedup "times slower, $b" "<= 3" "small $b 2" "crowded $b"; done
}
