#include "core/ross/model/placement.h"

#include <inttypes.h>

#include "core/base/text/text.h"
#include "core/engine/model/builder.h"
#include "core/ross/fatal.h"
#include "probes/profile/symbols.h"

placement all_lps;

static code_name look_up(const symbols *symbols, event_f handler)
{
    code_name name = {"passive"};
    if (handler != NULL)
        symbols_name(symbols, (uintptr_t)handler, name.text, sizeof name.text);
    return name;
}

code_name name_of_handler(event_f handler)
{
    symbols *symbols = needed(symbols_open());
    code_name name = look_up(symbols, handler);
    symbols_close(symbols);
    return name;
}

/* A type has no name in ROSS, so it takes that of its event handler. */
static code_name name_of_type(const symbols *symbols, event_f handler)
{
    static const char *const endings[] = {"_handler", "_event", "_EventHandler"};
    code_name name = look_up(symbols, handler);
    for (size_t i = 0; i < COUNT_OF(endings); i++) {
        if (ends_with(name.text, endings[i]) && strlen(name.text) > strlen(endings[i]))
            name.text[strlen(name.text) - strlen(endings[i])] = '\0';
    }
    return name;
}

typedef struct share {
    placed_lp *lps;
    event_f *handlers;
    size_t capacity;
    code_name *names;
    uint32_t type_count;
} share;

static uint32_t type_index(share *own, event_f handler)
{
    uint32_t index = 0;
    while (index < own->type_count && own->handlers[index] != handler)
        index++;
    if (!ARRAY_RESERVE(own->handlers, own->capacity, (size_t)index + 1))
        needed(NULL);
    own->handlers[index] = handler;
    own->type_count += index == own->type_count;
    return index;
}

static share describe_own(void)
{
    share own = {.lps = needed(calloc(g_tw_nlp, sizeof(placed_lp)))};
    for (tw_lpid id = 0; id < g_tw_nlp; id++)
        own.lps[id] = (placed_lp){g_tw_lp[id]->gid, (uint32_t)g_tw_mynode,
                                  type_index(&own, g_tw_lp[id]->type->event)};
    symbols *symbols = needed(symbols_open());
    own.names = needed(calloc((size_t)own.type_count + 1, sizeof(code_name)));
    for (uint32_t index = 0; index < own.type_count; index++)
        own.names[index] = name_of_type(symbols, own.handlers[index]);
    symbols_close(symbols);
    return own;
}

/* Returns the items of all ranks. `starts` gets where each rank's begin, and one more. */
static void *gather(const void *own, uint64_t count, size_t size, int *starts)
{
    unsigned int ranks = tw_nnodes();
    int *counts = needed(calloc(ranks, sizeof *counts));
    MPI_Allgather(&(int){(int)count}, 1, MPI_INT, counts, 1, MPI_INT, MPI_COMM_ROSS);
    for (unsigned int rank = 0; rank < ranks; rank++)
        starts[rank + 1] = starts[rank] + counts[rank];
    void *all = needed(allocate_lines((size_t)starts[ranks], size));
    MPI_Datatype item = MPI_DATATYPE_NULL;
    MPI_Type_contiguous((int)size, MPI_BYTE, &item);
    MPI_Type_commit(&item);
    MPI_Allgatherv(own, (int)count, item, all, counts, starts, item, MPI_COMM_ROSS);
    MPI_Type_free(&item);
    free(counts);
    return all;
}

static int by_gid(const void *left, const void *right)
{
    return COMPARE(((const placed_lp *)left)->gid, ((const placed_lp *)right)->gid);
}

static int by_own_gid(const void *left, const void *right)
{
    return COMPARE((*(tw_lp *const *)left)->gid, (*(tw_lp *const *)right)->gid);
}

static void sort_if_need_be(void *items, size_t count, size_t size,
                            int (*compare)(const void *, const void *))
{
    size_t ordered = 1;
    while (ordered < count &&
           compare((char *)items + (ordered - 1) * size, (char *)items + ordered * size) <= 0)
        ordered++;
    if (ordered < count)
        qsort(items, count, size, compare);
}

