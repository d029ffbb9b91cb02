# shellcheck shell=bash
# What the end-to-end tests share. A test file defines functions called test_*, and ends with
# `run_tests`. Each runs in a folder of its own. CTest sets BUILD and SOURCE. ONLY is the start of
# the names to run, and SKIP a pattern of those not to.
set -u -o pipefail

LOCKSTEP=$BUILD/lockstep
SCRIPT=$(realpath "$0")
E2E=$(dirname "$(realpath "${BASH_SOURCE[0]}")")
LAUNCHERS='^(mpirun|mpiexec|orted|prte|hydra)' # and their helpers
# shellcheck disable=SC2034 # for the test files
{
    EXAMPLES=$SOURCE/docs/examples
    TRACES=$SOURCE/traces
    BACKENDS=(sequential posix active cilk bsp)
    PROTOCOLS=(window safe-time null-message time-warp breathing)
    AS_NOBODY=(setpriv --reuid 65534 --regid 65534 --clear-groups)
    COSTS=(--costs "$SOURCE/tests/e2e/costs.json") # made up
    SUMS=breakdown_adds_up
    WRECKER=$BUILD/wrecker.so
    SMALL=(factory -p lines=4 -p stations=5 --end 200)
    MPIRUN=("$BUILD/mpirun")
}

# The program reports a model's crash only if no sanitizer would.
see_crashes() { export ASAN_OPTIONS=handle_segv=0:handle_sigbus=0:handle_sigfpe=0:use_sigaltstack=0; }

die() {
    echo "FAILED: $*" >&2
    exit 1
}

# skipped REASON ; says so, and leaves it to the test to return
skipped() { echo "SKIPPED ${PWD##*/}: $1" >&2; }

# Debian 13 and later have only SimPy 2, which is another library.
lacks_simpy() { ! /usr/bin/python3 -c 'import simpy' 2>/dev/null && skipped "SimPy 3 or later is not installed"; }

lockstep() { "$LOCKSTEP" "$@"; }

# same ACTUAL EXPECTED
same() { [ "$1" = "$2" ] || die "got '$1', expected '$2'"; }

# has FILE TEXT
has() {
    [ -n "$2" ] || die "there is no text to look for in $1"
    grep -qF -- "$2" "$1" || die "no '$2' in: $(head -c 2000 "$1")"
}

# has_lines COUNT FILE PATTERN ; so many lines match the extended regular expression
has_lines() { [ "$(grep -cE -- "$3" "$2")" = "$1" ] || die "not $1 lines with '$3' in: $(head -c 2000 "$2")"; }

# matches FILE PATTERN, and lacks FILE PATTERN
matches() { grep -qE -- "$2" "$1" || die "no match for '$2' in: $(head -c 2000 "$1")"; }
lacks() { has_lines 0 "$1" "$2"; }

# query FILTER JQ-ARGUMENTS... ; jq, with the definitions of claims.jq
query() { jq -L "$E2E" "include \"claims\"; $1" "${@:2}"; }

# value FILE FILTER ; prints it as JSON. For null it prints nothing, so that a claim that quotes it cannot hold.
value() { query "($2) | values" -c "$1" | grep . || die "no $2 in $1"; }

