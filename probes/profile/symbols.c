#include "probes/profile/symbols.h"

#include <dlfcn.h>
#include <dwarf.h>
#include <elfutils/libdwfl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "probes/profile/short_name.h"

enum {
    DEEPEST_SCOPE = 48,
    LONGEST_TEXT = 1024 /* so that a frame fits the smallest sub-buffer */
};

typedef char *demangler(const char *name, char *buffer, size_t *size, int *status);

struct symbols {
    Dwfl *session;
    Dwfl_Module *own;    /* that the engine is in */
    demangler *demangle; /* NULL unless the process has C++ in it */
};

/* The functions round an address, from the one that has a frame to the innermost inlined one. */
typedef struct scopes {
    Dwarf_Die unit;
    Dwarf_Die functions[DEEPEST_SCOPE];
    size_t count;
} scopes;

typedef struct module_search {
    uintptr_t address;
    Dwfl_Module *found;
} module_search;

/* dwfl_addrmodule can answer with a neighbour, when files of data are mapped among the libraries.
 */
static int try_module(Dwfl_Module *module, void **unused, const char *name, Dwarf_Addr start,
                      void *subject)
{
    (void)unused, (void)name;
    module_search *search = subject;
    Dwarf_Addr end = 0;
    dwfl_module_info(module, NULL, NULL, &end, NULL, NULL, NULL, NULL);
    if (search->address >= start && search->address < end)
        search->found = module;
    return DWARF_CB_OK;
}

static Dwfl_Module *module_at(Dwfl *session, uintptr_t address)
{
    module_search search = {address, NULL};
    dwfl_getmodules(session, try_module, &search, 0);
    return search.found;
}

symbols *symbols_open(void)
{
    /* The standard search would also ask debuginfod, over the network. */
    static const Dwfl_Callbacks callbacks = {.find_elf = dwfl_linux_proc_find_elf,
                                             .find_debuginfo = dwfl_build_id_find_debuginfo};
    symbols *made = calloc(1, sizeof *made);
    if (made == NULL || (made->session = dwfl_begin(&callbacks)) == NULL) {
        free(made);
        return NULL;
    }
    FILE *maps = fopen("/proc/self/maps", "re");
    if (maps != NULL) {
        dwfl_linux_proc_maps_report(made->session, maps);
        fclose(maps);
    }
    dwfl_report_end(made->session, NULL, NULL);
    made->own = module_at(made->session, (uintptr_t)try_module);
    void *library = dlopen("libstdc++.so.6", RTLD_LAZY | RTLD_NOLOAD);
    made->demangle = (demangler *)dlsym(library != NULL ? library : RTLD_DEFAULT, "__cxa_demangle");
    if (library != NULL)
        dlclose(library);
    return made;
}

void symbols_close(symbols *symbols)
{
    if (symbols != NULL)
        dwfl_end(symbols->session);
    free(symbols);
}

/* libdw's own search loses its way in what link-time optimisation writes.
 * NOLINTNEXTLINE(misc-no-recursion): over a tree, to a bounded depth */
static bool find_scopes(Dwarf_Die *parent, Dwarf_Addr address, int depth, scopes *found)
{
    Dwarf_Die child;
    for (bool is_there = depth < DEEPEST_SCOPE && dwarf_child(parent, &child) == 0; is_there;
         is_there = dwarf_siblingof(&child, &child) == 0) {
        int tag = dwarf_tag(&child);
        bool is_function = tag == DW_TAG_subprogram || tag == DW_TAG_inlined_subroutine;
        if (tag == DW_TAG_namespace && find_scopes(&child, address, depth + 1, found))
            return true;
        if ((!is_function && tag != DW_TAG_lexical_block) || dwarf_haspc(&child, address) <= 0)
            continue;
        if (is_function)
            found->functions[found->count++] = child;
        find_scopes(&child, address, depth + 1, found);
        return true;
    }
    return false;
}

/* Clang writes no index of addresses, without which older versions of libdw find no unit. */
static bool find_unit(Dwfl_Module *module, uintptr_t address, Dwarf_Addr *bias, Dwarf_Die *found)
{
    Dwarf *debugging = dwfl_module_getdwarf(module, bias);
    if (debugging == NULL)
        return false;
    if (dwarf_addrdie(debugging, address - *bias, found) != NULL)
        return true;
    for (Dwarf_CU *unit = NULL;
         dwarf_get_units(debugging, unit, &unit, NULL, NULL, found, NULL) == 0;) {
        if (dwarf_haspc(found, address - *bias) > 0)
            return true;
    }
    return false;
}