status placement_gather(failure *failure)
{
    uint64_t count = 0;
    MPI_Allreduce(&g_tw_nlp, &count, 1, MPI_UINT64_T, MPI_SUM, MPI_COMM_ROSS);
    if (count > LS_MAX_LPS)
        return reject(failure, "a model may have at most %d LPs", LS_MAX_LPS);
    share own = describe_own();
    int *starts = needed(calloc((size_t)tw_nnodes() + 1, sizeof *starts));
    placed_lp *lps = all_lps.lps = gather(own.lps, g_tw_nlp, sizeof(placed_lp), starts);
    all_lps.type_names = gather(own.names, own.type_count, sizeof(code_name), starts);
    for (uint64_t id = 0; id < count; id++)
        lps[id].type += (uint32_t)starts[lps[id].rank];
    free(starts);
    free(own.lps);
    free(own.handlers);
    free(own.names);

    sort_if_need_be(lps, count, sizeof *lps, by_gid);
    all_lps.count = (uint32_t)count;
    all_lps.is_dense = lps[count - 1].gid == count - 1;
    all_lps.local = needed(allocate_lines(g_tw_nlp, sizeof(tw_lp *)));
    memcpy(all_lps.local, g_tw_lp, g_tw_nlp * sizeof(tw_lp *));
    sort_if_need_be(all_lps.local, g_tw_nlp, sizeof(tw_lp *), by_own_gid);
    for (uint64_t id = 1; id < count; id++) {
        if (lps[id].gid == lps[id - 1].gid)
            return reject(failure, "two LPs have the gid %" PRIu64 ", on the ranks %u and %u",
                          lps[id].gid, lps[id - 1].rank, lps[id].rank);
    }
    return STATUS_OK;
}

void placement_free(void)
{
    free(all_lps.lps);
    free(all_lps.type_names);
    free(all_lps.local);
    all_lps = (placement){0};
}

ls_lp_id placement_search(tw_lpid gid)
{
    const placed_lp *found =
        bsearch(&(placed_lp){.gid = gid}, all_lps.lps, all_lps.count, sizeof *found, by_gid);
    return found != NULL ? (ls_lp_id)(found - all_lps.lps) : NO_SUCH_LP;
}

/* Whether the LP can be in the numbered group of the one before it. */
static bool follows_on(const placed_lp *lp)
{
    return lp->gid == lp[-1].gid + 1 && lp->gid < UINT32_MAX &&
           (lp->type == lp[-1].type ||
            strcmp(all_lps.type_names[lp->type].text, all_lps.type_names[lp[-1].type].text) == 0);
}

void placement_declare(ls_builder *builder, ls_lp_type behaviour)
{
    const placed_lp *lps = all_lps.lps;
    for (uint32_t first = 0, end = 0; first < all_lps.count; first = end) {
        for (end = first + 1; end < all_lps.count && follows_on(&lps[end]);)
            end++;
        ls_lp_type *type = ls_allocate_config(builder, sizeof *type);
        if (type == NULL)
            return;
        *type = behaviour;
        type->name = all_lps.type_names[lps[first].type].text;
        lp_name prefix = {""};
        APPEND_TEXT(prefix.text, "%s#", type->name);
        if (lps[first].gid < UINT32_MAX) {
            ls_add_lps(builder, type, NULL, prefix.text, end - first);
            builder_number_from(builder, (uint32_t)lps[first].gid);
        } else {
            ls_add_lp(builder, type, NULL, "%s%" PRIu64, prefix.text, lps[first].gid);
        }
    }
}

static status assign_as_placed(const mapping_request *request, assignment *assignment,
                               failure *failure)
{
    (void)request, (void)failure;
    for (ls_lp_id id = 0; id < all_lps.count; id++)
        assignment->cluster_of[id] = all_lps.lps[id].rank;
    return STATUS_OK;
}

const mapper placement_mapper = {{"model", "the model's own"}, .assign = assign_as_placed};
