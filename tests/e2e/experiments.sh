#!/usr/bin/env bash
# Sweeps and studies.
# shellcheck source=tests/e2e/harness.sh
. "$(dirname "$0")/harness.sh"

# A made-up logbook of five rounds. The sequential baseline always takes 2 s, posix 0.8 to 1.25 s with a median of 1,
# active 0.9 to 1.2 s, and cilk 1.3 to 1.6 s.
STORED=$SOURCE/tests/e2e/stored_sweep
RESUME_STORED=(sweep phold -o stored --backend "posix,active,cilk" --end 1)

# shows FOLDER TEXT... ; its report draws, and has the texts
shows() {
    browse "$1/report.html" | sed -n '/^<main>/,/<\/main>$/{p;/<\/main>$/q}' >drawn
    local text
    for text in "<canvas" "${@:2}"; do has drawn "$text"; done
    lacks drawn 'NaN|undefined|<b>'
}

# Two backends, two numbers of workers and two models make 8 cells, and each model gets a sequential one.
test_a_sweep_interleaves_its_cells_and_adds_their_baselines() {
    exits 0 lockstep sweep "${SMALL[@]}" -o swept --backend posix,cilk --workers 1,2 -p lines=3,4 --grain 1us --repeat 4
    matches out 'fastest|tie$'
    holds swept/results.json .finished '.cells | length == 10' \
        'each(.cells[]; .runs == 4)' 'each(.cells[]; .digest_agrees)' \
        'each(.cells[].wall_seconds; 0 < .low and .low <= .median and .median <= .high)' \
        '[.cells[].options | select(.backend == "sequential")["p.lines"]] == ["3", "4"]' \
        'distinct(.cells[].digest) | length == 2' \
        '.machine.cpus > 0' '.version != null' '.command | startswith("lockstep sweep factory")'

    local name
    for name in round cell calibration wall_seconds; do csv_column swept/results.csv $name >$name.column; done
    # Each round ends before the next begins, and has an order of its own.
    same "$(uniq -c round.column | xargs)" "10 1 10 2 10 3 10 4"
    same "$(xargs -n 10 <cell.column | sort -u | wc -l)" 4
    holds swept/results.json "[.calibration] == [$(sort -u calibration.column | paste -sd,)]"
    # The median of four runs is halfway between the middle two.
    local median
    median=$(paste {cell,wall_seconds}.column | awk '$1 == 1 { print $2 }' | jq -s 'sort | (.[1] + .[2]) / 2')
    holds swept/results.json ".cells[1].wall_seconds.median | relatively_near($median; 1e-12)"
    shows swept "A sweep of factory" "Speedup"
}

test_verdicts_follow_the_noise_in_a_stored_logbook() {
    cp -r "$STORED" stored
    exits 0 lockstep "${RESUME_STORED[@]}" --repeat 5
    # The range of five runs misses the true median only if all fall on one side of it: 2 cases of 32.
    holds stored/results.json '.version == "0.0.0"' \
        '[.cells[].verdict] == ["slower", "tie", "tie", "slower"]' \
        '.cells[1].speedup | respelt == {median: 2, low: 1.6, high: 2.5, confidence: (1 - 2 / 32)}'
    cmp stored/logbook.jsonl "$STORED/logbook.jsonl"
    exits 2 lockstep "${RESUME_STORED[@]}" --repeat 6
    has err "begun by another version or on another machine"
}

test_a_cell_with_another_digest_leaves_the_others_verdicts_alone() {
    mkdir stored
    jq -c 'if .cell == 0 then .result.wall_seconds /= 10
           elif .cell == 1 then .result.digest = "2"
           else . end' "$STORED/logbook.jsonl" >stored/logbook.jsonl
    exits 1 lockstep "${RESUME_STORED[@]}" --repeat 5
    holds stored/results.json '[.cells[].verdict] == ["fastest", null, "slower", "slower"]'
}

logbook_reaches() { [ -f results/logbook.jsonl ] && [ "$(wc -l <results/logbook.jsonl)" -ge "$1" ]; }

