#!/usr/bin/env bash
# What a watched pool tells of the memory, against the kernel's count and planted troubles.
# shellcheck source=tests/e2e/harness.sh
. "$(dirname "$0")/harness.sh"

HOARDER=("$BUILD/hoarder.so" --workers 2 --mapping auto)

watched() {
    rm -rf trace
    analysed trace "$@" --watch-pool
}

# The parts that are counted explain the kernel's peak, with little left over and none too much.
adds_up() {
    [ -n "$SANITIZE" ] || holds json '(.memory_bytes | add) / .run.peak_rss_bytes | 0.99 < . and . < 1.15' \
        '(.memory_bytes | del(.other, .transient) | add) > 0.85 * .run.peak_rss_bytes'
}

# finds CODE OPTIONS RECORD-ARGUMENTS...
finds() {
    watched "${@:3}"
    holds json "[.findings[] | select(.code == \"$1\") | .options // [] | join(\" \")] == [\"$2\"]"
    lockstep analyze trace >text
    matches text "^  $1"
}

# 100,000 events of 24 + 200 bytes are always pending, each for a mean time of 1.
test_the_peak_and_its_holder_are_those_of_the_model() {
    local backend
    for backend in "${BACKENDS[@]}"; do
        watched phold -p lps=100000 -p payload=200 --end 3 --backend "$backend" --mapping auto
        adds_up
        holds json '.memory_bytes.bodies / 25.6e6 | 1 <= . and . < 1.25' \
            '.memory_bytes.state / 6.4e6 | 1 <= . and . < 1.25' \
            '.memory_bytes.queues >= 3.2e6' '.memory_bytes.history == 0' \
            '[.pool.holders[] | [.lp_type, .event_type, .event_name, .mean_bytes, .mean_block_bytes]] == [["phold", 0, "hop", 224, 256]]' \
            '.pool.holders[0].peak_bytes / 22.4e6 | 0.97 < . and . < 1.05' \
            '.pool.holders[0].mean_lifetime | 0.99 < . and . < 1.01' \
            '.pool.sizes == [{from: 193, to: 256, count: .pool.allocations}]' \
            '([.pool.lifetimes[] | select(.from >= 1) | .count] | add) / .pool.allocations | 0.36 < . and . < 0.376' # 1 / e
    done
    holds json "(.pool.holders[0].allocations) == $(plain_sum trace pool_holder allocations)"
}

test_history_links_kept_memory_and_stacks_are_told_apart() {
    watched phold -p lps=100000 --end 5 --protocol time-warp
    adds_up
    holds json '.memory_bytes.history > 3.2e6'
    watched "${HOARDER[@]}" -p pairs=100000 -p burst=1 --end 3 --protocol safe-time
    adds_up
    holds json '.memory_bytes.links > 100000 * 16'
    watched "${HOARDER[@]}" -p pairs=10 -p burst=1 -p keep=100000 --end 50
    adds_up
    holds json '.memory_bytes.state / 48e6 | 0.97 < . and . < 1.03'
    watched "$BUILD/crowd.so" -p people=10000 -p patience=1e6 --end 10000
    adds_up
    holds json '.memory_bytes.stacks >= 10000 * 4096'
}

test_holders_are_the_receivers_and_come_largest_first() {
    watched "${HOARDER[@]}" -p far=1 -p delay=8 --end 100
    holds json '[.pool.holders[].name] == ["sink.parcel", "source.tick", "sink.1000"]' \
        '[.pool.holders[].mean_lifetime | round] | .[0] == 8 and .[1] == 1 and .[2] > 9e14' \
        '[.pool.lifetimes[] | select(.count > 1000) | [.from, .to]] == [[1, 2], [8, 16]]' \
        '.pool.holders[2].peak_bytes / (100 * 24) | 0.97 < . and . <= 1'
}

