#!/usr/bin/env bash
# Recording and analysing, with the real tracer.
# shellcheck source=tests/e2e/harness.sh
. "$(dirname "$0")/harness.sh"

# check_counts COMMAND... ; the counts that the 12 LPs of counted.c keep themselves, against the trace's
check_counts() {
    rm -rf trace
    lockstep record -o trace -- "$@" >counted
    same "$(wc -l <counted)" 12
    lockstep analyze trace --csv lps >lps.csv
    paste -d, <(csv_column lps.csv name) <(csv_column lps.csv events) | diff - counted
    lockstep analyze trace --json >json
    holds json .complete '.lost_events == 0' breakdown_adds_up \
        'sum(.workers[].events) == .run.events' 'sum(.lps[].events) == .run.events' \
        'busiest_lp.name == "lp3"'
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
    holds json '.clock == "processor"' '.run.threads == 12 / 2' '.breakdown_seconds.descheduled == 0'
    check_counts "$BUILD/counted" cilk $many 1
    holds json '.clock == "processor"' '.breakdown_seconds.descheduled > 0'
}

# check_recorded_run BACKEND ; its trace and its analysis in BACKEND.json, against what the run printed in run.json
check_recorded_run() {
    local not_traced='.statistics, .groups, .bottlenecks, .reached_time, .last_event_time, .waiting_processes, .waiting, .format,
        .partition, .lookahead' digest
    jq -S "del($not_traced)" run.json >printed
    jq -S .run "$1.json" | diff - printed
    holds "$1.json" .complete .same_simulation '.speedup > 0' breakdown_adds_up '.level == "step"' \
        '.pool.hits + .pool.misses >= .run.events' '.pool.hit_rate > 0.9' '.pool.peak_bytes > 0' \
        'each(.efficiency[]; 0 < . and . <= 1)' \
        ".run.events == $(plain_sum "$1" step events)"
    # Babeltrace prints it in capitals, with no leading zeros.
    digest=$(jq -r '.digest | ascii_upcase | sub("^0+"; "")' run.json)
    babeltrace2 "$1" >plain
    has plain "digest = 0x$digest"
}

test_each_backend_records_what_it_ran_and_how_it_scheduled() {
    local backend
    for backend in "${BACKENDS[@]}"; do
        lockstep record "${SMALL[@]}" --backend "$backend" --workers 2 --grain 20us --threshold 30 \
            --calibration 800000 --protocol safe-time --json -o "$backend" >run.json 2>err
        lockstep analyze "$backend" --baseline sequential --json >"$backend.json"
        check_recorded_run "$backend"
    done
    # The 59 LPs make two clusters of at most 30.
    holds sequential.json '.events_per_step.count == 0' '.breakdown_seconds.barrier == 0'
    holds posix.json '.events_per_step.count == .run.steps' '.barrier_wait_seconds.median > 0' '.mailed_events > 0' \
        '.spawn_seconds | map_values(.count) == {thread: 1, task: 0, steal: 0, switch: 0}'
    holds active.json '.spawn_seconds.thread.count == 3' '.spawn_seconds.task.count == 0' \
        '.spawn_seconds.switch.count == 2 * .run.steps'
    holds cilk.json '.spawn_seconds.task.count == .run.steps' '.spawn_seconds.switch.count == 0'
    same "$(find bsp -name metadata | wc -l)" 2
}

test_a_plugin_is_recorded_like_any_model() {
    analysed trace "$BUILD/offices.so" -p desks=8 --end 100 --backend bsp
    holds json .complete ".run.digest == $(value run.json .digest)" '.lps[7].name == "desk7"'
}

test_a_network_file_is_recorded_like_any_model() {
    analysed trace "$EXAMPLES/shop.dot" -p lathe.grain=200us --end 5000
    holds json .complete 'busiest_lp.name == "lathe"' 'busiest_lp | .busy_seconds / .events > 100e-6'
}

test_a_program_is_recorded_like_any_model() {
    local result
    lockstep record -o trace -- "$BUILD/ring" backend cilk end 100 >out
    result=$(lockstep analyze trace --json | jq -r '.run | "\(.events) events, digest \(.digest)"')
    has out "$result"
}

