# shellcheck shell=bash
# `predict --protocol all` from a sequential trace, against real runs of each protocol on 2 workers.

# A backend, a model with its options, and after a semicolon the options that the prediction needs too.
# The constants of the playback are fitted on the first list, and never on the second.
FITTED=(
    "posix phold -p lps=1024 -p lookahead=0 --grain 2us --end 40"
    "posix phold -p lps=1024 -p lookahead=0.01 --grain 500ns --end 150"
    "posix phold -p lps=64 -p lookahead=0.1 --grain 1us --end 1200"
    "posix phold --end 200"
    "posix phold -p lps=512 -p lookahead=0 --end 1000"
    "posix queues -p layout=cyclic --grain 2us --end 6000; --mapping block"
    "posix banks.so -p accounts=256 --grain 1us --end 60; --saving full"
    "posix banks.so --end 400"
    "bsp phold -p lps=256 -p lookahead=0.001 --grain 1us --end 300"
    "cilk factory -p tick=0 --grain 1us --end 100"
)
UNSEEN=(
    "posix phold -p lps=4096 -p lookahead=0 --grain 10us --end 3"
    "posix phold -p lps=128 -p lookahead=0.001 -p remote=0.9 --grain 3us --end 250"
    "posix phold -p lps=16 -p lookahead=0.5 --grain 20us --end 350"
    "posix phold -p lps=2048 -p lookahead=0.02 --grain 200ns --end 200"
    "posix phold -p lps=512 -p lookahead=0.005 -p hot=0.4 --grain 2us --end 90"
    "posix phold -p lps=20000 -p lookahead=0.3 -p payload=500 --end 50"
    "posix queues -p layout=central-server --grain 10us --end 2500; --mapping block"
    "posix queues -p layout=cyclic -p stations=32 --grain 4us --end 400; --mapping block"
    "posix queues -p stations=64 --grain 1us --end 1500"
    "posix skewed.dot --end 60; --mapping block"
    "posix shop.dot --grain 3us --end 4000"
    "posix torus.so -p side=16 --end 1500"
    "posix torus.so -p side=8 -p wire=0.001 --grain 1us --end 500"
    "posix offices.so -p desks=256 -p transfer=0.001 --grain 500ns --end 1500; --mapping round-robin"
    "posix wards.so -p hospitals=8 --grain 2us --end 5000"
    "posix fab -p data=small_fab --grain 1us --end 60"
    "posix banks.so -p accounts=4096 -p banks=16 -p clearing=0.001 --grain 3us --end 100; --saving full"
    "posix banks.so -p accounts=64 -p banks=256 -p payments=2 --grain 5us --end 40; --saving full"
    "posix banks.so -p journal=1 -p clearing=0.0005 --grain 1us --end 80"
    "posix banks.so -p accounts=1024 -p clearing=0.2 --grain 300ns --end 300; --saving full"
    "active phold -p lps=512 -p lookahead=0.002 --grain 5us --end 40"
    "active offices.so --grain 1us --end 50"
    "cilk phold -p lps=2048 -p lookahead=0 --grain 1us --end 45"
    "cilk torus.so -p side=12 -p wire=0.05 --grain 2us --end 100"
    "bsp queues -p layout=cyclic -p stations=16 -p delay=0.01 --grain 5us --end 700; --mapping block"
    "bsp banks.so -p accounts=512 -p clearing=0.05 --grain 1us --end 90"
)
CHOICES=(window null-message time-warp breathing)

choice_case() {
    local words options=() protocol
    read -ra words <<<"${1%;*}"
    [[ $1 != *';'* ]] || read -ra options <<<"${1#*;}"
    [[ ${words[1]} != *.so ]] || words[1]=$BUILD/${words[1]}
    [[ ${words[1]} != *.dot ]] || words[1]=$EXAMPLES/${words[1]}
    local run=("${words[@]:1}" --calibration "$CALIBRATION") how=(--backend "${words[0]}" --workers 2 "${options[@]}")
    run=("${run[@]/#data=/data=$EXAMPLES/}")
    rm -rf "$TRACE"
    "$LOCKSTEP" record "${run[@]}" --backend sequential --level event -o "$TRACE" >/dev/null
    "$LOCKSTEP" predict "$TRACE" --protocol all "${how[@]}" --costs "$BUILD/bench-costs.json" --json |
        jq '{chosen: .rankings[0].protocols[0]} + INDEX(.predictions[]; .protocol)' | keep "predicted $1"
    for protocol in "${CHOICES[@]}"; do
        # A model with processes cannot be run optimistically.
        "$LOCKSTEP" run "${run[@]}" --protocol "$protocol" --end 0 >/dev/null 2>&1 || continue
        measure "real $protocol $1" "${run[@]}" "${how[@]}" --protocol "$protocol" --brief 2>/dev/null
    done
}

choice_round() {
    local case
    [ "$ROUND" != 1 ] || cmake --build "$BUILD" -j "$(nproc)" --target banks offices torus wards >/dev/null
    calibrate
    "$LOCKSTEP" costs --json >"$BUILD/bench-costs.json"
    for case in "${FITTED[@]}" "${UNSEEN[@]}"; do choice_case "$case"; done
    rm -rf "$TRACE"
    "$LOCKSTEP" record phold --end 1220 --backend sequential --level event -o "$TRACE" >/dev/null
    time_program "ten million" "$LOCKSTEP" predict "$TRACE" --protocol all --backend posix --workers 2
    time_program "every layout" "$LOCKSTEP" predict "$TRACE" --protocol all
    rm -rf "$TRACE"
}

# judge_cases TITLE CHOICE-TARGET ERROR-TARGET CASE... ; each round's prediction is set against the median of the real times
judge_cases() {
    local cases real protocol
    cases=$(jq -nc '$ARGS.positional' --args "${@:4}")
    real=$(jq -cs -L "$HERE" 'include "summary"; map(select(.suite == "choice" and .wall_seconds)) | group_by(.name) |
        map({(.[0].name): map(.wall_seconds) | median}) | add' "$RESULTS")
    heading "$1"
    figure "choices within 10 % of the best, in %" "$2" "$real as \$real | . as \$round | $cases | map(. as \$case |
        \$real[\"real \(\$round[\"predicted \(.)\"].chosen) \(.)\"] /
        (\"${CHOICES[*]}\" | split(\" \") | map(\$real[\"real \(.) \(\$case)\"] | values) | min)) |
        100 * (map(select(. <= 1.1)) | length) / length"
    for protocol in "${CHOICES[@]}"; do
        figure "median error of the time under $protocol, in %" "$3" "$real as \$real | . as \$round | $cases |
            map(select(\$real[\"real $protocol \(.)\"]) | 100 * (\$round[\"predicted \(.)\"][\"$protocol\"].wall_seconds / \$real[\"real $protocol \(.)\"] - 1) | fabs) | median"
    done
}

choice_report() {
    judge_cases "${#UNSEEN[@]} cases that were not fitted on" ">= 90" "<= 15" "${UNSEEN[@]}"
    judge_cases "${#FITTED[@]} cases that were" "" "" "${FITTED[@]}"
    heading "A trace of ten million events, under all four protocols"
    figure "seconds, every event on one backend and count" "<= 20" '.["ten million"].seconds'
    figure "megabytes" "<= 500" '.["ten million"].megabytes'
    figure "seconds, a part of it on every backend and 3 counts" "<= 20" '.["every layout"].seconds'
    figure "megabytes" "<= 500" '.["every layout"].megabytes'
}
