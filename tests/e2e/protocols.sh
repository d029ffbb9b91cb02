#!/usr/bin/env bash
# Null-message, time-warp and breathing through the commands, with the real tracer.
# shellcheck source=tests/e2e/harness.sh
. "$(dirname "$0")/harness.sh"

TANGLED=(queues -p layout=central-server --end 1500 --mapping round-robin)

# The block mapping cuts the ring of four queues in two places.
test_the_trace_of_null_messages_agrees_with_the_run_and_the_plain_reader() {
    local backend null_messages
    for backend in active bsp; do
        analysed $backend queues -p layout=cyclic --end 300 --mapping block --protocol null-message \
            --backend $backend --workers 2
        null_messages=$(value run.json .null_messages)
        same "$(plain_sum $backend protocol_span null_messages)" "$null_messages"
        holds json .complete breakdown_adds_up '.time_warp == null' \
            '.asynchronous == (.run.backend == "active")' \
            '.breakdown_seconds | (.blocked > 0) != (.barrier > 0)' \
            '.mailed_events < .run.events / 2'
        holds json ".null_message.null_messages == $null_messages" \
            ".null_message.recoveries == $(value run.json .recoveries)" \
            '.null_message.recoveries > 100' \
            '[.null_message.channels[] | .from + " " + .to] | sort == ["queue2 queue3", "queue4 queue1"]' \
            '.null_message.channels[0].blocked_seconds > 0' \
            "sum(.null_message.channels[].null_messages) | near($null_messages; 20)"
    done
    exits 0 lockstep analyze bsp
    has out "queue4 -> queue1"
}

# The analysis in json, against what the run itself counted in run.json.
check_time_warp_counts() {
    local undone
    undone=$(value run.json .undone_events)
    holds json 'sum(.workers[].events) == .run.events' 'sum(.lps[].events) == .run.events' \
        '.time_warp.rollbacks > 50' \
        ".time_warp.rollbacks == $(value run.json .rollbacks)" \
        ".time_warp.anti_messages == $(value run.json .anti_messages)" \
        "sum(.lps[].undone_events) == $undone" \
        "sum(.time_warp.links[].undone_events) == $undone" \
        ".time_warp.rollback_length.total == $undone"
}

test_the_trace_of_time_warp_separates_committed_from_undone_work() {
    local backend
    for backend in posix bsp; do
        analysed $backend "${TANGLED[@]}" --grain 2us --protocol time-warp --optimism 20 --save-every 3 \
            --backend $backend --workers 2
        check_time_warp_counts
        # All events have one grain, so the undone share of the time is about that of the events.
        holds json .complete breakdown_adds_up '.null_message == null' \
            '.breakdown_seconds.undone > 0' '.breakdown_seconds.rollback > 0' '.breakdown_seconds.saving > 0' \
            '(.breakdown_seconds | .undone / (.undone + .events)) - .time_warp.undone_share | near(0; 0.15)' \
            '.time_warp.optimism == 20' '.time_warp.save_every == 3' '.time_warp.coasted_events > 0' \
            '.time_warp.mean_gvt_lag > 0' '.time_warp.max_gvt_lag | 0 < . and . <= 20'
    done
    holds run.json ".digest == $(digest_of "${TANGLED[@]}" --backend sequential)"
    exits 0 lockstep analyze posix
    has out "Links that undo most"
    lockstep export posix -o timeline.json >/dev/null
    holds timeline.json '[named("blocked")] != []' '[named("undone_events")] != []' '[named("barrier")] == []'
}

test_the_trace_of_breathing_has_its_horizons_and_held_mail() {
    local backend
    for backend in posix bsp; do
        analysed $backend "${TANGLED[@]}" --grain 2us --protocol breathing --backend $backend --workers 2
        same "$(plain_sum $backend protocol_span undone_events)" "$(value run.json .undone_events)"
        holds json .complete breakdown_adds_up '.asynchronous | not' '.time_warp == null' \
            ".breathing.horizons == $(value run.json .horizons)" '.breathing.horizons < .run.steps' \
            '.breathing | .undone_events > 50 and .anti_messages == 0 and .risk == 0' \
            '(.breathing | .held_mail - .withdrawn_mail) - .mailed_events | near(0; 20)' \
            '.breakdown_seconds.undone > 0'
    done
    holds run.json ".digest == $(digest_of "${TANGLED[@]}" --backend sequential)"
}

test_verify_checks_that_every_change_is_announced() {
    exits 0 lockstep verify "$BUILD/banks.so" -p accounts=100 -p journal=1 --end 3 --backend posix
    has out "The handlers announced every change."
    sed 's/sizeof \*account);/8);/' "$EXAMPLES/banks.c" | compile_plugin short.so
    exits 1 lockstep verify ./short.so -p accounts=1 --end 3 --json
    holds out '.cause.code == "unannounced-change"' '.cause.message | test("LP .bank[0-9]+. .* bank.receive: .* offset (2[4-9]|3[01]) of its state")'
    exits 0 lockstep run phold --end 1 --protocol breathing --saving incremental
    has err "does not call ls_announce_changes"
}

