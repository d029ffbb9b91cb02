/* Last words: says where a model was when it crashed or called exit. */
#pragma once

#include "core/engine/worker.h"

/* The program still dies of the signal, so debuggers and core files work as ever. */
void crash_catch(void);

/* Whether a process that ended so has said why. The status is as a shell gives it. */
bool crash_was_reported(int exit_status);

/* Says which model the calling thread is about to load and build; NULL once it has. */
void crash_note_building(const char *model);

/* For settings.note_thread. */
void crash_note_worker(const worker *worker);

/* A crash is the named pool's until this is called with NULL and 0, and so is taking too long. */
void crash_note_pool_trial(const char *pool, unsigned patience_s);
