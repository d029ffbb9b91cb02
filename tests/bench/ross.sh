# shellcheck shell=bash
# PHOLD beside ROSS, whose own `phold` program the user names with --ross.

# ross_rate MODE LPS END ; its modes are 1 sequential, 2 conservative and 3 optimistic
ross_rate() {
    local ranks=$(($1 == 1 ? 1 : 2)) scratch
    scratch=$(mktemp -d) # it writes a file where it runs
    (cd "$scratch" && "$BUILD/mpirun" --plain -n $ranks "$ROSS" --synch="$1" --nlp=$(($2 / ranks)) \
        --end="$3" --mean=1.0 --lookahead=0.1 --remote=0.25 --extramem=$((20000 + $2 / 8))) |
        awk '/Net Events Processed/ { events = $NF } /Event Rate/ { rate = $NF }
             END { if (!rate) exit 1; print "{\"events\": " events ", \"events_per_second\": " rate "}" }'
    rm -r "$scratch"
}

# ross_case NAME LPS END ; the first round tries every mode, and the rest keep to the best
ross_case() {
    local best=ROSS_MODE_$1 mode
    if [ "$ROUND" = 1 ]; then
        for mode in 1 2 3; do ross_rate $mode "$2" "$3" | keep "$1 mode $mode"; done
        printf -v "$best" %s "$(jq -rs --arg start "$1 mode " \
            'map(select(.name | startswith($start))) | max_by(.events_per_second).name[-1:]' "$RESULTS")"
    fi
    measure "$1 before" phold -p lps="$2" --end "$3" --workers 2
    ross_rate "${!best}" "$2" "$3" | keep "$1 ross"
    measure "$1 after" phold -p lps="$2" --end "$3" --workers 2
}

ross_round() {
    ross_case small 8192 1000
    ross_case large 1048576 10
    ross_rate 3 8192 1000 | keep "optimistic ross"
    measure "optimistic ours" "${SMALL_PHOLD[@]}" --protocol time-warp --workers 2
}

# ross_figures NAME TARGET
ross_figures() {
    local best=ROSS_MODE_$1
    heading "ROSS on $1 PHOLD; its best mode was --synch=${!best}"
    figure "its million events a second" "" ".[\"$1 ross\"].events_per_second / 1e6"
    figure "its events over ours" "" ".[\"$1 ross\"].events / .[\"$1 before\"].events"
    figure "our rate on 2 workers over its" ">= $2" \
        "(.[\"$1 before\"].events_per_second + .[\"$1 after\"].events_per_second) / 2
            / .[\"$1 ross\"].events_per_second"
}

ross_report() {
    ross_figures small 15
    ross_figures large 60
    heading "ROSS on small PHOLD, optimistic"
    figure "its million events a second" "" '.["optimistic ross"].events_per_second / 1e6'
    figure "time-warp's rate on 2 workers over its" ">= 5" \
        '.["optimistic ours"].events_per_second / .["optimistic ross"].events_per_second'
}
