#include "core/ross/model/lps.h"

#include <inttypes.h>
#include <lockstep/model.h>

#include "core/ross/fatal.h"

unsigned int usual_kp_count = 16;

static void check_id(const char *function, const char *what, uint64_t id, uint64_t count)
{
    if (g_tw_lp == NULL)
        fatal("%s was called before tw_define_lps", function);
    if (id >= count)
        fatal("%s was given the %s %" PRIu64 ", but this rank has only %" PRIu64, function, what,
              id, count);
}

void(tw_lp_onpe)(tw_lpid id, tw_pe *pe, tw_lpid gid)
{
    check_id(__func__, "LP", id, g_tw_nlp);
    if (g_tw_lp[id] != NULL)
        fatal("tw_lp_onpe was given the local id %" PRIu64 " twice, for the gids %" PRIu64
              " and %" PRIu64,
              id, g_tw_lp[id]->gid, gid);
    g_tw_lp[id] = tw_calloc(TW_LOC, "an LP", sizeof(tw_lp), 1);
    *g_tw_lp[id] = (tw_lp){.gid = gid, .pe = pe, .id = id};
}

void(tw_kp_onpe)(tw_kpid id, tw_pe *pe)
{
    check_id(__func__, "KP", id, g_tw_nkp);
    if (g_tw_kp[id] != NULL)
        return;
    g_tw_kp[id] = tw_calloc(TW_LOC, "a KP", sizeof(kernel_process), 1);
    *g_tw_kp[id] = (tw_kp){.id = id, .pe = pe};
}

void tw_lp_onkp(tw_lp *lp, tw_kp *kp)
{
    if (lp == NULL || kp == NULL)
        fatal("tw_lp_onkp was given %s that has not been put on the PE",
              lp == NULL ? "an LP" : "a KP");
    lp->kp = kp;
    kp->lp_count++;
}

static tw_lp *placed_lp(tw_lpid id)
{
    if (g_tw_lp[id] == NULL)
        fatal("the mapping has not called tw_lp_onpe for the local id %" PRIu64, id);
    return g_tw_lp[id];
}

void tw_lp_settype(tw_lpid id, tw_lptype *type)
{
    check_id(__func__, "LP", id, g_tw_nlp);
    placed_lp(id)->type = type;
}

void st_model_settype(tw_lpid id, st_model_types *callbacks)
{
    check_id(__func__, "LP", id, g_tw_nlp);
    placed_lp(id)->model_types = callbacks;
}

void tw_lp_setup_types(void)
{
    if (g_tw_lp_types == NULL || g_tw_lp_typemap == NULL)
        fatal("tw_lp_setup_types needs g_tw_lp_types and g_tw_lp_typemap to be set");
    for (tw_lpid id = 0; id < g_tw_nlp; id++) {
        check_id(__func__, "LP", id, g_tw_nlp);
        tw_lpid index = g_tw_lp_typemap(placed_lp(id)->gid);
        g_tw_lp[id]->type = &g_tw_lp_types[index];
        if (g_st_model_types != NULL)
            g_tw_lp[id]->model_types = &g_st_model_types[index];
    }
}

tw_lpid map_onetype(tw_lpid gid)
{
    (void)gid;
    return 0;
}

void tw_pe_settype(const tw_petype *type)
{
    if (g_tw_pe == NULL)
        fatal("tw_pe_settype was called before tw_init");
    g_tw_pe->type = *type;
}

tw_lp *tw_getlocal_lp(tw_lpid gid)
{
    if (g_tw_mapping == CUSTOM)
        return g_tw_custom_lp_global_to_local_map(gid);
    tw_lpid id = g_tw_mapping == LINEAR ? gid - g_tw_lp_offset : gid / tw_nnodes();
    if (id >= g_tw_nlp || g_tw_lp[id]->gid != gid)
        fatal("tw_getlocal_lp was given the gid %" PRIu64 ", which is not on this rank", gid);
    return g_tw_lp[id];
}

void tw_rand_init_streams(tw_lp *lp, unsigned int count, unsigned int unused)
{
    (void)unused;
    if (count > g_tw_nRNG_per_lp)
        fatal("LP %" PRIu64 " asks for %u random streams, but g_tw_nRNG_per_lp is %u", lp->gid,
              count, g_tw_nRNG_per_lp);
    lp->rng = tw_calloc(TW_LOC, "random streams", sizeof *lp->rng, g_tw_nRNG_per_lp);
    for (unsigned int index = 0; index < count; index++)
        tw_rand_initial_seed(&lp->rng[index], lp->gid * g_tw_nRNG_per_lp + index, NULL);
}

