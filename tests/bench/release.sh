# shellcheck shell=bash
# This engine beside the first release, which is built from the history.

FIRST_RELEASE=36a7038
RELEASE=$BUILD/first-release

SOURCES=("$EXAMPLES/torus.c" "$HERE/../planted/wards.c" "$RELEASE/epidemic.c")

# compile_old FILE SOURCE DEFINITIONS... ; against the release's headers, which lack some functions
compile_old() {
    cc -O3 -ffp-contract=off -fstack-clash-protection -shared -fPIC -I "$RELEASE/core/include" \
        -include "$RELEASE/core/include/lockstep/model.h" -D{ls_name_event,ls_allow_stop,ls_stop}'(...)=' "${@:3}" -o "$RELEASE/$1" "$2" -lm
}

build_release() {
    local example
    if [ ! -x "$RELEASE/build/lockstep" ]; then
        mkdir -p "$RELEASE"
        git -C "$HERE/../.." archive $FIRST_RELEASE | tar -x -C "$RELEASE"
        cmake -S "$RELEASE" -B "$RELEASE/build" >/dev/null
        cmake --build "$RELEASE/build" -j "$(nproc)" --target lockstep >/dev/null
    fi
    sed s/LS_FOREVER/150/ "$EXAMPLES/epidemic.c" >"$RELEASE/epidemic.c" # the release needs an end time
    for example in "${SOURCES[@]}"; do compile_old "$(basename "$example" .c).so" "$example"; done
    compile_old reading.so "$RELEASE/epidemic.c" -w '-Dls_link(...)=' '-Dls_send(...)='
}

# measure_release NAME RUN-ARGUMENTS...
measure_release() { "$RELEASE/build/lockstep" run "${@:2}" --json --brief 2>/dev/null | keep "$1"; }

# plugin_side SIDE EXAMPLE RUN-ARGUMENTS...
plugin_side() {
    if [ "$1" = first ]; then
        measure_release "$2 release" "$RELEASE/$2.so" "${@:3}" --workers 1
    else
        measure "$2 now" "$BUILD/$2.so" "${@:3}" --workers 1 --brief
        measure "$2 old plugin" "$RELEASE/$2.so" "${@:3}" --workers 1 --brief
    fi
}

# run_side SIDE NAME RUN-ARGUMENTS...
run_side() {
    if [ "$1" = first ]; then measure_release "$2 release" "${@:3}"; else measure "$2 now" "${@:3}" --brief 2>/dev/null; fi
}

compare_plugin() { in_turns plugin_side "$@"; }
compare_run() { in_turns run_side "$@"; }

release_round() {
    [ "$ROUND" != 1 ] || { prepare_examples && build_release; }
    compare_plugin torus --end 1000
    compare_plugin epidemic -p contacts="$CONTACTS" --end 150
    compare_plugin wards --end 3e6
    [ -z "$FAB" ] || compare_run fab fab -p data="$FAB" --end 90 --workers 1
    compare_run set-up "$RELEASE/epidemic.so" -p contacts="$CONTACTS" --end 0 --workers 2
    compare_run reading "$RELEASE/reading.so" -p contacts="$CONTACTS" --end 0 --workers 2
    compare_run small "${SMALL_PHOLD[@]}" --workers 2
    compare_run large "${LARGE_PHOLD[@]}" --workers 2
    compare_run "torus on 2" "$RELEASE/torus.so" --workers 2
    measure "torus sequential" "$RELEASE/torus.so" --backend sequential --brief
}

# The fab's results have been corrected since the release, so its events differ a little.
release_report() {
    local example target
    heading "Events a second on one worker, over the first release's"
    for example in torus epidemic wards; do
        target=$([ $example = wards ] && echo 1.25 || echo 1.5)
        speedup "$example, rebuilt" ">= $target" "$example now" "$example release"
        speedup "$example, built for the release" "" "$example old plugin" "$example release"
    done
    [ -z "$FAB" ] || figure fab ">= 1.25" '.["fab now"].events_per_second / .["fab release"].events_per_second'
    heading "On 2 workers, with no other options"
    figure "the epidemic's set-up less its reading: times quicker" ">= 4" \
        '(.["set-up release"].setup_seconds - ([.["reading release", "reading now"].setup_seconds] | min))
            / ([.["set-up now"].setup_seconds - ([.["reading release", "reading now"].setup_seconds] | min), 0.001] | max)'
    speedup "small PHOLD, over the first release" ">= 1.15" "small now" "small release"
    speedup "large PHOLD, over the first release" ">= 1" "large now" "large release"
    speedup "torus, over the first release" "" "torus on 2 now" "torus on 2 release"
    speedup "torus, over sequential" "" "torus on 2 now" "torus sequential"
    figure "torus, million events a second" "" '.["torus on 2 now"].events_per_second / 1e6'
    figure "small PHOLD, million events a second" "" '.["small now"].events_per_second / 1e6'
}
