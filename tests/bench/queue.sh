# shellcheck shell=bash
# The event queue alone, on skewed times, beside a binary heap.

queue_round() {
    [ "$ROUND" != 1 ] || cmake --build "$BUILD" -j "$(nproc)" --target hold >/dev/null
    "$BUILD/hold" | keep hold
}

queue_report() {
    local pattern
    heading "Time per hold with 50,000 events, over a binary heap's"
    while IFS= read -r pattern; do
        figure "$pattern" "" ".hold.patterns[\"$pattern\"] | .buckets / .heap"
    done < <(jq -rs 'map(select(.name == "hold"))[0].patterns | keys_unsorted[]' "$RESULTS")
}
