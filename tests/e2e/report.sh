#!/usr/bin/env bash
# The report in headless Chromium, and the export for Perfetto.
# shellcheck source=tests/e2e/harness.sh
. "$(dirname "$0")/harness.sh"

# look PAGE CHROMIUM-OPTIONS... ; leaves what report_probe.js saw in the file seen
look() {
    { cat "$1" && echo "<script>" && cat "$E2E/report_probe.js" && echo "</script>"; } >probed.html
    browse probed.html "${@:2}" | sed -n 's/.*SEEN \([^ ]*\) .*/\1/p' | base64 -d >seen
    holds seen '.broken == false' '.markup == 0' '.fetched == 0' '.unlabelled == 0' '.overflows == false' \
        'each(.colours[]; . > 3)' # so no canvas is blank
}

test_the_page_shows_every_part_and_keeps_names_as_text() {
    sed 's|\blathe\b|"</script><b><!--<img src=x>"|g' "$EXAMPLES/shop.dot" >'<b>.dot'
    local run=(record '<b>.dot' -p '</script><b><!--<img src=x>.grain=200us' --end 2000)
    lockstep "${run[@]}" --backend sequential --level event -o '<b>one' >/dev/null
    lockstep "${run[@]}" --backend cilk --workers 2 --mapping auto -o two >/dev/null 2>&1
    exits 0 lockstep report '<b>one' two -o report.html "${COSTS[@]}"
    look report.html
    holds seen '.sections == ["Breakdown", "What changed", "Handlers", "Workers over time", "LP load over time", "LPs",
        "Blame", "Lookahead", "Traffic", "Critical path", "Events per step", "Waits and spawns", "Pool", "Predicted scaling"]'
    # The table of LPs sorts by the column that is clicked, and the charts have tips.
    holds seen '.byBusy[0] == "</script><b><!--<img src=x>"' '.byName == (.byBusy | sort)' \
        '.eventsFalling | is_descending' '.eventsFalling[0] > 500' \
        '.tips[0] | test("worker 0\nwork: [0-9]+ %")' '.tips[2] | test("orders\nbusy for")'
    local speedup
    speedup=$(lockstep analyze two --baseline '<b>one' --json | jq -e .speedup)
    holds seen ".verdicts[1] | contains(\"$(printf %.2f "$speedup")\")" \
        '.verdicts[1] | test("largest loss"; "i")' '.verdicts[1] | test("what to try"; "i")'
    # It is light by default, and dark for a reader who prefers that, here in a narrow window.
    holds seen '.background == "rgb(246, 247, 249)"'
    look report.html --blink-settings=preferredColorScheme=0 --window-size=500,800
    holds seen '.background == "rgb(18, 21, 26)"'
}

test_the_page_of_a_runs_results_draws_them_and_keeps_names_as_text() {
    sed 's|\blathe\b|"</script><b>"|g' "$EXAMPLES/shop.dot" >shop.dot
    exits 0 lockstep run shop.dot --statistic '</script><b>.wait:0.9' --report results.html --backend bsp
    look results.html
    holds seen '.sections == ["Groups", "Bottlenecks", "Curves", "Histograms"]' '.verdicts[0] | contains("</script><b>.wait:0.9")'
    exits 0 lockstep sweep shop.dot -p mill.servers=2,3 --replications 2 --end 500 --statistic server.wait -o folder
    look folder/report.html
    holds seen '.sections == ["Statistics", "Every cell"]'
}

test_a_million_lps_and_many_steps_make_a_small_page() {
    lockstep record phold -p lps=1000000 --end 0.3 -o wide >/dev/null
    lockstep record phold -p lps=2 -p lookahead=1 --end 120000 --workers 2 --mapping auto -o long >/dev/null 2>&1
    exits 0 lockstep report wide long -o report.html
    [ "$(wc -c <report.html)" -lt 1000000 ]
    look report.html
    holds seen '.verdicts[1] | contains("did not simulate the same thing")'
    exits 0 lockstep export long -o long.json
    has err "every 3 steps are merged" # an export has at most 100,000 steps of all workers, and here are 240,000
}

test_an_incomplete_trace_is_marked_and_a_foreign_file_is_kept() {
    copy_without_a_rank cut
    exits 0 lockstep report cut -o report.html
    look report.html
    holds seen '.verdicts[0] | contains("This trace is incomplete")' '.verdicts[0] | contains("lost-events")'
    exits 0 lockstep report "$TRACES/cilk" -o report.html # over its own page
    echo "<p>mine" >mine.html
    exits 2 lockstep report cut -o mine.html
    same "$(cat mine.html)" "<p>mine"
    exits 1 lockstep report cut -o /dev/full
    has err "No space left"
    exits 2 lockstep export cut -o nowhere/x.json
    has err "No such file"
}

test_the_export_has_a_track_for_each_worker_that_sums_to_the_analysis() {
    local events
    analysed trace "${SMALL[@]}" --protocol safe-time --backend cilk --workers 2 --counters events
    events=$(value json .run.events)
    exits 0 lockstep export trace -o export.json
    holds export.json '[named("thread_name").args.name] == ["worker 0", "worker 1"]' \
        'each(tracks | neighbours; .later.ts >= .earlier.ts + .earlier.dur - 1e-6)' \
        "sum(named(\"work\").args.events) == $events" \
        "sum(named(\"work\").dur) / 1e6 | near($(value json work_seconds); 1e-7)" \
        "[counter_values(\"counter events per step\")] | length == $(value json .run.steps)" \
        "sum(counter_values(\"counter events per step\")) == $events"
}

run_tests
