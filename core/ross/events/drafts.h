/* Events from tw_event_new until the engine has them. They go only when the handler has returned,
 * since models write to a message after they have sent it. */
#pragma once

#include <lockstep/model.h>
#include <ross.h>

typedef enum stage {
    STAGE_SETTING_UP, /* the inits, whose events wait for the engine to start */
    STAGE_FORWARD,
    STAGE_REVERSE,
    STAGE_COMMIT,
    STAGE_OVER /* what is sent now is dropped, as no event will run */
} stage;

/* What the model is doing. */
typedef struct activity {
    stage stage;
    ls_lp *handle;   /* in the three stages of an event */
    uint64_t serial; /* of the forward handler; 0 while setting up */
} activity;

extern activity running;

/* Before the inits. */
void drafts_open(void);

/* Sends the LP an event that is for --model-stats. */
void drafts_send_for_sample(tw_lp *lp, double delay);

/* Hands the engine what the LP sent while setting up. From now on, an event for another rank must
 * take at least `lookahead`. */
void drafts_post_initial(ls_lp *handle, const tw_lp *lp, double lookahead);

/* Hands it what the running handler has sent. */
void drafts_post(ls_lp *handle);

/* A hash of where and when those events would go. */
uint64_t drafts_summarise(void);
void drafts_discard(void);

void drafts_close(void);
