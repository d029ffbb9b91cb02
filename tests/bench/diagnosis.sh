# shellcheck shell=bash
# Whether the analysis names planted causes, and whether its advice comes true.

# shellcheck source=tests/planted/cases.sh
. "$HERE/../planted/cases.sh"

# analysis_of RUN-ARGUMENTS... ; prints it as JSON
analysis_of() {
    rm -rf "$TRACE"
    "$LOCKSTEP" record "$@" -o "$TRACE" >/dev/null 2>&1
    "$LOCKSTEP" analyze "$TRACE" --json
}

# whole_time RUN-ARGUMENTS... ; prints its seconds, with the set-up
whole_time() { "$LOCKSTEP" run "$@" --json 2>/dev/null | pick '.wall_seconds + .setup_seconds'; }

# follow_advice NAME RUN-ARGUMENTS... ; for the analysis that is in $BUILD/bench-analysis.json
follow_advice() {
    local advice options before after
    advice=$(jq -c 'first(.findings[] | select(.options))' "$BUILD/bench-analysis.json")
    [ -n "$advice" ] || return 0
    mapfile -t options < <(jq -r '.options[]' <<<"$advice")
    before=$(whole_time "${@:2}")
    after=$(whole_time "${@:2}" "${options[@]}")
    jq "{options, predicted_gain, gain: ($before / $after)}" <<<"$advice" | keep "advice $1"
}

diagnose_case() {
    local code text words
    IFS='|' read -r code text words <<<"${PLANTED[$1]}"
    read -ra words <<<"$words"
    analysis_of "${words[@]}" >"$BUILD/bench-analysis.json"
    jq --arg code "$code" --arg text "$text" \
        '{codes: [.findings[].code], is_right: (.findings[0] | .code == $code and (.message | contains($text)))}' \
        "$BUILD/bench-analysis.json" | keep "planted $1"
    follow_advice "$1" "${words[@]}"
}

diagnosis_round() {
    local i words
    [ "$ROUND" != 1 ] || prepare_examples
    for i in "${!PLANTED[@]}"; do diagnose_case "$i"; done
    for i in "${!HEALTHY[@]}"; do
        read -ra words <<<"${HEALTHY[$i]}"
        analysis_of "${words[@]}" | jq '{codes: [.findings[].code]}' | keep "healthy $i"
    done
    # A hub is among the hundred people with the most contacts.
    tr ' ' '\n' <"$CONTACTS" | sort | uniq -c | sort -nr | awk 'NR <= 100 { print $2 }' >"$BUILD/bench-hubs.txt"
    analysis_of "$BUILD/epidemic.so" -p contacts="$CONTACTS" | jq --slurpfile hubs "$BUILD/bench-hubs.txt" \
        '{right: [.lps | sort_by(-.busy_seconds)[:10][] | select(.id | IN($hubs[]))] | length}' |
        keep hubs
}

diagnosis_report() {
    local i named='[.[] | select(.name | startswith("%s"))]' advice
    heading "Findings, on ${#PLANTED[@]} planted faults and ${#HEALTHY[@]} healthy runs"
    figure "planted causes named first, in %" ">= 90" "${named/\%s/planted} | 100 * (map(select(.is_right)) | length) / length"
    figure "findings on healthy runs, but for small-losses" "<= 0" "${named/\%s/healthy} | map(.codes[] | select(. != \"small-losses\")) | length"
    figure "healthy runs that lose over 15 % to small causes" "" "${named/\%s/healthy} | map(.codes[] | select(. == \"small-losses\")) | length"
    figure "of the epidemic's ten busiest LPs, those that are hubs" ">= 9" .hubs.right
    heading "The first advice, followed: measured over predicted gain"
    for i in "${!PLANTED[@]}"; do
        advice=$(jq -r "select(.name == \"advice $i\").options | join(\" \")" "$RESULTS" | sort | uniq -c | sort -nr | sed -n '1s/^ *[0-9]* //p')
        [ -z "$advice" ] || figure "$i ${PLANTED[$i]%%|*}: ${advice:0:36}" "" ".[\"advice $i\"] | values | .gain / .predicted_gain"
    done
    figure "the median case's error, in %" "<= 20" \
        "${named/\%s/advice} | map(100 * (.gain / .predicted_gain - 1) | fabs) | sort | .[length / 2 | floor]"
    figure "the least gain" ">= 0.95" "${named/\%s/advice} | map(.gain) | min"
}
