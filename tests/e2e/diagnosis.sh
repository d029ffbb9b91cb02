#!/usr/bin/env bash
# Handlers, lines, blame, lookahead and advice, on the example models with faults planted in them.
# shellcheck source=tests/e2e/harness.sh
. "$(dirname "$0")/harness.sh"

TORUS=("$BUILD/planted_torus.so" -p side=8 --end 300)
SLOW_ARRIVAL=(-p slow_type=router -p slow_event=1)
SLOW_LINE=$(grep -n "the slow line" "$SOURCE/tests/planted/planter.c" | cut -d: -f1)

# has_finding CODE [TEXT]
has_finding() { holds json "any(.findings[]; .code == \"$1\" and (.message | contains(\"${2:-}\")))"; }

test_each_handlers_events_are_those_in_the_engines_own_log() {
    local backend protocol turn=0 model=("$BUILD/torus.so" -p side=4 --end 300)
    lockstep run "${model[@]}" --log-events --log stdout | sed -n 's/.*\thandles type \([0-9]*\) .*/\1/p' |
        sort | uniq -c | awk '{ print $2, $1 }' >expected
    has_lines 4 expected .
    for backend in "${BACKENDS[@]}"; do
        protocol=${PROTOCOLS[(turn++ + 2) % 4]}
        analysed "$backend" "${model[@]}" --backend "$backend" --protocol "$protocol" --workers 2 2>/dev/null
        query '.handlers | sort_by(.event_type)[] | "\(.event_type) \(.events)"' -r json | diff - expected
        holds json .complete '[.handlers[].seconds] | is_descending' \
            'each(.handlers[]; .lp_type == "router" and .seconds_low <= .seconds and .seconds <= .seconds_high)' \
            '[.handlers | sort_by(.event_type)[].event_name] == ["generate", "arrive", "credit", "port_free"]' \
            'each(.lps[]; .type == "router" and .busy_low_seconds <= .busy_seconds and .busy_seconds <= .busy_high_seconds)' \
            'sum(.lps[].busy_seconds) / sum(.handlers[].seconds) | near(1; 1e-6)' \
            'sum(.traffic[][]) == .mailed_events' '.functions == null'
    done
}

test_built_in_models_name_their_events_and_others_get_numbers() {
    analysed fab fab -p data="$EXAMPLES/small_fab" --end 20
    holds json 'each(.handlers[]; .event_name != null)' 'distinct(.handlers[].lp_type) == ["lot", "tool group"]'
    analysed shop "$EXAMPLES/shop.dot" --end 200
    holds json 'any(.handlers[]; .lp_type == "server" and .event_name == "done")'
    analysed offices "$BUILD/offices.so" --end 30
    holds json 'each(.handlers[]; .event_name == null)'
    lockstep analyze offices >text
    has text "desk.0"
}

test_data_that_is_packed_into_the_event_type_is_lumped_exactly() {
    compile_plugin packed.so <<'END'
#include <lockstep/model.h>
static void start(ls_lp *lp, void *state) { ls_send(lp, ls_self(lp), 1, 3, 0, 0); }
static void go(ls_lp *lp, void *state, const ls_event *event)
{
    ls_send(lp, ls_self(lp), 1, event->type == 3 ? 1000 + ls_random_below(lp, 1000000) : 3, 0, 0);
}
static const ls_lp_type type = {"<a.b>", 0, start, go};
static void build(ls_builder *builder) { ls_add_lps(builder, &type, 0, "lp", 10); }
static const ls_model model = {"packed", "", 0, 1000, build};
LS_PLUGIN(model);
END
    analysed trace ./packed.so --workers 2 --level lp
    holds json '[.handlers | sort_by(.event_type)[] | [.event_type, .events]] == [[null, 5000], [3, 5000]]'
    exits 0 lockstep predict trace --what-if "cost:<a.b>.3=0.5" "${COSTS[@]}"
}

test_a_slow_handler_and_one_that_slows_down_are_named() {
    analysed hot "${TORUS[@]}" "${SLOW_ARRIVAL[@]}" -p scan=20000 --backend sequential
    has_finding hot-handler router.arrive
    holds json '.handlers[0].event_name == "arrive"' 'each(.findings[]; .code != "growing-cost")'
    # The cost rises evenly from 0, so the middles of the first and last quarters differ 7 times.
    analysed growing "${TORUS[@]}" "${SLOW_ARRIVAL[@]}" -p growth=200 --backend sequential
    has_finding growing-cost router.arrive
    holds json '.handlers[0].growth | between(3; 14)'
}

