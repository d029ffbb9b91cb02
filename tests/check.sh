#!/usr/bin/env bash
# The checks beyond the test suite. Arguments choose among them; `./bootstrap check` sets BUILD.
set -euo pipefail
SELF=$(realpath "$0")
cd "$(dirname "$SELF")/.."
FOLDERS=(analysis backends core probes tests docs traces)

sources() { find "${FOLDERS[@]}" -name "$1" -print0; }

# configure NAME CMAKE-OPTIONS...
configure() { cmake -S . -B "$BUILD/$1" "${@:2}" >/dev/null; }
compile() { cmake --build "$BUILD/$1" -j "$(nproc)" >/dev/null; }
# suite NAME CTEST-OPTIONS...
suite() { (cd "$BUILD/$1" && ctest --output-on-failure --no-tests=error -j "$(nproc)" "${@:2}"); }

check_format() {
    { sources '*.[ch]' && sources '*.cpp'; } | xargs -0 clang-format --dry-run --Werror
}

check_scripts() {
    sources '*.sh' | xargs -0 shellcheck --external-sources bootstrap .ci/run
}

# Also proves that Clang, the build without tracepoints and the portable fibers work. GCC's
# warnings, some of which need the optimiser, come from the build in check_install.
check_warnings() {
    CC=clang configure strict -DLOCKSTEP_STRICT=ON -DLOCKSTEP_TESTS=OFF -DCMAKE_BUILD_TYPE=Debug \
        -DLOCKSTEP_PROBES=OFF -DLOCKSTEP_PORTABLE_FIBERS=ON
    compile strict
    local run=("$BUILD/strict/lockstep" run factory --end 20 --json)
    [ "$("${run[@]}" --backend active | jq .digest)" = "$("${run[@]}" --backend sequential | jq .digest)" ]
}

# The analyser gives up on a function after max-nodes states. Its default of 225,000 triples the time.
check_tidy() {
    configure tidy -DCMAKE_BUILD_TYPE=Debug
    local effort=(--extra-arg={-Xclang,-analyzer-config,-Xclang,max-nodes=40000})
    sources '*.c' | xargs -0 -n 8 -P "$(nproc)" clang-tidy --quiet -p "$BUILD/tidy" "${effort[@]}" 2>&1 |
        { grep -v ' warnings\? generated\.$' || true; }
}

check_install() {
    cmake -S . -B "$BUILD" >/dev/null
    cmake --build "$BUILD" -j "$(nproc)" --target ring >/dev/null
    SOURCE=$PWD bash tests/e2e/install.sh
}

# Left out: findings that rest on shares of time, which the sanitizer distorts; crashes and caps on
# memory, which it takes over; and the longest tests.
# check_address [TESTS] ; a pattern for more to leave out
check_address() {
    configure address -DLOCKSTEP_SANITIZE=address,undefined -DCMAKE_BUILD_TYPE=Debug
    compile address
    SKIP="planted_causes|quick_.*_study|million_lps|year_of_hvlm|a_crash" \
        suite address -E "e2e_(layout|limits|starvation)${1:+|$1}"
}

check_thread_build() {
    configure thread -DLOCKSTEP_SANITIZE=thread -DCMAKE_BUILD_TYPE=Debug
    compile thread
}

# GCC 12's TSan cannot cope with the address randomisation of recent kernels.
# check_thread [CTEST-OPTIONS...]
check_thread() {
    check_thread_build
    (cd "$BUILD/thread" &&
        setarch -R ctest --output-on-failure --no-tests=error -j "$(nproc)" -L threads "$@")
}

# The sanitizers get a slice of their suites here, so that CI stays under 15 minutes. Some of it waits
# for the tracer, and the linter and a compiler work meanwhile.
check_everything() {
    local name status=0
    for name in format scripts warnings install; do
        echo "== $name"
        "check_$name"
    done
    export LOCKSTEP_SHAPES=12
    nice -n 19 "$SELF" tidy thread_build >"$BUILD/background.log" 2>&1 &
    local background=$!
    "$SELF" address_slice || status=$?
    wait $background || status=$?
    cat "$BUILD/background.log"
    [ $status = 0 ] || return $status
    echo "== thread"
    check_thread -E 'starvation|sequential'
}

check_address_slice() {
    local scripts='experiments|explain|faults|hosts|protocols|recording|tracing|user_models'
    check_address "e2e_($scripts)|agreement_bsp_[13]|starvation_(active|bsp|cilk)"
}

[ $# -gt 0 ] || set -- everything
for name; do
    if ! declare -F "check_$name" >/dev/null; then
        echo "There is no check '$name'. Choose from: format scripts warnings tidy install address thread" >&2
        exit 2
    fi
    echo "== $name"
    "check_$name"
done