test_what_processes_keep_is_a_holder_with_no_lifetime() {
    watched "$BUILD/crowd.so" -p people=500 -p patience=1e6 --end 500
    holds json '.pool.holders[0] | (.name | endswith("(requests and interrupts)")) and .allocations >= 499' \
        '.pool.holders[0] | [.event_type, .mean_lifetime] == [null, null]' '.memory_bytes.stacks >= 499 * 4096'
}

test_a_plugin_is_watched_like_our_own_pools() {
    watched phold -p payload=1001 --end 20 --pool "$BUILD/caches.so"
    holds json '.pool.hit_rate > 0.5 and .pool.misses >= 8192' '.pool.watched.lock_waits != null' \
        '.pool.watched.peak_held_bytes / (8192 * 2048) | 1 <= . and . < 1.3' \
        '.pool.holders[0].mean_block_bytes == null' 'any(.findings[]; .code == "pool-waste")'
    FAULT="own malloc" watched "${SMALL[@]}" --pool "$BUILD/faulty_pool.so"
    holds json '.pool.hit_rate == null' '.pool.watched.peak_held_bytes == null' '.pool.watched.peak_in_use_bytes > 0'
}

test_a_cost_has_its_interval_or_is_unknown() {
    watched phold -p lps=100 --end 500 --backend sequential
    holds json '.pool.watched | .hit_samples > 2000 and .hit_seconds_low <= .hit_seconds and .hit_seconds < .hit_seconds_high' \
        '.pool.watched | .miss_samples < 10 and .miss_seconds == null and .miss_seconds_high == null'
    lockstep analyze trace >text
    matches text "a miss +unknown"
}

test_each_planted_trouble_is_found_with_its_options() {
    finds pool-waste "--pool region" "${HOARDER[@]}" -p payload=41 -p delay=200 --end 400
    has text "A payload of at most 40 bytes would fit a block of 64"
    local held
    held=$(value json .pool.peak_bytes)
    watched "${HOARDER[@]}" -p payload=41 -p delay=200 --end 400 --pool region
    holds json ".pool.peak_bytes < 0.7 * $held" 'all(.findings[]; .code != "pool-waste")'

    finds pool-drift "--mapping auto" "${HOARDER[@]}" --mapping block
    holds json '.pool.watched.drift_share | 0.89 < . and . <= 256 / 280' # four parcels of 64 bytes for a tick of 24
    # A pile shows only over many steps, and this mapping takes one for each tick.
    finds pile-up "" "${HOARDER[@]}" --mapping block -p slip=3 --end 600
    has text "The blocks for sink.parcel pile up"
    if [ -n "$SANITIZE" ]; then
        skipped "the rest is about memory from malloc, which a sanitizer multiplies"
        return
    fi
    finds pile-up "" "${HOARDER[@]}" --mapping block -p keep=100 --end 300
    has text "part \`state\` grows throughout the run"
    finds page-faults "--pool per-worker" "${HOARDER[@]}" -p slip=3 -p payload=2000 --end 60 --pool malloc
}

test_a_steady_model_has_no_such_finding() {
    watched "${HOARDER[@]}" -p payload=488 -p delay=5 --end 1000
    holds json 'all(.findings[]; .code | test("^pool-|pile-up") | not)' '.pool.watched.drift_share < 0.01'
}

test_the_report_shows_the_memory_over_time() {
    watched "${HOARDER[@]}" -p slip=1 --end 300
    lockstep report trace -o report.html >/dev/null
    browse report.html >dom
    local text
    for text in '">Memory</h2>' '">Holders</h2>' 'aria-label="resident memory"' 'aria-label="bodies in use"' \
        'aria-label="lifetime"' '<td class="text">sink.parcel</td>'; do
        has dom "$text"
    done
}

test_an_unwatched_run_has_none_of_it() {
    analysed trace "${SMALL[@]}"
    holds json '[.memory_bytes, .pool.holders, .pool.watched] == [null, null, null]' 'has("memory_bytes")'
}

run_tests
