# shellcheck shell=bash disable=SC2034 # for whoever sources it
# The example models with faults planted by planter.c, and healthy. Each case is the code of the
# finding that should come first, a text that its message should hold, and the run's arguments.

TORUS="$BUILD/planted_torus.so --end 600"
EPIDEMIC="$BUILD/planted_epidemic.so -p contacts=$CONTACTS"
WARD="$BUILD/planted_wards.so --end 2e6"
WARDS="$BUILD/planted_wards.so -p hospitals=64 --end 4e4"
HOSPITALS="$BUILD/planted_emergency.so -p hospitals=64 --end 4e4"
ARRIVE="-p slow_type=router -p slow_event=1"
CREDIT="-p slow_type=router -p slow_event=2"
ALONE="--backend sequential"
FIXED="--mapping auto" # or the run would cure the fault by itself

PLANTED=(
    "hot-handler|router.arrive|$TORUS $ARRIVE -p scan=600 $ALONE"
    "hot-handler|router.credit|$TORUS $CREDIT -p scan=600"
    "hot-handler|router.generate|$TORUS -p slow_type=router -p slow_event=0 -p scan=6000 --backend cilk"
    "hot-handler|person.recover|$EPIDEMIC -p slow_type=person -p slow_event=1 -p scan=15000 $ALONE"
    "hot-handler|doctor.patient|$WARD -p slow_type=doctor -p slow_event=1 -p scan=1000 $ALONE"
    "hot-handler|nurse.wake|$WARDS -p slow_type=nurse -p slow_event=0 -p scan=2000 --backend active"
    "hot-handler|hospital.patient|$HOSPITALS -p slow_type=hospital -p slow_event=1 -p scan=2000"
    "growing-cost|router.arrive|$TORUS $ARRIVE -p growth=2"
    "growing-cost|router.credit|$TORUS $CREDIT -p growth=1 $ALONE"
    "growing-cost|room.patient|$WARD -p slow_type=room -p slow_event=1 -p growth=0.002 $ALONE"
    "growing-cost|door.wake|$WARDS -p slow_type=door -p slow_event=0 -p growth=0.1 --backend bsp"
    "hot-lp|router77|$TORUS $ARRIVE -p scan=400000 -p first=77 -p count=1"
    "hot-lp|person0|$EPIDEMIC -p slow_type=person -p count=1 -p scan=3000000 --mapping block"
    "imbalance|router.arrive|$TORUS $ARRIVE -p scan=1000 -p count=512 --mapping block"
    "imbalance|router.credit|$TORUS $CREDIT -p scan=3000 -p first=640 -p count=256 --mapping block --backend bsp"
    "imbalance|doctor.wake|$WARDS -p slow_type=doctor -p scan=3000 -p count=352 $FIXED"
    "moving-load|router.arrive|$TORUS $ARRIVE -p scan=1000 -p count=512 -p moves_at=300 --mapping block"
    "moving-load|nurse.patient|$WARDS -p slow_type=nurse -p slow_event=1 -p scan=4000 -p count=352 -p moves_at=2e4 $FIXED"
    "short-lookahead|0.0002|$TORUS -p side=8 --end 6000 -p declared=0.0001 $FIXED"
    "short-lookahead|router.credit|$TORUS -p side=8 --end 6000 -p declared=0.001 -p rushed_event=2"
    "short-lookahead|0.003|$WARDS -p hospitals=8 --end 1e5 -p declared=0.0001 $FIXED"
    "short-lookahead|no lookahead|$TORUS -p declared=0"
    "set-up|mapping it|$EPIDEMIC $FIXED"
    "set-up|Building|$TORUS -p pause=0.6"
    "oversubscribed|workers share|$TORUS -p side=16 --workers $((4 * $(nproc))) $FIXED"
    "thin-steps|events on average|$TORUS -p side=3 -p load=0.02 --end 1e6 $FIXED"
    "thin-steps|too little work|$TORUS -p side=3 -p load=0.02 --end 1e6"
)

HEALTHY=(
    "$BUILD/torus.so --end 1000 $ALONE"
    "$BUILD/torus.so --end 1000"
    "$BUILD/torus.so --end 1000 --backend bsp"
    "$BUILD/torus.so -p side=48 -p load=0.05 --end 600 --backend active"
    "$BUILD/torus.so --end 60 --grain 2us --backend cilk"
    "$BUILD/emergency.so --end 3e6 $ALONE"
    "$BUILD/emergency.so -p hospitals=512 --end 4e4"
    "$BUILD/epidemic.so -p contacts=$CONTACTS --grain 3us $ALONE"
)
