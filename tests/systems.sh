#!/usr/bin/env bash
# The demo and the tests on other systems, each in a fresh debootstrap root, from a fresh copy of the tree, and as an
# ordinary user. It needs root. Arguments choose among the systems. All are built at once, and then tested one at a
# time, because some tests need the CPUs to themselves.
set -euo pipefail
SELF=$(realpath "$0")
SOURCE=$(dirname "$(dirname "$SELF")")
SYSTEMS=(debian12 debian13 unstable mpich aarch64)
declare -A SUITE=([debian12]=bookworm [debian13]=trixie [unstable]=sid [mpich]=trixie [aarch64]=trixie)
declare -A TESTED=([mpich]="the demo and the tests of bsp" [aarch64]="the engine's tests under qemu-user")

# What the user does in a root, in the copy of the tree: build_SYSTEM, and then test_SYSTEM.

add_packages() { sudo DEBIAN_FRONTEND=noninteractive apt-get -qq install --no-install-recommends "$@"; }

build_debian() {
    ./bootstrap demo
    cmake --install build --prefix ~/installed
    ~/installed/bin/lockstep analyze build/demo/bsp
    ./bootstrap test --show-only
}

test_debian() { ./bootstrap test -R .; }

build_mpich() {
    add_packages mpich
    ./bootstrap demo
    if dpkg-query -W 'openmpi-bin' 'libopenmpi-dev' -f '${db:Status-Status}\n' | grep -x installed; then
        echo "bootstrap installed Open MPI beside MPICH"
        return 1
    fi
    add_packages babeltrace2 jq procps iproute2 locales graphviz libmimalloc3 libjemalloc2 \
        libtcmalloc-minimal4t64
    add_packages openmpi-bin # `mpirun` is now Open MPI's, and must not be used
    cmake --build build -j "$(nproc)" --target wrecker faulty host counted localised ring desk breaks offices processes \
        oracle_{agreement,interrupt,reference,results,starvation,stragglers}
}

test_mpich() {
    [ "$(build/mpirun --kind)" = mpich ]
    # MPICH spins while it waits, so three ranks on two CPUs, or two tests at once, would take many minutes.
    ctest --test-dir build --output-on-failure --no-tests=error -E agreement_bsp_3 \
        -R '_bsp|e2e_(command_line|faults|hosts|launching|many_cpus|recording|user_models)'
}