# chain TRACE ; prints the causes of the thousandth event of the LP cpu
chain() {
    lockstep analyze "$1" --lp cpu --causes 1000 --depth 5000 --json | jq -c '.events[] | [.lp, .number, .time]'
}

# The same causes as in a sequential trace, though the events are traced in another order.
test_level_event_has_the_committed_events_and_their_causes() {
    local protocol
    analysed sequential "${TANGLED[@]}" --level event --backend sequential
    chain sequential >expected
    [ "$(wc -l <expected)" -gt 200 ]
    for protocol in null-message time-warp breathing; do
        analysed $protocol "${TANGLED[@]}" --level event --protocol $protocol \
            --backend active --threshold 1 --workers 2
        holds json .complete '.critical_path.events == .run.events' '.critical_path.path_events > .run.events / 4'
        chain $protocol | diff - expected
    done

    lockstep predict time-warp --protocol all --workers 2 --backend posix "${COSTS[@]}" --json >predicted
    holds predicted 'each(.predictions[]; .coverage == 1)'
    lockstep predict time-warp --workers 2 "${COSTS[@]}" --json >predicted
    holds predicted '.protocol == "window"'

    lockstep report sequential null-message time-warp breathing "${COSTS[@]}" -o report.html >/dev/null
    browse report.html >page
    has page ">Null messages</h2>"
    has page ">Rollbacks</h2>"
    has page "merge → cpu"
    has page "events held from the mail"
}

test_their_options_are_checked() {
    exits 2 lockstep run phold --protocol time-warp --save-every 0
    has err "--save-every"
    exits 2 lockstep run phold --protocol time-warp --optimism -1
    exits 2 lockstep run phold --protocol time-warp --cancellation lazzy
    has err "lazy"
    exits 2 lockstep run phold --protocol breathing --risk -1
    has err "--risk"
    exits 0 lockstep run phold --end 1 --optimism 3
    has err "--optimism does nothing under protocol window"
    exits 0 lockstep run phold --end 1 --protocol time-warp --optimism auto --save-every auto
    has out "events undone"
}

test_a_sweep_varies_an_option_only_under_its_protocol() {
    lockstep sweep phold --end 1 --protocol window,time-warp --cancellation lazy,aggressive \
        --repeat 1 -o sweep --json >json
    holds json '[.cells[].options.cancellation] == [null, null, "lazy", "aggressive"]'
}

# is_like_example FILE QUEUES-OPTIONS...
is_like_example() {
    exits 0 lockstep run queues "${@:2}" --end 500 --json
    holds out ".digest == $(digest_of "$EXAMPLES/$1" --end 500)"
}

test_the_built_in_networks_are_those_of_the_example_files() {
    is_like_example tandem.dot -p layout=tandem -p stations=3
    is_like_example cyclic.dot -p layout=cyclic -p stations=4
    is_like_example central_server.dot -p layout=central-server -p stations=4
    exits 2 lockstep run queues -p layout=ring
    has err "tandem, cyclic or central-server"
}

test_a_study_of_processes_leaves_time_warp_out() {
    local plugin
    plugin=$BUILD/processes.so
    exits 2 lockstep run "$plugin" --protocol time-warp
    has err "which is a process"
    exits 0 lockstep study protocols "$plugin" --end 20 --quick --repeat 1 -o study --json
    has err "time-warp is left out"
    holds out '[.cells[].options.protocol] == [null, "window", "safe-time", "null-message"]' '.winners | length == 1'
}

test_the_quick_protocol_study() {
    exits 0 lockstep study protocols --quick --repeat 2 -o study
    has out "In OLPS, Chandy-Misra"
    # The cyclic network runs under five protocols, each with two ways to wait.
    holds study/results.json .finished \
        'each(.cells[]; .digest_agrees)' 'each(.cells[]; .error == null)' 'each(.winners[]; .protocol != null)' \
        'distinct(.cells[] | select(.label == "cyclic").options | .protocol + .wait) | length == 5 * 2' \
        'any(.cells[]; .per_event.recoveries > 0.1)' 'any(.cells[]; .per_event.undone_events > 0)' \
        '.supersteps | length == 6' '.supersteps[] | select(.model == "cyclic") | .holds and .horizons < .breathing_steps'
    browse study/report.html >page
    has page "Speedup against lookahead"
    has page "Supersteps for 1,000 events"
}

# Were the history full after each checkpoint, every step would run only the events at GST.
test_a_large_checkpoint_does_not_fill_the_history() {
    lockstep run "$BUILD/banks.so" -p banks=16 --end 200 --saving full --protocol breathing --workers 2 --json >json
    holds json '.steps < 3000'
}

test_the_trace_of_a_run_that_its_model_stops_is_complete() {
    local protocol
    for protocol in "${PROTOCOLS[@]}"; do
        analysed "$protocol" "$BUILD/torus.so" -p side=4 -p load=5 -p limit=30 --protocol "$protocol" --workers 2
        holds json .complete '.run.stop_reason == "model"'
    done
}

run_tests
