/* The sections of `lockstep report`. A run is the object of `analyze --json`, with its series. */

/** @typedef {Record<string, any>} Run */

const PHASE_COLOURS = { work: "blue", mail: "green", spawn: "pink", tracing: "yellow", other: "grey", barrier: "orange" };
const WAIT_KINDS = { barrier: "barrier wait", thread: "thread creation", task: "task spawn", steal: "steal", switch: "switch" };

const BINS_IN_POINT = 5;
const FEWEST_FOR_HISTOGRAM = 8;

/** @type {Run[]} */
const runs = data.runs;

/** @param {Run} run @returns {number} the workers' time in all */
const wholeTime = (run) => run.run.workers * run.run.wall_seconds;

/** @param {Run} run @returns {boolean} */
const hasAdapted = ({ run }) => run.migrations > 0 || run.mean_active_workers < run.workers;

/** @param {(run: Run) => (Node|false)[]} content @param {Run[]} [shown] @returns {HTMLElement} */
const eachRun = (content, shown = runs) => panels(...shown.map((run) => card(runs.length > 1 ? run.label : "", ...content(run))));

/** @param {Run} run @returns {Node[]} */
function speedupOf(run) {
    if (runs.length === 1)
        return [element("p.figure", asSpeedup(run.complete ? (run.breakdown_seconds.events + run.breakdown_seconds.engine) / run.run.wall_seconds : NaN)),
            element("p.note", "speedup, estimated as the work over the wall time. To measure it, name a sequential trace first.")];
    return [element("p.figure", asSpeedup(run.speedup)), element("p.note", run === runs[0] ? "the baseline" : `speedup over ${runs[0].label}`)];
}

/** @param {Run} run @returns {Node[]} */
function lossOf(run) {
    const explain = (finding) => [
        element("p", element("strong", finding.cost_seconds > 0 ? `${finding.code}, ${asPercent(finding.cost_seconds / (run.run.wall_seconds + run.run.setup_seconds))} of the time. ` : `${finding.code}. `), finding.message),
        element("h4", "What to try"), finding.options && element("p", "Add ", element("code.options", finding.options.join(" ")), finding.predicted_gain ? `, for a predicted gain of ${asSpeedup(finding.predicted_gain)}.` : "."),
        element("p", ...withCode(finding.advice))].filter((part) => part);
    const [first, ...others] = run.findings;
    if (first)
        return [element("h4", first.cost_seconds > 0 ? "Largest loss" : "Memory"), ...explain(first),
            ...others.map((other) => element("details", element("summary", `Also: ${other.code}`), ...explain(other)))];
    const [name, seconds] = Object.entries(run.breakdown_seconds).filter(([cost]) => cost !== "events" && cost !== "engine").sort((a, b) => b[1] - a[1])[0];
    return [element("h4", "Largest loss"), element("p", element("strong", `${name}, ${asPercent(seconds / wholeTime(run))} of the run.`)),
        element("h4", "What to try"), element("p", run.run.workers > 1 ? "Nothing stands out. Try more workers, or cheaper handlers." : "Nothing stands out. Try a parallel run.",
            run.handlers?.length > 0 && ` The costliest handler is ${handlerName(run.handlers[0])}, with ${asPercent(run.handlers[0].share)} of the work.`)];
}

function addVerdict() {
    const first = runs[0].run;
    document.title = `${first.model}: Lockstep report`;
    main.append(element("h1", `Where ${first.model} spends its time`),
        element("p.note", `${counted(first.lps, "LP")}, ${counted(first.events, "event")} ${first.end === null ? "in all" : `to time ${first.end}`}, grain ${asSeconds(first.grain_seconds)}, on ${counted(first.cpus, "CPU")}`),
        element("div.panels.verdict", ...runs.map((run) => card(run.label, ...speedupOf(run),
            element("p", `${asSeconds(run.run.wall_seconds)} on ${run.run.backend}, ${counted(run.run.workers, "worker")}${run.run.steps ? `, ${run.run.protocol}` : ""}`),
            !run.complete && element("p.alert", "This trace is incomplete."),
            !run.same_simulation && element("p.alert", `It did not simulate the same thing as the baseline: ${run.differences}`),
            ...lossOf(run)))));
}

