#!/usr/bin/env bash
# Choosing a protocol from one trace, against real runs of each.
# shellcheck source=tests/e2e/harness.sh
. "$(dirname "$0")/harness.sh"

BLIND=(phold -p lps=256 -p lookahead=0 --grain 10us --end 20)
ONE_LAYOUT=(--workers 2 --backend posix "${COSTS[@]}")

# recorded FOLDER RUN-ARGUMENTS...
recorded() { lockstep record "${@:2}" --backend sequential --level event -o "$1" >/dev/null; }

# row PROTOCOL ; prints the filter for its prediction
row() { echo "(.predictions[] | select(.protocol == \"$1\"))"; }

test_with_no_lookahead_an_optimistic_protocol_is_chosen() {
    recorded trace "${BLIND[@]}"
    lockstep predict trace --protocol all --workers 2,4 "${COSTS[@]}" --json >json 2>err
    has err "has no protocol_costs"
    holds json '.protocol == "all"' '.predictions | length == 4 * 4 * 2' '.rankings | length == 4 * 2' \
        'each(.rankings[]; .protocols[:2] | sort == ["breathing", "time-warp"])' \
        '.predictions | group_by(.backend, .workers) | all(sort_by(.wall_seconds) | map(.rank) == [1, 2, 3, 4])' \
        'each(.predictions[]; sum(.parts_seconds[]) / .wall_seconds | near(1; 1e-9))' \
        'each(.predictions[]; .speedup < .workers and (.null_messages > 0) == (.protocol == "null-message"))' \
        '.left_out == []' '.guesses[0] | test("no event that was undone")'
    exits 0 lockstep predict trace --protocol all "${ONE_LAYOUT[@]}"
    matches out '^  time-warp is the quickest: .*whereas window'
    has out "What is guessed"
}

test_with_ample_lookahead_and_cheap_events_a_conservative_one_is() {
    recorded trace phold -p lookahead=0.9 --end 20
    lockstep predict trace --protocol all "${ONE_LAYOUT[@]}" --json >json
    holds json '.rankings[0].protocols[:2] | sort == ["null-message", "window"]'
}

# In supersteps of a few events a run has only one course. An undone event draws other random
# numbers in the real run, so the optimistic ones agree only roughly.
test_a_playback_takes_the_steps_of_a_real_run() {
    local protocol how=(--backend bsp --workers 2 --mapping block --optimism 2)
    local model=(queues -p layout=cyclic -p stations=8 --end 400)
    recorded trace "${model[@]}"
    lockstep predict trace --protocol all "${how[@]}" "${COSTS[@]}" --json >json
    for protocol in window null-message time-warp breathing; do
        lockstep run "${model[@]}" "${how[@]}" --protocol $protocol --json >real
        holds json "$(row $protocol).steps | relatively_near($(value real .steps); 0.08)" \
            "$(row $protocol).null_messages | near($(value real '.null_messages // 0'); 20)" \
            "$(row $protocol).undone_share | near($(value real '(.undone_events // 0) | . / (. + '"$(value real .events)"')'); 0.05)"
    done
    holds json "$(row time-warp).undone_share > 0.1"
}

test_the_size_of_a_state_counts_unless_its_changes_are_announced() {
    recorded trace "$BUILD/banks.so" -p banks=8 -p journal=1 --grain 1us --end 50
    babeltrace2 trace | grep lp_sizes >sizes
    has sizes "bytes = [ [0] = $((16 + 64 * 16384 + 64)), "
    has sizes "unannounced = [ [0] = $((16 + 64)), "
    lockstep predict trace --protocol time-warp "${ONE_LAYOUT[@]}" --json >incremental
    lockstep predict trace --protocol time-warp --saving full "${ONE_LAYOUT[@]}" --json >copied
    holds copied ".predictions[0].parts_seconds.optimism > 10 * $(value incremental '.predictions[0].parts_seconds.optimism')"
}

test_what_cannot_be_predicted_is_left_out_with_its_reason() {
    recorded processes "$BUILD/processes.so" --end 50
    lockstep predict processes --protocol all "${ONE_LAYOUT[@]}" --json >json
    holds json '[.left_out[].protocol] == ["time-warp", "breathing"]' 'each(.left_out[]; .reason | test("processes"))' \
        '[.predictions[].protocol] == ["window", "null-message"]' '.guesses == []'
    exits 0 lockstep predict "$TRACES/lp" --protocol all "${ONE_LAYOUT[@]}"
    has out "Left out: to predict breathing, record the run with --level event"
    exits 2 lockstep predict "$TRACES/lp" --protocol null-message "${COSTS[@]}"
    has err "--level event"
    exits 2 lockstep predict "$TRACES/event" --protocol al
    has err "or all"
    exits 2 lockstep predict "$TRACES/event" --protocol all --seed 3
    exits 0 lockstep predict "$TRACES/event" --protocol all "${ONE_LAYOUT[@]}"
    lacks out "Left out"
}

test_options_and_imagined_changes_reach_the_playback() {
    recorded trace "${BLIND[@]}"
    lockstep predict trace --protocol breathing "${ONE_LAYOUT[@]}" --json >held
    lockstep predict trace --protocol breathing --risk 1000 "${ONE_LAYOUT[@]}" --json >risked
    holds risked ".predictions[0].parts_seconds.imbalance < $(value held '.predictions[0].parts_seconds.imbalance')"
    recorded coarse "${BLIND[@]}" --grain 100us # beside which the engine's share is small, even under a sanitizer
    lockstep predict coarse --protocol all --what-if cost:phold.hop=0.5 "${ONE_LAYOUT[@]}" --json >json
    holds json 'each(.predictions[]; .gain | between(1.4; 2.2))'
}

test_measured_costs_have_those_of_the_protocols() {
    lockstep costs --backend posix --json >costs.json
    holds costs.json '.protocol_costs | .history_seconds > 0 and .byte_seconds > 0'
    exits 0 lockstep predict "$TRACES/event" --protocol time-warp --backend posix --workers 2 --costs costs.json
    lacks err "protocol_costs"
    jq '.protocol_costs.byte_seconds = -1' costs.json >bad.json
    exits 2 lockstep predict "$TRACES/event" --costs bad.json
    has err "protocol_costs have a value out of range"
}

run_tests