# The libraries for arm64 are only unpacked, and a cross compiler builds against them.
build_aarch64() {
    local system=$HOME/arm64 package
    local apt=(apt-get -qq -o APT::Architecture=arm64 -o APT::Architectures=arm64 -o "Dir::State=$HOME/apt"
        -o Dir::State::status=/dev/null -o "Dir::Cache=$HOME/apt" -o Debug::NoLocking=true)
    sudo apt-get -qq update
    add_packages make cmake pkgconf g++-aarch64-linux-gnu qemu-user libjs-chart.js
    mkdir -p ~/apt/{lists,archives}/partial
    "${apt[@]}" update
    "${apt[@]}" install --download-only --no-install-recommends libc6-dev liblttng-ust-dev liblttng-ctl-dev \
        libbabeltrace2-dev libmpich12 libmetis-dev libjansson-dev libgraphviz-dev libelf-dev libdw-dev libpapi-dev \
        libcmocka-dev libjemalloc2 libmimalloc3 libtcmalloc-minimal4t64
    (cd ~/apt/archives && "${apt[@]}" download libmpich-dev)
    for package in ~/apt/archives/*.deb; do dpkg-deb --extract "$package" "$system"; done
    ln -sfn usr/lib "$system/lib"
    PKG_CONFIG_SYSROOT_DIR=$system PKG_CONFIG_LIBDIR=$system/usr/lib/aarch64-linux-gnu/pkgconfig:$system/usr/share/pkgconfig \
        cmake -S . -B build -DCMAKE_BUILD_TYPE=RelWithDebInfo -DCMAKE_C_FLAGS_RELWITHDEBINFO=-O2 \
        -DCMAKE_SYSTEM_NAME=Linux -DCMAKE_SYSTEM_PROCESSOR=aarch64 "-DCMAKE_SYSROOT=$system" \
        -DCMAKE_C_COMPILER=aarch64-linux-gnu-gcc -DCMAKE_CXX_COMPILER=aarch64-linux-gnu-g++ \
        "-DCMAKE_CROSSCOMPILING_EMULATOR=qemu-aarch64;-L;$system" -DLOCKSTEP_INSTALL=OFF -DLOCKSTEP_LAUNCHER=/bin/false \
        -DMPI_SKIP_COMPILER_WRAPPER=ON -DMPI_C_LIB_NAMES=mpich \
        "-DMPI_mpich_LIBRARY=$system/usr/lib/aarch64-linux-gnu/libmpich.so.12" \
        "-DMPI_C_HEADER_DIR=$(dirname "$(find "$system" -type f -name mpi.h)")"
    cmake --build build -j "$(nproc)"
    # A test starts this program itself, and the kernel need not know how to run it.
    mv build/reference build/reference.arm64
    # shellcheck disable=SC2016 # for that script
    printf '#!/bin/sh\nexec qemu-aarch64 -L %s "$0.arm64" "$@"\n' "$system" | install -m 755 /dev/stdin build/reference
}

# Left out: those that take minutes under emulation, and whose subject is the same on every processor.
# The rest keep to one CPU, because on x86 QEMU 10 lets a load-acquire pass an earlier store-release.
# ARM keeps that order, and the deque and the doorbell rely on it.
test_aarch64() {
    LOCKSTEP_SHAPES=4 taskset --cpu-list "$(awk '/^Cpus_allowed_list/ { print $2 + 0 }' /proc/self/status)" \
        ctest --test-dir build --output-on-failure --no-tests=error -L 'threads|serial' \
        -E 'every_order|oracle_(queueing|work|starvation)'
}

# What root does.

# Where this machine gets Debian from.
find_mirror() {
    local mirror
    # shellcheck disable=SC2016 # for apt
    mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Origin: Debian' 'Label: Debian' | sed -n 1p)
    [[ $mirror != mirror+file:* ]] || mirror=$(awk '/^[a-z]/ { print $1; exit }' "$(realpath -s "${mirror#mirror+file:}")")
    echo "$mirror"
}

# The namespaces take every mount and process with them when the command ends, or this script does.
isolated() {
    setpriv --pdeathsig KILL unshare --mount --pid --uts --ipc --fork --kill-child "$@" </dev/null &
    wait $!
}

# In those namespaces. It is no chroot, in which the tests could make no namespaces of their own.
enter() {
    mount --bind "$1" "$1"
    cd "$1"
    mount -t proc proc proc
    mount --bind -o ro proc/sys proc/sys # some packages apply their settings at once
    mount --rbind /sys sys
    mount --rbind /dev dev
    mount -t tmpfs none dev/shm
    mount -t tmpfs -o mode=755 none run
    mkdir -p .outside
    pivot_root . .outside
    hash -r
    umount --lazy /.outside
    env -i --default-signal PATH=/usr/bin:/usr/sbin LANG=C.UTF-8 "${@:2}"
}

inside() { isolated "$SELF" --enter "$WORK/$1" "${@:2}"; }

# as_user SYSTEM STAGE
as_user() {
    inside "$1" setpriv --reuid tester --regid tester --init-groups env -C /home/tester/lockstep HOME=/home/tester \
        tests/systems.sh --stage "$2" "$1"
}

make_root() {
    local root=$WORK/$1 proxy
    proxy=$(apt-config dump --format '%v' "Acquire::${MIRROR%%:*}::Proxy")
    isolated env ${proxy:+"${MIRROR%%:*}_proxy=$proxy"} \
        debootstrap --variant=minbase --include=sudo,ca-certificates "$1" "$root" "$MIRROR"
    proxy=${proxy:-${http_proxy:-}}
    [ -z "$proxy" ] || echo "Acquire::${MIRROR%%:*}::Proxy \"$proxy\";" >"$root/etc/apt/apt.conf.d/proxy"
    # A mirror that lags needs the same view of its dates as this machine's apt takes.
    apt-config dump Acquire::Check-Valid-Until Acquire::Check-Date >"$root/etc/apt/apt.conf.d/dates"
    { cat /etc/hosts && echo "127.0.0.1 localhost $(uname -n)"; } >"$root/etc/hosts"
    echo force-unsafe-io >"$root/etc/dpkg/dpkg.cfg.d/throwaway"
    install -m 755 /dev/stdin "$root/usr/sbin/policy-rc.d" <<<$'#!/bin/sh\nexit 101' # no package starts a daemon
    echo "tester ALL=(ALL) NOPASSWD: ALL" >"$root/etc/sudoers.d/tester"
    inside "$1" useradd --create-home tester
    mkdir "$root/home/tester/lockstep"
    tar -C "$SOURCE" --exclude=./build --exclude=./.git -c . | tar -C "$root/home/tester/lockstep" -x
    inside "$1" chown -R tester: /home/tester
}

prepare() {
    cp -a "$WORK/${SUITE[$1]}" "$WORK/$1"
    as_user "$1" build
}

# step NAME WHAT COMMAND... ; its output goes to NAME's log, and a file NAME.failed says if it failed
step() {
    local began=$SECONDS verdict=ok
    "${@:3}" >>"$LOGS/$1.log" 2>&1 &
    if ! wait $!; then
        verdict=FAILED
        echo "$2" >"$WORK/$1.failed"
    fi
    printf '%-9s %-9s %-6s %4d s\n' "$1" "$2" $verdict $((SECONDS - began))
}

versions() {
    # shellcheck disable=SC2016 # for dpkg-query
    inside "$1" dpkg-query -W -f '${Package} ${Version}\n' gcc gcc-aarch64-linux-gnu cmake lttng-tools \
        babeltrace2 libopenmpi-dev mpich graphviz qemu-user 2>/dev/null | awk 'NF == 2' |
        sed -E 's/ [0-9]+:/ /; s/-[^- ]*$//' | paste -sd, | sed 's/,/, /g' || true
}

summarise() {
    local system status=0
    for system; do
        echo
        if [ -e "$WORK/$system.failed" ]; then
            status=1
            tail -n 25 "$LOGS/$system.log"
            echo "$system: FAILED in $(cat "$WORK/$system.failed"); see $LOGS/$system.log"
            continue
        fi
        echo "$system: passed ${TESTED[$system]:-the demo, installing, and all tests} ($(versions "$system"))"
        cat "$WORK/$system.skipped"
    done
    return $status
}

descendants() {
    local child
    for child in $(cat "/proc/$1/task/"*/children 2>/dev/null || true); do
        descendants "$child"
        echo "$child"
    done
}

