/* The checking mode: each event runs forward, back, and forward again. */
#pragma once

#include <lockstep/model.h>

/* An event handler for a sequential run. It fails at a reverse handler that does not undo all. */
void handle_and_check(ls_lp *handle, void *unused, const ls_event *event);

void check_free(void);
