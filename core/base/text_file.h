/* Reading a text file as people really save it. */
#pragma once

#include "core/base/failure.h"

/* Gives the whole file as UTF-8, with no byte-order mark, no NUL but the last, and every line ended
 * by LF. The caller frees it. It reads UTF-8, UTF-16 and UTF-32, and takes anything else for
 * Windows-1252. */
status text_file_read(const char *path, char **text, failure *failure);
