# shellcheck shell=bash
# How the instructions for an event grow with the workers. They can be counted on any number of CPUs.

COUNTED_WORKERS=(2 8 64)

# The difference between two end times leaves out the set-up. The count hardly varies, so one round does.
workers_round() {
    [ "$ROUND" = 1 ] || return 0
    local backend workers end run
    for end in 1 3; do
        run=("${LARGE_PHOLD[@]}" --end "$end" --mapping auto --wait sleep)
        measure "events $end" "${run[@]}"
        for backend in posix active cilk; do
            for workers in "${COUNTED_WORKERS[@]}"; do
                count_instructions "$backend $workers $end" "$LOCKSTEP" "${run[@]}" --backend $backend --workers "$workers"
            done
        done
    done
}

workers_report() {
    local backend workers each
    heading "Large PHOLD with sleeping waits: instructions for an event"
    for backend in posix active cilk; do
        each="((.[\"$backend N 3\"].instructions - .[\"$backend N 1\"].instructions) / (.[\"events 3\"].events - .[\"events 1\"].events))"
        for workers in "${COUNTED_WORKERS[@]}"; do figure "$backend, $workers workers" "" "${each//N/$workers}"; done
        figure "$backend, 64 workers over 2" "<= 1.5" "${each//N/64} / ${each//N/2}"
    done
}
