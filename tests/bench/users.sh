# shellcheck shell=bash
# Users' own models: loading a large network file, and processes beside Cimba. Both are timed as whole
# programs, from start to exit.

# A line of servers, each of which sends some jobs back.
write_network() {
    awk 'BEGIN { print "digraph { n0 [kind=source, arrival=\"exp(2)\"]; n99999 [kind=sink]; n0 -> n1"
                 for (n = 1; n < 99999; n++) {
                     printf "n%d [kind=server, service=\"uniform(0.5, 1.5)\", label=\"Station %d\"]\n", n, n
                     printf "n%d -> n%d [p=0.9, delay=0.1]; n%d -> n%d [p=0.1]\n", n, n + 1, n, (n > 1 ? n - 1 : 1) }
                 print "}" }' >"$BUILD/large.dot"
}

users_round() {
    if [ "$ROUND" = 1 ]; then
        cmake --build "$BUILD" -j "$(nproc)" --target processes >/dev/null
        write_network
    fi
    time_program load "$LOCKSTEP" run "$BUILD/large.dot" --end 0
    local turn
    for turn in 1 2 3; do
        time_program "ours $turn" "$LOCKSTEP" run "$BUILD/processes.so" --backend sequential
        [ -z "$CIMBA" ] || time_program "cimba $turn" "$CIMBA"
    done
}

users_report() {
    local ours='([.["ours 1", "ours 2", "ours 3"].seconds] | add / 3)'
    heading "Users' models, whole program"
    figure "seconds to load 100,000 nodes and 200,000 edges" "<= 3" .load.seconds
    figure "seconds for 1,000,000 M/M/1 customers as processes" "" "$ours"
    [ -z "$CIMBA" ] || figure "Cimba's time over ours" ">= 1.5" "${ours//ours/cimba} / $ours"
}
