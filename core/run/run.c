#include "core/run/run.h"

#include <unistd.h>

#include "core/base/hash.h"
#include "core/base/system/machine.h"
#include "core/base/system/machine_memory.h"
#include "core/engine/lp/grain.h"
#include "core/engine/statistics/chosen.h"
#include "core/engine/trace/describe.h"
#include "core/run/lay_out.h"
#include "probes/enlist.h"

/* The group that this process belongs to for the run, if any. */
static const process_group *joined_group(const run *run)
{
    const process_group *group = settings_backend(&run->settings)->processes;
    return group != NULL && group->is_member() ? group : NULL;
}

/* `simulation` may be NULL. */
static status agree(const run *run, const simulation *simulation, status mine, failure *failure)
{
    const process_group *group = joined_group(run);
    bool has_key = simulation != NULL && simulation->failure.status != STATUS_OK;
    return group != NULL ? group->agree(mine, has_key ? &simulation->failed_at : NULL, failure)
                         : mine;
}

static void engage(const run *run, bool is_engaged)
{
    if (joined_group(run) != NULL)
        joined_group(run)->engage(is_engaged);
}

bool run_needs_launch(const run *run)
{
    return settings_backend(&run->settings)->processes != NULL && joined_group(run) == NULL;
}

static status fill_defaults(settings *settings, failure *failure)
{
    const backend *backend = settings_backend(settings);
    if (isnan(settings->end) && settings->model->end == 0)
        return reject(failure, "model %s has no end time of its own; give one with --end",
                      settings->model->name);
    if (isnan(settings->end))
        settings->end = fmin(settings->model->end, END_AT_LAST);
    if (settings->warmup > 0 && settings->warmup >= settings->end)
        return reject(failure, "--warmup must be less than the end time %g, not %g", settings->end,
                      settings->warmup);
    if (backend->own_protocol != NULL) {
        settings->protocol = &backend->own_protocol->choice;
        settings->workers = 1;
        settings->threshold = 0;
        settings->mapping = &auto_mapper.choice;
    }
    settings->mapping = &mapper_in_force(settings)->choice;
    return STATUS_OK;
}

static void drop_line(void *argument, double time, const char *lp, const char *text)
{
    (void)argument;
    (void)time;
    (void)lp;
    (void)text;
}

/* The first process gets the log, so it decides for all whether there is one. */
static void agree_on_log(run *run, const process_group *group)
{
    bool has_log = run->settings.log_sink != NULL;
    group->share(&has_log, sizeof has_log);
    if (run->layout.process > 0)
        run->settings.log_sink = has_log ? drop_line : NULL;
}

static status count_workers(run *run, failure *failure)
{
    layout *layout = &run->layout;
    uint32_t wanted = run->settings.workers;
    const process_group *group = joined_group(run);
    if (group == NULL) {
        layout->workers = wanted > 0 ? wanted : cpus_within_quota(layout->cpus, layout->cpu_quota);
        return STATUS_OK;
    }
    TRY(group->join(layout, failure));
    group->share(&layout->run_id, sizeof layout->run_id);
    agree_on_log(run, group);
    layout->workers = layout->processes;
    if (wanted > 0 && wanted != layout->processes)
        return reject(failure,
                      "--workers is %u, but the launcher started %u processes; leave it out",
                      wanted, layout->processes);
    return STATUS_OK;
}

static status build_and_lay_out(run *run, failure *failure)
{
    settings *settings = &run->settings;
    uint64_t began = clock_wall();
    TRY(pool_check(settings->pool, settings->pool_file, failure));
    TRY(network_build(&run->network, settings->model, settings->assignments,
                      settings->assignment_count, run->layout.processes, failure));
    TRY(collection_plan_make(&run->network, settings, failure));
    run->build_ns = clock_wall() - began;
    TRY(lay_out(settings, &run->network, &run->mapping, &run->layout, failure));
    run->setup_ns = clock_wall() - began;
    return STATUS_OK;
}

static uint64_t hash_network(uint64_t hash, const network *network)
{
    hash = hash_text(hash_word(hash, network->source_hash), network->parameters);
    for (const lp_group *group = network->groups; group < network->groups + network->group_count;
         group++)
        hash = hash_word(hash_word(hash_text(hash, group->name), group->count), group->bytes);
    hash =
        hash_word(hash_word(hash, network->collecting.subjects), network->collecting.has_sketches);
    hash = hash_real(hash, network->collecting.interval);
    for (uint32_t i = 0; i < network->link_count; i++) {
        const lp_link *link = &network->links[i];
        hash = hash_real(hash_word(hash_word(hash, link->from), link->to), link->lookahead);
    }
    return hash_real(hash_real(hash, network->notice), network->any_lookahead);
}