/* Empty if the nearest symbol does not reach that far, as in a stripped file. */
static const char *symbol_at(Dwfl_Module *module, uintptr_t address)
{
    GElf_Off offset = 0;
    GElf_Sym symbol;
    const char *name = dwfl_module_addrinfo(module, address, &offset, &symbol, NULL, NULL, NULL);
    return name != NULL && offset < symbol.st_size ? name : "";
}

static const char *name_of(Dwarf_Die *function)
{
    Dwarf_Attribute attribute;
    const char *mangled =
        dwarf_formstring(dwarf_attr_integrate(function, DW_AT_linkage_name, &attribute));
    const char *name =
        mangled != NULL && strncmp(mangled, "_Z", 2) == 0 ? mangled : dwarf_diename(function);
    return name != NULL ? name : "(unnamed)";
}

static void locate_call(Dwarf_Die *unit, Dwarf_Die *inlined, profile_frame_record *frame)
{
    Dwarf_Attribute attribute;
    Dwarf_Word file = 0;
    Dwarf_Word line = 0;
    Dwarf_Files *files = NULL;
    bool is_known = dwarf_formudata(dwarf_attr(inlined, DW_AT_call_file, &attribute), &file) == 0 &&
                    dwarf_formudata(dwarf_attr(inlined, DW_AT_call_line, &attribute), &line) == 0 &&
                    dwarf_getsrcfiles(unit, &files, NULL) == 0;
    frame->file = is_known ? dwarf_filesrc(files, file, NULL, NULL) : NULL;
    frame->line = (uint32_t)line;
}

/* Code that the compiler has merged has line 0, and any file. */
static void locate_address(scopes *found, Dwarf_Addr address, profile_frame_record *frame)
{
    Dwarf_Line *row = dwarf_getsrc_die(&found->unit, address);
    int line = 0;
    frame->file =
        row != NULL && dwarf_lineno(row, &line) == 0 ? dwarf_linesrc(row, NULL, NULL) : NULL;
    frame->line = (uint32_t)line;
    if (line == 0 && found->count > 0)
        frame->file = dwarf_decl_file(&found->functions[found->count - 1]);
}

static bool holds_any(const char *text, const char *const *parts)
{
    while (*parts != NULL && strstr(text, *parts) == NULL)
        parts++;
    return *parts != NULL;
}

static bool is_models(const symbols *symbols, Dwfl_Module *module, const char *file)
{
    static const char *const libraries[] = {"/libc.so", "/libm.so", "/libstdc++", "/libc++",
                                            "/libgcc",  "/ld-",     "/liblttng",  NULL};
    static const char *const headers[] = {"/usr/include/", "/usr/lib/", "/include/c++/", NULL};
    static const char *const engine[] = {
        "core/base/", "core/engine/", "core/mapping/", "core/pools/", "core/protocols/",
        "core/run/",  "core/ross/",   "analysis/",     "backends/",   "probes/",
        NULL};
    return file[0] != '\0' && !holds_any(file, headers) &&
           !holds_any(dwfl_module_info(module, NULL, NULL, NULL, NULL, NULL, NULL, NULL),
                      libraries) &&
           (module != symbols->own || !holds_any(file, engine));
}

/* A compiler's suffix, such as .isra.0, is left out. */
static void spell_name(const symbols *symbols, const char *symbol, char *name)
{
    size_t length = strcspn(symbol, ".@");
    snprintf(name, LONGEST_TEXT, "%.*s", (int)length, symbol);
    if (symbols->demangle == NULL || strncmp(symbol, "_Z", 2) != 0)
        return;
    char *mangled = strndup(symbol, length);
    char *plain = mangled != NULL ? symbols->demangle(mangled, NULL, NULL, &(int){0}) : NULL;
    if (plain != NULL)
        shorten_name(plain, name, LONGEST_TEXT);
    free(plain);
    free(mangled);
}

