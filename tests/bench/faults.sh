# shellcheck shell=bash
# How soon a run that cannot go on has ended, and the memory of each bsp rank.

FAULTS=$BUILD/bench-faults

# refusal NAME ARGUMENTS... ; under a cap of 2 GB on the address space
refusal() {
    local began=${EPOCHREALTIME//[.,]/} status=0
    { (ulimit -c 0 -v 2000000 && "$LOCKSTEP" run "${@:2}"); } >/dev/null 2>"$FAULTS/err" || status=$?
    if [ $status = 0 ] || ! grep -q "^lockstep: " "$FAULTS/err"; then
        echo "'$1' was not refused" >&2
        exit 1
    fi
    keep_time "$1" "$began"
}

keep_time() { echo "{\"seconds\": $((${EPOCHREALTIME//[.,]/} - $2))e-6}" | keep "$1"; }

kill_a_rank() {
    "$LOCKSTEP" run phold --end 1e9 --backend bsp --workers 2 >/dev/null 2>&1 &
    sleep 1.5
    local rank=$! child
    while child=$(pgrep -n -P "$rank"); do rank=$child; done # below the launcher and its helpers
    local began=${EPOCHREALTIME//[.,]/}
    kill -KILL "$rank"
    wait $! || true
    keep_time "killed rank" "$began"
}

make_faults() {
    mkdir -p "$FAULTS"
    cc -O2 -shared -fPIC -I "$HERE/../../core/include" "$HERE/../e2e/wrecker.c" -o "$FAULTS/wrecker.so"
    truncate -s 257M "$FAULTS/large.dot"
    echo "digraph { {$(seq -s ' ' 4000)} -> {$(seq -s ' ' 4001 8000)} }" >"$FAULTS/dense.dot"
    echo "digraph $(printf '{%.0s' {1..100000})" >"$FAULTS/deep.dot"
    seq 3000000 | awk 'BEGIN { print "digraph {" } { print "n" $1 " [kind=server, service=1]; n" $1 " -> n1" } END { print "}" }' >"$FAULTS/long.dot"
}

faults_round() {
    local wrecker=$FAULTS/wrecker.so ranks
    [ "$ROUND" != 1 ] || make_faults
    refusal "limit: LPs" "$wrecker" -p fault=lps
    refusal "limit: payload" phold -p payload=65537
    refusal "limit: workers" phold --workers 1025
    refusal "limit: file" "$FAULTS/large.dot"
    refusal "limit: endless file" phold --mapping /dev/zero
    refusal "limit: edges" "$FAULTS/dense.dot"
    refusal "limit: nesting" "$FAULTS/deep.dot"
    refusal "memory: a billion LPs" phold -p lps=1e9
    refusal "memory: 8 million LPs, one by one" factory -p lines=40000 -p stations=100
    refusal "memory: 100 million links, one by one" factory -p lines=100000 -p stations=1 -p assemblers=1000
    refusal "memory: a file of 3 million nodes" "$FAULTS/long.dot"
    refusal "memory: 20 million LPs that fit, and events that do not" phold -p lps=2e7
    refusal "memory: a trillion first events" phold -p lps=1e6 -p population=1e6
    refusal "events that double" "$wrecker" -p fault=multiply-small
    refusal "crash" "$wrecker" -p fault=pointer
    refusal "crashed rank" "$wrecker" -p fault=pointer --backend bsp
    kill_a_rank
    for ranks in 1 2 4; do
        measure "ranks $ranks" phold -p lps=1048576 --end 2 --backend bsp --workers $ranks 2>/dev/null
        measure "empty $ranks" phold -p lps=4 --end 2 --backend bsp --workers $ranks 2>/dev/null
    done
}

faults_report() {
    local name ranks
    rm -rf "$FAULTS"
    heading "Seconds to a refusal, under a cap of 2 GB"
    figure "past a stated limit, the slowest of seven" "<= 2" '[to_entries[] | select(.key | startswith("limit")).value.seconds] | max'
    while read -r name; do
        figure "${name#memory: }" "<= 2" ".[\"$name\"].seconds"
    done < <(jq -r 'select(.round == 1).name | select(startswith("memory"))' "$RESULTS")
    figure "events that double" "" '.["events that double"].seconds'
    heading "Seconds until the whole run has ended"
    for name in crash "crashed rank" "killed rank"; do figure "$name" "<= 5" ".[\"$name\"].seconds"; done
    heading "Large PHOLD on bsp: peak megabytes of a rank"
    for ranks in 1 2 4; do
        figure "of $ranks" "" ".[\"ranks $ranks\"].peak_rss_bytes / $ranks / 1e6"
        figure "of $ranks, beyond that with 4 LPs" "" "(.[\"ranks $ranks\"].peak_rss_bytes - .[\"empty $ranks\"].peak_rss_bytes) / $ranks / 1e6"
    done
}
