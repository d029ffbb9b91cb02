#!/usr/bin/env bash
# Records the reference traces into a new folder, with the plain lttng program.
# Usage: traces/record.sh PATH-OF-LOCKSTEP FOLDER
set -euo pipefail
lockstep=${1:?the path of the lockstep program}
mkdir "${2:?a new folder for the traces}"
folder=$(realpath "$2")

# record NAME LOG-LEVEL OPTIONS...
record() {
    lttng --quiet create "reference-$1" --output="$folder/$1"
    lttng --quiet enable-channel --userspace --buffers-pid --subbuf-size=256k lockstep
    lttng --quiet enable-event --userspace --channel=lockstep 'lockstep:*' --loglevel="$2"
    lttng --quiet start
    "$lockstep" run factory -p lines=6 -p stations=12 --end 60 --grain 25us \
        --protocol safe-time "${@:3}" >/dev/null
    lttng --quiet destroy
}

for backend in sequential posix active cilk bsp; do
    record $backend NOTICE --workers 2 --backend $backend
done
record lp INFO --workers 1
LOCKSTEP_COUNTERS=events record event DEBUG --workers 1
record null-message NOTICE --workers 2 --mapping round-robin --protocol null-message --end 20
record time-warp DEBUG --workers 2 --mapping round-robin --protocol time-warp --backend cilk --optimism 10 --end 20

# Neither the indexes nor the launcher's own trace, which has no events, are needed to read them.
find "$folder" -name index -prune -exec rm -r {} +
find "$folder" -name metadata -printf '%h\0' | while IFS= read -r -d '' process; do
    [ -n "$(babeltrace2 "$process")" ] || rm -r "$process"
done
