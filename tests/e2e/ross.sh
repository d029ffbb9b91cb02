#!/usr/bin/env bash
# Models that are written for ROSS. The files tests/ross/*.txt are what ROSS 8.1.1 prints for them.
# shellcheck source=tests/e2e/harness.sh
. "$(dirname "$0")/harness.sh"

PREFIX=$BUILD/ross
SEED=(--rng-seed1=5 --rng-seed2=6 --rng-seed3=7 --rng-seed4=4000000000)

# on RANKS MODEL OPTIONS...
on() { "${MPIRUN[@]}" -n "$1" "$BUILD/ross_$2" "${@:3}"; }

# figure LABEL ; from the closing statistics in the file out
figure() { awk -v label="$1" 'index($0, label) { print $NF == "%" ? $(NF - 1) : $NF }' out; }

# tangled RANKS OPTIONS... ; prints what the model does, in one order
tangled() {
    on "$1" tangle "${@:2}" >out
    grep -E '^(lp|seen) ' out | LC_ALL=C sort
    echo "events $(figure "Net Events Processed")"
}

# fails RANKS FAULT TEXT OPTIONS...
fails() {
    if on "$1" misfit --end=9 --fault="$2" "${@:4}" >out 2>err; then die "$2 went unnoticed"; fi
    has_lines 1 <(grep -aF -- "$3" err | sed 's/rank [0-9]*: //' | sort -u) .
    lacks out "Net Events|^lp "
}

test_the_draws_are_those_of_ross() {
    { on 1 draws && on 1 draws "${SEED[@]}"; } | grep ^draw | diff - "$SOURCE/tests/ross/draws.txt"
}

test_a_model_with_no_ties_prints_what_it_does_on_ross() {
    local expected=$SOURCE/tests/ross/tangle.txt
    tangled 1 --end=500 | diff - "$expected"
    tangled 1 --end=500 --sync=6 | diff - "$expected"
    tangled 2 --end=500 --sync=2 | diff - "$expected"
    tangled 3 --end=500 --sync=2 --placement=round-robin --protocol=null-message | diff - "$expected"
    tangled 2 --end=500 --sync=3 --optimism=20 --extramem=1 --batch=4 --gvt-interval=8 | diff - "$expected"
    [ "$(figure "Events Rolled Back")" -gt 1000 ]
    same "$(figure "Total Events Processed")" $(($(figure "Net Events Processed") + $(figure "Events Rolled Back")))
    same "$(figure Efficiency)" "$(awk "BEGIN { printf \"%.2f\", 100 - 100 * $(figure "Events Rolled Back") / $(figure "Net Events Processed") }")"
    matches out 'Running Time = [0-9.]+ seconds'
    matches out 'Event Rate \(events/sec\) +[0-9.]+$'
}

test_each_run_adds_a_row_to_ross_csv() {
    on 1 misfit --end=9 >out
    on 2 misfit --end=5 --sync=2 --fault=far --lookahead=0 >out
    same "$(awk -F, '{ print NF }' ross.csv | xargs)" "55 55 55"
    same "$(csv_column ross.csv net_events | xargs)" "32 17"
    same "$(csv_column ross.csv send_net_remote | xargs)" "0 1"
    same "$(csv_column ross.csv num_gvt | tail -1)" "$(figure "Total GVT")"
}

# Were the window changed again before its effect shows, it would swing until most events are undone.
test_the_optimism_settles_when_replies_take_no_time() {
    "${MPIRUN[@]}" -n 2 "$BUILD/depots" --end=400 --sync=3 >out
    [ "$(figure "Events Rolled Back")" -lt "$(figure "Net Events Processed")" ]
}

test_what_events_print_comes_in_their_order_under_time_warp() {
    on 1 tangle --end=500 | grep ^seen >alone
    [ "$(wc -l <alone)" -gt 10 ]
    on 3 tangle --end=500 --sync=3 --optimism=20 | grep ^seen | diff - alone
}

test_an_lp_ends_at_the_time_of_its_kp() {
    tangled 2 --end=50 --clocks --nkp=5 --sync=3 --optimism=20 | diff - "$SOURCE/tests/ross/clocks.txt"
}

