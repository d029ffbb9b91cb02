# shellcheck shell=bash
# Recording small PHOLD at level event, and analysing that.

# record_deep NAME RUN-ARGUMENTS... ; leaves the trace
record_deep() {
    rm -rf "$TRACE"
    sync
    "$LOCKSTEP" record "${@:2}" --level event -o "$TRACE" --json >"$TRACE.json"
    jq --argjson bytes "$(du -sb "$TRACE" | cut -f1)" --argjson analysis "$("$LOCKSTEP" analyze "$TRACE" --json | jq '{complete}')" \
        '. + $analysis + {bytes: $bytes}' "$TRACE.json" | keep "$1"
}

deep_round() {
    local workers
    for workers in 1 2; do
        measure "plain $workers" "${SMALL_PHOLD[@]}" --workers $workers
        record_deep "deep $workers" "${SMALL_PHOLD[@]}" --workers $workers
    done
    sync
    time_program analyze "$LOCKSTEP" analyze "$TRACE"
    time_program count babeltrace2 "$TRACE" --component sink.utils.counter --params step=+0
    if [ "$ROUND" = 1 ]; then
        record_deep longer "${SMALL_PHOLD[@]}" --end 4000
        time_program "analyze longer" "$LOCKSTEP" analyze "$TRACE"
    fi
    rm -rf "$TRACE" "$TRACE.json"
}

deep_report() {
    local w
    heading "Small PHOLD at level event"
    for w in 1 2; do
        figure "extra ns of wall time per event, $w of 2 CPUs" "<= 50" \
            "1e9 * (.[\"deep $w\"].wall_seconds - .[\"plain $w\"].wall_seconds) / .[\"deep $w\"].events"
    done
    figure "bytes per event" "<= 32" '.["deep 2"] | .bytes / .events'
    figure "incomplete traces" "<= 0" '[.[] | select(.complete == false)] | length'
    figure "million events analysed a second" ">= 5" '.["deep 2"].events / .analyze.seconds / 1e6'
    figure "time over that of babeltrace2's counter" "<= 1.5" '.analyze.seconds / .count.seconds'
    figure "peak MB of the analysis" "<= 200" .analyze.megabytes
    figure "its ratio at four times the end time" "<= 1.2" 'select(.longer) | .["analyze longer"].megabytes / .analyze.megabytes'
}