# holds FILE CLAIM... ; each is a condition in jq, and a failure names those that are not true
holds() {
    local file=$1 claim program='' verdicts verdict broken=''
    shift
    [ $# -gt 0 ] || die "there is no claim about $file"
    for claim; do program+="${program:+,} verdict($claim"$'\n)'; done
    verdicts=$(query "$program" --slurp --raw-output "$file") || die "cannot check in $file: $*"
    for claim; do
        read -r verdict
        [ "$verdict" = true ] || broken+=$'\n'"  $verdict: $claim"
    done <<<"$verdicts"
    [ -z "$broken" ] || die "of $file:$broken"$'\n'"in $(jq -c 'del(.lps, .statistics)' "$file" | head -c 3000)"
}

# csv_column FILE NAME ; prints its cells, for a table with no quoted commas
csv_column() {
    awk -F, -v name="$2" '
        NR == 1 { for (i = 1; i <= NF; i++) if ($i == name) column = i }
        NR > 1 && column { print $column }
        END { exit !column }' "$1" || die "no column '$2' in $1"
}

# Prints the sum of the whole numbers that it reads, and fails if there are none.
total() { awk '{ sum += $1 } END { if (NR == 0) exit 1; printf "%.0f\n", sum }'; }

# plain_sum TRACE EVENT-PATTERN FIELD ; the field's total as Babeltrace reads it, with none of our code
plain_sum() { babeltrace2 "$1" | sed -En "s/.*lockstep:($2):.* $3 = ([0-9]+).*/\2/p" | total; }

# digest_of RUN-ARGUMENTS... ; prints it as JSON
digest_of() { lockstep run "$@" --json | jq -e .digest; }

# compile_plugin FILE CC-ARGUMENTS... ; from the C on standard input
compile_plugin() { cc -shared -fPIC -I"$SOURCE/core/include" -o "$1" -xc - -xnone "${@:2}"; }

# copy_without_a_rank FOLDER ; the stored trace of `bsp`, less the second of its two processes
copy_without_a_rank() {
    cp -r "$SOURCE/traces/bsp" "$1"
    rm -r "$(find "$1" -name metadata -printf '%h\n' | sort | tail -1)"
}

# Of the CPUs that the test may use.
first_cpu() { taskset -cp $$ | sed 's/.*: \([0-9]*\).*/\1/'; }
last_cpu() { taskset -cp $$ | sed 's/.*[^0-9]//'; }

# exits STATUS COMMAND... ; leaves its output in the files out and err
exits() {
    local expected=$1 status=0
    shift
    "$@" >out 2>err || status=$?
    [ "$status" = "$expected" ] || die "'$*' exited $status, not $expected: $(cat err)"
}

# analysed FOLDER RECORD-ARGUMENTS... ; leaves the run's JSON in run.json, and the analysis in json
analysed() {
    lockstep record "${@:2}" -o "$1" --json >run.json 2>err
    lockstep analyze "$1" --json >json
}

# browse FILE CHROMIUM-OPTIONS... ; prints the page's DOM once it has loaded, and fails on a script's error
browse() {
    local options=(--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking
        --disable-component-update --disable-sync --enable-logging=stderr
        "--user-data-dir=$PWD/profile" "--window-size=1280,800")
    [ "$(id -u)" != 0 ] || options+=(--no-sandbox)
    timeout 100 chromium "${options[@]}" "${@:2}" --dump-dom "file://$PWD/$1" 2>browser.log
    if grep 'CONSOLE.*Uncaught' browser.log >&2; then die "the page's script failed"; fi
}

# eventually COMMAND... ; for up to 20 s
eventually() {
    for _ in $(seq 400); do
        "$@" && return
        sleep 0.05
    done
    die "never happened: $*"
}

# in_background COMMAND... ; its output goes to the files out and err, and its id into $job
in_background() {
    env --default-signal=INT "$@" >out 2>err </dev/null &
    job=$!
}

# under_way COMMAND... ; starts a run of $WRECKER in the background, and waits until it has reached time 50
under_way() {
    rm -f err
    in_background "$@"
    eventually grep -qs "about to go" err
}

# ends_with STATUS ; waits for that job
ends_with() {
    local status=0
    eventually is_gone "$job" 2>/dev/null
    wait "$job" 2>/dev/null || status=$?
    [ "$status" = "$1" ] || die "it exited $status, not $1: $(cat err)"
}

is_gone() { [[ $(ps -o stat= -p "$1") != [DRST]* ]]; }

# survivors [NAME-PATTERN] ; prints the processes that the test has started and that still run. They inherit its mark.
survivors() {
    grep -slzxF "LOCKSTEP_TEST_MARK=$LOCKSTEP_TEST_MARK" /proc/[0-9]*/environ | cut -d/ -f3 |
        xargs -r ps -o pid=,comm= -p |
        awk -v name="${1:-^(lockstep|lttng-)|$LAUNCHERS}" '$2 ~ name { print $1 }' || true
}

# The test's launcher, and the last of the ranks that it has started.
launcher() { survivors '^(mpirun|mpiexec|prterun)'; }
last_rank() { pgrep -n -x lockstep -P "$(survivors "$LAUNCHERS" | paste -sd,)"; }

# Prints openmpi-4, openmpi-5 (for the later ones too) or mpich.
mpi_kind() { "$BUILD/mpirun" --kind; }

nothing_is_left() { [ -z "$(survivors)" ]; }

# Runs the calling test anew as root of a machine of its own, with its own name, network, /run and
# /dev/shm. False there, so that the test goes on: `if elsewhere; then return; fi`.
elsewhere() {
    if [ -n "${IS_ELSEWHERE:-}" ]; then
        { mount -t tmpfs none /run && mount -t tmpfs none /dev/shm && ip link set lo up; } ||
            die "cannot set the machine up"
        # A user's namespace maps one group, and lttng-sessiond aborts if `tracing` is another.
        echo root:x:0: >/run/group
        mount --bind /run/group /etc/group
        return 1
    fi
    local unshare=(unshare --mount --net --uts)
    [ "$(id -u)" = 0 ] || unshare+=(--map-root-user)
    if "${unshare[@]}" mount -t tmpfs none /run 2>/dev/null; then
        IS_ELSEWHERE=1 PATH=$PATH:/usr/sbin ONLY=${FUNCNAME[1]} "${unshare[@]}" bash "$SCRIPT" >/dev/null || exit 1
    else
        skipped "this machine allows no namespaces"
    fi
}

run_tests() {
    local name passed=0 failed=0 root
    root=$(mktemp -d)
    chmod 755 "$root"
    export XDG_CACHE_HOME=$root/cache
    for name in $(compgen -A function "${ONLY:-test_}"); do
        [[ -z ${SKIP:-} || ! $name =~ $SKIP ]] || continue
        mkdir "$root/$name"
        # Not part of a condition, where bash would ignore set -e.
        (
            set -eE
            trap 'echo "FAILED: line $LINENO: $BASH_COMMAND" >&2' ERR
            cd "$root/$name"
            export LOCKSTEP_TEST_MARK=$PWD
            "$name"
        )
        # shellcheck disable=SC2181
        if [ $? = 0 ]; then
            passed=$((passed + 1))
        else
            failed=$((failed + 1))
            echo "^ in $name" >&2
            LOCKSTEP_TEST_MARK=$root/$name survivors "^lockstep|$LAUNCHERS" | xargs -r kill -KILL
        fi
    done
    rm -rf "$root"
    echo "$passed passed, $failed failed"
    [ "$failed" = 0 ] && [ "$passed" -gt 0 ]
}
