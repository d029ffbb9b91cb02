# shellcheck shell=bash
# What the tracepoints cost while nothing records, in instructions, which valgrind counts exactly.

# The count does not vary, so one round does. It uses one worker, since spinning would.
probes_round() {
    [ "$ROUND" = 1 ] || return 0
    local bare=$BUILD/no-probes
    cmake -S "$HERE/../.." -B "$bare" -DLOCKSTEP_PROBES=OFF -DLOCKSTEP_TESTS=OFF >/dev/null
    cmake --build "$bare" -j "$(nproc)" >/dev/null
    count_instructions "phold in" "$LOCKSTEP" phold --workers 1
    count_instructions "phold out" "$bare/lockstep" phold --workers 1
    count_instructions "steps in" "$LOCKSTEP" phold --workers 1 --backend cilk --threshold 4096
    count_instructions "steps out" "$bare/lockstep" phold --workers 1 --backend cilk --threshold 4096
}

probes_report() {
    heading "Tracepoints compiled in and idle: extra instructions in %"
    figure "small PHOLD" "<= 1" '100 * (.["phold in"].instructions / .["phold out"].instructions - 1)'
    figure "the same in two clusters, and so 10,000 steps" "<= 1" \
        '100 * (.["steps in"].instructions / .["steps out"].instructions - 1)'
}
