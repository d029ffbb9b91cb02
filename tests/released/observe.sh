#!/usr/bin/env bash
# observe.sh BUILD-FOLDER ; prints what scripts and stored files can rely on, one fact to a line.
# It works in the current folder. CFLAGS go to the compiler.
set -euo pipefail
HERE=$(dirname "$(realpath "$0")")
BUILD=$(realpath "$1")
TRACES=$HERE/../../traces
read -ra FLAGS <<<"${CFLAGS:-}"

lockstep() { "$BUILD/lockstep" "$@"; }
label() { awk -v label="$1" '{ print label ": " $0 }'; }

# result RUN-ARGUMENTS... ; the statistics are summed up, to the bit, by a checksum
result() {
    lockstep run "$@" --json 2>log >json
    lockstep run "$@" --csv 2>/dev/null | cksum | cat <(jq -r '.events, .digest, .stop_reason' json) - <(grep -v '^lockstep: ' log | cksum) |
        xargs | label "run $*"
}

# keys COMMAND ARGUMENTS... ; the names of statistics are not keys
keys() {
    lockstep "$@" --json 2>/dev/null | jq -r 'del(.statistics?[]?) | paths | map(strings) | join(".")' | label "$1 key"
}

# fields RECORD-ARGUMENTS...
fields() {
    rm -rf trace
    lockstep record "$@" -o trace >/dev/null 2>&1
    babeltrace2 trace | sed -En 's/"[^"]*"//g; s/.* (lockstep:[a-z_]+): \{[^}]*\}, /\1 /p' | grep -oE '^lockstep:[a-z_]+|\b[a-z][a-z_]* =' |
        awk '/^lockstep:/ { name = $1; next } { print "field: " name "." $1 }'
}

models() {
    local compile=(cc -O2 -ffp-contract=off "${FLAGS[@]}" -I "$HERE/include" "$HERE/every_call.c")
    "${compile[@]}" -shared -fPIC -o every_call.so -lm
    "${compile[@]}" -DWITH_MAIN -o program "$BUILD/liblockstep.so.1" "-Wl,-rpath,$BUILD" -lm
    ./program | label program
    cp "$HERE"/{network.dot,mapping.csv} .
    result ./every_call.so --backend sequential
    result ./every_call.so --backend active --protocol null-message --warmup 50 --seed 7 -p clients=30
    result network.dot --end 2000 --mapping mapping.csv --workers 2
    result network.dot --end 200 --replications 3
    result phold --end 20 --protocol time-warp
    result factory --end 100 --protocol safe-time --backend cilk
    result queues --end 200 -p layout=central-server
    lockstep run network.dot --end 10 --mapping mapping.csv --workers 2 --json | jq -c '[.clusters, .partition.cut_links]' | label mapping
}

stored() {
    local trace
    for trace in sequential posix active cilk bsp lp event null-message time-warp; do
        lockstep analyze "$TRACES/$trace" --json | jq -r '.complete, .run.digest, .run.steps, ([.lps[].events] | add), .mailed_events' | xargs | label "trace $trace"
    done
    lockstep predict "$TRACES/lp" --workers 2 --backend posix --costs "$HERE/costs.json" --json |
        jq '.costs[] | select(.backend == "posix" and .workers == 2) | .step_seconds * 1e12 | round' | label "costs file"
}

surface() {
    local command
    nm -D --defined-only "$BUILD/liblockstep.so.1" | awk '$3 ~ /^ls_/ { print "symbol: " $3 }'
    for command in run record analyze compare report export predict remap sweep study verify costs doctor models; do
        lockstep $command --help | sed -En 's/^ +(-[a-z], )?(--[a-z-]+).*/\2/p' | label "$command option"
    done
    keys run factory --end 10 --workers 2 --protocol time-warp
    keys run phold --end 10 --workers 2
    keys run network.dot --end 10 --replications 2
    keys analyze "$TRACES/event" --baseline "$TRACES/sequential"
    keys analyze "$TRACES/time-warp"
    keys analyze "$TRACES/null-message"
    keys compare "$TRACES/sequential" "$TRACES/cilk"
    keys predict "$TRACES/lp" --workers 2,64 --costs "$HERE/costs.json"
    local small=(phold -p lps=64 -p lookahead=0 --end 20 --workers 1 --backend cilk --threshold 16)
    fields "${small[@]}" --level event --protocol time-warp --optimism 5 --counters events --watch-pool
    fields factory -p lines=2 --end 20 --workers 2 --mapping round-robin --level lp --protocol null-message
}

{
    models
    stored
    surface
} | LC_ALL=C sort -u