function addBreakdown() {
    const datasets = Object.entries(COST_COLOURS).filter(([cost]) => runs.some((run) => run.breakdown_seconds[cost] > 0)).map(([cost, shade]) => ({
        label: cost, backgroundColor: colour(shade), maxBarThickness: 30, pointStyle: "rect", data: runs.map((run) => run.breakdown_seconds[cost] / wholeTime(run)) }));
    const label = (item) => `${item.dataset.label}: ${asPercent(item.raw)}, ${asSeconds(runs[item.dataIndex].breakdown_seconds[item.dataset.label])}`;
    const factors = ["load_balance", "serialization", "transfer", "parallel"].map((factor) => (
        { title: factor === "parallel" ? "efficiency" : factor.replace("_", " "), value: (run) => run.efficiency[factor], format: asPercent }));
    addSection("Breakdown", "The blues are useful work: the model's events, and the engine's queues around them. The rest is the price of running in parallel.",
        panels(card("", breakdownChart(runs.map((run) => run.label), datasets, label, Math.max(160, 100 + 34 * runs.length)),
        table([{ title: "run", value: (run) => run.label }, { title: "wall time", value: (run) => run.run.wall_seconds, format: asSeconds },
            { title: "steps", value: (run) => run.run.steps, format: asNumber }, ...factors], runs))));
}

/** An asynchronous run has no barrier. @param {string} phase @param {Run[]} shown @returns {string} */
function phaseName(phase, shown) {
    if (phase === "other" && shown.some(hasAdapted))
        return "parked, migration or other";
    return phase === "barrier" ? [...new Set(shown.map((run) => (run.asynchronous ? "blocked" : phase)))].join(" or ") : phase;
}

/** @param {Run} run @returns {Node[]} */
function timelineOf(run) {
    const phases = Object.entries(PHASE_COLOURS).map(([phase, shade]) => [phase, colour(shade)]);
    const labels = run.tracks.map((track) => (track.first === track.last ? `worker ${track.first}` : `workers ${track.first}\u2013${track.last}`));
    return [gridChart({
        description: "What each worker does over time", labels, rowHeight: labels.length > 4 ? 22 : 44, rowGap: 4, bins: run.tracks[0].work.length, seconds: run.run.wall_seconds,
        paint(context, row, bin, [x, y, width, height]) {
            const whole = Math.max(100, phases.reduce((sum, [phase]) => sum + run.tracks[row][phase][bin], 0));
            let bottom = y + height;
            for (const [phase, shade] of phases) {
                const part = (height * run.tracks[row][phase][bin]) / whole;
                context.fillStyle = shade;
                context.fillRect(x, bottom - part, width, part);
                bottom -= part;
            }
        },
        tell: (row, bin) => [labels[row], ...phases.filter(([phase]) => run.tracks[row][phase][bin] > 0).map(([phase]) => `${phaseName(phase, [run])}: ${run.tracks[row][phase][bin]} %`)].join("\n"),
    })];
}

/** @param {Run} run @returns {Node[]} */
function heatMapOf(run) {
    const values = run.heat.flatMap((row) => row.busy).filter((value) => value > 0).sort((a, b) => a - b);
    if (values.length === 0)
        return [element("p.note", "No LP's load was recorded.")];
    const top = values[Math.floor(0.995 * (values.length - 1))];
    const name = (row) => (row.count === 1 ? row.first : `${row.first} to ${row.last} (${asNumber(row.count)} LPs)`);
    return [gridChart({
        description: "How busy the LPs are over time", labels: run.heat.map((row) => (row.count === 1 ? row.first : `${row.first} +${asNumber(row.count - 1)}`)),
        rowHeight: run.heat.length > 16 ? 11 : 20, rowGap: 1, bins: run.heat[0].busy.length, seconds: run.run.wall_seconds,
        paint(context, row, bin, box) {
            context.fillStyle = heatColour(Math.sqrt(run.heat[row].busy[bin] / top));
            context.fillRect(...box);
        },
        tell: (row, bin) => `${name(run.heat[row])}\n${run.heat[row].count > 1 ? "each " : ""}busy for ${asPercent(run.heat[row].busy[bin])} of the time`,
    }), heatLegend("idle", `busy ${asPercent(top)} of the time (square-root scale)`),
    !run.heat_is_fine && element("p.note", ...withCode("This trace has only totals that are 250 ms or more apart."))];
}