test_the_same_command_resumes_after_an_interrupt_and_after_a_kill() {
    local sweep=("$LOCKSTEP" sweep "${SMALL[@]}" -o results --grain 30us --pool "global,malloc" --repeat 8) status=0
    "${sweep[@]}" >out 2>err &
    eventually logbook_reaches 3
    kill -TERM $!
    wait $! || status=$?
    same $status 143
    has err "the same command resumes"
    holds results/results.json '.finished == false'

    "${sweep[@]}" >out 2>err &
    local running=$!
    eventually logbook_reaches $(($(wc -l <results/logbook.jsonl) + 2))
    exits 2 "${sweep[@]}"
    has err "another experiment is running"
    kill -KILL $running
    wait $running 2>/dev/null || true

    cp results/logbook.jsonl before
    printf '{"cell": 1, "rou' >>results/logbook.jsonl # as if it was killed while it wrote
    exits 0 "${sweep[@]}"
    cmp -n "$(wc -c <before)" before results/logbook.jsonl
    holds results/results.json .finished '[.cells[].runs] == [8, 8, 8]'
    exits 2 "${sweep[@]}" --seed 2
    has err "it holds another experiment"
}

test_a_failed_cell_is_reported_and_the_rest_go_on() {
    local sweep=(lockstep sweep phold --end 5 -o results --pool "$BUILD/faulty_pool.so,jemalloc" --repeat 2)
    FAULT=full exits 1 "${sweep[@]}"
    has err "faulty_pool.so failed: out of memory"
    holds results/results.json '[.cells[].runs] == [2, 0, 2]' '.cells[1].error | contains("out of memory")'
    shows results "failed: out of memory"
    exits 0 "${sweep[@]}"
    holds results/results.json 'each(.cells[]; .runs == 2)' 'each(.cells[]; .error == null)' \
        ".cells[0].digest == $(digest_of phold --end 5 --pool jemalloc --backend bsp)"
}

test_another_digest_is_an_error() {
    exits 1 lockstep sweep "$BUILD/faulty.so" -p fault=pid -o results --repeat 1
    has out "ANOTHER DIGEST"
}

test_a_bad_list_is_refused_before_anything_is_written() {
    exits 2 lockstep sweep factory -o never --backend posix,silk
    has err "the nearest is 'cilk'"
    exits 2 lockstep sweep factory -o never -p rework=0.1,2
    exits 2 lockstep sweep factory -o never --workers 1,,2
    [ ! -e never ]
}

test_a_folder_of_other_files_is_refused_and_kept() {
    mkdir mine
    echo mine >mine/results.csv
    exits 2 lockstep sweep factory -o mine
    same "$(cat mine/*)" mine
}

test_recorded_cells_get_a_breakdown_and_names_stay_text() {
    cp "$EXAMPLES/shop.dot" '=<b>.dot'
    exits 0 lockstep sweep '=<b>.dot' -o results -p 'mill.service=uniform(6,12),exp(9)' --end 500 --repeat 2 --record
    holds results/results.json '.cells | length == 4' 'each(.cells[]; .runs == 2)' \
        'each(.cells[]; .analysis.complete)' 'each(.cells[]; .analysis.run.digest == .digest)' \
        '.cells[0].options["p.mill.service"] == "uniform(6,12)"' \
        ".command | contains(\"'=<b>.dot'\")"
    same "$(wc -l <results/results.csv)" $((1 + 4 * 2)) # the header, and each run of each cell
    has results/results.csv ",\"'=<b>.dot\","
    has results/results.csv ",recorded.barrier,"
    lockstep analyze results/traces/3 >/dev/null
    shows results "=&lt;b&gt;.dot" "Breakdown"
}

test_a_brief_run_has_all_but_the_statistics() {
    exits 0 lockstep run "${SMALL[@]}" --brief --json
    lockstep run "${SMALL[@]}" --json >full
    holds out "keys == $(value full 'keys - ["statistics", "groups", "bottlenecks"]')"
    exits 0 lockstep run "${SMALL[@]}" --brief
    lacks out Statistics
    exits 2 lockstep run "${SMALL[@]}" --brief --csv
}

