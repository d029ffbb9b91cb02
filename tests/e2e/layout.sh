#!/usr/bin/env bash
# The rules of docs/architecture.md, on who may include what.
# shellcheck source=tests/e2e/harness.sh
. "$(dirname "$0")/harness.sh"

# From the top floor down. Folders on one line may include each other.
FLOORS=("analysis/cli" "analysis/study" "analysis/predict" "analysis/verify" "analysis/sweep" "analysis/record"
    "analysis/report" "analysis/metrics" "analysis/read" "backends" "core/ross" "core/run" "core/models" "core/protocols"
    "core/engine core/mapping core/pools" "core/base" "core/include" "probes")

# Prints "FILE HEADER" for each include under ROOT.
includes() (
    cd "$1" || exit
    grep -rE --include='*.[ch]' '^\s*#\s*include' analysis backends core probes | sed -E 's/:[^"<]*["<]([^">]*).*/ \1/'
)

# Prints each include under ROOT that breaks a rule.
offences() {
    includes "$1" | awk -v floors="$(printf '%s,' "${FLOORS[@]}")" '
        function floor_of(path,   level, i, count, folders) {
            for (level in lines) {
                count = split(lines[level], folders, " ")
                for (i = 1; i <= count; i++) if (index(path, folders[i] "/") == 1) return level + 0
            }
            return 0
        }
        function only(header, folder) { if ($2 ~ header && $1 !~ folder) print $0 ": not for this folder" }
        function never(folder, header) { if ($1 ~ folder && $2 ~ header) print $0 ": must not know of it" }
        BEGIN { split(floors, lines, ",") }
        !floor_of($1) { print $1 ": on no floor" }
        floor_of($2) && floor_of($2) < floor_of($1) { print $0 ": from a higher floor" }
        {
            only("^lttng/(tracepoint|ust)", "^probes/lttng/")
            only("^(papi|sde_lib)", "^probes/")
            only("^core/protocols/.*/", "^core/protocols/")
            only("^lttng/lttng", "^analysis/record/")
            only("^babeltrace2/", "^analysis/read/babeltrace/")
            only("^mpi.h", "^(backends/bsp|core/ross)/")
            only("^(ross[.-]|core/ross/)", "^core/ross/")
            only("^backends/", "^(backends|analysis/cli/process)/")
            only("^metis.h", "^core/mapping/")
            only("^(cgraph|gelf).h", "^core/models/")
            only("^core/protocols/", "^(core/protocols|core/run|analysis)/")
            never("", "^tests/|[.][.]/.*[.][.]/")
            if ($1 !~ /[/](reader|dot|tables)[/]/) never("^core/models/(.*/|factory|phold)", "^(core|probes)/")
            never("^analysis/(read|metrics|report)/", "^(backends|core/(engine|mapping|models|pools|protocols|run))/")
        }'
}

test_every_include_keeps_to_the_floors() {
    [ "$(includes "$SOURCE" | wc -l)" -gt 500 ]
    same "$(offences "$SOURCE")" ""
}

test_each_kind_of_offence_is_seen() {
    plant() { mkdir -p "$(dirname "$1")" && echo "#include <$2>" >"$1"; }
    plant core/run/a.c backends/sync/wait.h
    plant core/models/fab/b.c core/base/memory.h
    plant analysis/report/c.c core/engine/event.h
    plant backends/d.c core/protocols/pacer.h
    plant probes/e.c mpi.h
    plant core/extra/f.c stdio.h
    plant backends/fine.c core/engine/event.h
    same "$(offences . | sed -E 's|^[^ ]*/(.*)[.]c.*|\1|' | sort -u | xargs)" "a b c d e f"
}

# Prints the modules under ROOT that include each other. A module is a header and its source. Those of
# the engine may, since a cluster and its simulation know of each other.
circles() {
    includes "$1" | grep -v '^core/engine/.* core/engine/' | sed -E 's/[.][ch]( |$)/\1/g' |
        { tsort 2>&1 >/dev/null || true; } | sed -n 's|^tsort: \(.*/.*\)|\1|p' | sort -u | xargs
}

test_no_files_include_each_other() {
    same "$(circles "$SOURCE")" ""
    mkdir analysis backends core probes
    echo '#include "core/b.h"' >core/a.c
    echo '#include "core/a.h"' >core/b.h
    same "$(circles .)" "core/a core/b"
}

test_no_folder_has_more_than_20_files() {
    find "$SOURCE"/{analysis,backends,core,probes} -type f -printf '%h\n' | sort | uniq -c >counts
    has counts core/engine
    same "$(awk '$1 > 20' counts)" ""
}

test_no_source_file_is_over_500_lines() {
    same "$(find "$SOURCE"/{analysis,backends,core,probes,tests} -name '*.[ch]' -exec wc -l {} + | awk '$1 > 500 && $2 != "total"')" ""
}

run_tests