static void place_in_order(void)
{
    bool is_linear = g_tw_mapping == LINEAR;
    tw_lpid per_kp = (g_tw_nlp - 1) / g_tw_nkp + 1;
    if (is_linear)
        g_tw_lp_offset = g_tw_mynode * g_tw_nlp;
    for (tw_kpid kp = 0; kp < g_tw_nkp; kp++)
        tw_kp_onpe(kp, g_tw_pe);
    for (tw_lpid id = 0; id < g_tw_nlp; id++) {
        tw_lp_onpe(id, g_tw_pe, is_linear ? g_tw_lp_offset + id : id * tw_nnodes() + g_tw_mynode);
        tw_lp_onkp(g_tw_lp[id], g_tw_kp[is_linear ? id / per_kp : id % g_tw_nkp]);
    }
}

void tw_define_lps(tw_lpid count, size_t message_size)
{
    if (g_tw_pe == NULL)
        fatal("tw_define_lps was called before tw_init");
    if (count == 0 || count > LS_MAX_LPS)
        fatal("a rank needs from 1 to %d LPs, not %" PRIu64, LS_MAX_LPS, count);
    g_tw_nlp = count;
    g_tw_msg_sz = message_size;
    MPI_Allreduce(&g_tw_nlp, &g_tw_total_lps, 1, MPI_UINT64_T, MPI_SUM, MPI_COMM_ROSS);
    if (g_tw_nkp <= 1)
        g_tw_nkp = usual_kp_count > 0 ? usual_kp_count : 1;
    g_tw_kp = tw_calloc(TW_LOC, "the KPs", sizeof *g_tw_kp, g_tw_nkp);
    g_tw_lp = tw_calloc(TW_LOC, "the LPs", sizeof *g_tw_lp, g_tw_nlp);
    if (g_tw_mapping == LINEAR || g_tw_mapping == ROUND_ROBIN)
        place_in_order();
    else if (g_tw_mapping == CUSTOM && g_tw_custom_initial_mapping != NULL)
        g_tw_custom_initial_mapping();
    else
        fatal("g_tw_mapping must be LINEAR, ROUND_ROBIN, or CUSTOM with a "
              "g_tw_custom_initial_mapping");
    for (tw_lpid id = 0; g_tw_rng_default == 1 && id < g_tw_nlp; id++)
        tw_rand_init_streams(placed_lp(id), g_tw_nRNG_per_lp, 0);
}

void lps_check(void)
{
    if (g_tw_lp == NULL)
        fatal("tw_run was called before tw_define_lps");
    for (tw_lpid id = 0; id < g_tw_nlp; id++) {
        const tw_lp *lp = placed_lp(id);
        if (lp->kp == NULL)
            fatal("LP %" PRIu64 " is on no KP; call tw_lp_onkp for it", lp->gid);
        if (lp->type == NULL)
            fatal("LP %" PRIu64 " has no type; call tw_lp_settype for it", lp->gid);
    }
}

void lps_start(void)
{
    if (g_tw_pe->type.pre_lp_init != NULL)
        g_tw_pe->type.pre_lp_init(g_tw_pe);
    for (tw_lpid id = 0; id < g_tw_nlp; id++) {
        tw_lp *lp = g_tw_lp[id];
        if (lp->cur_state == NULL)
            lp->cur_state = tw_calloc(TW_LOC, "an LP's state", lp->type->state_sz, 1);
        if (lp->type->init != NULL)
            lp->type->init(lp->cur_state, lp);
    }
    if (g_tw_pe->type.post_lp_init != NULL)
        g_tw_pe->type.post_lp_init(g_tw_pe);
    tw_net_barrier();
    for (tw_lpid id = 0; id < g_tw_nlp; id++) {
        if (g_tw_lp[id]->type->pre_run != NULL)
            g_tw_lp[id]->type->pre_run(g_tw_lp[id]->cur_state, g_tw_lp[id]);
    }
}

void lps_finish(void)
{
    for (tw_kpid id = 0; id < g_tw_nkp; id++) {
        if (g_tw_kp[id] != NULL)
            g_tw_kp[id]->last_sig = ((const kernel_process *)g_tw_kp[id])->committed;
    }
    for (tw_lpid id = 0; id < g_tw_nlp; id++) {
        if (g_tw_lp[id]->type->final != NULL)
            g_tw_lp[id]->type->final(g_tw_lp[id]->cur_state, g_tw_lp[id]);
    }
}