/** @param {Run} run @returns {Node[]} */
function lpTableOf(run) {
    if (run.lps.length === 0)
        return [element("p", "No LP can be told from the usual one. ", ...withCode("`lockstep analyze --csv lps` lists all."))];
    return [table([{ title: "LP", value: (lp) => lp.name }, { title: "cluster", value: (lp) => lp.cluster, format: asNumber },
        { title: "events", value: (lp) => lp.events, format: asNumber }, { title: "busy", value: (lp) => lp.busy_seconds, format: asSeconds },
        { title: "95 % interval", value: (lp) => asInterval(lp.busy_low_seconds, lp.busy_high_seconds) },
        { title: "per event", value: (lp) => lp.busy_seconds / lp.events, format: asSeconds },
        { title: "of all", value: (lp) => lp.busy_seconds / run.all_busy_seconds, format: asPercent },
        ...(isOptimistic(run) ? [{ title: "undone", value: (lp) => lp.undone_events, format: asNumber }, { title: "wasted", value: (lp) => lp.undone_seconds, format: asSeconds }] : [])], run.lps, 3),
    run.lps.length < run.run.lps && element("p.note", `The ${asNumber(run.lps.length)} busiest of ${asNumber(run.run.lps)}${run.handlers ? ", of those that can be told from the usual LP" : ""}. `, ...withCode("`lockstep analyze --csv lps` lists all."))];
}

/** @param {Run} run @returns {Node[]} */
function criticalPathOf({ critical_path: path, time_range: range }) {
    return [element("p", `Work ${asSeconds(path.work_seconds)}, span ${asSeconds(path.span_seconds)}${range ? `, from time ${range.from} to ${range.to}` : ""}: no speedup can pass `, element("strong", asNumber(path.parallelism)), "."),
        table([{ title: "LP", value: (lp) => lp.name }, { title: "share of the span", value: (lp) => lp.share, format: asPercent }], path.lps, 1)];
}

/**
 * @param {string} title @param {Format} format @param {Run[]} shown
 * @param {(sum: (series: string) => number) => number} value of a point, from the sums over its bins
 * @returns {HTMLElement}
 */
function overTime(title, format, shown, value) {
    const pointsOf = ({ over_time: series, run }) => Array.from({ length: series.events.length / BINS_IN_POINT }, (_, point) => ({
        x: ((point + 0.5) * BINS_IN_POINT * run.wall_seconds) / series.events.length,
        y: value((name) => series[name].slice(point * BINS_IN_POINT, (point + 1) * BINS_IN_POINT).reduce((a, b) => a + b)),
    })).filter((point) => Number.isFinite(point.y));
    const datasets = shown.map((run) => ({ label: run.label, ...seriesStyle(runs.indexOf(run)), borderWidth: 1.5, pointRadius: (context) => (context.dataIndex % 5 === 2 ? 4 : 0), data: pointsOf(run) }));
    return card("", chart(title, {
        type: "line", data: { datasets },
        options: { interaction: { mode: "nearest", intersect: false }, scales: { x: axis("wall time", asSeconds, { min: 0, max: Math.max(...shown.map((run) => run.run.wall_seconds)), ticks: { includeBounds: false } }), y: axis(title, format, { beginAtZero: true }) },
            plugins: { tooltip: { callbacks: { title: ([item]) => `At ${asSeconds(item.parsed.x)}`, label: (item) => `${item.dataset.label}: ${format(item.parsed.y)}` } } } },
    }));
}

