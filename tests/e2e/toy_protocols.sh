#!/usr/bin/env bash
# A protocol is its own file and one row: all the rest follows from what it declares.
# shellcheck source=tests/e2e/harness.sh
. "$(dirname "$0")/harness.sh"

LOCKSTEP=$BUILD/toy_protocols
# Every delay is exactly 1, so the events are at the times 1, 2, ..., 20.
TICKING=(phold -p lps=64 -p mean=1 -p lookahead=1 --end 20)
SPREAD=(phold -p lps=256 -p lookahead=0.5 --end 50)

test_help_lists_the_protocols_and_their_options() {
    lockstep run --help | tr -s ' ' >help
    has help "metronome steps of one length"
    has help "--beat T metronome: the most time that a step covers"
    has help "--bite-size NAME free-wheel: how much a turn runs"
    has help "small three events at a time (default)"
}

test_options_are_checked_and_idle_ones_are_pointed_out() {
    exits 2 lockstep run phold --bite-size huge
    has err "small"
    exits 2 lockstep run phold --optimism 1 # this program has no protocol that takes it
    exits 0 lockstep run "${TICKING[@]}" --protocol free-wheel --beat 1
    has err "--beat does nothing under protocol free-wheel"
}

test_verify_tries_them_on_every_backend() {
    lockstep verify "${SPREAD[@]}" >out
    same "$(grep -c ' metronome ' out)" 4
    same "$(grep -c ' free-wheel ' out)" 4
}

test_a_run_prints_their_counters_and_options() {
    lockstep run "${TICKING[@]}" --protocol free-wheel --workers 2 >out
    has out "asynchronous: chewed 1,280"
    lockstep run "${TICKING[@]}" --protocol free-wheel --bite-size large --backend bsp --workers 2 --json >json
    holds json '.chewed_events == 1280 and .bite_size == "large"'
    holds json 'has("null_messages") | not'
    lockstep run "${TICKING[@]}" --protocol metronome --json >json
    holds json 'has("beat") and .beat == null'
}

test_the_trace_and_its_views_show_them() {
    analysed trace "${TICKING[@]}" --protocol free-wheel --workers 2
    holds json '.free_wheel == {chewed_events: 1280, chewed_bytes: (32 * 1280), bite_size: "small"}'
    holds json '.asynchronous and .null_message == null and .time_warp == null'
    lockstep analyze trace | tr -s ' ' >out
    has out "Free wheel, asynchronous"
    has out "events <chewed> 1,280"
    has out "their entries 40 KiB"
    babeltrace2 trace >events
    has events 'name = "chewed_events"'
    lockstep export trace -o perfetto.json
    holds perfetto.json '[.traceEvents[] | select(.name == "chewed_events") | .args[]] | max == 1280'
    lockstep report trace -o page.html
    browse page.html >dom
    has dom "events &lt;chewed&gt;"
}

# The beat halves the steps, which window's rule would not.
test_prediction_replays_the_rule_with_the_recorded_option() {
    local real
    real=$(lockstep run "${SPREAD[@]}" --protocol metronome --beat 0.25 --workers 2 --mapping auto --json | jq '.events / .steps')
    lockstep record "${SPREAD[@]}" --protocol metronome --beat 0.25 --workers 1 --level event -o trace >out
    lockstep predict trace "${COSTS[@]}" --workers 2 --backend posix --mapping auto --json >json
    holds json '.protocol == "metronome"'
    holds json ".predictions[0].events_per_step / $real - 1 | fabs < 1e-6"
    lockstep predict trace "${COSTS[@]}" --workers 2 --backend posix --mapping auto --protocol window --json >json
    holds json ".predictions[0].events_per_step > 1.5 * $real"
    exits 2 lockstep predict trace "${COSTS[@]}" --protocol free-wheel
    has err "free-wheel cannot be predicted"
    lockstep predict trace "${COSTS[@]}" --protocol all --workers 2 --backend posix --json >json
    holds json '[.predictions[].protocol] == ["window", "metronome"]' '[.left_out[].protocol] == ["free-wheel"]'
}

test_a_sweep_varies_an_option_only_where_it_counts() {
    lockstep sweep "${TICKING[@]}" --protocol window,metronome --beat 0.5,1 --repeat 1 -o sweep >out
    holds sweep/results.json '[.cells[].options | select(.protocol) | [.protocol, .beat]]
        == [["window", null], ["metronome", "0.5"], ["metronome", "1"]]'
}

run_tests
