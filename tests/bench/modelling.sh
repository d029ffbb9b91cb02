# shellcheck shell=bash
# Processes that come and go, beside SimPy and Cimba, and the cost of quantiles and series.

EMERGENCY_END=5256000
SIMPY_END=262800 # a twentieth of that

has_simpy() { /usr/bin/python3 -c 'import simpy' 2>/dev/null; }

# emergency_side SIDE
emergency_side() {
    if [ "$1" != first ]; then
        time_program emergency "$LOCKSTEP" run "$BUILD/emergency.so" --end $EMERGENCY_END
    elif has_simpy; then
        time_program "simpy" /usr/bin/python3 "$HERE/emergency.py" $SIMPY_END
        time_program "simpy start" /usr/bin/python3 "$HERE/emergency.py" 200
    fi
}

customers_side() {
    if [ "$1" != first ]; then
        time_program customers "$LOCKSTEP" run "$BUILD/customers.so"
    elif [ -n "$CIMBA_CUSTOMERS" ]; then
        time_program "cimba customers" "$CIMBA_CUSTOMERS"
    fi
}

# torus_side SIDE BACKEND
torus_side() {
    local wanted=()
    [ "$1" = first ] || wanted=(--quantiles "0.5,0.99" --series 10)
    time_program "torus $2 $1" "$LOCKSTEP" run "$BUILD/torus.so" --end 1000 --backend "$2" "${wanted[@]}"
}

modelling_round() {
    [ "$ROUND" != 1 ] || cmake --build "$BUILD" -j "$(nproc)" --target emergency torus customers crowd >/dev/null
    in_turns emergency_side
    in_turns customers_side
    in_turns torus_side sequential
    in_turns torus_side posix
    time_program crowd "$LOCKSTEP" run "$BUILD/crowd.so"
}

modelling_report() {
    local backend
    heading "Processes that come and go, whole program"
    figure "seconds for ten years of the emergency room" "" .emergency.seconds
    ! has_simpy || figure "SimPy's time over ours, less Python's start" ">= 50" \
        "(.simpy.seconds - .[\"simpy start\"].seconds) * $EMERGENCY_END / $SIMPY_END / .emergency.seconds"
    figure "seconds for 1,000,000 M/M/1 customers, a process each" "" .customers.seconds
    [ -z "$CIMBA_CUSTOMERS" ] || figure "Cimba's time over ours" ">= 1" '.["cimba customers"].seconds / .customers.seconds'
    figure "seconds for 100,000 that are alive at once" "" .crowd.seconds
    figure "megabytes for them" "" .crowd.megabytes
    heading "The torus with quantiles and series, over without"
    for backend in sequential posix; do
        figure "time on $backend" "<= 1.15" ".[\"torus $backend second\"].seconds / .[\"torus $backend first\"].seconds"
    done
}
