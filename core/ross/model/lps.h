/* The LPs that the model defines on this rank. */
#pragma once

#include <ross.h>

/* What tw_kp_onpe makes. */
typedef struct kernel_process {
    tw_kp visible;
    tw_event_sig committed; /* the latest of its events */
} kernel_process;

/* How many KPs a rank has, unless the model sets g_tw_nkp. */
extern unsigned int usual_kp_count;

/* Ends the program unless each LP has been placed and has a type. */
void lps_check(void);

/* Calls each LP's init, and once all ranks have, each one's pre_run. */
void lps_start(void);

void lps_finish(void);