test_a_rare_costly_handler_is_timed_among_many_cheap_ones() {
    analysed trace "${TORUS[@]}" --end 3000 -p slow_type=router -p scan=1000000 -p load=0.0005 --workers 1
    holds json '.handlers[0] | .event_name == "generate" and .events < 200 and .seconds_high < 1.01 * .seconds_low'
}

test_waits_are_blamed_on_the_lp_that_the_others_wait_for() {
    [ "$(nproc)" -gt 1 ] || return 0
    analysed trace "${TORUS[@]}" "${SLOW_ARRIVAL[@]}" -p scan=2000000 -p first=27 -p count=1 --workers 2 --mapping auto
    has_finding hot-lp router27
    holds json '.blame[0] | [.lp, .lp_type, .event_type] == ["router27", "router", 1]' \
        '.blame[0].wait_seconds > 0.7 * sum(.blame[].wait_seconds)' \
        'sum(.blame[].wait_seconds) <= 1.000001 * .breakdown_seconds.barrier'
}

# check_advice RUN-ARGUMENTS... ; each list of options in json is new to the run, and leaves its result alone
# shellcheck disable=SC2016 # jq's variables
check_advice() {
    local options digest
    digest=$(value json .run.digest)
    holds json '[.remedies[].predicted_gain] | is_descending' \
        '[.findings[].predicted_gain | values] | is_descending' \
        'first(.findings[].options | values) == .remedies[0].options' \
        '.run as $run | each(.remedies[].options | [., .[1:]] | transpose[] | select(.[0][:2] == "--"); "\($run[.[0][2:]])" != .[1])'
    query '.remedies[].options | join(" ")' -r json >lists
    while read -ra options; do
        same "$(digest_of "$@" "${options[@]}" 2>/dev/null </dev/null)" "$digest"
    done <lists
}

test_a_moving_load_is_found_beside_busy_processes_and_the_advice_can_be_pasted() {
    [ "$(nproc)" -gt 1 ] || return 0
    local busy=() run=("${TORUS[@]}" "${SLOW_ARRIVAL[@]}" -p scan=30000 -p count=32 -p moves_at=150 --mapping block --workers 2)
    for _ in $(seq "$(nproc)"); do
        timeout 60 sh -c 'while :; do :; done' &
        busy+=($!)
    done
    analysed trace "${run[@]}"
    kill "${busy[@]}"
    has_finding oversubscribed
    has_finding moving-load router.arrive
    # The share is of the time on a CPU, of which the workers had about half.
    holds json '.handlers[0].share > 0.8'
    check_advice "${run[@]}"
}

test_a_worker_that_shares_its_cpu_is_not_said_to_have_more_work() {
    [ "$(nproc)" -gt 1 ] || return 0
    local busy=() cpu
    cpu=$(first_cpu)
    for _ in 1 2 3; do
        timeout 60 taskset -c "$cpu" sh -c 'while :; do :; done' &
        busy+=($!)
    done
    analysed trace "${TORUS[@]}" "${SLOW_ARRIVAL[@]}" -p scan=30000 --mapping block --workers 2
    kill "${busy[@]}"
    has_finding oversubscribed
    holds json 'each(.findings[]; .code != "imbalance" and .code != "moving-load")'
}

test_the_links_and_event_types_that_hold_the_steps_short_are_named() {
    [ "$(nproc)" -gt 1 ] || return 0
    # Credits take a thousandth of their 2 or 3 ns, and packets all of their 3.
    local run=("${TORUS[@]}" -p declared=0.001 -p rushed_event=2 --workers 2 --mapping block)
    analysed trace "${run[@]}"
    has_finding short-lookahead router.credit
    # Two cuts across 8 routers, each with links both ways.
    holds json '.lookahead.limit | near(0.002; 1e-12)' '.lookahead.links[0].count == 2 * 8 * 2' \
        '.lookahead.next_without_links == null' '.lookahead.next_without_event_types | near(3; 1e-9)' \
        '[.lookahead.event_types[] | select(.limiting).event_name] == ["credit"]' \
        'sum(.lookahead.event_types[].events) >= .mailed_events' '.traffic[0][0] == 0' '.traffic[0][1] > 0'
    check_advice "${run[@]}"

    analysed tied "${TORUS[@]}" -p declared=0 --workers 2 --grain 5us --mapping auto 2>/dev/null
    has_finding short-lookahead "no lookahead"
    analysed gathered "${TORUS[@]}" -p declared=0 --workers 2 --end 10000 2>/dev/null
    has_finding short-lookahead "no lookahead"
}

