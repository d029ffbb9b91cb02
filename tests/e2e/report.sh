#!/usr/bin/env bash
# The report in headless Chromium, and the export for Perfetto.
# shellcheck source=tests/e2e/harness.sh
. "$(dirname "$0")/harness.sh"

# look PAGE CHROMIUM-OPTIONS... ; leaves what report_probe.js saw in the file seen
look() {
    { cat "$1" && echo "<script>" && cat "$SOURCE/tests/e2e/report_probe.js" && echo "</script>"; } >probed.html
    browse probed.html "${@:2}" | sed -n 's/.*SEEN \([^ ]*\) .*/\1/p' | base64 -d >seen
    holds seen '.broken == false and .markup == 0 and .fetched == 0 and .unlabelled == 0 and .overflows == false
        and all(.colours[]; . > 3)'
}

test_the_page_shows_every_part_and_keeps_names_as_text() {
    sed 's|\blathe\b|"</script><b><!--<img src=x>"|g' "$EXAMPLES/shop.dot" >'<b>.dot'
    local run=(record '<b>.dot' -p '</script><b><!--<img src=x>.grain=200us' --end 2000)
    lockstep "${run[@]}" --backend sequential --level event -o '<b>one' >/dev/null
    lockstep "${run[@]}" --backend cilk --workers 2 -o two >/dev/null 2>&1
    exits 0 lockstep report '<b>one' two -o report.html "${COSTS[@]}"
    look report.html
    holds seen '.sections == ["Breakdown", "Workers over time", "LP load over time", "LPs", "Critical path", "Events per step",
        "Waits and spawns", "Pool", "Predicted scaling"]'
    holds seen '.byBusy[0] == "</script><b><!--<img src=x>" and .byName == (.byBusy | sort)
        and .eventsFalling == (.eventsFalling | sort | reverse) and .eventsFalling[0] > 500'
    holds seen '(.tips[0] | test("worker 0\nwork: [0-9]+ %")) and (.tips[2] | test("orders\nbusy for"))'
    holds seen "(.verdicts[1] | contains(\"$(printf %.2f "$(lockstep analyze two --baseline '<b>one' --json | jq .speedup)")\")
        and test(\"largest loss\"; \"i\") and test(\"what to try\"; \"i\"))"
    holds seen '.background == "rgb(246, 247, 249)"'
    look report.html --blink-settings=preferredColorScheme=0 --window-size=500,800
    holds seen '.background == "rgb(18, 21, 26)"'
}

test_a_million_lps_and_many_steps_make_a_small_page() {
    lockstep record phold -p lps=1000000 --end 0.3 -o wide >/dev/null
    lockstep record phold -p lps=2 -p lookahead=1 --end 120000 --workers 2 -o long >/dev/null 2>&1
    exits 0 lockstep report wide long -o report.html
    [ "$(wc -c <report.html)" -lt 1000000 ]
    look report.html
    holds seen '.verdicts[1] | contains("did not simulate the same thing")'
    exits 0 lockstep export long -o long.json
    has err "every 3 steps are merged"
}

test_an_incomplete_trace_is_marked_and_a_foreign_file_is_kept() {
    cp -r "$SOURCE/traces/bsp" cut
    rm -r "$(find cut -name metadata -printf '%h\n' | sort | tail -1)"
    exits 0 lockstep report cut -o report.html
    look report.html
    holds seen '.verdicts[0] | contains("This trace is incomplete") and contains("lost-events")'
    exits 0 lockstep report "$SOURCE/traces/cilk" -o report.html
    echo "<p>mine" >mine.html
    exits 2 lockstep report cut -o mine.html
    same "$(cat mine.html)" "<p>mine"
    exits 1 lockstep report cut -o /dev/full
    has err "No space left"
    exits 2 lockstep export cut -o nowhere/x.json
    has err "No such file"
}

test_the_export_has_a_track_for_each_worker_that_sums_to_the_analysis() {
    lockstep record "${SMALL[@]}" --protocol safe-time --backend cilk --workers 2 --counters events -o trace >/dev/null 2>&1
    lockstep analyze trace --json >json
    exits 0 lockstep export trace -o export.json
    holds export.json '[.traceEvents[] | select(.name == "thread_name").args.name] == ["worker 0", "worker 1"]'
    # shellcheck disable=SC2016 # jq's variable
    holds export.json '[.traceEvents[] | select(.ph == "X")] | group_by(.tid)
        | all(. as $slices | range(1; length) | $slices[.].ts >= $slices[. - 1].ts + $slices[. - 1].dur - 1e-6)'
    holds export.json "([.traceEvents[] | select(.name == \"work\")] | (map(.args.events) | add) == $(jq .run.events json)
        and ((map(.dur) | add) / 1e6 - $(jq '.breakdown_seconds | .events + .engine' json) | fabs < 1e-7))"
    holds export.json "[.traceEvents[] | select(.ph == \"C\" and .name == \"counter events per step\").args.value]
        | length == $(jq .run.steps json) and add == $(jq .run.events json)"
}

run_tests
