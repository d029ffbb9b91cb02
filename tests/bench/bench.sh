#!/usr/bin/env bash
# Runs the benchmark suites. `./bootstrap bench` sets BUILD.
set -euo pipefail
HERE=$(dirname "$(realpath "$0")")
SUITES=(paper small large adaptive release workers queue pools probes users modelling deep predict choice diagnosis what_if recording protocols saving faults ross ported codes fab)
ROSS=
PORTED=
CODES=()
CIMBA=
CIMBA_CUSTOMERS=
FAB=
PYSCFABSIM=
ROUNDS=7

usage() {
    cat <<END
Usage: ./bootstrap bench [--rounds N] [--ross PROGRAM] [--cimba PROGRAM] [--cimba-customers PROGRAM]
                         [--ported PROGRAM] [--codes SOURCE PROGRAM PROGRAM PROGRAM]
                         [--fab FOLDER [--pyscfabsim FILE]] [SUITE...]

Runs every case once per round, interleaved, and prints the median of each round's ratio with its
range. Run nothing else meanwhile.

  SUITE            ${SUITES[*]} (default: all, but ross, ported, codes and fab only with their option)
  --rounds N       default: $ROUNDS
  --ross PROGRAM   the phold program of a release build of ROSS
  --ported PROGRAM  that phold, built with Lockstep; the suite ported needs --ross and --codes too
  --codes SOURCE PROGRAM PROGRAM PROGRAM  the source of CODES, and its model-net-synthetic-dragonfly-all
                   built with ROSS, with Lockstep, and with Lockstep and the delay of docs/study-codes.md
  --cimba PROGRAM  the MM1_single program of a release build of Cimba
  --cimba-customers PROGRAM  that queue in Cimba, with a process for each customer and a resource
  --fab FOLDER     a fab's tables, such as SMT2020's HVLM; adaptive, pools and release use it too
  --pyscfabsim FILE  the main.py of PySCFabSim, which is run with pypy3
END
}

chosen=()
while [ $# -gt 0 ]; do
    if [ "$1" = --help ]; then
        usage
        exit
    elif [ "$1" = --rounds ] && [[ ${2:-} =~ ^[1-9][0-9]*$ ]]; then
        ROUNDS=$2
        shift
    elif [ "$1" = --ross ] && [ -f "${2:-}" ] && [ -x "$2" ]; then
        ROSS=$(realpath "$2")
        shift
    elif [ "$1" = --ported ] && [ -f "${2:-}" ] && [ -x "$2" ]; then
        PORTED=$(realpath "$2")
        shift
    elif [ "$1" = --codes ] && [ -d "${2:-}/tests" ] && [ -x "${3:-}" ] && [ -x "${4:-}" ] && [ -x "${5:-}" ]; then
        mapfile -t CODES < <(realpath "${@:2:4}")
        shift 4
    elif [ "$1" = --cimba ] && [ -f "${2:-}" ] && [ -x "$2" ]; then
        # shellcheck disable=SC2034 # for the suite
        CIMBA=$(realpath "$2")
        shift
    elif [ "$1" = --cimba-customers ] && [ -f "${2:-}" ] && [ -x "$2" ]; then
        # shellcheck disable=SC2034 # for the suite
        CIMBA_CUSTOMERS=$(realpath "$2")
        shift
    elif [ "$1" = --fab ] && [ -d "${2:-}" ]; then
        FAB=$(realpath "$2")
        shift
    elif [ "$1" = --pyscfabsim ] && [ -f "${2:-}" ] && command -v pypy3 >/dev/null; then
        # shellcheck disable=SC2034 # for the suite
        PYSCFABSIM=$(realpath "$2")
        shift
    elif [[ " ${SUITES[*]} " == *" $1 "* ]]; then
        chosen+=("$1")
    else
        echo "Cannot use '$1' like that." >&2
        usage >&2
        exit 2
    fi
    shift
done
[ ${#chosen[@]} -gt 0 ] || chosen=(paper small large adaptive release workers queue pools probes users modelling deep predict choice diagnosis what_if recording protocols saving faults ${ROSS:+ross} ${PORTED:+ported} ${CODES[0]:+codes} ${FAB:+fab})
if [[ " ${chosen[*]} " == *" ross "* && -z $ROSS || " ${chosen[*]} " == *" fab "* && -z $FAB ]]; then
    echo "The suite ross needs --ross PROGRAM, and fab needs --fab FOLDER." >&2
    exit 2
fi
if [[ " ${chosen[*]} " == *" ported "* && (-z $ROSS || -z $PORTED || ${#CODES[@]} = 0) ]]; then
    echo "The suite ported needs --ross, --ported and --codes." >&2
    exit 2
fi
if [[ " ${chosen[*]} " == *" codes "* && ${#CODES[@]} = 0 ]]; then
    echo "The suite codes needs --codes." >&2
    exit 2
fi

# shellcheck source=tests/bench/measure.sh
. "$HERE/measure.sh"
echo "$(sed -n 's/^model name[^:]*: //p' /proc/cpuinfo | head -1), $(nproc) CPUs; $ROUNDS rounds"
for SUITE in "${chosen[@]}"; do
    # shellcheck source=/dev/null
    . "$HERE/$SUITE.sh"
    for ROUND in $(seq "$ROUNDS"); do
        echo "$SUITE: round $ROUND of $ROUNDS" >&2
        "${SUITE}_round"
    done
    "${SUITE}_report"
done
echo
echo "Every run's figures are in $RESULTS"
