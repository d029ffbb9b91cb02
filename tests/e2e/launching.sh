#!/usr/bin/env bash
# Starting the ranks of `bsp`, when the launcher fails or the machine is cramped.
# shellcheck source=tests/e2e/harness.sh
. "$(dirname "$0")/harness.sh"
ulimit -c 0

RUN=(run "${SMALL[@]}" --backend bsp --workers 2 --json)

gives_the_sequential_digest() { holds out ".digest == $(digest_of "${SMALL[@]}" --backend sequential)"; }

# stand_in SCRIPT ; takes the place of the launcher, whose own path the script has in $real.
# False if the launcher is not one that is found on the PATH.
stand_in() {
    local real
    real=$(sed -n "s/^launcher='\(.*\)'/\1/p" "$BUILD/mpirun")
    if [[ ! $real =~ ^(/usr)?/bin/ ]]; then
        skipped "the launcher is not the system's"
        return 1
    fi
    mkdir -p bin
    printf '#!/bin/sh\nreal=%s\n%s\n' "$real" "$1" >"bin/${real##*/}"
    chmod +x "bin/${real##*/}"
    PATH=$PWD/bin:$PATH
}

test_the_launchers_reason_is_given() {
    stand_in 'echo ---------; echo "no slots"; echo "  are free" >&2; exit 213' || return 0
    exits 1 lockstep "${RUN[@]}"
    matches err "^lockstep: MPI could not start 2 ranks: .* ended with status 213, saying: no slots are free$"
    same "$(cat out)" ""
    exits 0 lockstep doctor --json
    holds out '.checks[] | select(.name == "bsp") | .detail | contains("no slots are free")'
    stand_in 'seq 2000; exit 1'
    exits 1 lockstep "${RUN[@]}"
    matches err '^2000$'
    stand_in 'exit 0'
    exits 1 lockstep "${RUN[@]}"
    has err "could not start"
}

test_a_failure_of_mpi_itself_is_not_the_models() {
    if [ "$(mpi_kind)" = mpich ]; then
        export UCX_RNDV_THRESH=none-such
    else
        export OMPI_MCA_coll=none-such
    fi
    exits 1 timeout 60 "$LOCKSTEP" "${RUN[@]}"
    has err "MPI could not start 2 ranks"
    matches err 'none-such|ORTE_ERROR_LOG.*show_help' # Open MPI 4 loses its own message now and then
    lacks err "model factory"
}

test_a_launchers_warning_is_shown_and_spoils_no_output() {
    # shellcheck disable=SC2016 # for the inner shell
    stand_in 'echo "a warning"; exec $real "$@"' || return 0
    exits 0 lockstep "${RUN[@]}"
    gives_the_sequential_digest
    has err "a warning"
}

test_a_ranks_own_error_stands_alone() {
    exits 1 lockstep run "$WRECKER" -p fault=exit --backend bsp --workers 2 --log off
    same "$(cat out)" ""
    grep -v "warning: 2 workers share" err | cut -d. -f1 >first_sentences
    same "$(cat first_sentences)" "lockstep: LP 'n3' at time 50: model wrecker called exit(0)"
    exits 2 lockstep run "$WRECKER" -p fault=moody --backend bsp --workers 2
    same "$(cat out err | wc -l)" 1
}

test_a_stuck_launcher_is_ended_on_an_interrupt() {
    stand_in 'echo "out of pipes"; touch stuck; exec sleep 1000' || return 0
    in_background "$LOCKSTEP" "${RUN[@]}"
    eventually test -e stuck
    kill -INT "$job"
    ends_with 1
    has err "got stuck, and was ended, saying: out of pipes"
    same "$(survivors sleep)" ""
}

test_an_interrupt_waits_for_ranks_that_are_still_starting() {
    # shellcheck disable=SC2016 # for the inner shell
    stand_in 'kill -INT $PPID; exec $real "$@"' || return 0
    in_background "$LOCKSTEP" run "$WRECKER" --backend bsp --workers 2 --json
    ends_with 130
    holds out '.stop_reason == "interrupted"'
}

# MPI is taken to need 70 descriptors and 5 for each rank, which makes 80.
test_few_descriptors_give_a_run_or_the_reason() {
    local limit
    for limit in 12 24 79; do
        (ulimit -n $limit && exits 1 timeout 60 "$LOCKSTEP" "${RUN[@]}")
        has err "\`ulimit -Hn\` allows $limit"
    done
    (ulimit -n 80 && exits 0 timeout 60 "$LOCKSTEP" "${RUN[@]}")
    gives_the_sequential_digest
    (ulimit -Sn 24 && exits 0 timeout 60 "$LOCKSTEP" "${RUN[@]}")
    gives_the_sequential_digest
}

test_the_ranks_do_without_shared_memory() {
    if elsewhere; then return; fi
    local options
    for options in size=4m size=64k ro; do
        mount -t tmpfs -o $options none /dev/shm
        exits 0 timeout 60 "$LOCKSTEP" "${RUN[@]}"
        gives_the_sequential_digest
    done
    mount -t tmpfs -o size=64k none /dev/shm
    head -c 64k /dev/zero >/dev/shm/filler
    if ! (lockstep --version || exit) >out 2>err; then has err "/dev/shm is full"; fi
}

test_another_mpis_launcher_is_neither_used_nor_obeyed() {
    local other=mpirun.mpich
    [ "$(mpi_kind)" != mpich ] || other=mpirun.openmpi
    if ! command -v $other >/dev/null; then
        skipped "there is no $other"
        return
    fi
    mkdir bin
    ln -s "$(command -v $other)" bin/mpirun
    ln -s "$(command -v $other)" bin/mpiexec
    PATH=$PWD/bin:$PATH exits 0 lockstep "${RUN[@]}"
    gives_the_sequential_digest
    # Where the two speak one protocol it works, and otherwise it must not pass for two runs of one rank each.
    export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
    if timeout 60 $other -n 2 "$LOCKSTEP" run "${SMALL[@]}" --backend bsp --json >out 2>err; then
        same "$(jq .workers out)" 2
    fi
}

# UCX, which some MPIs load, would catch it.
test_a_hang_up_ends_a_run_unless_it_is_ignored() {
    under_way env --default-signal=HUP "$LOCKSTEP" run "$WRECKER"
    kill -HUP "$job"
    ends_with 129
    under_way env --ignore-signal=HUP "$LOCKSTEP" run "$WRECKER" --json
    kill -HUP "$job"
    kill -TERM "$job"
    ends_with 143
    holds out '.stop_reason == "interrupted"'
}

run_tests
