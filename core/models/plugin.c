#include "core/models/plugin.h"

#include <dlfcn.h>
#include <fcntl.h>
#include <gelf.h>
#include <limits.h>
#include <link.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "core/base/system/shared_library.h"
#include "core/engine/model/network.h"

typedef struct elf_file {
    int descriptor;
    Elf *elf; /* NULL if it cannot be read */
} elf_file;

static elf_file elf_file_open(const char *path)
{
    elf_version(EV_CURRENT);
    int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    return (elf_file){descriptor, elf_begin(descriptor, ELF_C_READ, NULL)};
}

static void elf_file_close(elf_file file)
{
    elf_end(file.elf);
    if (file.descriptor >= 0)
        close(file.descriptor);
}

static status load(const char *path, const ls_model **model, failure *failure)
{
    void *library = NULL;
    TRY(shared_library_open(path, &library, failure));
    if (dlsym(library, "ls_plugin") == NULL && dlsym(library, "ls_pool_plugin") != NULL)
        return reject(failure, "it is a pool, not a model; give it after --pool");
    const ls_plugin_entry *entry = dlsym(library, "ls_plugin");
    if (entry == NULL)
        return reject(failure, "it offers no model; add LS_PLUGIN(your_model); to its source");
    *model = entry->model;
    return model_check(entry->model, entry->api_version, failure);
}

status plugin_open(const char *path, const ls_model **model, failure *failure)
{
    status status = load(path, model, failure);
    if (status != STATUS_OK)
        failure_prefix(failure, "plugin '%.300s'", path);
    return status;
}

static bool needs_library(const char *path, const char *library)
{
    elf_file file = elf_file_open(path);
    bool is_needed = false;
    GElf_Shdr header;
    GElf_Dyn entry;
    for (Elf_Scn *section = NULL; (section = elf_nextscn(file.elf, section)) != NULL;) {
        if (gelf_getshdr(section, &header) == NULL || header.sh_type != SHT_DYNAMIC)
            continue;
        Elf_Data *entries = elf_getdata(section, NULL);
        for (int i = 0; gelf_getdyn(entries, i, &entry) != NULL; i++) {
            const char *name = entry.d_tag == DT_NEEDED
                                   ? elf_strptr(file.elf, header.sh_link, entry.d_un.d_val)
                                   : NULL;
            is_needed |= name != NULL && strcmp(basename(name), basename(library)) == 0;
        }
    }
    elf_file_close(file);
    return is_needed;
}

/* The loader lists them right after the plugin, each later than one that needs it. Nothing here
 * touches the plugin's pages, whose file may have been written over. */
void plugin_list_libraries(const char *path, file_visitor *visit, void *subject)
{
    char absolute[PATH_MAX];
    const struct link_map *plugin = realpath(path, absolute) != NULL ? _r_debug.r_map : NULL;
    while (plugin != NULL && strcmp(plugin->l_name, absolute) != 0)
        plugin = plugin->l_next;
    if (plugin == NULL)
        return;
    for (const struct link_map *library = plugin->l_next; library != NULL;
         library = library->l_next) {
        const struct link_map *user = plugin;
        while (user != library && !needs_library(user->l_name, library->l_name))
            user = user->l_next;
        if (user == library)
            break;
        char title[NAME_MAX + 32];
        snprintf(title, sizeof title, "the plugin's library '%s'", basename(library->l_name));
        visit(subject, title, library->l_name, false);
    }
}

static void exit_at_once(int exit_status, void *unused)
{
    (void)unused;
    fflush(NULL);
    _exit(exit_status);
}

void plugin_skip_destructors(void)
{
    on_exit(exit_at_once, NULL);
}

static bool is_variable(Elf *elf, const GElf_Sym *symbol)
{
    size_t names = 0;
    GElf_Shdr section;
    if (symbol->st_size == 0 || elf_getshdrstrndx(elf, &names) != 0 ||
        gelf_getshdr(elf_getscn(elf, symbol->st_shndx), &section) == NULL)
        return false;
    const char *name = elf_strptr(elf, names, section.sh_name);
    return (section.sh_flags & SHF_WRITE) != 0 && name != NULL &&
           (strstr(name, "bss") != NULL || strcmp(name + strspn(name, ".t"), "data") == 0);
}

/* Compilers add variables of their own, and a number to those that are local to a function. */
static void add_name(const char *name, char *text, size_t size)
{
    if (name == NULL || strncmp(name, "completed.", 10) == 0 || strncmp(name, "__", 2) == 0 ||
        strncmp(name, "DW.", 3) == 0)
        return;
    const char *dot = strrchr(name, '.');
    size_t length = dot != NULL && dot[1 + strspn(dot + 1, "0123456789")] == '\0'
                        ? (size_t)(dot - name)
                        : strlen(name);
    size_t used = strlen(text);
    snprintf(text + used, size - used, "%s%.*s", used > 0 ? ", " : "", (int)length, name);
}

void plugin_list_variables(const char *path, char *text, size_t size)
{
    text[0] = '\0';
    elf_file file = elf_file_open(path);
    GElf_Shdr header;
    GElf_Sym symbol;
    for (Elf_Scn *section = NULL; (section = elf_nextscn(file.elf, section)) != NULL;) {
        if (gelf_getshdr(section, &header) == NULL || header.sh_type != SHT_SYMTAB)
            continue;
        Elf_Data *symbols = elf_getdata(section, NULL);
        for (int i = 0; gelf_getsym(symbols, i, &symbol) != NULL; i++) {
            if (is_variable(file.elf, &symbol))
                add_name(elf_strptr(file.elf, header.sh_link, symbol.st_name), text, size);
        }
    }
    elf_file_close(file);
}