/** @param {Run} run @returns {Node[]} */
function distributionsOf(run) {
    const kinds = Object.keys(WAIT_KINDS).map((kind, index) => ({ kind, index, counts: run.octaves[kind], summary: run.spawn_seconds[kind] ?? run.barrier_wait_seconds }))
        .filter(({ summary }) => summary.count > 0);
    const drawn = kinds.filter(({ kind, summary }) => kind === "barrier" || summary.count >= FEWEST_FOR_HISTOGRAM);
    const used = run.octaves.barrier.map((_, octave) => octave).filter((octave) => drawn.some(({ counts }) => counts[octave] > 0));
    const octaves = Array.from({ length: used.at(-1) - used[0] + 1 }, (_, index) => used[0] + index);
    const datasets = drawn.map(({ kind, index, counts, summary }) => (
        { label: WAIT_KINDS[kind], ...seriesStyle((index + 1) % 5), borderWidth: 0, pointStyle: "rect", data: octaves.map((octave) => counts[octave] / summary.count) }));
    return [chart("The distributions of waits and spawn costs", {
        type: "bar", data: { labels: octaves.map((octave) => asSeconds(2 ** octave * 1e-9)), datasets },
        options: { interaction: { mode: "index", intersect: false },
            scales: { x: { title: { display: true, text: "duration, from the label to twice that" }, grid: { display: false }, ticks: { maxRotation: 0, autoSkipPadding: 14 } }, y: axis("share of its kind", asPercent) },
            plugins: { tooltip: { callbacks: { title: ([item]) => `${item.label} to ${asSeconds(2 ** octaves[item.dataIndex] * 2e-9)}`, label: (item) => `${item.dataset.label}: ${asPercent(item.raw)}` } } } },
    }), table([{ title: "kind", value: ({ kind }) => WAIT_KINDS[kind] }, { title: "count", value: ({ summary }) => summary.count, format: asNumber },
        ...[["mean", "mean"], ["median", "median"], ["p99", "99th"], ["max", "max"]].map(([key, title]) => ({ title, value: ({ summary }) => summary[key], format: asSeconds }))], kinds)];
}

/** @param {[string, string][]} rows @returns {HTMLElement} */
const figureList = (rows) => element("p", ...rows.flatMap(([figure, name], index) => [index > 0 && "; ", element("strong", figure), ` ${name}`]), ".");

/** @param {Run} run @returns {Object} They stand under the protocol's name. */
function protocolFigures(run) {
    return run[run.run.protocol.replaceAll("-", "_")] ?? {};
}

/** @param {Run} run @returns {boolean} */
function isOptimistic(run) {
    return "undone_share" in protocolFigures(run);
}

/** @param {{from: ?string, to: ?string}} link @returns {string} */
const linkName = (link) => `${link.from ?? "any LP"} \u2192 ${link.to ?? "any LP"}`;

/** @param {Run} run @returns {Node[]} */
function nullMessagesOf(run) {
    const figures = protocolFigures(run);
    return [figureList([[asNumber(figures.null_messages_per_event), "null messages for each event"], [asNumber(figures.recoveries), "deadlock recoveries"], [asSeconds(figures.blocked_seconds), "blocked, over all clusters"]]),
        figures.channels.length > 0 && table([{ title: "clusters", value: (channel) => `${channel.from_cluster} \u2192 ${channel.to_cluster}` }, { title: "shortest link", value: linkName },
            { title: "null messages", value: (channel) => channel.null_messages, format: asNumber }, { title: "blocked", value: (channel) => channel.blocked_seconds, format: asSeconds }], figures.channels, 3)];
}

/** @param {Run} run @returns {Node[]} */
function rollbacksOf(run) {
    const figures = protocolFigures(run);
    const lengths = figures.rollback_length;
    return [figureList([[asPercent(figures.undone_share), "of the events that ran were undone"], [asNumber(figures.rollbacks), lengths.count > 0 ? `rollbacks, of ${asNumber(lengths.mean)} events on average and ${asNumber(lengths.max)} at most` : "rollbacks"],
        [asNumber(figures.anti_messages), "anti-messages"], [asNumber(figures.lazy_hits), "sends spared by laziness"], [asNumber(figures.coasted_events), "events coasted through"]]),
    figureList([[asNumber(figures.saved_states), `states of ${asBytes(figures.saved_bytes / figures.saved_states)} saved in ${asSeconds(figures.state_saving_seconds)}`], [asSeconds(figures.fossil_collection_seconds), "of fossil collection"],
        [asNumber(figures.mean_gvt_lag), `mean GVT lag, in a window of ${asNumber(figures.mean_window)}`]]),
    figures.links.length > 0 && table([{ title: "link", value: linkName }, { title: "rollbacks", value: (link) => link.rollbacks, format: asNumber },
        { title: "events undone", value: (link) => link.undone_events, format: asNumber }], figures.links, 2)];
}

