#!/usr/bin/env bash
# Recording when things go wrong. Each test that could disturb another's daemon has a machine of its own.
# shellcheck source=tests/e2e/harness.sh
. "$(dirname "$0")/harness.sh"
ulimit -c 0

start_recording() {
    rm -rf trace
    under_way "$LOCKSTEP" record "$WRECKER" -o trace "$@"
}

test_an_interrupted_run_leaves_a_whole_trace() {
    local how
    for how in "posix time-warp" "active null-message" "cilk safe-time" "bsp window"; do
        start_recording --backend "${how% *}" --protocol "${how#* }" --json
        kill -INT "$job"
        ends_with 130
        lockstep analyze trace --json >json
        holds json .complete '.run.stop_reason == "interrupted"' ".run.events == $(value out .events)"
    done
}

is_incomplete() {
    lockstep analyze trace --json >json 2>err
    holds json '.complete == false' '.run.digest == null' '.run.events >= 100'
    has err "is incomplete"
}

test_a_crash_leaves_a_trace_marked_incomplete() {
    see_crashes
    exits 134 lockstep record "$WRECKER" -p fault=abort -o trace --level event --mapping auto
    has err "LP 'n3' at time 50: model wrecker crashed"
    is_incomplete
}

test_a_killed_rank_leaves_a_trace_marked_incomplete() {
    see_crashes
    start_recording --backend bsp --workers 2
    kill -KILL "$(last_rank)"
    ends_with 1
    has err "signal 9"
    same "$(survivors "^lockstep|$LAUNCHERS")" ""
    is_incomplete
    exits 0 lockstep report trace "${COSTS[@]}" -o page.html
}

check_killed_recorder() {
    export TMPDIR=$PWD
    start_recording
    exits 2 lockstep record "${SMALL[@]}" -o trace
    has err "another recording is going on in it"
    kill -KILL "$job"
    ends_with 137
    analysed next "${SMALL[@]}"
    holds json .complete '.run_count == 1' '.run.model == "factory"'
    eventually nothing_is_left
}

check_two_at_once() {
    lockstep record "${SMALL[@]}" --grain 100us --seed 1 -o one >/dev/null &
    lockstep record "${SMALL[@]}" --grain 100us --seed 2 -o two >/dev/null
    wait $!
    lockstep compare one two --json >json 2>err
    holds json '[.runs[].run.seed] == [1, 2]' 'each(.runs[]; .complete)'
}

test_roots_recordings_neither_mix_nor_suffer_from_a_killed_one() {
    if elsewhere; then return; fi
    check_two_at_once
    check_killed_recorder
}

test_an_ordinary_users_recordings_neither_mix_nor_suffer_from_a_killed_one() {
    if [ "$(id -u)" = 0 ]; then # run this test anew as another user, from copies that they can read
        cp "$LOCKSTEP" "$WRECKER" "$E2E"/{harness.sh,claims.jq,recording.sh} .
        BUILD=$PWD ONLY=${FUNCNAME[0]} HOME=/nonexistent "${AS_NOBODY[@]}" bash recording.sh >/dev/null
        return
    fi
    check_two_at_once
    check_killed_recorder
}

test_a_full_disk_and_too_little_shared_memory_are_named() {
    if elsewhere; then return; fi
    mkdir disk
    mount -t tmpfs -o size=1m none disk
    exits 1 lockstep record phold --end 20 --level event -o disk/trace
    has err "may be cut short: No space left on device"
    local status=0
    lockstep analyze disk/trace --json >out 2>err || status=$?
    if [ $status = 0 ]; then holds out '.complete == false'; else has err "cut short"; fi
    exits 1 lockstep record phold -o disk/second
    has err "cannot record into 'disk/second': No space left on device"
    umount disk
    mount -t tmpfs -o size=128k none /dev/shm
    exits 1 lockstep record phold -o trace
    has err "KiB in /dev/shm, which has"
    [ ! -e trace ]
}

test_a_daemon_that_is_stuck_is_killed() {
    if elsewhere; then return; fi
    start_recording
    survivors '^lttng-sessiond' | xargs kill -STOP
    kill -INT "$job"
    local status=0
    wait "$job" || status=$?
    same $status 1
    has err "LTTng did not finish the trace within 60 s, and was killed"
    eventually nothing_is_left
}

