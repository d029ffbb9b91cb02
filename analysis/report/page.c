#include "analysis/report/page.h"

#include <stdlib.h>
#include <string.h>

/* How such a file starts. */
#define SIGNATURE "<!DOCTYPE html>\n<html lang=\"en\" data-generator=\"lockstep\">"

/* In page/embedded.S. */
extern const char page_html[], page_css[], page_chart_js[], page_common_js[], page_grids_js[],
    page_model_js[], page_memory_js[], page_pool_study_js[], page_report_js[], page_experiment_js[],
    page_results_js[];

status page_begin(page *page, const char *path, failure *failure)
{
    *page = (struct page){0};
    TRY(output_file_open(&page->file, path, SIGNATURE, failure));
    page->data = open_memstream(&page->text, &page->size);
    return page->data != NULL ? STATUS_OK
                              : output_file_finish(&page->file, out_of_memory(failure), failure);
}

/* In JSON a '<' can only be inside a string. Escaped, no name can end the script or start a
 * comment. */
static void write_data(const char *text, FILE *out)
{
    for (; *text != '\0'; text++) {
        if (*text == '<')
            fputs("\\u003c", out);
        else
            fputc(*text, out);
    }
}

/* Copies the template up to its next slot, and returns what follows that. */
static const char *copy_to_slot(const char *template, FILE *out)
{
    const char *slot = strstr(template, "/*{");
    fwrite(template, 1, (size_t)(slot - template), out);
    return strstr(slot, "}*/") + strlen("}*/");
}

status page_finish(page *page, status written, page_kind kind, failure *failure)
{
    FILE *out = page->file.stream;
    const char *const scripts[][3] = {
        [PAGE_REPORT] = {page_model_js, page_memory_js, page_report_js},
        [PAGE_EXPERIMENT] = {"", page_pool_study_js, page_experiment_js},
        [PAGE_RESULTS] = {"", "", page_results_js}};
    if (fclose(page->data) != 0 && written == STATUS_OK)
        written = out_of_memory(failure);
    if (written == STATUS_OK) {
        const char *rest = copy_to_slot(page_html, out);
        fputs(page_css, out);
        rest = copy_to_slot(rest, out);
        write_data(page->text, out);
        rest = copy_to_slot(rest, out);
        fputs(page_chart_js, out);
        rest = copy_to_slot(rest, out);
        fprintf(out, "%s%s%s%s%s%s", page_common_js, page_grids_js, scripts[kind][0],
                scripts[kind][1], scripts[kind][2], rest);
    }
    free(page->text);
    return output_file_finish(&page->file, written, failure);
}