test_a_terminal_shows_the_time_left() {
    script -qec "$(printf '%q ' "$LOCKSTEP" sweep "${SMALL[@]}" -o results --repeat 2)" /dev/null >out
    matches out "1 of 4 runs, about [0-9]+ s left"
}

test_the_quick_pool_study() {
    exits 0 lockstep study pools --quick -o pools
    sed -n '/^Recommended/,/^$/p' out >recommended
    has_lines 7 recommended '^  (one-way|uniform|hot spot|mixed sizes|Time Warp|torus|fab): [a-z-]+(;|$)'
    holds pools/results.json 'each(.recommendations[]; .unbeaten | length > 0)' \
        '.recommendations[] | select(.flow == "mixed sizes") | .unbeaten | index("per-lp") == null'
    # Seven flows on nine pools. Some figures are known only of our own pools, and not of an outside allocator.
    jq '[.cells[] | select(.label) | {pool: .options.pool} + .analysis.pool + .analysis.pool.watched]
        | {all: ., outside: map(select(.pool | test("malloc"))), own: map(select(.pool | test("malloc") | not))}' \
        pools/results.json >figures
    holds figures '.all | length == 7 * 9' \
        'each(.all[]; .peak_in_use_bytes > 0)' \
        'each(.all[]; .remote_free_share >= 0)' 'any(.all[]; .remote_free_share > 0.1)' \
        'each(.all[]; .allocation_seconds != null)' \
        'each(.outside[] | .hit_rate, .hit_seconds, .lock_waits, .peak_held_bytes; . == null)' \
        'each(.own[]; .hit_rate > 0)' \
        'each(.own[]; .lock_waits != null)' \
        'each(.own[]; .peak_held_bytes >= .peak_in_use_bytes)'
    shows pools "Memory pools compared" unknown "time against memory"
}

test_the_pool_study_takes_a_users_model() {
    exits 0 lockstep study pools "$EXAMPLES/shop.dot" --end 200 --pool per-worker,global \
        --backend cilk --repeat 1 -o mine
    has out "shop.dot: per-worker"
}

# The pool sleeps in every allocation, so no noise can hide it.
test_a_clearly_slower_pool_drops_out_of_the_race() {
    local study=(lockstep study pools "${SMALL[@]}" --end 20 --pool "per-worker,$BUILD/faulty_pool.so" --backend posix -o race)
    FAULT=slow exits 0 "${study[@]}"
    holds race/results.json '[.cells[].runs] == [7, 7, 3]' '[.cells[1:][].verdict] == ["fastest", "slower"]' \
        '.cells[2].relative_time.low > 1.5' '.recommendations[0].pool == "per-worker"'
    cp race/logbook.jsonl before
    exits 0 "${study[@]}"
    cmp before race/logbook.jsonl
}

test_a_users_pool_is_studied_beside_all_of_ours() {
    exits 0 lockstep study pools "${SMALL[@]}" --pool "$BUILD/caches.so" --backend posix --repeat 1 -o mine
    holds mine/results.json '.recommendations[0].relative_time | length == 10' '.cells[-1].analysis.pool.hit_rate > 0.5'
}

test_the_quick_paper_study() {
    exits 0 lockstep study paper --quick -o paper
    has out "Graph 2"
    matches out '^  posix 600 sleep .* ~[0-9.]+$' # the tilde marks a prediction
    # There is a label for each curve of analysis/study/paper.c.
    holds paper/results.json .finished \
        'distinct(.cells[].digest) | length == 1' \
        'distinct(.cells[].label | values) | length == 13' \
        '([.predictions[].workers] | min) > .machine.cpus' \
        'each(.predictions[]; 0 < .speedup and .speedup < .workers)'
    shows paper "Graph 1" "Graph 2"
}

run_tests
