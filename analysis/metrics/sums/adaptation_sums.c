#include "analysis/metrics/sums/adaptation_sums.h"

#include "analysis/read/batches.h"

static void advance(adaptation_sums *sums, adaptation_figures *figures, double at, uint64_t step)
{
    const listed_migration *latest = &sums->latest;
    sums->worker_seconds += fmax(0, at - latest->at) * latest->record.workers;
    if (latest->record.clusters > 1 && step > latest->record.step)
        figures->shared_steps += step - latest->record.step;
}

status adaptation_add_migration(adaptation_sums *sums, analysis *result,
                                const migration_record *migration, double at, failure *failure)
{
    adaptation_figures *figures = &result->adaptation;
    if (migration->reason >= MOVE_REASON_COUNT || migration->obstacle >= OBSTACLE_COUNT ||
        migration->workers == 0 || migration->workers > result->config.workers)
        return damaged(failure, "a migration");
    if (figures->listed == NULL &&
        !ARENA_ARRAY(&result->memory, figures->listed, LISTED_MIGRATIONS))
        return out_of_memory(failure);
    at = migration->reason == MOVE_START ? 0 : fmax(at, sums->latest.at);
    advance(sums, figures, at, migration->step);
    sums->latest = (listed_migration){at, *migration};
    figures->is_adaptive = true;
    figures->migrations += migration->reason != MOVE_START;
    figures->moved_lps += migration->lps;
    if (migration->obstacle != OBSTACLE_NONE)
        figures->obstacle = migration->obstacle;
    if (figures->listed_count < LISTED_MIGRATIONS)
        figures->listed[figures->listed_count++] = sums->latest;
    return STATUS_OK;
}

status adaptation_add_pause(analysis *result, const pause_record *pause, failure *failure)
{
    if (pause->worker >= result->config.workers)
        return damaged(failure, "a worker's number");
    double *costs = result->workers[pause->worker].costs;
    costs[COST_MIGRATION] += (double)pause->migration_ns * 1e-9;
    costs[COST_PARKED] += (double)pause->parked_ns * 1e-9;
    return STATUS_OK;
}

void adaptation_conclude(adaptation_sums *sums, analysis *result)
{
    adaptation_figures *figures = &result->adaptation;
    if (!figures->is_adaptive) {
        *figures = (adaptation_figures){.mean_workers = result->config.workers,
                                        .shared_steps = result->end.steps};
        return;
    }
    double end = fmax(result->wall, sums->latest.at);
    advance(sums, figures, end, result->end.steps);
    figures->mean_workers = end > 0 ? sums->worker_seconds / end : sums->latest.record.workers;
}
