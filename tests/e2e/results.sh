#!/usr/bin/env bash
# Groups, quantiles, histograms, series, chosen statistics and endings, as `run` and `sweep` give them.
# shellcheck source=tests/e2e/harness.sh
. "$(dirname "$0")/harness.sh"

QUICK=(--backend sequential)
TORUS=("$BUILD/torus.so" -p side=4 --end 200)

# The LP `up` observes -3, -1, 0, 4 and 10 at times 1 to 5, and two lamps are on from time 2 to 6 and 4 to 7.
compile_plain() {
    compile_plugin plain.so <<'END'
#include <lockstep/model.h>
static void count(ls_lp *lp, void *state) {
    for (int i = 0; i < 5; i++) ls_hold(lp, 1), ls_observe(lp, 0, (double[]){-3, -1, 0, 4, 10}[i]);
    ls_log(lp, "%g %g", ls_end_time(lp), ls_warmup(lp));
}
static void shine(ls_lp *lp, void *state) {
    ls_hold(lp, 2 * ls_self(lp)), ls_observe(lp, 0, 1), ls_hold(lp, 5 - ls_self(lp)), ls_observe(lp, 0, 0);
}
static void build(ls_builder *builder) {
    static const ls_metric seen[] = {{"seen", LS_TALLY}, {0}}, on[] = {{"on", LS_LEVEL}, {0}};
    static const ls_lp_type counter = {.name = "counter", .metrics = seen, .process = count};
    static const ls_lp_type lamp = {.name = "lamp", .metrics = on, .process = shine};
    ls_add_lp(builder, &counter, 0, "up");
    ls_add_lps(builder, &lamp, 0, "lamp", 2);
    ls_add_lp(builder, &lamp, 0, "spare");
    ls_name_group(builder, "=<b>%s", "x,y");
    ls_add_lps(builder, &lamp, 0, "none", 0);
    ls_name_group(builder, "nobody");
}
static const ls_model model = {"plain", "", 0, 10, build};
LS_PLUGIN(model);
END
}

test_the_figures_are_those_worked_out_by_hand() {
    compile_plain
    exits 0 lockstep run ./plain.so --quantiles 0,0.2,0.50,0.7,1 --series 4 --histograms --statistic lamp0.on --json
    holds out '.groups | keys == ["=<b>x,y.on", "counter.seen", "lamp.on"]' \
        '.groups["counter.seen"] | .count == 5 and .sum == 10 and .mean == 2 and .min == -3 and .max == 10' \
        '.groups["counter.seen"].quantiles | respelt == {"0": -3, "0.2": -3, "0.50": 0, "0.7": 4, "1": 10}' \
        '.groups["lamp.on"] | (.sum | near(0.7; 1e-12)) and (.mean | near(0.35; 1e-12)) and .quantiles["0.50"] == 0 and .quantiles["0.7"] == 1' \
        '.groups["lamp.on"].histogram | respelt == [{low: 0, high: 0, weight: 13}, {low: 1, high: 1, weight: 7}]' \
        '.series["lamp.on"] | respelt == [{time: 0, count: 2, sum: 0.5, mean: 0.25}, {time: 4, count: 2, sum: 1.25, mean: 0.625}, {time: 8, count: 2, sum: 0, mean: 0}]' \
        '.series["counter.seen"] | map([.count, .sum, .mean]) | respelt == [[3, -4, -4 / 3], [2, 14, 7], [0, 0, null]]' \
        '.statistics["lamp0.on"].series | map(.sum) == [0.5, 0.5, 0]' '.statistics["lamp1.on"] | has("series") | not' \
        '.chosen["lamp0.on"].value | near(0.4; 1e-12)'
    # The warm-up is left out of the distributions, but not of the series.
    exits 0 lockstep run ./plain.so --warmup 3 --quantiles 0 --series 4 --json --log stderr
    holds out '.groups["counter.seen"] | .sum == 14 and .quantiles["0"] == 4' '.series["counter.seen"][0].count == 3'
    matches err "up.10 3"
}

test_each_table_comes_as_text_and_as_csv() {
    compile_plain
    exits 0 lockstep run ./plain.so --quantiles 0.7 --series 4 --histograms
    matches out '^ +counter.seen +4$'
    matches out '^ +lamp.on +6 +0.35 +0.477 +0 +1 +0.7$'
    matches out '^ +4 +7 +1.25 +0.5$'
    matches out '^ +1 +to +2 +35.0 %'
    lockstep run ./plain.so --csv --quantiles 0.7 >csv
    same "$(head -2 csv)" $'group,metric,count,mean,stddev,min,max,sum,q0.7\ncounter,seen,5,2,5.1478150704935,-3,10,10,4'
    has csv "\"'=<b>x,y\",on,"
    lockstep run ./plain.so --table series --series 4 --statistic up.seen >csv
    has csv "lamp,on,4,2,1.25,0.625"
    has csv "lp:up,seen,8,0,0,"
    same "$(lockstep run ./plain.so --table chosen --statistic up.seen:max | tail -1)" "up.seen:max,10,1,,"
    lockstep run ./plain.so --table histograms >csv
    has csv "lamp,on,1,1,7"
    same "$(lockstep run ./plain.so --csv | head -1)" "lp,metric,count,mean,stddev,min,max"
}

