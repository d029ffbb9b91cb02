# shellcheck shell=bash
# Incremental against full state saving, under time-warp on 2 workers.

saving_round() {
    local banks=("$BUILD/banks.so" --brief) warped=(--protocol time-warp --workers 2) way end
    [ "$ROUND" != 1 ] || cmake --build "$BUILD" -j "$(nproc)" --target banks >/dev/null
    measure sequential "${banks[@]}" --end 200 --backend sequential
    for way in incremental full; do
        measure "$way" "${banks[@]}" "${warped[@]}" --end 200 --saving $way
        measure "safe $way" "${banks[@]}" "${warped[@]}" --end 200 --saving $way -p clearing=1
    done
    measure long "${banks[@]}" "${warped[@]}" --end 2000
    for end in 2000 20000; do
        for way in incremental full; do
            measure "journal $way $end" "${banks[@]}" "${warped[@]}" -p banks=4 -p accounts=1 -p journal=1 -p clearing=1 --end $end --saving $way
        done
    done
    [ "$ROUND" = 1 ] || return 0
    sed '/ls_will_change/d' "$EXAMPLES/banks.c" >"$BUILD/bench-silent.c"
    cc -O2 -shared -fPIC -I"$HERE/../../core/include" "$BUILD/bench-silent.c" -o "$BUILD/bench-silent.so"
    cc -O2 -shared -fPIC -I"$HERE/../../core/include" "$EXAMPLES/banks.c" -o "$BUILD/bench-announcing.so"
    for way in silent announcing; do
        count_instructions $way "$LOCKSTEP" "$BUILD/bench-$way.so" -p accounts=16 -p clearing=0.1 --end 220 --workers 1
    done
    measure counted "$BUILD/bench-silent.so" -p accounts=16 -p clearing=0.1 --end 220 --workers 1
}

saving_report() {
    local way
    heading "64 banks of 1 MiB, of which an event changes 64 bytes"
    speedup "incremental against full" ">= 10" incremental full
    speedup "the same, with delays so long that little is undone" "" "safe incremental" "safe full"
    speedup "incremental against sequential" "" incremental sequential
    figure "time for 10 times the events" "<= 12" '.long.wall_seconds / .incremental.wall_seconds'
    heading "4 banks whose journals grow: time for 10 times the events"
    for way in incremental full; do
        figure "$way" "$([ $way = full ] || echo "<= 12")" ".[\"journal $way 20000\"].wall_seconds / .[\"journal $way 2000\"].wall_seconds"
    done
    heading "Under window"
    figure "instructions for a call of ls_will_change" "" 'select(.counted) | (.announcing.instructions - .silent.instructions) / .counted.events'
}
