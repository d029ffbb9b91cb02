#!/usr/bin/env bash
# Mappings from the command line, and mapping files as people save them.
# shellcheck source=tests/e2e/harness.sh
. "$(dirname "$0")/harness.sh"

FOUR=(run phold -p lps=4 --end 50 --workers 2 --json)

# reads PRINTF-FORMAT [ICONV-ENCODING] ; the file must put one LP of four by itself, which cuts 3 links each way
reads() {
    # shellcheck disable=SC2059 # the format is the file
    printf "$1" | iconv -f latin1 -t "${2:-latin1}" >map.csv
    exits 0 lockstep "${FOUR[@]}" --mapping map.csv
    holds out '.mapping == "file"' '.clusters == 2' '.partition.cut_links == 6'
}

# refuses PRINTF-FORMAT MESSAGE
refuses() {
    # shellcheck disable=SC2059
    printf "$1" >map.csv
    exits 2 lockstep "${FOUR[@]}" --mapping map.csv
    has err "mapping file 'map.csv': $2"
}

test_a_file_reads_the_same_however_it_was_saved() {
    local clean='name,cluster\nlp0,0\nlp1,0\nlp2,0\nlp3,1\n'
    reads "$clean"
    reads "\xef\xbb\xbf$clean"
    reads "$clean" utf-16
    reads "$clean" utf-16be
    reads 'lp3 7\n  lp0   2\n\n# the rest\nlp1 2\nlp2 2'
    local spreadsheet='sep=;\r\nPlan f\xfcr Montag;;\r\n;;\r\nCluster;Note;LP\r\n'
    reads "$spreadsheet"'1;"a;\r\nb";lp0\r\n1;;lp1\r\n1.0;;lp2 \r\n2;;lp3\r\n'
    reads 'id\tcluster\r0\t0\r1\t0\r2\t0\r3\t1\r'
    reads '"lp0","0",,\n"lp1" , 0\nlp2,0\nlp3,1\n'
}

test_a_mistake_names_the_line_and_the_cause() {
    refuses 'lp0,0\n\nlp4,1\n' "line 3: the model has no LP 'lp4'; the nearest is 'lp3'"
    refuses 'lp0,0\nlp01,1\n' "line 2: the model has no LP 'lp01'"
    refuses 'lp0,0\nlp0,1\n' "line 2: LP 'lp0' is listed twice"
    refuses 'name,cluster\nlp0,-1\n' "line 2: the cluster must be a whole number from 0 to 65535, not '-1'"
    refuses 'name,cluster\nlp0,1,5\n' "line 2: it has more cells than the header"
    refuses 'id,cluster\n4,0\n' "line 2: the id must be a whole number from 0 to 3"
    refuses 'cluster,cluster\n' "line 1: the header has the column 'cluster' twice"
    refuses 'station,cluster\n' "line 1: the header needs a column 'name' or 'id'"
    refuses 'lp0,0\n"lp1,0\n' "line 2: a quotation mark is never closed"
    refuses 'lp0,0\nlp2,1\n' "it leaves out 2 of the 4 LPs, the first being 'lp1'"
    refuses '' "it leaves out 4 of the 4 LPs"
    refuses 'lp0,0\0\nlp1,0' "it holds a NUL byte"
    exits 2 lockstep "${FOUR[@]}" --mapping none.csv
    has err "No such file"
    exits 2 lockstep "${FOUR[@]}" --mapping metiss
    has err "the nearest is 'metis'"
    exits 2 lockstep "${FOUR[@]}" --mapping map.csv --threshold 2
    has err "leave --threshold out"
}

test_the_analysis_csv_is_a_mapping_file_on_every_backend() {
    local backend clusters digest model=(factory -p lines=6 -p stations=12 --end 60 --workers 2)
    lockstep analyze "$TRACES/cilk" --csv lps >map.csv
    clusters=$(csv_column map.csv cluster | sort -u | wc -l)
    digest=$(digest_of "${model[@]}" --backend sequential)
    for backend in posix active cilk bsp; do
        exits 0 lockstep run "${model[@]}" --backend $backend --mapping map.csv --json
        holds out ".clusters == $clusters" ".digest == $digest"
    done
}