test_a_missing_or_broken_daemon_is_named() {
    if elsewhere; then return; fi
    exits 1 env PATH=/nowhere "$LOCKSTEP" record phold -o trace
    has err "recording needs LTTng (Debian: lttng-tools): cannot run lttng-sessiond"
    ln -s /bin/false lttng-sessiond
    exits 1 env PATH="$PWD" "$LOCKSTEP" record phold -o trace
    has err "lttng-sessiond exited at once; run it by hand"
    rm lttng-sessiond
    touch /run/lttng # where the real one wants a folder
    exits 1 lockstep record phold -o trace
    has err "lttng-sessiond exited at once, saying: "
    has err "/var/run/lttng"
    [ ! -e trace ]
}

test_the_model_is_built_once_and_bad_input_leaves_no_folder() {
    compile_plugin loud.so <<'END'
#include <lockstep/model.h>
#include <stdio.h>
static void go(ls_lp *lp, void *state, const ls_event *event) {}
static const ls_lp_type type = {"idle", 0, 0, go};
static void build(ls_builder *builder) { puts("building"); ls_add_lps(builder, &type, 0, "lp", 2); }
static const ls_model model = {"loud", "", 0, 10, build};
LS_PLUGIN(model);
END
    lockstep record ./loud.so -o trace >said
    has_lines 1 said building
    exits 2 lockstep record ./loud.so -p size=1 -o new/trace
    [ ! -e new ]
}

# fails_early FOLDER ; a process registers with LTTng and is admitted, but emits nothing
fails_early() { exits 2 lockstep record -o "$1" -- env LOCKSTEP_TIME_RANGE=never "$LOCKSTEP" run "${SMALL[@]}"; }

test_a_failed_recording_leaves_nothing_in_the_way_and_removes_nothing_else() {
    fails_early new/deep/trace
    [ ! -e new ]
    mkdir -p kept/empty taken/ust/pid
    echo "a shopping list" | tee kept/metadata >taken/ust/notes
    find kept taken | sort >before
    local folder
    for folder in kept taken; do
        fails_early $folder
        exits 1 lockstep record -o $folder -- true
    done
    find kept taken | sort | cmp - before

    # The folder left is as a recorder that is killed would leave it.
    # shellcheck disable=SC2016 # for the inner shell
    local copy_midway='LOCKSTEP_TIME_RANGE=never "$@"; sleep 0.2; cp -r early left'
    exits 1 lockstep record -o early -- sh -c "$copy_midway" sh "$LOCKSTEP" run "${SMALL[@]}"
    [ -n "$(find left -name metadata)" ]
    for folder in kept taken left; do
        analysed $folder "${SMALL[@]}"
        holds json .complete '.run_count == 1'
    done
    same "$(cat kept/metadata)" "a shopping list"
    same "$(cat taken/ust/notes)" "a shopping list"
}

test_a_long_or_odd_path_works_or_is_named() {
    local part long=. odd=$'-a:b\n\\ "%s" \xff'
    part=$(printf 'n%.0s' {1..200})
    # With the working folder before it, the long path has the 3,800 bytes that LTTng allows.
    while [ ${#long} -lt $((3590 - ${#PWD})) ]; do long+=/$part; done
    long+=/${part:0:3799-${#PWD}-${#long}+1}
    lockstep record "${SMALL[@]}" -o "$long" >/dev/null
    lockstep record "${SMALL[@]}" --output="$odd" >/dev/null
    lockstep compare --json -- "$long" "$odd" >json
    holds json .same_simulation 'each(.runs[]; .complete)'
    exits 2 lockstep record phold -o "$long/more"
    has err "LTTng takes paths of up to 3800 bytes"
    exits 2 lockstep record phold -o "$part$part"
    has err "File name too long"
    touch file
    exits 2 lockstep record phold -o file/trace
    has err "cannot record into 'file/trace': Not a directory"
    exits 2 lockstep record phold -o file
    has err "Not a directory"
}

run_tests