test_a_least_delay_that_is_only_chance_is_not_offered_as_a_lookahead() {
    [ "$(nproc)" -gt 1 ] || return 0
    # Delays are exponential, so the least of some thousands is far above this lookahead, but not a bound.
    analysed trace phold -p lps=16 -p lookahead=1e-9 --end 2000 --workers 2 --mapping auto
    has_finding short-lookahead
    holds json '.lookahead.links[0].least_delay > 1e-7' 'each(.findings[].advice; contains("If none can") | not)'
}

test_a_long_set_up_is_counted() {
    analysed trace "${TORUS[@]}" -p pause=0.5 --backend sequential
    has_finding set-up "Building the model takes"
    holds json '.findings[0].code == "set-up"' '.findings[0].cost_seconds >= 0.5' '.findings[0].options == null'
    lockstep compare trace trace >text
    matches text '^set-up  *[0-9.]* m?s '
}

test_the_profile_names_an_inlined_function_and_its_line_on_every_backend() {
    local backend
    cp "$BUILD/planted_torus.so" .
    for backend in "${BACKENDS[@]}"; do
        lockstep record ./planted_torus.so "${TORUS[@]:1}" "${SLOW_ARRIVAL[@]}" -p scan=20000 --profile \
            --backend "$backend" --workers 2 -o "$backend" >/dev/null 2>&1
    done
    rm planted_torus.so # the trace must do without it
    for backend in "${BACKENDS[@]}"; do
        lockstep analyze "$backend" --json >json
        holds json .complete '.functions[0].name == "scan_table"' '.functions[0].file | endswith("planter.c")' \
            ".functions[0].line | near($SLOW_LINE; 1.5)" '.functions[0].share > 0.6' \
            '[.functions[].share] | is_descending and (add | near(1; 1e-9))'
    done
    lockstep report posix -o report.html
    browse report.html >page
    matches page '>scan_table</button>'
}

test_an_ordinary_user_can_profile_processes_and_code_with_no_symbols() {
    local as_user=() run=(-p slow_type=doctor -p scan=50000 --end 20000 --profile)
    [ "$(id -u)" != 0 ] || as_user=("${AS_NOBODY[@]}")
    cp "$LOCKSTEP" "$BUILD/planted_wards.so" .
    strip -o stripped.so planted_wards.so
    chmod 777 .
    HOME=$PWD exits 0 "${as_user[@]}" ./lockstep record ./planted_wards.so "${run[@]}" -o whole
    lockstep analyze whole --json >json
    holds json '.functions[0].name == "scan_table"' '.handlers[0] | [.lp_type, .event_name] == ["doctor", "wake"]'
    analysed bare ./stripped.so "${run[@]}"
    holds json '.functions[0] | [.name, .file, .line] == ["(no symbols in stripped.so)", null, null]'
}

test_a_handlers_own_line_is_named_for_the_library_code_that_it_calls() {
    cat >sorter.cpp <<'END'
#include <lockstep/model.h>
#include <algorithm>
#include <vector>
namespace shop {
template <typename Key> Key median(ls_lp *lp, int count) {
    std::vector<Key> keys(count, ls_random_below(lp, 1000000) | 1);
    for (int i = 1; i < count; i++) keys[i] = keys[i - 1] * 2654435761U;
    std::sort(keys.begin(), keys.end()); // line 8
    return keys[count / 2];
}
void start(ls_lp *lp, void *) { ls_send(lp, ls_self(lp), 1, 0, nullptr, 0); }
void go(ls_lp *lp, void *state, const ls_event *event) {
    auto &own = *static_cast<volatile unsigned *>(state);
    if (event->type == 1) { own = median<unsigned>(lp, 8000); return; }
    for (int i = 0; i < 4000; i++) own = own * 3 + 1; // line 15, which is the costliest of all
    ls_send(lp, ls_self(lp), 1, 0, nullptr, 0);
    if (ls_random_below(lp, 100) == 0) ls_send(lp, ls_self(lp), 1, 1, nullptr, 0);
}
const ls_lp_type type = {"till", sizeof(unsigned), start, go};
void build(ls_builder *builder) { ls_add_lps(builder, &type, nullptr, "till", 10); }
const ls_model model = {"shop", "", nullptr, 4000, build};
}
LS_PLUGIN(shop::model);
END
    g++ -O2 -g -shared -fPIC -I"$SOURCE/core/include" -o sorter.so sorter.cpp
    analysed trace ./sorter.so --profile --backend sequential
    holds json 'first(.lines[] | select(.handler == "till.1")) | [.function, .line] == ["shop::median<>", 8]' \
        'first(.lines[] | select(.handler == "till.0")) | [.function, .line] == ["shop::go", 15]' \
        'any(.functions[]; .name | startswith("std::__unguarded"))' \
        'each(.findings[] | select(.code == "hot-handler"); .advice | contains("sorter.cpp:8, in shop::median<>"))'
}

