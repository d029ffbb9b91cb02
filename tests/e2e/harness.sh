# shellcheck shell=bash
# What the end-to-end tests share. A test file defines functions called test_*, and ends with
# `run_tests`. Each runs in a folder of its own. CTest sets BUILD and SOURCE. ONLY is the start of
# the names to run, and SKIP a pattern of those not to.
set -u -o pipefail

LOCKSTEP=$BUILD/lockstep
SCRIPT=$(realpath "$0")
LAUNCHERS='^(mpirun|mpiexec|orted|prte|hydra)' # and their helpers
# shellcheck disable=SC2034 # for the test files
{
    EXAMPLES=$SOURCE/docs/examples
    COSTS=(--costs "$SOURCE/tests/e2e/costs.json") # made up
    SUMS='(.breakdown_seconds | add) / (.run.workers * .run.wall_seconds) - 1 | fabs < 0.02'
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

lockstep() { "$LOCKSTEP" "$@"; }

# same ACTUAL EXPECTED
same() { [ "$1" = "$2" ] || die "got '$1', expected '$2'"; }

# has FILE TEXT
has() { grep -qF -- "$2" "$1" || die "no '$2' in: $(head -c 2000 "$1")"; }

# holds FILE JQ-CONDITION
holds() {
    jq -e "$2" "$1" >/dev/null ||
        die "not true: $2 in $(jq -c 'del(.lps, .statistics)' "$1" | head -c 3000)"
}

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
        --disable-component-update --disable-sync --enable-logging=stderr "--user-data-dir=$PWD/profile" "--window-size=1280,800")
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

# ends_with STATUS ; waits for that job
ends_with() {
    local status=0
    eventually is_gone "$job" 2>/dev/null
    wait "$job" 2>/dev/null || status=$?
    [ "$status" = "$1" ] || die "it exited $status, not $1: $(cat err)"
}

is_gone() { [[ $(ps -o stat= -p "$1") != [DRST]* ]]; }

# Prints the processes that the test has started and that still run. They inherit its mark.
survivors() {
    grep -slzxF "LOCKSTEP_TEST_MARK=$LOCKSTEP_TEST_MARK" /proc/[0-9]*/environ | cut -d/ -f3 |
        xargs -r ps -o pid=,comm= -p | awk -v name="${1:-^(lockstep|lttng-)|$LAUNCHERS}" '$2 ~ name { print $1 }' || true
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
        { mount -t tmpfs none /run && mount -t tmpfs none /dev/shm && ip link set lo up; } || die "cannot set the machine up"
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
        echo "SKIPPED ${FUNCNAME[1]}: this machine allows no namespaces" >&2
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