function addProtocols() {
    const conservative = runs.filter((run) => protocolFigures(run).channels);
    const optimistic = runs.filter(isOptimistic);
    const counting = runs.filter((run) => run.own_counters.some(({ count }) => count > 0));
    const figure = ({ name, label, count }) => [name.endsWith("_bytes") ? asBytes(count) : asNumber(count), label];
    if (counting.length > 0)
        addSection("Counted by the protocol", "Each figure is the sum over the whole run.", eachRun((run) => [figureList(run.own_counters.map(figure))], counting));
    if (conservative.length > 0)
        addSection("Null messages", "A cluster is blocked by the channel whose clock is earliest. Meanwhile its worker may run another cluster.", eachRun(nullMessagesOf, conservative),
            panels(overTime("null messages for each event", asNumber, conservative, (sum) => sum("null_messages") / sum("events"))));
    if (optimistic.length > 0)
        addSection("Rollbacks", "A link is blamed when its event or anti-message rolls the receiver back. The lag is how far a cluster has run beyond GVT, in simulated time.", eachRun(rollbacksOf, optimistic),
            panels(overTime("share of events undone", asPercent, optimistic, (sum) => sum("undone_events") / (sum("events") + sum("undone_events"))),
                overTime("GVT lag", asNumber, optimistic, (sum) => sum("lag_sum") / sum("lag_samples"))));
}

/** @param {Run} run @returns {Node[]} */
function migrationsOf({ moves, breakdown_seconds: breakdown, run }) {
    const { migrations, mean_active_workers: mean } = run;
    const isWhole = moves.length > migrations;
    const points = [...moves.map((move) => ({ x: move.at_seconds, y: move.workers, move })), ...(isWhole ? [{ x: run.wall_seconds, y: moves.at(-1).workers }] : [])];
    const label = ({ raw }) => (raw.move ? `${raw.move.reason}: ${counted(raw.y, "worker")}, ${counted(raw.move.lps, "LP")} moved` : "the end");
    return [figureList([[asNumber(mean), `of ${counted(run.workers, "worker")} in use on average`], [asNumber(migrations), migrations === 1 ? "migration" : "migrations"],
        [asPercent(breakdown.migration / run.workers / run.wall_seconds), "of the workers' time spent on them"]]),
    chart("The workers in use over time", {
        type: "line", data: { datasets: [{ ...seriesStyle(0), stepped: true, pointRadius: ({ raw }) => (raw?.move ? 3 : 0), data: points }] },
        options: { interaction: { mode: "nearest", intersect: false }, plugins: { legend: { display: false }, tooltip: { callbacks: { title: ([item]) => `At ${asSeconds(item.raw.x)}`, label } } },
            scales: { x: axis("wall time", asSeconds, { min: 0, max: run.wall_seconds, ticks: { includeBounds: false } }), y: axis("workers in use", asNumber, { min: 0, suggestedMax: 1.1 * run.workers, ticks: { precision: 0 } }) } },
    }, 200),
    table([{ title: "at", value: (move) => move.at_seconds, format: asSeconds }, { title: "reason", value: (move) => move.reason },
        ...[["gst", "GST"], ["workers", "workers"], ["lps", "LPs moved"], ["events", "events moved"]].map(([key, title]) => ({ title, value: (move) => move[key], format: asNumber })),
        { title: "took", value: (move) => move.seconds, format: asSeconds }], moves),
    !isWhole && element("p.note", `These are the first ${asNumber(moves.length - 1)}.`)];
}

function addPool() {
    const seen = runs.filter((run) => run.pool.hit_rate !== null);
    addSection("Pool", "Where event bodies come from. An outside allocator hides its misses. `record --watch-pool` shows who holds the memory.",
        panels(overTime("size of the pool", asBytes, runs, (sum) => sum("pool_bytes") / BINS_IN_POINT),
            seen.length > 0 && overTime("allocations that miss", asPercent, seen, (sum) => sum("misses") / sum("allocations"))),
        panels(card("", table([{ title: "run", value: (run) => run.label }, { title: "pool", value: (run) => run.run.pool },
            { title: "allocations", value: (run) => run.pool.allocations, format: asNumber }, { title: "misses", value: (run) => run.pool.misses, format: asNumber },
            { title: "hit rate", value: (run) => run.pool.hit_rate, format: asHitRate },
            { title: "peak size", value: (run) => run.pool.peak_bytes, format: asBytes }], runs))));
}

