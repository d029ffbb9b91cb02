# shellcheck shell=bash
# The window protocol with no grain.

SMALL_PHOLD=(phold --end 1000)
LARGE_PHOLD=(phold -p lps=1048576 --end 10)
SMOOTH_FACTORY=(factory -p tick=0 --end 20000)
WINDOW_BACKENDS=(posix active cilk bsp)

# measure_scaling NAME BACKEND RUN-ARGUMENTS...
measure_scaling() {
    measure "$1 $2 1" "${@:3}" --backend "$2" --workers 1
    measure "$1 $2 2" "${@:3}" --backend "$2" --workers 2
}

measure_beside_busy_process() {
    sh -c 'while kill -0 $PPID; do i=0; while [ $i -lt 100000 ]; do i=$((i + 1)); done; done' 2>/dev/null &
    local busy=$! backend
    for backend in "${WINDOW_BACKENDS[@]}"; do
        measure "crowded $backend" "${SMALL_PHOLD[@]}" --backend "$backend" --workers 2
    done
    kill $busy
    wait $busy 2>/dev/null || true
}

window_round() {
    local backend
    measure "small sequential" "${SMALL_PHOLD[@]}" --backend sequential
    for backend in "${WINDOW_BACKENDS[@]}"; do
        measure_scaling small "$backend" "${SMALL_PHOLD[@]}"
        measure_recorded "recorded $backend" "${SMALL_PHOLD[@]}" --backend "$backend" --workers 2
    done
    measure_beside_busy_process
    measure "small again" "${SMALL_PHOLD[@]}" --workers 2
    measure "populous" "${SMALL_PHOLD[@]}" --workers 2 -p population=10
    measure "long" "${SMALL_PHOLD[@]}" --workers 2 --end 10000
    measure "empty" "${SMALL_PHOLD[@]}" --workers 2 -p population=0
    measure "large sequential" "${LARGE_PHOLD[@]}" --backend sequential
    for backend in "${WINDOW_BACKENDS[@]}"; do measure_scaling large "$backend" "${LARGE_PHOLD[@]}"; done
    measure "factory sequential" "${SMOOTH_FACTORY[@]}" --backend sequential
    for backend in "${WINDOW_BACKENDS[@]}"; do measure_scaling factory "$backend" "${SMOOTH_FACTORY[@]}"; done
}

# report_scaling NAME TITLE TARGET BSP-TARGET
report_scaling() {
    local b
    heading "$2"
    figure "million events a second, sequential" "" ".[\"$1 sequential\"].events_per_second / 1e6"
    for b in "${WINDOW_BACKENDS[@]}"; do
        figure "million events a second, 2 workers, $b" "" ".[\"$1 $b 2\"].events_per_second / 1e6"
    done
    for b in "${WINDOW_BACKENDS[@]}"; do
        speedup "2 workers against 1, $b" ">= $([ "$b" = bsp ] && echo "$4" || echo "$3")" "$1 $b 2" "$1 $b 1"
    done
    for b in "${WINDOW_BACKENDS[@]}"; do speedup "2 workers against sequential, $b" "" "$1 $b 2" "$1 sequential"; done
}

window_report() {
    local b
    report_scaling small "Small PHOLD" 1.5 1.3
    report_scaling large "Large PHOLD" 1.5 1.3
    figure "peak bytes per LP, posix" "<= 300" '.["large posix 2"] | .peak_rss_bytes / .lps'
    figure "set-up in seconds, posix" "<= 1" '.["large posix 2"].setup_seconds'
    report_scaling factory "Factory, tick=0" 1.6 1.6

    heading "Small PHOLD, 2 workers, recorded"
    for b in "${WINDOW_BACKENDS[@]}"; do
        figure "extra time in %, $b" "<= 10" \
            "100 * (.[\"recorded $b\"].wall_seconds / .[\"small $b 2\"].wall_seconds - 1)"
    done
    figure "incomplete traces" "<= 0" '[.[] | select(.complete == false)] | length'

    heading "Small PHOLD, 2 workers, beside one busy process"
    for b in "${WINDOW_BACKENDS[@]}"; do speedup "times slower, $b" "<= 3" "small $b 2" "crowded $b"; done

    heading "Small PHOLD, 2 workers, at ten times the"
    figure "population: time per event" "<= 2" '.["small again"].events_per_second / .populous.events_per_second'
    figure "population: memory beyond a run with no events" "<= 10" \
        '(.populous.peak_rss_bytes - .empty.peak_rss_bytes) / (.["small again"].peak_rss_bytes - .empty.peak_rss_bytes)'
    figure "end time: time per event" "<= 2" '.["small again"].events_per_second / .long.events_per_second'
    figure "end time: memory" "<= 1.1" '.long.peak_rss_bytes / .["small again"].peak_rss_bytes'
}