test_each_replication_is_recorded_as_a_run() {
    lockstep record "${SMALL[@]}" --replications 3 -o trace >/dev/null
    lockstep compare trace --json >json 2>err
    holds json '[.runs[].run.seed] | sort == [1, 2, 3]' 'each(.runs[]; .complete)'
}

test_an_outside_allocators_hits_are_unknown() {
    analysed trace "${SMALL[@]}" --pool malloc
    holds json '.pool.hits == null' '.pool.hit_rate == null' '.pool.allocations > 0' '.pool.peak_bytes > 0'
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
    holds out '[.runs[].same_simulation] == [true, true, false]' '.same_simulation == false' '.runs[0].speedup == 1'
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
    holds json '.run_count == 1' '.run.seed == 6'
}

daemons() { pgrep -x -u "$(id -u)" -r D,R,S lttng-sessiond || true; }

test_no_daemon_or_scratch_file_is_left() {
    local before
    before=$(daemons)
    export TMPDIR
    TMPDIR=$(mktemp -d /tmp/lockstep-test-XXXX)
    lockstep record "${SMALL[@]}" --backend bsp -o trace >/dev/null
    rmdir "$TMPDIR" # which fails unless it is empty
    same "$(daemons)" "$before"
}

# Every other test here does the same for a user who runs the suite.
test_a_user_other_than_root_can_record_bsp() {
    local as_user=()
    [ "$(id -u)" != 0 ] || as_user=("${AS_NOBODY[@]}")
    cp "$LOCKSTEP" .
    chmod 777 .
    HOME=$PWD exits 0 "${as_user[@]}" ./lockstep record "${SMALL[@]}" --backend bsp --workers 2 -o trace
    lockstep analyze trace --json >json
    holds json .complete '.run.workers == 2'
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
    lttng --quiet enable-event --userspace --channel channel "${TRACEPOINTS:-lockstep:*}"
    lttng --quiet start
}

end_by_hand() {
    lttng --quiet destroy "by-hand-$$" 2>/dev/null || true
    [ -z "$daemon" ] || { kill "$daemon" && wait "$daemon"; } || true
    rm -rf "$LTTNG_HOME"
}

test_a_session_that_names_the_first_releases_tracepoints_is_whole() {
    local names=(lockstep:{run_{config,detail,begin,end},lp_{names,load},step,thread_{end,usage},spawn_costs}
        lockstep:{protocol_{config,span},channels,rollbacks})
    TRACEPOINTS=$(IFS=, && echo "${names[*]}") begin_by_hand
    lockstep run "${SMALL[@]}" --protocol time-warp --workers 2 >/dev/null
    lttng --quiet stop
    lockstep analyze trace --json >json
    holds json .complete '.time_warp.saved_states > 0'
}

test_a_recording_by_hand_may_hold_several_runs() {
    begin_by_hand
    lockstep run "${SMALL[@]}" --backend sequential >/dev/null
    lockstep run "${SMALL[@]}" --backend bsp --workers 2 >/dev/null 2>&1
    lockstep run "${SMALL[@]}" --backend cilk >/dev/null
    lttng --quiet stop

    exits 0 lockstep analyze trace --json
    holds out '.level == "event"' '.run_count == 3' '.run.backend == "cilk"' .complete
    has err "holds 3 runs"
    exits 0 lockstep analyze trace --run 2 --baseline trace --baseline-run 1 --json
    holds out '.run.backend == "bsp"' .complete .same_simulation breakdown_adds_up
    exits 2 lockstep analyze trace --run 4
    exits 0 lockstep compare trace
    has out "trace#3"

    # Recording beside it leaves the user's session and daemon alone.
    analysed ours "${SMALL[@]}"
    holds json .complete '.level == "step"'
    lttng --no-sessiond list >sessions
    has sessions "by-hand-$$"
    lacks sessions lockstep-record
}

# A batch of LP loads is larger than these sub-buffers, so the tracer must drop it.
test_events_that_the_tracer_drops_are_reported() {
    begin_by_hand --subbuf-size 4096 --num-subbuf 256
    lockstep run factory -p lines=6 --end 5 --workers 1 --threshold 1000 >/dev/null
    lttng --quiet stop 2>/dev/null
    exits 0 lockstep analyze trace --json
    holds out '.complete == false' '.lost_events >= 3' '.lps[0].events == null'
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
    holds out '.complete == false' '.run.digest == null' '.run.events > 0'
}

run_tests
