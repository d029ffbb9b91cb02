#!/usr/bin/env bash
# Sweeps and studies.
# shellcheck source=tests/e2e/harness.sh
. "$(dirname "$0")/harness.sh"

# column FILE NAME ; for a table with no quoted commas
column() { awk -F, -v name="$2" 'NR == 1 { for (i = 1; i <= NF; i++) if ($i == name) at = i; next } { print $at }' "$1"; }

# shows FOLDER TEXT... ; its report draws, and has the texts
shows() {
    browse "$1/report.html" | sed -n '/^<main>/,/<\/main>$/{p;/<\/main>$/q}' >drawn
    local text
    for text in "<canvas" "${@:2}"; do has drawn "$text"; done
    if grep -E 'NaN|undefined|<b>' drawn; then die "the page is broken"; fi
}

test_a_sweep_interleaves_its_cells_and_adds_their_baselines() {
    exits 0 lockstep sweep "${SMALL[@]}" -o out.d --backend posix,cilk --workers 1,2 -p lines=3,4 --grain 1us --repeat 4
    grep -qE 'fastest|tie$' out
    holds out.d/results.json '.finished and (.cells | length) == 10 and all(.cells[]; .runs == 4 and .digest_agrees
        and .wall_seconds.low <= .wall_seconds.median and .wall_seconds.median <= .wall_seconds.high)
        and ([.cells[] | select(.options.backend == "sequential").options["p.lines"]] == ["3", "4"])
        and ([.cells[].digest] | unique | length) == 2
        and .machine.cpus > 0 and (.command | startswith("lockstep sweep factory")) and .version != null'
    same "$(column out.d/results.csv round | xargs -n 10 | cut -c1,19 | xargs)" "11 22 33 44"
    [ "$(column out.d/results.csv cell | xargs -n 10 | sort -u | wc -l)" = 4 ]
    same "$(column out.d/results.csv calibration | sort -u)" "$(jq .calibration out.d/results.json)"
    # The median of one cell, worked out from the table.
    holds out.d/results.json ".cells[1].wall_seconds.median / $(paste <(column out.d/results.csv cell) <(column out.d/results.csv wall_seconds) |
        awk '$1 == 1 { print $2 }' | jq -s 'sort | (.[1] + .[2]) / 2') - 1 | fabs < 1e-12"
    shows out.d "A sweep of factory" "Speedup"
}

test_verdicts_follow_the_noise_in_a_stored_logbook() {
    cp -r "$SOURCE/tests/e2e/stored_sweep" stored
    exits 0 lockstep sweep phold -o stored --backend posix,active,cilk --end 1 --repeat 5
    holds stored/results.json '.version == "0.0.0" and [.cells[].verdict] == ["slower", "tie", "tie", "slower"]
        and (.cells[1].speedup | map_values(. + 0)) == {median: 2, low: 1.6, high: 2.5, confidence: 0.9375}'
    cmp stored/logbook.jsonl "$SOURCE/tests/e2e/stored_sweep/logbook.jsonl"
    exits 2 lockstep sweep phold -o stored --backend posix,active,cilk --end 1 --repeat 6
    has err "begun by another version or on another machine"
}

test_a_cell_with_another_digest_leaves_the_others_verdicts_alone() {
    mkdir stored
    jq -c 'if .cell == 1 then .result.digest = "2" elif .cell == 0 then .result.wall_seconds /= 10 else . end' \
        "$SOURCE/tests/e2e/stored_sweep/logbook.jsonl" >stored/logbook.jsonl
    exits 1 lockstep sweep phold -o stored --backend posix,active,cilk --end 1 --repeat 5
    holds stored/results.json '[.cells[].verdict] == ["fastest", null, "slower", "slower"]'
}

has_lines() { [ -f "$1" ] && [ "$(wc -l <"$1")" -ge "$2" ]; }

test_the_same_command_resumes_after_an_interrupt_and_after_a_kill() {
    local sweep=("$LOCKSTEP" sweep "${SMALL[@]}" -o results --grain 30us --pool "global,malloc" --repeat 8) status=0
    "${sweep[@]}" >out 2>err &
    eventually has_lines results/logbook.jsonl 3
    kill -TERM $!
    wait $! || status=$?
    same $status 143
    has err "the same command resumes"
    holds results/results.json '.finished == false'
    "${sweep[@]}" >out 2>err &
    local running=$!
    eventually has_lines results/logbook.jsonl $(($(wc -l <results/logbook.jsonl) + 2))
    exits 2 "${sweep[@]}"
    has err "another experiment is running"
    kill -KILL $running
    wait $running 2>/dev/null || true
    cp results/logbook.jsonl before
    printf '{"cell": 1, "rou' >>results/logbook.jsonl
    exits 0 "${sweep[@]}"
    cmp -n "$(wc -c <before)" before results/logbook.jsonl
    holds results/results.json '.finished and [.cells[].runs] == [8, 8, 8]'
    exits 2 "${sweep[@]}" --seed 2
    has err "it holds another experiment"
}

