#!/usr/bin/env bash
# Pools that come from a user's file: plugins and allocators.
# shellcheck source=tests/e2e/harness.sh
. "$(dirname "$0")/harness.sh"

CACHES=$BUILD/caches.so
FAULTY=$BUILD/faulty_pool.so
MIXED=(phold -p lps=200 -p payload=2048 -p mixed=1 --end 30)

# A sanitizer's malloc holds freed blocks back, and so looks like a leak.
export ASAN_OPTIONS=quarantine_size_mb=0:thread_local_quarantine_size_kb=0:detect_leaks=0

test_the_example_is_short() { [ "$(wc -l <"$EXAMPLES/caches.c")" -lt 80 ]; }

test_a_plugin_gives_the_same_result_everywhere() {
    cp "$CACHES" "my <pool>.so"
    exits 0 lockstep verify "${MIXED[@]}" --pool "my <pool>.so"
    has out "All 22 runs gave the same"
    lockstep run "$BUILD/emergency.so" --end 2000 --pool "my <pool>.so" --json >json
    holds json '.pool == "my <pool>.so"' ".digest == $(digest_of "$BUILD/emergency.so" --end 2000)"
}

test_a_library_that_exports_malloc_serves_the_bodies() {
    compile_plugin counting.so <<'END'
#include <stdio.h>
#include <stddef.h>
void *__libc_malloc(size_t size);
void __libc_free(void *block);
static _Atomic long taken, freed;
void *malloc(size_t size) { taken++; return __libc_malloc(size); }
void free(void *block) { freed++; __libc_free(block); }
__attribute__((destructor)) static void tell(void) { fprintf(stderr, "%ld %ld\n", taken, freed); }
END
    exits 0 lockstep run "${MIXED[@]}" --pool counting.so --json
    holds out ".digest == $(digest_of "${MIXED[@]}")"
    local blocks=$(($(value out .events) + 200))
    same "$(cat err)" "$blocks $blocks"
}

test_a_file_that_is_no_pool_is_refused() {
    refused() { exits 2 lockstep run "${SMALL[@]}" --pool "$1" && has err "$2"; }
    refused missing.so "pool 'missing.so': No such file"
    refused regoin "the nearest is 'region'"
    echo junk >junk.so
    refused junk.so "it cannot be loaded"
    head -c 5000 "$CACHES" >cut.so
    refused cut.so "the file is cut short"
    refused "$BUILD/torus.so" "it is a model, not a pool"
    # It needs the C library, whose malloc must not pass for its own.
    compile_plugin user.so <<<$'#include <stdlib.h>\nvoid *get(void) { return malloc(1); }'
    refused user.so "it exports no malloc and free"
    compile_plugin hollow.so <<<$'#include <lockstep/pool.h>\nstatic const ls_pool none; LS_POOL_PLUGIN(none);'
    refused hollow.so "has no \`open\` function"
    compile_plugin later.so <<<$'#include <lockstep/pool.h>\nconst ls_pool_entry ls_pool_plugin = {99};'
    refused later.so "built for version 99 of the pool API"
    exits 2 lockstep run "$CACHES"
    has err "it is a pool, not a model"
}

test_verify_passes_sound_pools() {
    local pool
    for pool in per-worker owner region "$CACHES" "$FAULTY"; do
        FAULT="by thread" exits 0 lockstep verify --pool "$pool" --json # which is no fault
        holds out '.blocks > 500000'
    done
}

test_verify_names_a_faulty_pool_and_its_fault() {
    found() {
        FAULT=$1 exits 1 lockstep verify "${MIXED[@]}" --backend posix --pool "$FAULTY" --json
        holds out '.same == false' '.cause.code == "pool"' '.cause.message | contains("faulty_pool.so")' \
            ".cause.message | test(\"$2\")"
    }
    see_crashes
    found misaligned "a block of 24 bytes is misaligned"
    found overlap "two blocks in use overlap${SANITIZE:+|Its trial}" # a sanitizer is first to see it
    found crash "It crashed"
    found full "it gave no block"
    found hoard "When one worker allocates and another frees, it leaks"
    found slab "it leaks: it grew steadily"
    found unclosed "once closed, it still has"
    found "many LPs" "10 of 10 more runs differ with it, and none with per-worker"
    [ -n "$SANITIZE" ] || found "own leak" "it leaks: it grew steadily"
}

test_verify_does_not_blame_a_sound_pool_for_the_model() {
    compile_plugin shared.so <<'END'
#include <lockstep/model.h>
#include <unistd.h>
static void start(ls_lp *lp, void *state) { ls_send(lp, ls_self(lp), 1, getpid(), NULL, 0); }
static void handle(ls_lp *lp, void *state, const ls_event *event) {}
static const ls_lp_type type = {.name = "t", .init = start, .event = handle};
static void build(ls_builder *builder) { ls_add_lps(builder, &type, NULL, "lp", 2); }
static const ls_model model = {.name = "m", .end = 2, .build = build};
LS_PLUGIN(model);
END
    exits 1 lockstep verify shared.so --backend posix --protocol window --pool "$CACHES" --json
    holds out '.cause.code == "outside-input"'
}

test_a_run_stops_cleanly_when_its_pool_has_no_more() {
    local protocol
    for protocol in "${PROTOCOLS[@]}"; do
        FAULT=full exits 1 lockstep run phold --end 10 --protocol "$protocol" --pool "$FAULTY"
        has err "out of memory at time"
    done
    FAULT=unopened exits 1 lockstep run phold --pool "$FAULTY"
    has err "out of memory"
}

test_a_sweep_takes_a_plugin_and_notices_when_it_changes() {
    cp "$CACHES" mine.so
    exits 0 lockstep sweep "${MIXED[@]}" --pool region,mine.so --repeat 1 -o results
    holds results/results.json '[.cells[].options.pool] == [null, "region", "mine.so"]' 'each(.cells[]; .digest_agrees)'
    cp "$FAULTY" mine.so
    exits 2 lockstep sweep "${MIXED[@]}" --pool region,mine.so --repeat 2 -o results
    has err "pool 'mine.so' has changed"
}

test_a_missing_allocator_is_refused_before_a_sweep_starts() {
    mkdir broken
    echo junk >broken/libtcmalloc_minimal.so.4
    LD_LIBRARY_PATH=$PWD/broken exits 2 lockstep sweep "${SMALL[@]}" -o results --pool region,tcmalloc
    has err "which is not installed (Debian: libtcmalloc-minimal4"
    exits 2 lockstep sweep "${SMALL[@]}" -o results --pool region,gone.so
    has err "pool 'gone.so'"
    [ ! -e results ]
}

# One source sends an event that is never due in every tick, and the rest flows one way.
test_every_pool_is_flat_at_ten_times_the_end_time() {
    if [ -n "$SANITIZE" ]; then
        skipped "a sanitizer has memory of its own"
        return
    fi
    local pool protocol end
    for pool in per-worker per-lp global owner region malloc mimalloc jemalloc tcmalloc "$CACHES"; do
        for protocol in window time-warp; do
            for end in 300 3000; do
                lockstep run "$BUILD/hoarder.so" -p pairs=32 -p far=1 -p payload=200 --mapping block --workers 2 \
                    --end $end --protocol $protocol --pool "$pool" --brief --json
            done | jq -s '{pool: .[0].pool, peaks: map(.peak_rss_bytes)}' >json
            holds json '.peaks[1] - .peaks[0] < 8e6' # with no reuse it would be 170e6
        done
    done
}

run_tests
