/* Babeltrace can abort, crash, spin or fill the memory on a damaged trace. Nothing can be unwound
 * from there, so the guard ends the program with a clear error instead. It belongs to the whole
 * process, which must read one trace at a time. */
#pragma once

void guard_begin(const char *trace);
void guard_end(void);

/* Around each call into Babeltrace that reads files. */
void guard_enter(void);
void guard_leave(void);