test_a_failed_cell_is_reported_and_the_rest_go_on() {
    mkdir broken
    echo junk | tee broken/libmimalloc.so.2 >broken/libmimalloc.so.3
    LD_LIBRARY_PATH=$PWD/broken exits 1 lockstep sweep "${SMALL[@]}" -o results --pool mimalloc,jemalloc --repeat 2
    has err "pool=mimalloc failed: this pool needs libmimalloc.so.2, which is not installed (Debian: libmimalloc2.0"
    holds results/results.json '[.cells[].runs] == [2, 0, 2] and (.cells[1].error | contains("mimalloc"))'
    shows results "failed: this pool needs"
    exits 0 lockstep sweep "${SMALL[@]}" -o results --pool mimalloc,jemalloc --repeat 2
    holds results/results.json 'all(.cells[]; .runs == 2 and .error == null)'
    same "$(lockstep run "${SMALL[@]}" --pool jemalloc --backend bsp --json | jq .digest)" "$(jq '.cells[0].digest' results/results.json)"
}

test_another_digest_and_bad_lists_are_errors() {
    exits 1 lockstep sweep "$BUILD/faulty.so" -p fault=pid -o results --repeat 1
    has out "ANOTHER DIGEST"
    exits 2 lockstep sweep factory -o never --backend posix,silk
    has err "the nearest is 'cilk'"
    exits 2 lockstep sweep factory -o never -p rework=0.1,2
    exits 2 lockstep sweep factory -o never --workers 1,,2
    [ ! -e never ]
    mkdir mine
    echo mine >mine/results.csv
    exits 2 lockstep sweep factory -o mine
    same "$(cat mine/*)" mine
}

test_recorded_cells_get_a_breakdown_and_names_stay_text() {
    cp "$EXAMPLES/shop.dot" '=<b>.dot'
    exits 0 lockstep sweep '=<b>.dot' -o results -p 'mill.service=uniform(6,12),exp(9)' --end 500 --repeat 2 --record
    holds results/results.json '(.cells | length) == 4 and all(.cells[]; .runs == 2 and .analysis.complete and .analysis.run.digest == .digest)
        and .cells[0].options["p.mill.service"] == "uniform(6,12)" and (.command | contains("'"'=<b>.dot'"'"))'
    same "$(wc -l <results/results.csv)" 9
    has results/results.csv ",\"'=<b>.dot\","
    has results/results.csv ",recorded.barrier,"
    lockstep analyze results/traces/3 >/dev/null
    shows results "=&lt;b&gt;.dot" "Breakdown"
}

test_a_brief_run_has_all_but_the_statistics() {
    exits 0 lockstep run "${SMALL[@]}" --brief --json
    same "$(jq -c keys out)" "$(lockstep run "${SMALL[@]}" --json | jq -c 'del(.statistics, .bottlenecks) | keys')"
    exits 0 lockstep run "${SMALL[@]}" --brief
    if grep Statistics out; then die "it is not brief"; fi
    exits 2 lockstep run "${SMALL[@]}" --brief --csv
}

test_a_terminal_shows_the_time_left() {
    script -qec "$(printf '%q ' "$LOCKSTEP" sweep "${SMALL[@]}" -o results --repeat 2)" /dev/null >out
    grep -qE "1 of 4 runs, about [0-9]+ s left" out
}

test_the_quick_pool_study() {
    exits 0 lockstep study pools --quick -o pools
    same "$(sed -n '/^Recommended/,/^$/p' out | grep -cE '^  (one-way|uniform|hot spot|mixed sizes): (per-|global|m|je)')" 4
    holds pools/results.json '[.cells[] | select(.label) | {pool: .options.pool} + .analysis.pool + .analysis.pool.watched] | length == 24
        and all(.[]; .peak_in_use_bytes > 0 and .remote_free_share > 0 and .allocation_seconds != null)
        and all(.[] | select(.pool | test("malloc")); [.hit_rate, .hit_seconds, .lock_waits, .peak_held_bytes] == [null, null, null, null])
        and all(.[] | select(.pool | test("malloc") | not); .hit_rate > 0 and .lock_waits != null and .peak_held_bytes >= .peak_in_use_bytes)'
    shows pools "Memory pools compared" unknown
    exits 0 lockstep study pools "$EXAMPLES/shop.dot" --end 200 --pool per-worker,global --backend cilk --repeat 1 -o mine
    has out "shop.dot: per-worker"
}

test_the_quick_paper_study() {
    exits 0 lockstep study paper --quick -o paper
    has out "Graph 2"
    grep -qE '^  posix 600 sleep .* ~[0-9.]+$' out
    # shellcheck disable=SC2016 # jq's variable
    holds paper/results.json '.machine.cpus as $cpus | .finished and ([.cells[].digest] | unique | length) == 1
        and ([.cells[].label | values] | unique | length) == 13 and all(.predictions[]; .workers > $cpus and .speedup > 0 and .speedup < .workers)'
    shows paper "Graph 1" "Graph 2"
}

run_tests
