#include "core/base/system/shared_library.h"

#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <link.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* The loader maps a file without checking its length, and would die of SIGBUS. It refuses by itself
 * whatever is no ELF file of this machine's kind. */
static bool is_cut_short(const char *path)
{
    int file = open(path, O_RDONLY | O_CLOEXEC);
    if (file < 0)
        return false;
    uint64_t size = (uint64_t)lseek(file, 0, SEEK_END);
    ElfW(Ehdr) header;
    ElfW(Phdr) segment;
    bool is_elf = pread(file, &header, sizeof header, 0) == sizeof header &&
                  memcmp(header.e_ident, ELFMAG, SELFMAG) == 0 &&
                  header.e_phentsize == sizeof segment;
    bool is_cut = false;
    for (size_t i = 0; is_elf && i < header.e_phnum; i++) {
        off_t at = (off_t)(header.e_phoff + i * sizeof segment);
        is_cut |= pread(file, &segment, sizeof segment, at) != sizeof segment ||
                  segment.p_offset + segment.p_filesz > size;
    }
    close(file);
    return is_cut;
}

status shared_library_open(const char *path, void **library, failure *failure)
{
    char absolute[PATH_MAX]; /* or the loader would search for it */
    if (realpath(path, absolute) == NULL)
        return reject(failure, "%s", strerror(errno));
    if (is_cut_short(absolute))
        return reject(failure, "the file is cut short; build it again");
    *library = dlopen(absolute, RTLD_NOW | RTLD_LOCAL);
    if (*library != NULL)
        return STATUS_OK;
    const char *cause = dlerror();
    if (strstr(cause, "undefined symbol: ls_") != NULL || strstr(cause, "liblockstep.so") != NULL)
        return reject(failure,
                      "it was built for another version of the API; rebuild it against "
                      "Lockstep " LOCKSTEP_VERSION " (%s)",
                      cause);
    return reject(failure, "it cannot be loaded: %s", cause);
}

void *shared_library_own_symbol(void *library, const char *name)
{
    void *symbol = dlsym(library, name);
    void *own = NULL;
    void *holder = NULL;
    bool is_placed = symbol != NULL && dlinfo(library, RTLD_DI_LINKMAP, (void *)&own) == 0 &&
                     dladdr1(symbol, &(Dl_info){0}, &holder, RTLD_DL_LINKMAP) != 0;
    return is_placed && holder == own ? symbol : NULL;
}
