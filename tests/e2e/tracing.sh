#!/usr/bin/env bash
# Recording and analysing, with the real tracer.
# shellcheck source=tests/e2e/harness.sh
. "$(dirname "$0")/harness.sh"

# check_counts COMMAND... ; the LPs' own counts against the trace's
check_counts() {
    rm -rf trace
    lockstep record -o trace -- "$@" >counted
    lockstep analyze trace --csv lps | tail -n +2 | cut -d, -f2,4 | diff - counted
    same "$(wc -l <counted)" 12
    lockstep analyze trace --json >json
    holds json ".complete and .lost_events == 0 and ($SUMS)"
    holds json '([.workers[].events] | add) == .run.events and ([.lps[].events] | add) == .run.events'
    holds json '.lps | max_by(.busy_seconds).name == "lp3"'
}

test_the_trace_has_each_lps_own_count_and_finds_the_hot_one() {
    check_counts "$BUILD/counted" sequential 1 0
    check_counts "$BUILD/counted" posix 2 0
    check_counts "$BUILD/counted" active 2 3
    check_counts "$BUILD/counted" cilk 2 3
    check_counts "${MPIRUN[@]}" -n 2 "$BUILD/counted" bsp 0 0
}

test_threads_that_outnumber_cpus_are_accounted_in_processor_time() {
    local many=$(($(nproc) + 1))
    check_counts "$BUILD/counted" posix 1 2
    holds json '.clock == "processor" and .run.threads == 6 and .breakdown_seconds.descheduled == 0'
    check_counts "$BUILD/counted" cilk $many 1
    holds json '.clock == "processor" and .breakdown_seconds.descheduled > 0'
}

test_each_backend_records_what_it_ran_and_how_it_scheduled() {
    local backend
    for backend in sequential posix active cilk bsp; do
        lockstep record "${SMALL[@]}" --backend $backend --workers 2 --grain 20us --threshold 30 \
            --calibration 800000 --protocol safe-time --json -o $backend >run.json 2>err
        lockstep analyze $backend --baseline sequential --json >$backend.json
        same "$(jq -S .run $backend.json)" "$(jq -S 'del(.statistics, .bottlenecks, .reached_time, .format, .partition, .lookahead)' run.json)"
        holds $backend.json ".complete and .same_simulation and .speedup > 0 and ($SUMS)"
        holds $backend.json '.level == "step" and .pool.hits + .pool.misses >= .run.events
            and .pool.hit_rate > 0.9 and .pool.peak_bytes > 0
            and (.efficiency | all(. > 0 and . <= 1))'

        # The plain reader sees the same steps and events.
        babeltrace2 $backend >plain
        same "$(sed -n 's/.*lockstep:step:.* events = \([0-9]*\),.*/\1/p' plain | jq -s add)" \
            "$(jq .events run.json)"
        has plain "digest = 0x$(jq -r '.digest | ascii_upcase | sub("^0+"; "")' run.json)"
    done
    holds sequential.json '.events_per_step.count == 0 and .breakdown_seconds.barrier == 0'
    holds posix.json '.events_per_step.count == .run.steps and .barrier_wait_seconds.median > 0
        and .mailed_events > 0 and (.spawn_seconds | map(.count)) == [1, 0, 0, 0]'
    holds active.json '.spawn_seconds | .thread.count == 3 and .task.count == 0'
    holds active.json '.spawn_seconds.switch.count == 2 * .run.steps'
    holds cilk.json '.spawn_seconds.task.count == .run.steps and .spawn_seconds.switch.count == 0'
    same "$(find bsp -name metadata | wc -l)" 2
}

