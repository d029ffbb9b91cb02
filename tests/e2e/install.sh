#!/usr/bin/env bash
# Installing, packaging and embedding. It builds a copy of the source, so that both can be removed.
# shellcheck source=tests/e2e/harness.sh
. "$(dirname "$0")/harness.sh"

copy_source() {
    mkdir source
    cp -r "$SOURCE"/{CMakeLists.txt,analysis,backends,core,docs,probes} source
}

# build SOURCE FOLDER CMAKE-OPTIONS...
build() {
    cmake -S "$1" -B "$2" "${@:3}" >/dev/null
    cmake --build "$2" -j "$(nproc)" >/dev/null
}

check_package() {
    (cd build && cpack >/dev/null)
    dpkg-deb --field build/lockstep_*.deb Depends >depends
    local name
    for name in lttng-tools liblttng-ust1 liblttng-ctl libbabeltrace2 libcgraph libmetis libjansson; do
        has depends $name
    done
    grep -qE 'openmpi-bin.*libopenmpi|mpich.*libmpich' depends
    dpkg-deb --contents build/lockstep_*.deb >contents
    has contents ./usr/bin/lockstep
    has contents ./usr/include/lockstep/model.h
    has contents ./usr/lib/lockstep/ross/lib/libROSS.so
    dpkg-deb --extract build/lockstep_*.deb package
    diff -r {package/usr,prefix}/share/doc/lockstep
}

# completes WORD... ; prints what bash would offer for the last
completes() (
    # shellcheck source=analysis/cli/install/completion.sh
    . prefix/share/bash-completion/completions/lockstep
    COMP_WORDS=("$LOCKSTEP" "$@")
    COMP_CWORD=$#
    _lockstep
    echo "${COMPREPLY[*]}"
)

check_comforts() {
    MANWIDTH=200 man --warnings -M prefix/share/man lockstep >manual 2>err
    same "$(cat err)" ""
    has manual "lockstep verify MODEL"
    has manual "--replications N"
    same "$(completes ver)" verify
    same "$(completes run ph)" phold
    same "$(completes run factory --back)" --backend
    same "$(completes run factory --backend c)" cilk
    same "$(completes run factory --pool = per-l)" per-lp
    same "$(completes run factory --json fac)" factory
    same "$(completes run factory --seed "")" ""
}

check_manual() {
    MANUAL=$PWD/prefix/share/doc/lockstep ONLY=test_the_manual bash "$SOURCE/tests/e2e/manual.sh" >/dev/null
}

# check_models FOLDER ; it holds the examples, built
check_models() {
    lockstep record "$1/offices.so" --end 20 --backend bsp --json -o "$1/plugin" >run.json
    lockstep analyze "$1/plugin" --json >json
    holds json ".complete and .run.events == $(jq .events run.json) and ([.lps[].events] | add) == .run.events"
    lockstep record -o "$1/program" -- "$1/ring" end 100 >out
    has out "$(lockstep analyze "$1/program" --json | jq -er 'select(.complete).run.digest')"
}

check_ross_models() {
    local ross=$PWD/prefix/lib/lockstep/ross example=prefix/share/doc/lockstep/examples/ross flags program
    same "$(find prefix -iname '*ross*' -not -path '*/lockstep/ross*' -not -path '*/doc/*')" ""
    build $example ross-by-cmake -DCMAKE_PREFIX_PATH="$ross"
    read -ra flags < <(PKG_CONFIG_PATH=$ross/lib/pkgconfig pkg-config --cflags --libs ross)
    mpicc -std=c11 -Wall -Wextra -Wpedantic -Werror $example/depots.c -o depots "${flags[@]}"
    echo '#include <ross.h>' >model.cpp
    mpicxx -DOMPI_SKIP_MPICXX -Wall -Wextra -Werror -I"$ross/include" -c model.cpp
    for program in ross-by-cmake/depots ./depots; do
        "${MPIRUN[@]}" -n 2 $program --sync=3 --end=100 >out
        has out "Depot 0 sorted 57 parcels, and 59 were acknowledged." # as on ROSS
    done
}

test_an_installed_lockstep_builds_records_and_analyses_models() {
    copy_source
    build source build -DLOCKSTEP_TESTS=OFF -DLOCKSTEP_STRICT=ON
    cmake --install build --prefix prefix >/dev/null
    check_package
    rm -rf source build
    LOCKSTEP=$PWD/prefix/bin/lockstep
    check_comforts
    check_manual
    same "$(nm -D --defined-only prefix/lib*/liblockstep.so.1 | awk '$3 !~ /^ls_/')" ""

    local examples=prefix/share/doc/lockstep/examples flags
    build $examples by-cmake -DCMAKE_PREFIX_PATH="$PWD/prefix"
    check_models by-cmake

    read -ra flags < <(PKG_CONFIG_PATH=$(echo "$PWD"/prefix/lib*/pkgconfig) pkg-config --cflags --libs lockstep)
    flags+=(-Wall -Wextra -Wpedantic -Werror)
    mkdir by-hand
    cc -std=c11 -shared -fPIC $examples/offices.c -o by-hand/offices.so "${flags[@]}"
    c++ -std=c++11 $examples/ring.cpp -o by-hand/ring "${flags[@]}"
    check_models by-hand
    check_ross_models
}

test_fetch_content_takes_it_from_a_git_repository() {
    copy_source
    git -C source init -qb main
    git -C source add .
    git -C source -c user.name=test -c user.email=test@example.invalid commit -qm copy
    mkdir user
    cat >user/CMakeLists.txt <<END
cmake_minimum_required(VERSION 3.18)
project(User CXX)
include(FetchContent)
FetchContent_Declare(Lockstep GIT_REPOSITORY "file://$PWD/source" GIT_TAG main)
FetchContent_MakeAvailable(Lockstep)
add_executable(ring "$SOURCE/docs/examples/ring.cpp")
target_link_libraries(ring PRIVATE Lockstep::lockstep)
END
    cmake -S user -B build -DCMAKE_BUILD_TYPE=Debug >/dev/null 2>&1
    cmake --build build -j "$(nproc)" --target ring >/dev/null
    same "$(build/ring end 100)" "$("$BUILD/ring" end 100)"
}

run_tests