/* What the processes of one run must have in common. Each builds and maps the model for itself, and
 * on another host it may find other files, or another Lockstep. */
static uint64_t fingerprint(const settings *settings, const network *network,
                            const mapping *mapping)
{
    uint64_t hash =
        hash_text(hash_text(settings->seed, LOCKSTEP_VERSION), settings->protocol->name);
    hash = hash_real(hash_real(hash, settings->end), settings->warmup);
    for (ls_lp_id lp = 0; mapping->places != NULL && lp < mapping->lp_count; lp++)
        hash = hash_word(hash, mapping->places[lp].cluster);
    return hash_network(hash_word(hash, mapping->cluster_count), network);
}

static void calibrate(run *run)
{
    settings *settings = &run->settings;
    if (network_mean_grain(&run->network, settings->grain_ns) == 0)
        settings->calibration = 0;
    else if (settings->calibration == 0 && run->layout.process == 0)
        settings->calibration =
            settings->calibrate != NULL ? settings->calibrate() : grain_calibrate();
    if (joined_group(run) != NULL)
        joined_group(run)->share(&settings->calibration, sizeof settings->calibration);
}

status run_prepare(run *run, const settings *settings, failure *failure)
{
    *run = (struct run){.settings = *settings};
    layout *layout = &run->layout;
    layout->run_id = (uint32_t)scramble(clock_read(CLOCK_REALTIME) ^ (uint64_t)getpid() << 40);
    layout->processes = 1;
    layout->cpu_quota = machine_cpu_quota();
    layout->cpu_set = machine_cpus();
    layout->cpus = (uint32_t)CPU_COUNT(&layout->cpu_set);
    status status = fill_defaults(&run->settings, failure);
    TRY(count_workers(run, failure));
    layout->program_bytes = machine_resident().anonymous;
    engage(run, true);
    if (status == STATUS_OK)
        status = build_and_lay_out(run, failure);
    engage(run, false);
    TRY(agree(run, NULL, status, failure));
    if (joined_group(run) != NULL &&
        !joined_group(run)->is_common(fingerprint(&run->settings, &run->network, &run->mapping)))
        return reject(failure, "the processes did not build the same run. Each host needs the same "
                               "Lockstep, options and files, "
                               "and the model's build must give the same network every time");
    calibrate(run);
    return STATUS_OK;
}

static status set_up(run *run, simulation **simulation, monitor *monitor, failure *failure)
{
    const char *problem = enlist_with_recorder();
    if (problem != NULL)
        return give_up(failure, "cannot record: %s", problem);
    uint64_t began = clock_wall();
    TRY(simulation_create(simulation, &run->network, &run->mapping, &run->settings, &run->layout,
                          monitor, failure));
    run->outcome.build_ns = run->build_ns;
    run->outcome.mapping_ns = run->setup_ns - run->build_ns;
    run->outcome.setup_ns = run->setup_ns + clock_wall() - began;
    return STATUS_OK;
}

/* A run that fails in a handler still closes its trace, which then says so. */
static status simulate(run *run, simulation *simulation, failure *failure)
{
    const backend *backend = settings_backend(&run->settings);
    TRY(backend->run(simulation, failure));
    simulation_settle(simulation, &run->outcome);
    if (joined_group(run) != NULL)
        run->outcome.last_event_time = joined_group(run)->greatest(run->outcome.last_event_time);
    status status =
        agree(run, simulation, simulation_conclude(simulation, &run->outcome, failure), failure);
    if (status != STATUS_OK)
        run->outcome.stop = STOP_FAILED;
    else if (joined_group(run) != NULL)
        joined_group(run)->combine(&run->outcome);
    if (backend->own_protocol != NULL)
        run->outcome.steps = 0;
    describe_outcome(simulation, &run->outcome);
    return status;
}

status run_execute(run *run, monitor *monitor, failure *failure)
{
    if (run_needs_launch(run))
        return give_up(failure, "the %s backend needs its processes launched first",
                       run->settings.backend->name);
    simulation *simulation = NULL;
    engage(run, true);
    status status = set_up(run, &simulation, monitor, failure);
    status = agree(run, simulation, status, failure);
    if (status == STATUS_OK)
        status = simulate(run, simulation, failure);
    if (run->settings.log_sink != NULL && joined_group(run) != NULL)
        joined_group(run)->gather_log(simulation != NULL ? &simulation->log : NULL, MOMENT_NEVER);
    if (run->settings.log_sink != NULL && simulation != NULL)
        log_release(&simulation->log, &run->network, MOMENT_NEVER);
    simulation_destroy(simulation);
    engage(run, false);
    return status;
}

void run_free(run *run)
{
    outcome_free(&run->outcome);
    mapping_free(&run->mapping);
    network_free(&run->network);
}
