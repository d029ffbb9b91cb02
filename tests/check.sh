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
suite() { (cd "$BUILD/$1" && ctest --output-on-failure --no-tests=error -j $(($(nproc) + 1)) "${@:2}"); }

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

check_long() {
    configure .
    compile .
    suite . -L long
}

# Every test program runs. The cases that are left out measure what the sanitizer itself changes: the
# process's memory, and shares of time.
check_address() {
    configure address -DLOCKSTEP_SANITIZE=address,undefined -DCMAKE_BUILD_TYPE=Debug
    compile address
    SKIP="past_the_memory|multiply_without_bound|hoards|holds_only_its_own|planted_causes|told_apart" suite address
}

# GCC 12's TSan cannot cope with the address randomisation of recent kernels. It is so slow that it
# gets half of the random shapes.
check_thread() {
    configure thread -DLOCKSTEP_SANITIZE=thread -DCMAKE_BUILD_TYPE=Debug
    compile thread
    (cd "$BUILD/thread" && LOCKSTEP_SHAPES=${LOCKSTEP_SHAPES:-30} setarch -R ctest --output-on-failure --no-tests=error -j "$(nproc)" -L threads)
}

[ $# -gt 0 ] || set -- format scripts warnings install long tidy address thread
for name; do
    if ! declare -F "check_$name" >/dev/null; then
        echo "There is no check '$name'. Choose from: format scripts warnings tidy install long address thread" >&2
        exit 2
    fi
    echo "== $name"
    "check_$name"
done
