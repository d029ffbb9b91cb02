# shellcheck shell=bash
# Models that are written for ROSS, each built once with ROSS and once with Lockstep.

THEIR_PHOLD=(--nlp=4096 --end=1000 --mean=1.0 --lookahead=0.1 --extramem=20000)
# The configuration names its other files by paths that begin with ../src.
DRAGONFLY=(--num_messages=60 -- ../src/network-workloads/conf/dragonfly-dally/dfdally_3k.conf)
ROSS_WAYS=(--sync=3 --sync=5 "--sync=3 --nkp=256 --batch=8 --gvt-interval=64")
CODES_POOLS=(per-lp owner region malloc mimalloc jemalloc tcmalloc)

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

# From one rank of the unchanged dragonfly, to two with the delay.
predict_delay() {
    local scratch
    scratch=$(new_scratch)
    (cd "$scratch/run" && "$LOCKSTEP" record -o trace --level event -- "$BUILD/mpirun" --plain -n 1 "${CODES[2]}" "${DRAGONFLY[@]}" >out 2>err)
    "$LOCKSTEP" predict "$scratch/run/trace" --workers 2 --protocol all --what-if delay=0.596 --json |
        jq '.predictions | INDEX(.protocol)' | keep predicted
    rm -r "$scratch"
}

ported_round() {
    local mode way pool
    for mode in 2 3; do
        ported "phold ross $mode" 2 "$ROSS" --sync=$mode "${THEIR_PHOLD[@]}"
        ported "phold ours $mode" 2 "$PORTED" --sync=$mode "${THEIR_PHOLD[@]}"
    done
    ported "ross alone" 1 "${CODES[1]}" "${DRAGONFLY[@]}"
    ported "ours alone" 1 "${CODES[2]}" "${DRAGONFLY[@]}"
    for way in "${ROSS_WAYS[@]}"; do
        read -ra mode <<<"$way"
        ported "ross $way" 2 "${CODES[1]}" "${mode[@]}" "${DRAGONFLY[@]}"
        ported "ours $way" 2 "${CODES[2]}" "${mode[@]}" "${DRAGONFLY[@]}"
    done
    ported "ours with no lookahead" 2 "${CODES[2]}" --sync=2 --lockstep-lookahead=0 "${DRAGONFLY[@]}"
    predict_delay
    ported delayed 2 "${CODES[3]}" --sync=2 --lockstep-lookahead=0.595 "${DRAGONFLY[@]}"
    for pool in "${CODES_POOLS[@]}"; do
        GLIBC_TUNABLES=glibc.rtld.optional_static_tls=8192 ported "$pool" 2 "${CODES[3]}" --sync=2 --lockstep-lookahead=0.595 --pool="$pool" "${DRAGONFLY[@]}"
    done
}

# shellcheck disable=SC2016 # jq's variables
ported_report() {
    local mode way pool
    heading "ROSS's own phold on 2 ranks"
    for mode in 2 3; do
        figure "ROSS with --sync=$mode: million events a second" "" ".[\"phold ross $mode\"] | .events / .wall_seconds / 1e6"
        figure "Lockstep with --sync=$mode: million events a second" "" ".[\"phold ours $mode\"] | .events / .wall_seconds / 1e6"
    done
    for mode in 2 3; do speedup "--sync=2, against ROSS's --sync=$mode" ">= 5" "phold ours 2" "phold ross $mode"; done
    speedup "--sync=3, against ROSS's" "" "phold ours 3" "phold ross 3"
    heading "CODES's dragonfly-dally on 3,078 nodes"
    speedup "on 1 rank" "" "ours alone" "ross alone"
    for way in "${ROSS_WAYS[@]}"; do speedup "$way" ">= 1.25" "ours $way" "ross $way"; done
    for way in "ross alone" "ours alone" "ross --sync=3" "ours --sync=3" "ours with no lookahead" delayed; do
        figure "$way: seconds" "" ".[\"$way\"].wall_seconds"
        figure "$way: megabytes" "" ".[\"$way\"].megabytes"
    done
    figure "memory on 2 ranks, over ROSS's" "<= 1" '.["ours --sync=3"].megabytes / .["ross --sync=3"].megabytes'
    figure "different results among the unchanged runs" "<= 1" \
        '[to_entries[] | select(.key | test("^(ross|ours) ")).value | [.events, .result]] | unique | length'
    heading "With the acknowledgement delayed, under window"
    speedup "against time-warp, unchanged" "" delayed "ours ${ROSS_WAYS[2]}"
    figure "  as predicted" "" '.predicted | .["time-warp"] as $was | $was.wall_seconds * $was.gain / .window.wall_seconds'
    speedup "against window, unchanged" "" delayed "ours with no lookahead"
    figure "  as predicted" "" .predicted.window.gain
    speedup "against 1 rank" "" delayed "ours alone"
    figure "  as predicted" "" .predicted.window.speedup
    for way in "${ROSS_WAYS[@]}"; do speedup "against ROSS's $way" "" delayed "ross $way"; done
    figure "predicted seconds" "" .predicted.window.wall_seconds
    for pool in "${CODES_POOLS[@]}"; do
        speedup "$pool against per-worker" "" "$pool" delayed
        figure "  its megabytes" "" ".[\"$pool\"].megabytes"
    done
}