test_a_users_own_program_is_profiled() {
    lockstep record --profile -o trace -- "$BUILD/ring" grain 20us >/dev/null
    lockstep analyze trace --json >json
    holds json '.profile_samples > 0' '.functions[0].name | startswith("grain")'
}

test_what_if_makes_a_handler_cheaper_or_the_lookahead_longer() {
    local level predict=(--workers "1,2" --backend posix --mapping auto "${COSTS[@]}" --json)
    for level in lp event; do
        analysed "$level" "${TORUS[@]}" "${SLOW_ARRIVAL[@]}" -p scan=20000 --level "$level" --workers 1
        lockstep predict "$level" "${predict[@]}" >before
        lockstep predict "$level" "${predict[@]}" --what-if cost:router.1=9 --what-if cost:router.arrive=0.5 >after
        holds after "$(value before '.predictions[0].wall_seconds') - .predictions[0].wall_seconds |
            relatively_near($(value json '.handlers[0].seconds') / 2; 0.1)" '.predictions[0].gain > 1.5'
        holds before '.predictions[0].gain == null'
    done
    lockstep record "${TORUS[@]}" -p declared=0.01 --level lp --workers 1 -o short >/dev/null
    lockstep predict short "${predict[@]}" --what-if lookahead=100 >json
    lockstep run "${TORUS[@]}" --workers 2 --mapping auto --json >real
    holds json ".predictions[1].events_per_step | relatively_near($(value real '.events / .steps'); 0.1)" '.predictions[1].gain > 1'

    exits 2 lockstep predict short --what-if cost:router.arive=0.5
    has err "the nearest is 'router.arrive'"
    exits 2 lockstep predict short --what-if lookahead=-1
    exits 2 lockstep predict short --what-if speed=2
    has err "cost:LPTYPE.EVENT=FACTOR, lookahead=FACTOR or delay=TIME"
    exits 2 lockstep predict "$TRACES/lp" --what-if cost:sink.0=0.5
    has err "record the run again"
}

test_compare_says_which_handler_changed() {
    lockstep record "${TORUS[@]}" --backend sequential -o before >/dev/null
    lockstep record "${TORUS[@]}" "${SLOW_ARRIVAL[@]}" -p scan=20000 --backend sequential -o after >/dev/null
    lockstep compare before after before --json 2>err >json
    holds json '.runs[1].beyond_noise' '.runs[1].changes[0] | .name == "router.arrive" and .beyond_noise' \
        '.runs[1] | sum(.changes[].difference_seconds) / .difference_seconds | near(1; 0.02)' \
        '.runs[2] | .beyond_noise == false and .changes == []'
    lockstep compare "$TRACES"/{sequential,posix} --json >json
    holds json '.runs[1].changes[0].kind == "workers"' '.runs[1].beyond_noise'
}

test_the_export_has_the_events_of_a_range_and_arrows_from_their_causes() {
    local protocol
    for protocol in window time-warp; do
        # One event goes round for each LP, and moves on once in each unit of time.
        lockstep record phold -p lps=10 -p lookahead=1 --end 100 --grain 20us --level event --workers 2 \
            --protocol "$protocol" -o "$protocol" >/dev/null
        exits 0 lockstep export "$protocol" --time-range 20:29.5 -o "$protocol.json"
        # shellcheck disable=SC2016 # jq's variables
        holds "$protocol.json" '[named("phold.hop")] | length == 100' '[named("sends")] | length == 2 * 90' \
            'each(tracks | sort_by(.ts) | neighbours; .earlier.ts + .earlier.dur <= .later.ts + 0.0011)' \
            '[named("phold.hop")] as $events
                | def slice: . as $point | $events[] | select(.tid == $point.tid and .ts <= $point.ts and $point.ts <= .ts + .dur);
                each([named("sends")] | group_by(.id)[] | sort_by(.ph) | map(slice);
                    .[0].args.sender == .[1].args.lp and .[0].args.time == .[1].args.time + 1 and .[0].ts > .[1].ts)'
    done
    exits 2 lockstep export "$TRACES/lp" --time-range 1:2 -o never.json
    has err "record it with --level event"
}

test_a_trace_of_the_first_release_has_the_new_figures_unknown() {
    lockstep analyze "$TRACES/cilk" --json >json
    holds json '[.handlers, .functions, .blame, .lookahead, .traffic] | all(. == null)' \
        'each(.lps[]; .type == null and .busy_low_seconds == null and .busy_seconds != null)'
}

run_tests
