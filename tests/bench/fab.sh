# shellcheck shell=bash
# A year of the fab that the user names with --fab, and PySCFabSim on it if they name that too.

FAB_MAPPING=$BUILD/bench-fab.csv

# time_peer DAYS ; it reads and writes where it runs
time_peer() {
    local scratch
    scratch=$(mktemp -d)
    mkdir "$scratch/datasets" "$scratch/greedy"
    ln -s "$FAB" "$scratch/datasets/fab"
    (cd "$scratch" && time_program "peer $1" pypy3 -B "$PYSCFABSIM" --dataset fab --days "$1" --dispatcher fifo --seed 0 2>/dev/null)
    rm -r "$scratch"
}

fab_round() {
    local model=(fab -p data="$FAB") protocol
    if [ "$ROUND" = 1 ]; then
        rm -rf "$TRACE"
        "$LOCKSTEP" record "${model[@]}" --end 30 --workers 1 --level lp -o "$TRACE" >/dev/null
        "$LOCKSTEP" remap "$TRACE" --workers 2 -o "$FAB_MAPPING" >/dev/null
        rm -rf "$TRACE"
    fi
    {
        time_program whole "$LOCKSTEP" run "${model[@]}" --workers 2 --mapping auto
        time_program "whole sequential" "$LOCKSTEP" run "${model[@]}" --backend sequential
        measure auto "${model[@]}" --workers 2 --mapping auto
        measure sequential "${model[@]}" --backend sequential
        for protocol in window null-message time-warp; do
            measure $protocol "${model[@]}" --workers 2 --mapping "$FAB_MAPPING" --protocol $protocol
        done
    } 2>/dev/null
    [ -n "$PYSCFABSIM" ] || return 0
    time_peer 7
    time_peer 28
}

fab_report() {
    local protocol name
    heading "A year of the fab"
    figure "seconds for the whole program, 2 workers" "" '.whole.seconds'
    figure "and on sequential" "" '.["whole sequential"].seconds'
    figure "peak megabytes" "<= 100" '.whole.megabytes'
    speedup "speedup with the mapping auto" "" auto sequential
    for protocol in window null-message time-warp; do speedup "remapped, $protocol" "" $protocol sequential; done
    [ -n "$PYSCFABSIM" ] || return 0
    # Its start and its compiler's warm-up count once.
    local year='(.["peer 28"].seconds + (.["peer 28"].seconds - .["peer 7"].seconds) / 21 * 337)'
    heading "PySCFabSim under PyPy, scaled from 7 and 28 days"
    figure "its seconds for a year" "" "$year"
    for name in whole "whole sequential"; do figure "over ours, $name" ">= 100" "$year / .[\"$name\"].seconds"; done
}
