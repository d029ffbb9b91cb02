#include "analysis/report/csv.h"

#include "analysis/cli/results/rows.h"

static void begin_line(const row *row, FILE *out)
{
    csv_text(row->owner, out);
    fputc(',', out);
    csv_text(row->metric, out);
}

/* Returns how many. */
static size_t list_figures(const row *row, double *cells)
{
    const figures *figures = &row->figures;
    const double all[] = {(double)figures->count,
                          figures->mean,
                          figures->deviation,
                          figures->min,
                          figures->max,
                          figures->mean - row->half_width,
                          figures->mean + row->half_width};
    memcpy(cells, all, sizeof all);
    return COUNT_OF(all) - (row->has_interval ? 0 : 2);
}

static void add_lp(const results *results, const row *row, void *out)
{
    (void)results;
    double cells[7];
    begin_line(row, out);
    csv_end_row(cells, list_figures(row, cells), out);
}

static void add_group(const results *results, const row *row, void *out)
{
    const quantile_list *quantiles = &results->request->quantiles;
    double cells[8 + MOST_QUANTILES];
    size_t count = list_figures(row, cells);
    cells[count++] = row->sum;
    for (size_t i = 0; i < quantiles->count; i++)
        cells[count++] = sketch_quantile(&row->collection->sketch, quantiles->shares[i]);
    begin_line(row, out);
    csv_end_row(cells, count, out);
}

static void add_series(const results *results, const row *row, void *out)
{
    series_reader reader = row_series(results, row);
    for (series_point point; time_series_read(&reader, &point);) {
        begin_line(row, out);
        csv_end_row((double[]){point.time, point.count, point.sum, point.mean}, 4, out);
    }
}

static void add_histogram(const results *results, const row *row, void *out)
{
    (void)results;
    uint32_t cursor = 0;
    for (const sketch_bin *bin; (bin = sketch_next(&row->collection->sketch, &cursor)) != NULL;) {
        begin_line(row, out);
        csv_end_row((double[]){bin->min, bin->max, exact_sum_value(&bin->weight)}, 3, out);
    }
}

static void write_chosen(const results *results, FILE *out)
{
    const network *network = &results->run->network;
    fputs("statistic,value,runs,ci95_low,ci95_high\n", out);
    for (size_t i = 0; i < network->chosen_count; i++) {
        chosen_result result = results_chosen(results, i);
        csv_text(network->chosen[i].name, out);
        csv_end_row((double[]){result.value, (double)result.runs, result.value - result.half_width,
                               result.value + result.half_width},
                    4, out);
    }
}

void results_csv(const results *results, FILE *out)
{
    const results_request *request = results->request;
    const char *interval = results->replications != NULL ? ",ci95_low,ci95_high" : "";
    if (request->table == result_tables[TABLE_LPS]) {
        fprintf(out, "lp,metric,count,mean,stddev,min,max%s\n", interval);
        rows_of_lps(results, add_lp, out);
    } else if (request->table == result_tables[TABLE_GROUPS]) {
        fprintf(out, "group,metric,count,mean,stddev,min,max%s,sum", interval);
        for (size_t i = 0; i < request->quantiles.count; i++)
            fprintf(out, ",q%s", request->quantiles.names[i]);
        fputc('\n', out);
        rows_of_subjects(results, add_group, out);
    } else if (request->table == result_tables[TABLE_SERIES]) {
        fputs("group,metric,time,count,sum,mean\n", out);
        rows_of_subjects(results, add_series, out);
    } else if (request->table == result_tables[TABLE_CHOSEN]) {
        write_chosen(results, out);
    } else {
        fputs("group,metric,low,high,weight\n", out);
        rows_of_subjects(results, add_histogram, out);
    }
}