test_an_early_drain_is_told_of_and_end_last_cures_it() {
    compile_plain
    exits 0 lockstep run ./plain.so --end 1000
    has out "the last event was at time 8, long before the end at 1,000"
    exits 0 lockstep run ./plain.so --end 1000 --json
    has err "--end last leaves it out"
    exits 0 lockstep run ./plain.so --end last --series 5 --json --log stderr
    holds out '.end == null and .reached_time == 8 and .stop_reason == "no-events"' '.groups["lamp.on"].sum | near(7 / 8; 1e-12)' \
        '.series["lamp.on"][1].sum | near(3 / 3; 1e-12)'
    matches err "up.inf 0"
    lacks err "last event"
}

test_network_files_and_the_fab_have_groups_by_kind() {
    lockstep run "$EXAMPLES/shop.dot" --end 2000 --json >json
    holds json '.groups["server.wait"].count == sum(.statistics | to_entries[] | select(.key | endswith(".wait")).value.count)'
    local run=(fab -p data="$EXAMPLES/small_fab" --end 20 --quantiles 0.5 --series 1 --histograms --json) backend
    lockstep run "${run[@]}" "${QUICK[@]}" | jq '{groups, series}' >expected
    holds expected 'any(.groups[]; .quantiles["0.5"] > 0)'
    for backend in cilk bsp; do
        lockstep run "${run[@]}" --backend $backend --workers 2 --protocol time-warp | jq '{groups, series}' | cmp - expected
    done
}

test_bad_requests_are_refused_with_their_cause() {
    local line words
    while IFS='|' read -r line words; do
        read -ra words <<<"$words"
        exits 2 lockstep run "${TORUS[@]}" "${words[@]}"
        has err "$line"
    done <<'END'
would give 2e+08 points|--series 1e-6
above 0|--series 0
each of --quantiles|--quantiles 50,99
each of --quantiles|--quantiles 0.5,
router.latency|--statistic router.latncy
unknown metric|--statistic router3.x
unknown figure 'p99'|--statistic router.latency:p99
needs a --statistic|--precision 0.1
above 0 and below 1|--precision 5 --statistic router.hops
choose it with --table|--csv --quantiles 0.5 --series 10
one of --json and --table|--json --table groups
'last'|--end lats
END
    echo precious >page.html
    exits 2 lockstep run "${TORUS[@]}" --report page.html
    same "$(cat page.html)$(cat out)" precious
}

test_a_series_with_no_known_end_widens_rather_than_overflows() {
    exits 0 lockstep run "$BUILD/processes.so" -p customers=2000 --end last --series 0.01 --json "${QUICK[@]}"
    holds out '.series_interval | near(0.04; 1e-15)' '.series["server.sojourn"] | length < 100001 and sum(.[].count) == 2000'
    has err "so the interval is 0.04"
}

test_replications_end_at_the_precision_on_any_number_of_workers() {
    local run=(run "${TORUS[@]}" --statistic router.latency:0.9 --statistic router5.hops --quantiles 0.5 --json) count
    lockstep "${run[@]}" --precision 2% --workers 1 >one
    lockstep "${run[@]}" --precision 0.02 --workers 3 >three 2>err
    same "$(jq '{replications, digest, chosen, groups}' one)" "$(jq '{replications, digest, chosen, groups}' three)"
    holds one .precision_reached '.replications > 10' 'each(.chosen[]; .ci95_high - .value <= 0.02 * .value)'
    count=$(value one .replications)
    exits 0 lockstep "${run[@]}" --precision 0.02 --replications $((count - 1))
    holds out '.precision_reached == false' 'any(.chosen[]; .ci95_high - .value > 0.02 * .value)'
    has err "did not reach the precision"
}

test_replications_do_not_hide_what_single_runs_show() {
    exits 0 lockstep run "$BUILD/crowd.so" -p people=2 --replications 12 --statistic hall.desk_timeouts --precision 0.5
    has out "No event is left under seed 1, so 3 processes wait for ever"
    has err "12 replications did not reach the precision for hall.desk_timeouts; its mean is still 0"
    exits 0 lockstep run "$BUILD/calls.so" -p profile="$EXAMPLES/calls.txt" -p enough=20 --replications 9
    has out "they ended at times from"
    exits 0 lockstep run "$BUILD/processes.so" -p customers=50 --end last --warmup 60 --replications 20 --statistic server.sojourn:sum --json
    matches err "1?[1-9] of the 20 replications ended within the warm-up"
    holds out '.chosen[].runs < 20' '.groups["server.sojourn"].sum / .chosen[].value | near(1; 1e-12)'
}

test_a_sweep_gives_each_statistic_with_its_interval() {
    local sweep=(sweep "${TORUS[@]}" -p "load=0.1,0.5" --replications 4 --seed 3 --statistic router.latency:0.9 -o folder)
    exits 0 lockstep "${sweep[@]}"
    matches out 'p.load +router.latency:0.9 +\+/- +seeds'
    lockstep run "${TORUS[@]}" -p load=0.5 --replications 4 --seed 3 --statistic router.latency:0.9 --json >json
    holds folder/results.json '.cells | length == 8' '.points | map(.options["p.load"]) == ["0.1", "0.5"]' \
        ".points[1].statistics[] | .runs == 4 and (.ci95_high | near($(value json '.chosen[].ci95_high'); 1e-9))"
    same "$(csv_column folder/results.csv router.latency:0.9 | grep -c .)" 8
    same "$(csv_column folder/results.csv router.latency:0.9.ci95_low | sort -u | wc -l)" 2
    exits 2 lockstep "${sweep[@]}" --statistic router.hops
    has err "another experiment"
    exits 2 lockstep sweep "${TORUS[@]}" --statistic router.nothing -o other
    [ ! -e other ]
}

run_tests
