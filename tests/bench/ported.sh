# shellcheck shell=bash
# Models that are written for ROSS, each built once with ROSS and once with Lockstep.

THEIR_PHOLD=(--nlp=4096 --end=1000 --mean=1.0 --lookahead=0.1 --extramem=20000)
# The configuration names its other files by paths that begin with ../src.
DRAGONFLY=(--num_messages=60 -- ../src/network-workloads/conf/dragonfly-dally/dfdally_3k.conf)
ROSS_WAYS=(--sync=3 --sync=5 "--sync=3 --nkp=256 --batch=8 --gvt-interval=64")

# Prints a new folder, in whose folder run a model may write its files.
new_scratch() {
    local scratch
    scratch=$(mktemp -d)
    ln -s "${CODES[0]}/src" "$scratch"
    mkdir "$scratch/run"
    echo "$scratch"
}

# ported NAME RANKS PROGRAM OPTIONS... ; each rank notes its own peak memory
ported() {
    local scratch
    scratch=$(new_scratch)
    (cd "$scratch/run" && "$BUILD/mpirun" --plain -n "$2" time -a -o peaks -f %M "${@:3}" >out 2>err) ||
        { tail "$scratch/run/err" >&2 && return 1; }
    awk 'FILENAME ~ /peaks$/ { kilobytes += $1 } /Running Time =/ { seconds = $5 }
         /Net Events Processed/ { events = $NF } /^Average number of hops/ { result = $0 }
         END { printf "{\"wall_seconds\": %s, \"events\": %s, \"megabytes\": %s, \"result\": \"%s\"}", seconds, events, kilobytes / 1000, result }' \
        "$scratch"/run/{peaks,out} | keep "$1"
    rm -r "$scratch"
}

# Lockstep runs all of ROSS's ways alike.
ported_round() {
    local mode way ways
    for mode in 2 3; do
        ported "phold ross $mode" 2 "$ROSS" --sync=$mode "${THEIR_PHOLD[@]}"
        ported "phold ours $mode" 2 "$PORTED" --sync=$mode "${THEIR_PHOLD[@]}"
    done
    mapfile -t ways < <(shuf -e -- ours "${ROSS_WAYS[@]}")
    for way in "${ways[@]}"; do
        read -ra mode <<<"$way"
        if [ "$way" = ours ]; then
            ported ours 2 "${CODES[2]}" --sync=3 "${DRAGONFLY[@]}"
        else
            ported "ross $way" 2 "${CODES[1]}" "${mode[@]}" "${DRAGONFLY[@]}"
        fi
    done
}

ported_report() {
    local mode way
    heading "ROSS's own phold on 2 ranks"
    for mode in 2 3; do
        figure "ROSS with --sync=$mode: million events a second" "" ".[\"phold ross $mode\"] | .events / .wall_seconds / 1e6"
        figure "Lockstep with --sync=$mode: million events a second" "" ".[\"phold ours $mode\"] | .events / .wall_seconds / 1e6"
    done
    for mode in 2 3; do speedup "--sync=2, against ROSS's --sync=$mode" ">= 5" "phold ours 2" "phold ross $mode"; done
    speedup "--sync=3, against ROSS's" "" "phold ours 3" "phold ross 3"
    heading "CODES's dragonfly-dally on 3,078 nodes, on 2 ranks"
    for way in "${ROSS_WAYS[@]}"; do speedup "against ROSS's $way" ">= 1.25" ours "ross $way"; done
    for way in ours "ross --sync=3"; do
        figure "$way: seconds" "" ".[\"$way\"].wall_seconds"
        figure "$way: megabytes" "" ".[\"$way\"].megabytes"
    done
    figure "memory, over ROSS's" "<= 1" '.ours.megabytes / .["ross --sync=3"].megabytes'
    figure "different results" "<= 1" \
        '[to_entries[] | select(.key | test("^(ross|ours)")).value | [.events, .result]] | unique | length'
}