function addScaling() {
    const { prediction } = data;
    if (!prediction) {
        addSection("Predicted scaling", "This needs a deeper trace. Record one with `--level lp --workers 1`, and add it to the report.");
        return;
    }
    const backends = [...new Set(prediction.predictions.map((point) => point.backend))];
    const datasets = backends.map((backend, index) => ({
        label: backend, ...seriesStyle(index), pointRadius: 4, segment: { borderDash: ({ p1 }) => (p1.raw.extrapolated ? [5, 4] : undefined) },
        data: prediction.predictions.filter((point) => point.backend === backend).map((point) => ({ x: point.workers, y: point.speedup, ...point })) }));
    const measured = runs.filter((run) => runs[0].run.workers === 1 && run.run.workers > 1 && run.same_simulation && run.run.protocol === prediction.protocol);
    if (measured.length > 0)
        datasets.push({ label: "measured", ...seriesStyle(6), pointStyle: "crossRot", showLine: false, pointRadius: 6, order: -1, data: measured.map((run) => ({ x: run.run.workers, y: run.speedup, ...run.run })) });
    const label = ({ raw, dataset }) => `${raw.backend}: ${asSpeedup(raw.y)} in ${asSeconds(raw.wall_seconds)}, ${dataset.label === "measured" ? "measured" : raw.extrapolated ? "extrapolated" : "predicted"}`;
    const counts = datasets[0].data.map((point) => ({ value: point.x }));
    const reasons = backends.map((backend) => {
        const plateau = prediction.plateaus.find((found) => found.backend === backend);
        return element("p", element("strong", `${backend} `), plateau ? `levels off at ${asSpeedup(plateau.speedup)} on ${counted(plateau.workers, "worker")}: ${plateau.reason.replaceAll("`", "")}.` : "does not level off.");
    });
    addSection("Predicted scaling", `A replay of run ${prediction.from + 1} under ${prediction.protocol}. The costs are of a machine with ${counted(prediction.cpus, "CPU")}, and the dashed lines are extrapolated.`,
        panels(card("", chart("The predicted speedup against workers", {
            type: "line", data: { datasets },
            options: { interaction: { mode: "nearest", axis: "x", intersect: false }, plugins: { tooltip: { callbacks: { title: ([item]) => counted(item.raw.x, "worker"), label } } },
                scales: { x: axis("workers", asNumber, { type: "logarithmic", min: 1, max: counts.at(-1).value, afterBuildTicks: (scale) => { scale.ticks = counts; } }), y: axis("speedup", asNumber, { beginAtZero: true }) } },
        }, 320)), card("Why it levels off", ...reasons)));
}

present(() => {
    const stepped = runs.filter((run) => run.run.steps > 0 && !run.asynchronous);
    const waiting = stepped.filter((run) => run.barrier_wait_seconds.count > 0);
    const deep = runs.filter((run) => run.critical_path);
    addVerdict();
    addBreakdown();
    addModel();
    addProtocols();
    addSection("Workers over time", `Each column is a moment of the run, filled by what the worker did in it.${runs.some(isOptimistic) ? " Work includes what is later undone." : ""}`,
        legend(Object.entries(PHASE_COLOURS).map(([phase, shade]) => [phaseName(phase, runs), shade])), eachRun(timelineOf));
    if (runs.some(hasAdapted))
        addSection("Migrations", "The adaptive mapping tries fewer workers (gather), more (spread), a more even load (rebalance) or another cut (recut). It undoes a move that does not pay.",
            eachRun(migrationsOf, runs.filter(hasAdapted)));
    addSection("LP load over time", "The time in handlers. If there are many LPs, those that stand out come first, and then ranges of the rest.", eachRun(heatMapOf));
    addSection("LPs", "Click a heading to sort.", eachRun(lpTableOf));
    addWaiting();
    if (deep.length > 0)
        addSection("Critical path", "The longest chain of events that must follow one another.", eachRun(criticalPathOf, deep));
    if (stepped.length > 0)
        addSection("Events per step", "Each step ends at a barrier, so it must hold enough work to pay for one.", panels(overTime("events per step", asNumber, stepped, (sum) => sum("events") / sum("steps"))));
    if (waiting.length > 0)
        addSection("Waits and spawns", "How long each wait at the barrier and each act of scheduling took.", eachRun(distributionsOf, waiting));
    addPool();
    addMemory(runs);
    addScaling();
});
