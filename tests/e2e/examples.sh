#!/usr/bin/env bash
# The three larger example models give what theory says, on every backend.
# shellcheck source=tests/e2e/harness.sh
. "$(dirname "$0")/harness.sh"

# simulate RUN-ARGUMENTS... ; into the file json, once `verify` has found all ways of running it alike
simulate() {
    exits 0 lockstep verify "$@"
    lockstep run "$@" --json >json
}

# mean_of PATTERN ; prints the mean of all observations of the statistics whose names match
mean_of() {
    value json "[.statistics | to_entries[] | select(.key | test(\"$1\")).value] | sum(.[] | .mean * .count) / sum(.[].count)"
}

test_an_idle_torus_takes_the_shortest_way() {
    simulate "$BUILD/torus.so" -p side=4 -p load=0.002 --end 100000
    # Each of the two rings has distances 0, 1, 2 and 1, and no router sends to itself. A hop takes 3 ns.
    holds json "$(mean_of hops) | near(2 * 16 / 15; 0.05)" "$(mean_of latency) / $(mean_of hops) | between(2.999; 3.02)"
}

test_a_saturated_torus_does_not_deadlock() {
    lockstep run "$BUILD/torus.so" -p side=6 -p load=5 -p buffers=2 --warmup 900 --end 1000 --json >json
    holds json "$(mean_of refused) > 0.5" 'each(.statistics | to_entries[] | select(.key | endswith("hops")); .value.count > 0)'
}

test_a_torus_stops_once_it_is_saturated() {
    simulate "$BUILD/torus.so" -p side=6 -p load=5 -p limit=50
    holds json '.stop_reason == "model"' '.reached_time | between(50; 200)' '.groups["router.latency"].max | between(50; 60)'
}

test_an_epidemic_passes_along_a_contact_as_often_as_it_should() {
    # In each of 4,000 pairs the second is a seed. It infects the first with odds rate : 1 / illness.
    awk 'BEGIN { for (i = 0; i < 4000; i++) print i, 4000 + i }' >pairs.txt
    simulate "$BUILD/epidemic.so" -p contacts=pairs.txt -p seeds=4000 -p rate=0.5 -p illness=2
    holds json '.groups["person.onset"].count | near(4000 + 4000 / 2; 130)'
}

test_the_epidemics_curve_decays_as_people_recover() {
    # Nobody infects anyone in time, and each of the 8,000 is ill for 1 day and then a mean of 2.
    awk 'BEGIN { for (i = 0; i < 4000; i++) print i, 4000 + i }' >pairs.txt
    lockstep run "$BUILD/epidemic.so" -p contacts=pairs.txt -p seeds=8000 -p illness=2 --series 1 --json >json
    holds json '.series["person.infected"][0].sum == 8000' \
        'each(.series["person.infected"][1:5][]; .sum / (8000 * 2 * (((1 - .time) / 2 | exp) - (-.time / 2 | exp))) | near(1; 0.08))' \
        '.groups["person.infected"].sum * .reached_time / 8000 | near(1 + 2; 0.1)'
}

test_a_list_of_contacts_reads_alike_however_it_was_saved() {
    local run=("$BUILD/epidemic.so" -p contacts=contacts.txt) digest
    awk -v people=300 -f "$EXAMPLES/contacts.awk" >plain.txt
    cp plain.txt contacts.txt
    digest=$(digest_of "${run[@]}")
    { printf '\xef\xbb\xbf# from, to\r\n\r\n' && sed 's/ /,/; s/$/\r/' plain.txt; } >contacts.txt
    same "$(digest_of "${run[@]}")" "$digest"
    echo "7 -3" >>contacts.txt
    exits 2 lockstep run "${run[@]}"
    has err "line $(wc -l <contacts.txt) of the contacts is not two numbers"
    iconv -t UTF-16 plain.txt >contacts.txt
    exits 2 lockstep run "${run[@]}"
    has err "in plain text"
}

test_the_emergency_rooms_staff_are_as_busy_as_the_arrivals_make_them() {
    simulate "$BUILD/emergency.so" -p hospitals=2 --end 200000
    # A patient comes every 6 minutes, and one in 20 is treated once more.
    holds json '.groups["hospital.nurses_utilization"].mean | near(8 / 6 / 2; 0.015)' \
        '.groups["hospital.doctors_utilization"].mean | near(28 / 6 / 6 / 0.95; 0.02)'
}

test_the_emergency_room_keeps_patients_as_long_as_it_does_in_simpy() {
    if lacks_simpy; then return; fi
    lockstep run "$BUILD/emergency.so" --json >json
    holds json ".groups[\"hospital.stay\"].mean | relatively_near($(/usr/bin/python3 "$SOURCE/tests/bench/emergency.py" 3e5); 0.04)"
}

test_a_profile_of_calls_reads_alike_however_it_was_saved() {
    local run=("$BUILD/calls.so" -p profile=calls.txt) digest
    digest=$(digest_of "$BUILD/calls.so" -p profile="$EXAMPLES/calls.txt")
    { printf '\xef\xbb\xbf' && sed 's/$/ \r/' "$EXAMPLES/calls.txt" && printf '\r\n'; } >calls.txt
    same "$(digest_of "${run[@]}")" "$digest"
    sed -i 's/^95/9,5/' calls.txt
    exits 2 lockstep run "${run[@]}"
    has err "line 11 of the profile is not a number"
    sed '$d' "$EXAMPLES/calls.txt" >calls.txt
    exits 2 lockstep run "${run[@]}"
    has err "has 23 numbers"
}

run_tests