clean_up() {
    trap '' INT TERM HUP
    local left
    left=$(descendants $$)
    { xargs -r kill -KILL <<<"$left" || true; wait; } 2>/dev/null
    rm -rf --one-file-system "$WORK"
}

check() {
    local name suite
    MIRROR=$(find_mirror)
    [ -n "$MIRROR" ] || { apt-get -qq update && MIRROR=$(find_mirror); }
    [ -n "$MIRROR" ] || { echo "None of apt's sources is a mirror of Debian." >&2 && exit 1; }
    LOGS=$(mktemp -d --tmpdir lockstep-logs-XXXX)
    chmod 755 "$LOGS"
    WORK=$(mktemp -d "${TMPDIR:-/var/tmp}/lockstep-roots-XXXX")
    trap clean_up EXIT
    echo "The roots are in $WORK until the end, and the logs stay in $LOGS"
    for suite in $(for name; do echo "${SUITE[$name]}"; done | sort -u); do
        step "$suite" root make_root "$suite" &
    done
    wait
    for name; do
        if [ -e "$WORK/${SUITE[$name]}.failed" ]; then
            cp "$WORK/${SUITE[$name]}.failed" "$WORK/$name.failed"
            cp "$LOGS/${SUITE[$name]}.log" "$LOGS/$name.log"
        else
            step "$name" building prepare "$name" &
        fi
    done
    wait
    for name; do
        [ ! -e "$WORK/$name.failed" ] || continue
        step "$name" testing as_user "$name" test
        grep -hs SKIPPED "$WORK/$name/home/tester/lockstep/build/Testing/Temporary/LastTest.log" >"$WORK/$name.skipped" || true
    done
    summarise "$@"
}

case ${1:-} in
--enter) enter "${@:2}" ;;
--stage) if [ -n "${TESTED[$3]:-}" ]; then "$2_$3"; else "$2_debian"; fi ;;
*)
    [ $# -gt 0 ] || set -- "${SYSTEMS[@]}"
    for name; do
        [ -z "$name" ] || [ -z "${SUITE[$name]:-}" ] || continue
        echo "There is no system '$name'. Choose from: ${SYSTEMS[*]}" >&2
        exit 2
    done
    mapfile -t chosen < <(printf '%s\n' "$@" | awk '!seen[$0]++')
    check "${chosen[@]}"
    ;;
esac
