#!/usr/bin/env bash
# The adaptive mapping as users meet it. Each case is so plain that no machine's speed can decide it
# another way; tests/oracle/balancer.c has the close ones.
# shellcheck source=tests/e2e/harness.sh
. "$(dirname "$0")/harness.sh"

# A step holds one event, and every worker sleeps in each.
THIN=("$BUILD/shifting.so" -p lps=8 -p lookahead=1e-6 --workers 2 --wait sleep)
# All the work is in one half of the ring, and then in the other.
LOPSIDED=("$BUILD/shifting.so" -p lps=400 -p lookahead=1 -p work=10000 -p stretches=2 -p thick=100 --end 200 --workers 2)

test_thin_steps_are_gathered_on_each_backend_and_the_run_says_so() {
    local backend digest
    digest=$(digest_of "${THIN[@]}" --end 1e6 --backend sequential)
    for backend in posix active cilk; do
        lockstep run "${THIN[@]}" --end 1e6 --backend $backend --json >json
        holds json ".digest == $digest" '.mapping == "adaptive"' '.migrations > 0' '.mean_active_workers < 1.5' \
            '.steps < .events / 10' '.obstacle != null'
    done
    exits 0 lockstep run "${THIN[@]}" --end 1e6
    matches out '^mapping adaptive: used 1(\.[0-4])? of 2 workers( on average)?, because .*; [0-9]+ migrations? took'
    lacks out '^hint'
}

test_a_model_with_no_lookahead_starts_on_one_worker() {
    exits 0 lockstep run phold -p lps=100 -p lookahead=0 --end 10 --workers 2
    has out "mapping adaptive: used 1 of 2 workers, because links with no lookahead tie the LPs together"
}

test_a_fixed_mapping_is_obeyed_and_ends_with_a_hint() {
    lockstep run "${THIN[@]}" --end 1000 --mapping auto --json >json
    holds json '.mapping == "auto"' '.migrations == 0' '.mean_active_workers == 2' '.obstacle == null' '.steps > .events / 4'
    exits 0 lockstep run "${THIN[@]}" --end 1e4 --mapping round-robin
    tail -1 out >last
    matches last '^hint: one worker would take about .*; try --mapping adaptive$'
    exits 0 lockstep run "${THIN[@]}" --end 1e4 --protocol safe-time --mapping adaptive
    has err "--mapping adaptive needs protocol window"
    has out "mapping auto:"
    has out "; try --backend sequential"
    exits 0 lockstep run "${THIN[@]}" --end 1e4 --backend bsp --mapping round-robin
    has out "; try --backend sequential"
    exits 0 lockstep run "${LOPSIDED[@]}" --end 20 --mapping round-robin --workers 1
    lacks out '^hint'
}

test_a_gathered_run_is_traced_and_not_taken_for_an_uneven_one() {
    [ "$(nproc)" -gt 1 ] || return 0
    analysed trace "${THIN[@]}" --end 1e6
    holds json .complete "$SUMS" ".run.migrations == $(value run.json .migrations)" \
        ".run.mean_active_workers | near($(value run.json .mean_active_workers); 0.05)" \
        '.moves | length > 1' '[.moves[:2][].reason] == ["start", "gather"]' \
        '.workers[0].breakdown_seconds | .parked == 0 and .migration > 0' \
        '.workers[1].breakdown_seconds.parked > .run.wall_seconds / 2' \
        '.breakdown_seconds.other < 0.05 * .run.wall_seconds' \
        'any(.findings[]; .message | contains("The adaptive mapping used 1"))' \
        'each(.findings[]; .code != "imbalance" and .code != "moving-load")' \
        'all(.remedies[]; .options | index("--mapping") // index("--protocol") | not)'
    # Babeltrace alone tells the same.
    babeltrace2 trace >plain
    has_lines "$(value json '.run.migrations + 1')" plain 'lockstep:migration:'
    holds json ".breakdown_seconds.parked * 1e9 | relatively_near($(plain_sum trace pause parked_ns); 1e-6)"
    exits 0 lockstep report trace -o report.html
    browse report.html >page
    has page ">Migrations</h2>"
    has page ">gather</td>"
}

test_a_moving_load_is_followed_and_each_lps_figures_stay_whole() {
    [ "$(nproc)" -gt 1 ] || return 0
    local level
    lockstep record "${LOPSIDED[@]}" --backend sequential --level event -o one >/dev/null
    lockstep analyze one --json >expected
    for level in step lp event; do
        analysed $level "${LOPSIDED[@]}" --level $level
        holds json .complete "$SUMS" ".run.digest == $(value expected .run.digest)" 'any(.moves[]; .lps > 0)' \
            "[.lps[].events] == $(value expected '[.lps[].events]')" 'sum(.workers[].events) == .run.events' \
            'sum(.traffic[][]) <= .mailed_events'
    done
    holds json ".critical_path.events == $(value expected .critical_path.events)"
    lockstep analyze one --lp node7 --json | jq '.events[] | [.time, .sender, .serial]' >events
    lockstep analyze event --lp node7 --json | jq '.events[] | [.time, .sender, .serial]' | diff - events
    exits 0 lockstep predict lp --workers 2 --backend posix "${COSTS[@]}" --json
    holds out '.predictions[0].speedup > 1.5'
    exits 0 lockstep predict lp --workers 2 --backend posix "${COSTS[@]}" --mapping block --json
    holds out '.predictions[0].speedup < 1.3'
}

test_prediction_knows_that_thin_steps_would_be_gathered() {
    local most=0.5
    [ -z "${SANITIZE:-}" ] || most=0.9 # a sanitizer slows the work, but not the made-up costs
    lockstep record "${THIN[@]}" --end 2000 --workers 1 --level lp -o trace >/dev/null
    lockstep predict trace --workers 2 --backend posix,bsp "${COSTS[@]}" --json >json
    holds json '.predictions[0] | .active_workers == 1 and (.speedup | near(1; 1e-9))' \
        ".predictions[1] | .active_workers == 2 and .speedup < $most" '.plateaus[0].code == "synchronization"'
}

test_a_short_notice_of_a_stop_is_named_as_the_cause() {
    sed 's/ls_allow_stop(builder, config->wire)/ls_allow_stop(builder, 0)/' "$EXAMPLES/torus.c" | compile_plugin abrupt.so -O2
    analysed trace ./abrupt.so -p side=8 -p limit=1e6 --end 500 --workers 2 --mapping block
    holds json 'any(.findings[]; .code == "short-lookahead" and (.message | contains("a notice of 0")))'
}

run_tests