test_ties_give_one_result_in_every_mode() {
    local ways=("2 --sync=2" "3 --sync=3" "2 --sync=3 --optimism=10" "3 --protocol=breathing --pool=region"
        "2 --protocol=breathing --risk=50 --pool=owner" "3 --protocol=null-message" "1 --sync=6"
        "2 --sync=5 --cancellation=lazy --optimism=5 --pool=malloc")
    local shape way model digest
    for shape in $(seq "${LOCKSTEP_SHAPES:-2}"); do
        model=(--ties --pairs --normals --placement=scattered --lps=$((8 + 14 * shape % 60)) --end=150
            --padding=$((shape % 2 * 700)) "${SEED[@]}" --rng-seed1="$shape")
        tangled 1 "${model[@]}" >alone
        digest=$(figure Digest)
        for way in "${ways[@]}"; do
            read -ra way <<<"$way"
            tangled "${way[0]}" "${model[@]}" "${way[@]:1}" | diff - alone || die "${model[*]} differs on ${way[*]}"
            same "$(figure Digest)" "$digest"
        done
    done
}

# With many events within one lookahead, the queue would otherwise take them in any order.
test_a_crowded_rank_keeps_its_quick_sends_in_order() {
    local model=(--pairs --lps=400 --end=300) way digest
    on 1 tangle "${model[@]}" >out
    digest=$(figure Digest)
    for way in window null-message; do
        on 2 tangle "${model[@]}" --protocol=$way >out
        same "$(figure Digest)" "$digest"
    done
}

test_the_end_is_exclusive() {
    on 2 misfit --end=9 --sync=2 >out
    has out "lp 0: 8 ticks, 0 letters, time 8"
    same "$(figure "Net Events Processed")" 32
    on 1 misfit --end=0 >out
    same "$(figure "Net Events Processed")" 0
}

test_only_a_send_between_ranks_must_keep_the_lookahead() {
    on 2 misfit --end=9 --sync=2 --fault=near >out
    has out "lp 0: 8 ticks, 1 letters"
    fails 2 far "below the lookahead of 0.5" --sync=2
    matches err "LP 'ticker#1' at time 3: hurry:[0-9]+ sent from rank 0 to 'ticker#3' on rank 1 with delay 0.125,"
    local way
    for way in --sync=3 "--sync=2 --lookahead=0.125" "--sync=2 --lookahead=0"; do
        read -ra way <<<"$way"
        on 2 misfit --end=9 --fault=far "${way[@]}" >out
        has out "lp 3: 8 ticks, 1 letters"
        same "$(figure "Total Remote (network)")" 1
    done
}

test_the_check_names_a_reverse_handler_that_does_not_undo() {
    fails 1 state "the state differs at offset 8" --sync=6
    matches err "LP 'ticker#1' at time 3: the reverse handler ticker_reverse does not undo the event that post:[0-9]+ sent"
    fails 1 stream "random stream 1 is 1 draw ahead" --sync=6
    fails 1 message "when the event runs again the state differs at offset 0" --sync=6
    on 1 misfit --end=9 --sync=6 >out
    has out "lp 1: 8 ticks"
}

test_a_suspension_ends_when_its_event_is_undone() {
    on 2 misfit --end=200 --sync=3 --optimism=50 --fault=wary >out
    has out "lp 3: 199 ticks, 199 letters"
    matches out "suspensions [1-9][0-9]*, GVT 1[0-9][0-9]"
    fails 2 suspend "LP 'ticker#1' at time 3: suspended itself with error 42" --sync=3
}

# columns FILE TYPE ; prints a row for each record, which has 48 bytes before a sample of 8
columns() { od -An -v -w56 -t "$2" "$1"; }

test_a_model_samples_its_own_lps() {
    on 2 misfit --end=100 --sync=3 --optimism=50 --fault=wary --model-stats=3 --vt-interval=10.25 --vt-samp-end=41 >out
    [ "$(figure "Events Rolled Back")" -gt 0 ]
    local file=stats-output/ross-stats-analysis-lps.bin
    same "$(columns $file d8 | awk '$1 == 3 { print $3, $7 }' | head -3 | xargs)" "1 10 1 10 1 10"
    same "$(columns $file f8 | awk '{ print $4 }' | sort -n | uniq -c | xargs)" "4 10.25 4 20.5 4 30.75 4 41"
    cp $file kept
    on 2 misfit --end=9 --sync=2 --model-stats=1 --num-gvt=3 --stats-prefix=again >out
    cmp $file kept
    same "$(columns stats-output-*/again-model.bin d4 | awk '$9 == 2 { print $1, $2, $7, $11, $12 }' | xargs)" "3 24 1 1 8 3 24 1 1 8"
    fails 2 none "cannot write the model's samples to no/where" --sync=2 --model-stats=2 --stats-path=no/where
}

