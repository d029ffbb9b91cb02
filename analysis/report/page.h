/* A self-contained HTML page: the files in page/, Chart.js, and one JSON object that the scripts
 * draw. */
#pragma once

#include <stdio.h>

#include "core/base/system/output_file.h"

typedef enum page_kind {
    PAGE_REPORT,
    PAGE_EXPERIMENT,
    PAGE_RESULTS
} page_kind;

/* It must stay where it is. */
typedef struct page {
    output_file file;
    FILE *data; /* takes the JSON */
    char *text;
    size_t size;
} page;

/* After a failure there is nothing to finish. */
status page_begin(page *page, const char *path, failure *failure);

/* Writes the page if `written` is STATUS_OK, and otherwise returns that. */
status page_finish(page *page, status written, page_kind kind, failure *failure);
