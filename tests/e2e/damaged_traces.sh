#!/usr/bin/env bash
# The reference traces, damaged. Each must give a result that is marked incomplete, or a clear error.
# shellcheck source=tests/e2e/harness.sh
. "$(dirname "$0")/harness.sh"

# Babeltrace leaks when it refuses metadata, from a plugin that is unloaded before the leak is reported,
# so no suppression can name it.
export LSAN_OPTIONS=detect_leaks=0

fresh_copy() {
    rm -rf trace
    cp -r "$SOURCE/traces/$1" trace
    metadata=$(find trace -name metadata | sort | tail -1)
    stream=$(find trace -name 'lockstep_*' -size +4k | sort | tail -1)
}

# overwrite FILE OFFSET BYTES ; the bytes as printf's escapes
overwrite() { printf %b "$3" | dd of="$1" bs=1 seek="$2" conv=notrunc status=none; }

# Prints "whole", "partial" or "refused". Anything else fails the test.
verdict() {
    local status=0
    timeout 60 "$LOCKSTEP" analyze trace --json >out 2>err || status=$?
    case $status in
    0) jq -er 'if .complete then "whole" else "partial" end' out ;;
    2) has err "lockstep: trace 'trace': " && echo refused ;;
    *) die "it exited $status: $(cat err)" ;;
    esac
}

test_a_missing_stream_or_process_is_noticed() {
    fresh_copy bsp
    rm -r "$(dirname "$metadata")"
    same "$(verdict)" partial
    holds out '.breakdown_seconds.missing > 0.4 * 2 * .run.wall_seconds'
    local number
    for number in 0 1; do
        fresh_copy posix
        rm "${metadata%metadata}lockstep_$number"
        [[ $(verdict) =~ partial|refused ]]
        fresh_copy posix
        : >"${metadata%metadata}lockstep_$number"
        [[ $(verdict) =~ partial|refused ]]
    done
}

test_a_file_that_is_cut_short_costs_only_its_own_process() {
    local cut file
    for file in stream metadata; do
        for cut in 0 30 3000 4096 -100; do
            fresh_copy posix
            truncate -s $cut "${!file}"
            [[ $(verdict) =~ partial|refused ]]
            fresh_copy bsp
            truncate -s $cut "${!file}"
            same "$(verdict)" partial
        done
        has err "has 1 folder that cannot be read"
        has err "cut short or damaged"
    done
}

test_what_is_no_trace_of_ours_is_refused() {
    exits 2 lockstep analyze nowhere
    has err "trace 'nowhere': No such file"
    exits 2 lockstep analyze .
    has err "holds no trace"
    fresh_copy posix
    sed -i 's/"lockstep:/"stranger:/' "$metadata"
    babeltrace2 trace >plain
    has plain stranger:step
    same "$(verdict)" refused
    has err "perhaps it is another program's"
    echo "a shopping list" >"$metadata"
    same "$(verdict)" refused
    fresh_copy posix
    sed -i 's/_work_ns;/_toil_ns;/' "$metadata"
    same "$(verdict)" refused
    has err "no usable field 'work_ns'"
}

test_a_newer_schema_is_refused_and_a_new_event_passed_over() {
    fresh_copy sequential
    overwrite "$stream" $(($(grep -aboF -m1 0.1.0 "$stream" | head -1 | cut -d: -f1) - 12)) '\x02'
    same "$(verdict)" refused
    has err "wrote it with schema 2, and this one reads up to 1"
    fresh_copy cilk
    sed -i 's/lockstep:spawn_costs/lockstep:novel_facts/' "$metadata"
    same "$(verdict)" whole
}

test_random_damage_never_hangs_or_crashes_or_changes_a_count_unnoticed() {
    local round file counts='[.run.events, .workers[].events, .lps[].events]' names=(event time-warp bsp)
    RANDOM=1
    for round in $(seq "${LOCKSTEP_SHAPES:-60}"); do
        fresh_copy "${names[round % 3]}"
        lockstep analyze trace --json | jq -c "$counts" >expected
        file=$stream
        [ $((round % 4)) != 0 ] || file=$metadata
        local offset=$(((RANDOM * 32768 + RANDOM) % (round % 2 ? $(stat -c %s "$file") : 400))) byte=$((RANDOM % 256))
        overwrite "$file" $offset "\\x$(printf %x $byte)"
        verdict >last
        [ "$(cat last)" != whole ] || jq -c "$counts" out | cmp - expected
        cat last >>verdicts
    done
    has verdicts refused
}

run_tests
