/* The globals of ROSS's interface, with its defaults. */
#include <ross.h>

tw_synch g_tw_synchronization_protocol = NO_SYNCH;
double g_tw_ts_end = 100000;
double g_tw_lookahead = 0.005;
tw_seed g_tw_rng_seed;
unsigned int g_tw_sim_started;

MPI_Comm MPI_COMM_ROSS = MPI_COMM_WORLD;
tw_peid g_tw_mynode;
tw_peid g_tw_masternode;
tw_peid g_tw_npe = 1;
tw_pe *g_tw_pe;

tw_lpid g_tw_nlp;
tw_lpid g_tw_total_lps;
tw_lpid g_tw_lp_offset;
tw_kpid g_tw_nkp = 1;
tw_lp **g_tw_lp;
tw_kp **g_tw_kp;
size_t g_tw_msg_sz;
tw_lp_map g_tw_mapping = LINEAR;
map_custom_f g_tw_custom_initial_mapping;
map_local_f g_tw_custom_lp_global_to_local_map;
tw_lptype *g_tw_lp_types;
tw_typemap_f g_tw_lp_typemap = map_onetype;
unsigned int g_tw_nRNG_per_lp = 1;
tw_lpid g_tw_rng_default = 1;

unsigned long long g_tw_clock_rate = 1000000000;

unsigned int g_tw_events_per_pe = 2048;
unsigned int g_tw_events_per_pe_extra;
unsigned int g_tw_mblock = 16;
unsigned int g_tw_gvt_interval = 16;
unsigned int g_tw_gvt_threshold = 1000;
unsigned long long g_tw_max_opt_lookahead = ULLONG_MAX;
unsigned int g_tw_nRNG_core_per_lp = 1;
unsigned int g_tw_memory_nqueues;

void (*g_tw_gvt_hook)(tw_pe *pe, bool is_past_the_end);
unsigned int g_tw_gvt_done;

int g_st_ev_trace;
int g_st_model_stats;
int g_st_engine_stats;
int g_st_use_analysis_lps;
st_model_types *g_st_model_types;
