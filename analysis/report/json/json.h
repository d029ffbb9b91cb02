/* Analyses as JSON. docs/commands.md lists the keys, which scripts rely on. */
#pragma once

#include "analysis/report/json/json_stream.h"
#include "analysis/report/text/text.h"

/* The keys that `run` prints and `analyze` repeats. What needs the closing totals is null unless
 * `closed`. */
json_t *json_run(const run_config_record *config, const run_end_record *end, bool closed);
json_t *json_adaptation(uint64_t migrations, double mean_workers, uint32_t workers,
                        obstacle latest);

/* Writes the members of an analysis into the open object. `against` may be NULL. */
void json_analysis(json_stream *stream, const analysis *analysis, const comparison *against);
/* Writes all that json_analysis does but the lists of workers and LPs. */
void json_summary(json_stream *stream, const analysis *analysis, const comparison *against);
json_t *json_lp(const analysis *analysis, uint32_t id);
void json_comparison(json_stream *stream, const compared_run *runs, size_t count);
