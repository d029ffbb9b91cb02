#!/usr/bin/env bash
# A sweep never mixes results of different files. first_sweep/ was written by version 0.1.0.
# shellcheck source=tests/e2e/harness.sh
. "$(dirname "$0")/harness.sh"

# sweeps STATUS REPEAT ; with the arguments in $cells
sweeps() { exits "$1" lockstep sweep "${cells[@]}" -o results --repeat "$2"; }

# refuses WHAT ; whether or not there are runs left, and it adds none
refuses() {
    local repeat
    cp results/logbook.jsonl before
    for repeat in 1 9; do
        sweeps 2 $repeat
        has err "folder 'results': $1 has changed"
    done
    cmp before results/logbook.jsonl
}

# plugin STATEMENT [CC-ARGUMENTS...] ; builds model.so, which does that at the end of a run
plugin() {
    compile_plugin model.so "${@:2}" <<END
#include <lockstep/model.h>
#include <stdlib.h>
int helper(void);
static void handle(ls_lp *lp, void *state, const ls_event *event) {}
static void finish(ls_lp *lp, void *state) { $1; }
static const ls_lp_type type = {.name = "idle", .event = handle, .finish = finish};
static void build(ls_builder *builder) { ls_add_lp(builder, &type, NULL, "one"); }
static const ls_parameter parameters[] = {{"in", LS_TEXT, ""}, {"out", LS_TEXT, ""}, {0}};
static const ls_model model = {"idle", "", parameters, 1, build};
LS_PLUGIN(model);
END
}

test_an_edited_network_is_refused_and_a_resaved_one_is_not() {
    local cells=(net.dot --end 50 --backend sequential)
    cp "$EXAMPLES/tandem.dot" net.dot
    sweeps 0 1
    sed -i 's/exp(/exp(1/' net.dot
    refuses "network file 'net.dot'"
    # The first content again, as Windows might save it.
    sed 's/$/\r/' "$EXAMPLES/tandem.dot" | head -c -2 | iconv -t UTF-16 >net.dot
    sweeps 0 2
    same "$(cat err)" ""
    holds results/results.json '.cells[0].runs == 2'
}

test_each_table_of_each_swept_fab_counts() {
    local cells=(fab -p "data=one,two" --end 1 --backend sequential)
    cp -r "$EXAMPLES/small_fab" one
    cp -r "$EXAMPLES/small_fab" two
    sweeps 0 1
    sed -i 's/\t70\t/\t71\t/' two/route_sensor.txt
    refuses "table route_sensor.txt of 'two'"
    cp one/route_sensor.txt two
    mv one/WIP.txt one/wip.tsv
    echo "Our fab." >one/README.txt
    sweeps 0 2
    sed '2,$s/^/E_/' one/order.txt >one/E_order.txt
    refuses "table E_order.txt of 'one'"
    rm one/E_order.txt two/fromto.txt
    refuses "table fromto.txt of 'two'"
}

test_a_mapping_file_is_bound_once_it_has_worked() {
    local cells=(phold -p lps=2 --end 5 --workers 2 --mapping "block,map.csv")
    echo lp0,0 >map.csv
    sweeps 1 1
    echo lp1,1 >>map.csv
    sweeps 0 1
    printf 'lp0,0\nlp1,0\n' >map.csv
    refuses "mapping file 'map.csv'"
}

test_a_plugin_counts_with_its_library_and_its_input_but_not_its_output() {
    local cells=(./model.so -p in=input -p out=output --backend sequential)
    library() { echo "int helper(void) { return $1; }" | cc -shared -fPIC -xc - -o libhelp.so; }
    echo 1 | tee input >output
    library 1
    plugin 'helper(); system("echo more >>output")' -L. -lhelp "-Wl,-rpath,$PWD"
    sweeps 0 1
    touch model.so input
    sweeps 0 2
    echo 2 >input
    refuses "file 'input'"
    echo 1 >input
    library 2
    refuses "the plugin's library 'libhelp.so'"
    plugin ''
    refuses "plugin './model.so'"
}

test_a_run_during_which_a_file_changes_is_dropped() {
    local cells=(./model.so --backend sequential)
    # The third run changes the plugin.
    cat >after_a_run <<'END'
echo >>runs
if [ "$(wc -l <runs)" = 3 ]; then
    cp model.so new
    echo >>new
    mv new model.so
fi
END
    plugin 'system("sh after_a_run")'
    sweeps 2 5
    has err "plugin './model.so' has changed during a run"
    same "$(jq -s 'map(select(.result)) | length' results/logbook.jsonl)" 1
}

# The run does it itself, and so it must leave without touching the plugin again.
test_a_plugin_that_is_written_over_with_itself_has_not_changed() {
    local cells=(./model.so --backend sequential)
    plugin 'execl("/bin/sh", "sh", "-c", "cp same.so model.so; exit 1", NULL)' -include unistd.h
    cp model.so same.so
    sweeps 1 2
    has err "1 of 1 cells failed"
}

test_another_build_of_the_program_is_refused_by_sweeps_and_studies() {
    local cells=(phold -p lps=2 --end 1 --backend sequential)
    local study=(study protocols phold -p lps=2 --end 1 -o studied --repeat 1 --quick)
    sweeps 0 1
    exits 0 lockstep "${study[@]}"
    cp "$LOCKSTEP" copy
    LOCKSTEP=./copy sweeps 0 2
    echo >>copy
    LOCKSTEP=./copy refuses "the lockstep program"
    exits 2 ./copy "${study[@]}"
    has err "the lockstep program has changed"
}

test_a_folder_of_the_first_release_prints_its_results_with_a_warning() {
    local cells=(tandem.dot --backend posix --workers 2 --end 100) first=$SOURCE/tests/e2e/first_sweep
    cp "$EXAMPLES/tandem.dot" .
    cp -r "$first" results
    sweeps 0 2
    has err "warning: folder 'results'"
    has out "4.63 ms"
    same "$(value results/results.json '.cells | del(.[].peak_rss_bytes) | respelt')" \
        "$(value "$first/results.json" '.cells | respelt')"
    cmp results/logbook.jsonl "$first/logbook.jsonl"

    # As if this machine and version had begun it.
    lockstep sweep phold --end 1 --backend sequential --repeat 1 -o here --json >here.json
    jq -c --slurpfile here here.json 'if .machine then . + ($here[0] | {machine, version}) else . end' \
        "$first/logbook.jsonl" >results/logbook.jsonl
    sweeps 0 2
    has err "has no record of the content"
    sweeps 2 3
    has out "4.63 ms"
    has err "no run can be added"
    holds results/results.json .finished '[.cells[].runs] == [2, 2]'
}

run_tests