test_a_plugin_a_network_file_and_a_program_are_recorded_like_any_model() {
    lockstep record "$BUILD/offices.so" -p desks=8 --end 100 --backend bsp --json -o plugin >run.json
    lockstep analyze plugin --json >json
    holds json ".complete and .run.digest == $(jq .digest run.json) and .lps[7].name == \"desk7\""
    lockstep record "$SOURCE/docs/examples/shop.dot" -p lathe.grain=200us --end 5000 -o network >/dev/null
    lockstep analyze network --json >json
    holds json '.complete and (.lps | max_by(.busy_seconds) | .name == "lathe" and .busy_seconds / .events > 100e-6)'
    lockstep record -o program -- "$BUILD/ring" backend cilk end 100 >out
    has out "$(lockstep analyze program --json | jq -r '.run | "\(.events) events, digest \(.digest)"')"
    lockstep record "${SMALL[@]}" --replications 3 -o many >/dev/null
    lockstep compare many --json >json 2>err
    holds json '([.runs[].run.seed] | sort) == [1, 2, 3] and all(.runs[]; .complete)'
}

test_an_outside_allocators_hits_are_unknown() {
    lockstep record "${SMALL[@]}" --pool malloc -o trace >/dev/null
    lockstep analyze trace --json >json
    holds json '.pool | .hits == null and .hit_rate == null and .allocations > 0 and .peak_bytes > 0'
}

test_compare_says_when_the_simulations_differ() {
    lockstep record "${SMALL[@]}" -o a >/dev/null
    lockstep record "${SMALL[@]}" -o b --backend cilk >/dev/null
    lockstep record "${SMALL[@]}" -o c --seed 2 -p rework=0.2 >/dev/null
    exits 0 lockstep compare a b
    has out "All simulated the same"
    exits 0 lockstep compare a b c
    has out "c did NOT simulate the same thing as the baseline: rework=0.2 against rework=0.1; seed 2"
    exits 0 lockstep compare a b c --json
    holds out '[.runs[].same_simulation] == [true, true, false] and (.same_simulation | not)
        and .runs[0].speedup == 1'
    exits 0 lockstep analyze c --baseline a
    has out "did not simulate the same thing"
}

test_a_folder_with_a_trace_is_refused_and_kept() {
    local folder="my trace; \$(odd) 100%/é"
    lockstep record "${SMALL[@]}" -o "$folder" >/dev/null
    find . -type f -exec cksum {} + >../before
    exits 2 lockstep record "${SMALL[@]}" -o "$folder"
    has err "already holds a trace"
    rm out err
    find . -type f -exec cksum {} + | cmp - ../before
    exits 0 lockstep analyze "$folder"
}

test_an_empty_trace_fails_loudly() {
    exits 1 lockstep record -o trace -- true
    has err "nothing was recorded"
    [ ! -e trace ]
    exits 1 lockstep record -o trace -- ./no-such-program
    has err "cannot run ./no-such-program"
}

test_only_its_own_processes_are_recorded() {
    # The first run is a stranger: it can reach the daemon, but was not told of the recorder.
    # shellcheck disable=SC2016 # for the inner shell
    lockstep record -o trace -- sh -c 'env -u LOCKSTEP_RECORDER "$@" --seed 5 && "$@" --seed 6' \
        sh "$LOCKSTEP" run "${SMALL[@]}" >/dev/null
    lockstep analyze trace --json >json
    holds json '.run_count == 1 and .run.seed == 6'
}

daemons() { pgrep -x -u "$1" -r D,R,S lttng-sessiond || true; }

test_no_daemon_or_scratch_file_is_left() {
    local before
    before=$(daemons "$(id -u)")
    export TMPDIR
    TMPDIR=$(mktemp -d /tmp/lockstep-test-XXXX)
    lockstep record "${SMALL[@]}" --backend bsp -o trace >/dev/null
    rmdir "$TMPDIR"
    same "$(daemons "$(id -u)")" "$before"
}

