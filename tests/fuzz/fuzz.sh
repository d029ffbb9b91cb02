#!/usr/bin/env bash
# fuzz.sh [SECONDS [TARGET...]] ; fuzzes each target for so long. `./bootstrap fuzz` sets BUILD.
set -euo pipefail
cd "$(dirname "$0")/../.."
folder=$BUILD/fuzzing
seconds=${1:-60}
targets=("${@:2}")
[ ${#targets[@]} -gt 0 ] || mapfile -t targets < <(ls tests/fuzz/inputs)

CC=clang CXX=clang++ cmake -S . -B "$folder" -DCMAKE_BUILD_TYPE=Debug -DLOCKSTEP_PROBES=OFF \
    -DLOCKSTEP_SANITIZE=fuzzer-no-link,address,undefined >/dev/null
cmake --build "$folder" -j "$(nproc)" --target fuzz >/dev/null

mkdir -p "$folder/corpus/fab"
for table in docs/examples/small_fab/*; do
    basename "$table" | cat - "$table" >"$folder/corpus/fab/$(basename "$table")"
done

status=0
for target in "${targets[@]}"; do
    mkdir -p "$folder/corpus/$target"
    if LOCKSTEP_FUZZ=$target LSAN_OPTIONS=suppressions=$PWD/tests/support/leaks.supp "$folder/fuzz" \
        -max_total_time="$seconds" -max_len=4096 -timeout=20 -artifact_prefix="$folder/$target-" \
        "$folder/corpus/$target" "tests/fuzz/inputs/$target" >"$folder/$target.log" 2>&1; then
        echo "$target: $(grep ^Done "$folder/$target.log")"
    else
        echo "$target: a fault; see $folder/$target.log. Once it is fixed, keep its input in tests/fuzz/inputs/$target"
        status=1
    fi
done
exit $status
