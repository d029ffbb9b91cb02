#!/usr/bin/env bash
# Null-message and time-warp through the commands, with the real tracer.
# shellcheck source=tests/e2e/harness.sh
. "$(dirname "$0")/harness.sh"

TANGLED=(queues -p layout=central-server --end 1500 --mapping round-robin)

test_the_trace_of_null_messages_agrees_with_the_run_and_the_plain_reader() {
    local backend
    for backend in active bsp; do
        analysed $backend queues -p layout=cyclic --end 300 --mapping block --protocol null-message --backend $backend --workers 2
        holds json ".complete and ($SUMS) and .time_warp == null and .asynchronous == (.run.backend == \"active\")"
        holds json '.breakdown_seconds | (.blocked > 0) != (.barrier > 0)'
        holds json ".null_message | .null_messages == $(jq .null_messages run.json) and .recoveries == $(jq .recoveries run.json) and .recoveries > 100"
        same "$(babeltrace2 $backend | sed -n 's/.*lockstep:protocol_span.* null_messages = \([0-9]*\),.*/\1/p' | jq -s add)" "$(jq .null_messages run.json)"
        holds json '.null_message.channels | map(.from + " " + .to) | sort == ["queue2 queue3", "queue4 queue1"]'
        holds json '.null_message | .channels[0].blocked_seconds > 0 and ((.channels | map(.null_messages) | add) - .null_messages | fabs) < 20'
        holds json '.mailed_events < .run.events / 2'
    done
    exits 0 lockstep analyze bsp
    has out "queue4 -> queue1"
}

test_the_trace_of_time_warp_separates_committed_from_undone_work() {
    local backend
    for backend in posix bsp; do
        analysed $backend "${TANGLED[@]}" --grain 2us --protocol time-warp --optimism 20 --save-every 3 --backend $backend --workers 2
        holds json ".complete and ($SUMS) and .null_message == null"
        holds json '([.workers[].events] | add) == .run.events and ([.lps[].events] | add) == .run.events'
        holds json ".time_warp | .rollbacks > 50 and .rollbacks == $(jq .rollbacks run.json) and .anti_messages == $(jq .anti_messages run.json)"
        holds json "[([.lps[].undone_events] | add), ([.time_warp.links[].undone_events] | add), .time_warp.rollback_length.total] | all(. == $(jq .undone_events run.json))"
        holds json '.breakdown_seconds | .undone > 0 and .rollback > 0 and .saving > 0'
        holds json '.breakdown_seconds.undone / (.breakdown_seconds.undone + .breakdown_seconds.events) - .time_warp.undone_share | fabs < 0.15'
        holds json '.time_warp | .optimism == 20 and .save_every == 3 and .coasted_events > 0 and .max_gvt_lag <= 20 and .mean_gvt_lag > 0'
    done
    lockstep run "${TANGLED[@]}" --backend sequential --json >reference
    same "$(jq .digest run.json)" "$(jq .digest reference)"
    exits 0 lockstep analyze posix
    has out "Links that undo most"
    lockstep export posix -o timeline.json >/dev/null
    holds timeline.json '[.traceEvents[].name] | index("blocked") and index("undone_events") and (index("barrier") | not)'
}

# The same causes as in a sequential trace, though the events are traced in another order.
test_level_event_has_the_committed_events_and_their_causes() {
    local protocol
    analysed sequential "${TANGLED[@]}" --level event --backend sequential
    chain() { lockstep analyze "$1" --lp cpu --causes 1000 --depth 5000 --json | jq -c '.events[] | [.lp, .number, .time]'; }
    chain sequential >expected
    [ "$(wc -l <expected)" -gt 200 ]
    for protocol in null-message time-warp; do
        analysed $protocol "${TANGLED[@]}" --level event --protocol $protocol --backend active --threshold 1 --workers 2
        holds json '.complete and .critical_path.events == .run.events and .critical_path.path_events > .run.events / 4'
        chain $protocol | diff - expected
    done
    exits 2 lockstep predict time-warp --protocol time-warp "${COSTS[@]}"
    has err "cannot be predicted"
    lockstep predict time-warp --workers 2 "${COSTS[@]}" --json >predicted
    holds predicted '.protocol == "window"'

    lockstep report sequential null-message time-warp "${COSTS[@]}" -o report.html >/dev/null
    browse report.html >page
    has page ">Null messages</h2>"
    has page ">Rollbacks</h2>"
    has page "merge → cpu"
}

test_their_options_are_checked() {
    exits 2 lockstep run phold --protocol time-warp --save-every 0
    has err "--save-every"
    exits 2 lockstep run phold --protocol time-warp --optimism -1
    exits 2 lockstep run phold --protocol time-warp --cancellation lazzy
    has err "lazy"
    exits 0 lockstep run phold --end 1 --optimism 3
    has err "do nothing under protocol window"
    exits 0 lockstep run phold --end 1 --protocol time-warp --optimism auto --save-every auto
    has out "events undone"
    lockstep sweep phold --end 1 --protocol window,time-warp --cancellation lazy,aggressive --repeat 1 -o sweep --json >json
    holds json '[.cells[].options.cancellation] == [null, null, "lazy", "aggressive"]'
}

test_the_built_in_networks_are_those_of_the_example_files() {
    local layout
    for layout in tandem cyclic central-server; do
        same "$(lockstep run queues -p layout=$layout -p stations="$([ $layout = tandem ] && echo 3 || echo 4)" --end 500 --json | jq .digest)" \
            "$(lockstep run "$EXAMPLES/${layout/-/_}.dot" --end 500 --json | jq .digest)"
    done
    exits 2 lockstep run queues -p layout=ring
    has err "tandem, cyclic or central-server"
}

test_a_study_of_processes_leaves_time_warp_out() {
    local plugin
    plugin=$(find "$BUILD" -name 'processes.so' -print -quit)
    exits 2 lockstep run "$plugin" --protocol time-warp
    has err "which is a process"
    exits 0 lockstep study protocols "$plugin" --end 20 --quick --repeat 1 -o study --json
    has err "time-warp is left out"
    holds out '[.cells[].options.protocol] == [null, "window", "safe-time", "null-message"] and (.winners | length) == 1'
}

test_the_quick_protocol_study() {
    exits 0 lockstep study protocols --quick --repeat 2 -o study
    has out "In OLPS, Chandy-Misra"
    holds study/results.json '.finished and all(.cells[]; .digest_agrees and .error == null) and all(.winners[]; .protocol != null)'
    holds study/results.json '[.cells[] | select(.label == "cyclic") | .options.protocol + .options.wait] | unique | length == 8'
    holds study/results.json 'any(.cells[]; .per_event.recoveries > 0.1) and any(.cells[]; .per_event.undone_events > 0)'
    browse study/report.html >page
    has page "Speedup against lookahead"
}

run_tests
