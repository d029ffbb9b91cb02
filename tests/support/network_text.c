#include "tests/support/network_text.h"

#include <stdio.h>

status try_network(network_file **file, const char *text, const char *assignment, failure *failure)
{
    FILE *stream = tmpfile();
    assert_non_null(stream);
    fputs(text, stream);
    fflush(stream);
    char path[64];
    snprintf(path, sizeof path, "/proc/self/fd/%d", fileno(stream));
    status status = network_file_open(file, path, &assignment, assignment != NULL, failure);
    fclose(stream);
    return status;
}

network_file *must_open_network(const char *text, const char *assignment)
{
    network_file *file = NULL;
    failure failure;
    if (try_network(&file, text, assignment, &failure) != STATUS_OK)
        fail_msg("%s", failure.message);
    return file;
}