# Every other test here does the same for a user who runs the suite.
test_a_user_other_than_root_can_record_bsp() {
    local as_user=()
    [ "$(id -u)" != 0 ] || as_user=(setpriv --reuid 65534 --regid 65534 --clear-groups)
    cp "$LOCKSTEP" .
    chmod 777 .
    HOME=$PWD "${as_user[@]}" ./lockstep record "${SMALL[@]}" --backend bsp --workers 2 -o trace >out 2>err ||
        die "$(cat err)"
    lockstep analyze trace --json >json
    holds json '.complete and .run.workers == 2'
}

# Starts a daemon as a user would, unless there is one, and makes a session with one channel.
begin_by_hand() {
    LTTNG_HOME=$(mktemp -d /tmp/lockstep-test-XXXX)
    export LTTNG_HOME
    daemon=
    if ! lttng --no-sessiond list >/dev/null 2>&1; then
        lttng-sessiond --no-kernel >/dev/null 2>&1 &
        daemon=$!
        eventually lttng --quiet --no-sessiond list
    fi
    trap end_by_hand EXIT
    lttng --quiet create "by-hand-$$" --output="$PWD/trace"
    lttng --quiet enable-channel --userspace channel "$@"
    lttng --quiet enable-event --userspace --channel channel 'lockstep:*'
    lttng --quiet start
}

end_by_hand() {
    lttng --quiet destroy "by-hand-$$" 2>/dev/null || true
    [ -z "$daemon" ] || { kill "$daemon" && wait "$daemon"; } || true
    rm -rf "$LTTNG_HOME"
}

test_a_recording_by_hand_may_hold_several_runs() {
    begin_by_hand
    lockstep run "${SMALL[@]}" --backend sequential >/dev/null
    lockstep run "${SMALL[@]}" --backend bsp --workers 2 >/dev/null 2>&1
    lockstep run "${SMALL[@]}" --backend cilk >/dev/null
    lttng --quiet stop

    exits 0 lockstep analyze trace --json
    holds out '.level == "event" and .run_count == 3 and .run.backend == "cilk" and .complete'
    has err "holds 3 runs"
    exits 0 lockstep analyze trace --run 2 --baseline trace --baseline-run 1 --json
    holds out ".run.backend == \"bsp\" and .complete and .same_simulation and ($SUMS)"
    exits 2 lockstep analyze trace --run 4
    exits 0 lockstep compare trace
    has out "trace#3"

    # Recording beside it leaves the user's session and daemon alone.
    lockstep record "${SMALL[@]}" -o ours >/dev/null
    lockstep analyze ours --json >json
    holds json '.complete and .level == "step"'
    lttng --no-sessiond list >sessions
    has sessions "by-hand-$$"
    same "$(grep -c lockstep-record sessions || true)" 0
}

# A batch of LP loads is larger than these sub-buffers, so the tracer must drop it.
test_events_that_the_tracer_drops_are_reported() {
    begin_by_hand --subbuf-size 4096 --num-subbuf 256
    lockstep run factory -p lines=6 --end 5 --workers 1 --threshold 1000 >/dev/null
    lttng --quiet stop 2>/dev/null
    exits 0 lockstep analyze trace --json
    holds out '(.complete | not) and .lost_events >= 3 and .lps[0].events == null'
    has err "incomplete"
    exits 0 lockstep analyze trace
    has out "INCOMPLETE"
}

has_recorded() { [ -n "$(find trace -name 'lockstep_*' -size +64k 2>/dev/null)" ]; }

test_a_killed_run_leaves_a_trace_marked_incomplete() {
    # shellcheck disable=SC2016 # for the inner shell
    lockstep record -o trace -- sh -c 'echo $$ >pid; exec "$@"' sh \
        "$LOCKSTEP" run factory --end 1e9 --protocol safe-time >/dev/null &
    eventually has_recorded
    kill -KILL "$(cat pid)"
    local status=0
    wait $! || status=$?
    same $status 137
    exits 0 lockstep analyze trace --json
    holds out '(.complete | not) and .run.digest == null and .run.events > 0'
}

run_tests