# odd_names ; builds odd.so, whose LPs have the names that a table is most likely to mangle
odd_names() {
    compile_plugin odd.so <<'END'
#include <lockstep/model.h>
static const char *const names[] = {
    "x;cluster;y", "x\tcluster\t", "caf\xe9", "caf\xe8", "caf\xc3\xa9", "\x81\xc3\xa9", "charset=KOI8-R", "a,b",
    "\"q\"", " ", " a ", "a\nb", "a\rb", "a\r\nb", "\ra", "\ta", "#a", "=a", "'=a", "''=a", "'a", "\xc2\xa0n\xc2\xa0",
    "n", "cluster", "name", "sep=;", "a|b", "\xef\xbb\xbfm", "\x1a", "</script>\xff", "\xed\xa0\x80"};
enum { COUNT = sizeof names / sizeof *names };
static void pass(ls_lp *lp, void *state, const ls_event *event)
{
    ls_send(lp, (ls_self(lp) + 1) % COUNT, 1, 0, 0, 0);
}
static void start(ls_lp *lp, void *state) { pass(lp, state, 0); }
static const ls_metric metrics[] = {{"m", LS_TALLY}, {0}};
static const ls_lp_type type = {.name = "odd", .init = start, .event = pass, .metrics = metrics};
static void build(ls_builder *builder)
{
    for (int i = 0; i < COUNT; i++) {
        ls_add_lp(builder, &type, 0, "%s", names[i]);
        ls_link(builder, i, (i + 1) % COUNT, 1);
    }
}
static const ls_model model = {"odd", "", 0, 50, build};
LS_PLUGIN(model);
END
}

is_utf_8() { iconv -f UTF-8 -t UTF-16 "$1" >/dev/null; }

test_names_that_are_not_utf_8_stay_apart_in_json() {
    odd_names
    exits 0 lockstep run ./odd.so --json
    is_utf_8 out
    holds out '(.statistics | length) == .lps' \
        '.statistics | has("caf\\xe9.m")' '.statistics | has("caf\u00e9.m")' '.statistics | has("\\x81\u00e9.m")'
}

if ldd "$LOCKSTEP" | grep -q lttng-ust; then
    test_what_remap_and_analyze_write_is_read_whatever_the_names() {
        local file
        odd_names
        lockstep record ./odd.so --workers 2 --mapping auto --level lp -o trace >/dev/null
        lockstep remap trace --workers 2 "${COSTS[@]}" -o remapped.csv >/dev/null
        lockstep analyze trace --csv lps >analysed.csv
        # How many clusters remap makes depends on the times that it measured.
        local -A clusters=([analysed.csv]=2)
        clusters[remapped.csv]=$(LC_ALL=C grep -aoE ',[0-9]+$' remapped.csv | sort -u | wc -l)
        for file in remapped.csv analysed.csv; do
            exits 0 lockstep run ./odd.so --workers 2 --mapping $file --json
            holds out '.mapping == "file"' ".clusters == ${clusters[$file]}"
        done
        lockstep report trace "${COSTS[@]}" -o page.html >/dev/null
        is_utf_8 page.html
        LC_ALL=C sed -i 's/^a|b,/a|c,/' remapped.csv
        exits 2 lockstep run ./odd.so --workers 2 --mapping remapped.csv
        has err "the model has no LP 'a|c'"
    }
fi

test_metis_keeps_quiet_whatever_the_number_of_parts() {
    local threshold
    for threshold in 1 2 3 4 7 30 1000; do
        exits 0 lockstep run "${SMALL[@]}" --mapping metis --threshold $threshold --backend cilk --json
        same "$(jq -s length out)" 1
    done
}

# Five LPs, each linked to the other four, fall into 3 and 2. That cuts 2 * 3 * 2 links, and the balance is 2.5 / 3.
test_the_summary_states_the_cut_the_balance_and_the_lookahead() {
    exits 0 lockstep run phold -p lps=5 --workers 2 --mapping auto
    has out "protocol window"
    has out "mapping auto: 2 clusters, 12 of 20 links cut (60.0 %), balance 83.3 %"
    has out "of the steps by any LP -> any LP (lookahead 0.1, least delay 0.1"
}

test_threads_and_ranks_find_the_same_cut_and_limiting_link() {
    local backend
    for backend in posix bsp; do
        lockstep run "${SMALL[@]}" --workers 2 --mapping round-robin --backend $backend --json |
            jq '{partition, lookahead}' >$backend.json
    done
    cmp posix.json bsp.json
    holds posix.json '.lookahead.least_delay == 0' \
        '.lookahead.limiting_link.lookahead == 0' \
        '.lookahead.limiting_link.limited_steps > 100' \
        '.lookahead.limiting_link.from | startswith("line")'
}

run_tests