void symbols_name(const symbols *symbols, uintptr_t address, char *name, size_t room)
{
    Dwfl_Module *module = module_at(symbols->session, address);
    Dwarf_Addr start = 0;
    char whole[LONGEST_TEXT] = "";
    if (module != NULL) {
        dwfl_module_info(module, NULL, &start, NULL, NULL, NULL, NULL, NULL);
        spell_name(symbols, symbol_at(module, address), whole);
    }
    if (whole[0] != '\0')
        snprintf(name, room, "%s", whole);
    else
        snprintf(name, room, "code_at_%#tx", (ptrdiff_t)(address - start));
}

/* A module ends where its file does, and zeroed variables lie beyond that. */
size_t symbols_room(const symbols *symbols, uintptr_t address)
{
    Dl_info loaded;
    /* NOLINTNEXTLINE(performance-no-int-to-ptr) */
    Dwfl_Module *module = dladdr((void *)address, &loaded) != 0
                              ? module_at(symbols->session, (uintptr_t)loaded.dli_fbase)
                              : NULL;
    GElf_Off offset = 0;
    GElf_Sym symbol;
    bool is_known = module != NULL && dwfl_module_addrinfo(module, address, &offset, &symbol, NULL,
                                                           NULL, NULL) != NULL;
    return is_known && offset < symbol.st_size ? symbol.st_size - offset : SIZE_MAX;
}

/* It becomes the parent of the next. */
static void emit_frame(const symbols *symbols, Dwfl_Module *module, profile_frame_record *frame,
                       emitter *emitter)
{
    char function[LONGEST_TEXT];
    char file[LONGEST_TEXT];
    spell_name(symbols, frame->function, function);
    snprintf(file, sizeof file, "%s", frame->file != NULL ? frame->file : "");
    frame->is_model = is_models(symbols, module, file);
    frame->id++;
    profile_frame_record whole = *frame;
    whole.function = function;
    whole.file = file;
    emit_profile_frame(emitter, &whole);
    frame->parent = frame->id;
}

static void emit_node(const symbols *symbols, const stack_node *node, profile_frame_record *frame,
                      emitter *emitter)
{
    Dwfl_Module *module = module_at(symbols->session, node->address);
    const char *path = dwfl_module_info(module, NULL, NULL, NULL, NULL, NULL, NULL, NULL);
    Dl_info loaded;
    /* NOLINTNEXTLINE(performance-no-int-to-ptr): the kernel's own library is in no file */
    if (path == NULL && dladdr((void *)(uintptr_t)node->address, &loaded) != 0)
        path = loaded.dli_fname;
    *frame = (profile_frame_record){frame->thread,
                                    frame->id,
                                    frame->parent,
                                    .object = path != NULL ? basename(path) : "",
                                    .function = "",
                                    .lp_type = frame->lp_type,
                                    .event_type = frame->event_type};
    scopes found = {.count = 0};
    Dwarf_Addr bias = 0;
    bool has_unit = module != NULL && find_unit(module, node->address, &bias, &found.unit);
    if (has_unit)
        find_scopes(&found.unit, node->address - bias, 0, &found);
    for (size_t i = 0; i + 1 < found.count; i++) {
        frame->function = name_of(&found.functions[i]);
        locate_call(&found.unit, &found.functions[i + 1], frame);
        emit_frame(symbols, module, frame, emitter);
    }
    if (found.count > 0)
        frame->function = name_of(&found.functions[found.count - 1]);
    else if (module != NULL)
        frame->function = symbol_at(module, node->address);
    if (has_unit)
        locate_address(&found, node->address - bias, frame);
    frame->samples = node->samples;
    emit_frame(symbols, module, frame, emitter);
}

bool symbols_emit_stacks(symbols *symbols, const stack_sampler *sampler, uint32_t thread,
                         emitter *emitter)
{
    uint32_t *ids = calloc(sampler->node_count, sizeof *ids); /* of each node's innermost frame */
    if (ids == NULL)
        return false;
    profile_frame_record frame = {.thread = thread};
    for (uint32_t node = 1; node < sampler->node_count; node++) {
        uint32_t handler = node;
        while (sampler->nodes[handler].parent != 0)
            handler = sampler->nodes[handler].parent;
        if (handler == node)
            continue;
        frame.lp_type = (uint32_t)(sampler->nodes[handler].address >> 32);
        frame.event_type = (uint32_t)sampler->nodes[handler].address;
        frame.parent = ids[sampler->nodes[node].parent];
        emit_node(symbols, &sampler->nodes[node], &frame, emitter);
        ids[node] = frame.id;
    }
    free(ids);
    return true;
}
