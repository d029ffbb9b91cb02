# shellcheck shell=bash
# The longer runs under the window protocol, with no grain.

SMOOTH_FACTORY=(factory -p tick=0 --end 20000)

large_round() {
    local backend
    measure "small again" "${SMALL_PHOLD[@]}" --workers 2
    measure "populous" "${SMALL_PHOLD[@]}" --workers 2 -p population=10
    measure "long" "${SMALL_PHOLD[@]}" --workers 2 --end 10000
    measure "empty" "${SMALL_PHOLD[@]}" --workers 2 -p population=0
    measure "large sequential" "${LARGE_PHOLD[@]}" --backend sequential
    for backend in "${PARALLEL_BACKENDS[@]}"; do measure_scaling large "$backend" "${LARGE_PHOLD[@]}"; done
    measure "factory sequential" "${SMOOTH_FACTORY[@]}" --backend sequential
    for backend in "${PARALLEL_BACKENDS[@]}"; do measure_scaling factory "$backend" "${SMOOTH_FACTORY[@]}"; done
}

large_report() {
    report_scaling large "Large PHOLD" 1.5 1.3
    figure "peak bytes per LP, posix" "<= 300" '.["large posix 2"] | .peak_rss_bytes / .lps'
    figure "set-up in seconds, posix" "<= 1" '.["large posix 2"].setup_seconds'
    report_scaling factory "Factory, tick=0" 1.6 1.6

    heading "Small PHOLD, 2 workers, at ten times the"
    figure "population: time per event" "<= 2" '.["small again"].events_per_second / .populous.events_per_second'
    figure "population: memory beyond a run with no events" "<= 10" \
        '(.populous.peak_rss_bytes - .empty.peak_rss_bytes) / (.["small again"].peak_rss_bytes - .empty.peak_rss_bytes)'
    figure "end time: time per event" "<= 2" '.["small again"].events_per_second / .long.events_per_second'
    figure "end time: memory" "<= 1.1" '.long.peak_rss_bytes / .["small again"].peak_rss_bytes'
}