test_a_bad_event_is_named() {
    fails 2 nobody "sent to the gid 99, which no rank has" --sync=3
    fails 1 past "made an event for LP 0 with delay -1"
    fails 1 priority "a priority must be from 0 to 1"
    fails 1 twice "sent an event that has been sent already"
    fails 1 kept "sent an event that an earlier handler made"
    fails 2 commit "made an event in its commit handler" --sync=3
    fails 1 endless "the loop seems endless"
    exits 1 on 2 misfit --end=9 --sync=2 --fault=error
    matches out "node: 0: error: .*misfit.c:[0-9]+: it gave up after 3"
}

test_a_bad_set_up_is_named() {
    fails 1 untyped "LP 0 has no type"
    fails 2 twins "two LPs have the gid 1" --sync=2
    fails 1 huge "a message has 1048576 bytes"
    fails 1 irreversible "the event handler ticker_event but no reverse handler" --protocol=time-warp
    fails 2 none "on 2 ranks, give --sync=2 or --sync=3"
    fails 2 none "on one rank, not on 2" --sync=6
}

test_what_is_not_supported_is_refused() {
    fails 1 hook "called tw_trigger_gvt_hook_every, but Lockstep does not support GVT hooks"
    fails 1 queue "called tw_pq_dequeue, but Lockstep does not support direct use"
    fails 1 end "a handler changed g_tw_ts_end"
    fails 1 none "does not support --engine-stats and --event-trace" --event-trace=1
    fails 1 none "6 checks the reverse handlers" --sync=4
    fails 2 none "safe-time needs declared links" --protocol=safe-time
    local call
    for call in 'io_store_checkpoint("x", 0)' 'tw_snapshot(0, 0)'; do
        echo "#include <ross.h>
              void save(void) { $call; }" >model.c
        exits 1 mpicc -I"$PREFIX/include" -c model.c
        has err "Lockstep does not support"
    done
}

test_options_are_read_as_ross_reads_them() {
    on 1 misfit --end=2 --rat=2.5 --pool=-3 --lockstep-pool region --sync=3 -- network.conf >out
    has out "level -3, ratio 2.5, mode 1, 2 left: network.conf network.conf"
    matches out "Pool +region"
    printf '\xef\xbb\xbf# a comment\r\n--ratio=7 --pool-level=4# and another\r\n\r\n--protocol breathing' >options
    on 1 misfit --end=2 --args-file=options --pool-level=5 >out
    has out "level 5, ratio 7, mode 3, 1 left"
    on 2 misfit --help >out
    has_lines 1 out "^  --fault= +what goes wrong"
    has out "--synch=0"
    has out "time-warp: optimistic"
    lacks out "safe-time"
}

test_a_bad_option_is_named() {
    export LSAN_OPTIONS=detect_leaks=0 # as under the launcher, since Open MPI leaks
    refused() { exits 2 "$BUILD/ross_misfit" "${@:2}" && has err "$1"; }
    refused "no option '--ratoi=2'; the nearest is --ratio" --ratoi=2
    refused "--end needs a number, not '1x'" --end=1x
    refused "--end needs a value" --end 5
    refused "--fault has room for 23 bytes, and was given 24" --fault=123456789012345678901234
    refused "--pool-level is too large" --pool-level=4294967296
    refused "a seed needs all of" --rng-seed2=1
    echo "--args-file=options" >options
    refused "options: it cannot name another file" --args-file=options
    refused "nowhere: No such file" --args-file=nowhere
}

test_a_model_may_give_its_own_communicator() {
    MISFIT_SPLITS=1 on 3 misfit --end=9 --sync=3 >out
    same "$(figure "Total PEs") $(figure "Net Events Processed")" "2 32"
}

test_a_pool_plugin_serves_a_ross_model() {
    tangled 2 --end=500 --sync=3 --pool="$BUILD/caches.so" | diff - "$SOURCE/tests/ross/tangle.txt"
}

run_tests
