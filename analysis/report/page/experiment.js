/* The sections of a sweep's or a study's report. The data is results.json. */

/** @typedef {Record<string, any>} Cell */
/** @typedef {{median: number, low?: number, high?: number}} Estimate */

const MOST_CHARTS = 12;
const MOST_BARS = 48;

/** @type {Cell[]} */
const cells = data.cells.map((cell, index) => ({ ...cell, index }));
const timed = cells.filter((cell) => cell.wall_seconds);

/** @param {Cell[]} some @param {(cell: Cell) => any} key @returns {Cell[][]} */
function grouped(some, key) {
    const groups = new Map();
    some.forEach((cell) => groups.set(key(cell), [...(groups.get(key(cell)) ?? []), cell]));
    return [...groups.values()];
}

/** @param {Cell[]} some @returns {string[]} the options that have several values among them */
function varied(some) {
    const names = [...new Set(some.flatMap((cell) => Object.keys(cell.options)))];
    return names.filter((name) => new Set(some.map((cell) => cell.options[name]).filter((value) => value)).size > 1 || name === "backend");
}

/** @param {Cell} cell @param {string[]} names @returns {string} */
function nameOf(cell, names) {
    const bare = ["backend", "protocol", "pool", "wait", "grain", "cancellation", "saving"];
    return names.filter((name) => cell.options[name]).map((name) => (bare.includes(name) ? cell.options[name] : `${name.replace(/^p\./, "")} ${cell.options[name]}`)).join(", ") || "default";
}

/** @param {Estimate} estimate @param {Format} format @returns {string} */
const withInterval = (estimate, format) => format(estimate.median) + (estimate.low < estimate.high ? ` (${format(estimate.low)} to ${format(estimate.high)})` : "");

/** Draws the interval of every point or bar that has one. */
const whiskers = {
    id: "whiskers",
    afterDatasetDraw(drawn, { index, meta }) {
        const { ctx: context } = drawn;
        const isFlat = drawn.options.indexAxis === "y";
        const scale = drawn.scales[isFlat ? "x" : "y"];
        context.save();
        context.strokeStyle = meta.type === "bar" ? colour("ink") : drawn.data.datasets[index].borderColor;
        context.lineWidth = 1;
        context.beginPath();
        drawn.data.datasets[index].data.forEach((point, at) => {
            const place = (along, across) => (isFlat ? [along, meta.data[at].y + across] : [meta.data[at].x + across, along]);
            if (!(point.low < point.high))
                return;
            const [low, high] = [point.low, point.high].map((value) => scale.getPixelForValue(value));
            for (const [from, to] of [[[low, 0], [high, 0]], [[low, -3], [low, 3]], [[high, -3], [high, 3]]]) {
                context.moveTo(...place(...from));
                context.lineTo(...place(...to));
            }
        });
        context.stroke();
        context.restore();
    },
};

/**
 * @param {string} title what the bars measure @param {Format} format
 * @param {({name: string, verdict: ?string} & Estimate)[]} rows
 * @returns {Node[]}
 */
function bars(title, format, rows) {
    const shade = (row) => colour(row.verdict === "slower" ? "grey" : "sky");
    const scale = axis(title, format, { min: 0, suggestedMax: Math.max(...rows.map((row) => row.high ?? row.median)), ticks: { maxTicksLimit: 4, autoSkipPadding: 12 } });
    return [chart(title, {
        type: "bar", plugins: [whiskers],
        data: { labels: rows.map((row) => row.name), datasets: [{ backgroundColor: rows.map(shade), maxBarThickness: 16, data: rows.map((row) => ({ x: row.median, y: row.name, ...row })) }] },
        options: { indexAxis: "y", interaction: { mode: "nearest", axis: "y", intersect: false },
            scales: { x: scale, y: { grid: { display: false }, ticks: { autoSkip: false } } },
            plugins: { legend: { display: false }, tooltip: { callbacks: { label: ({ raw }) => `${withInterval(raw, format)}${raw.verdict ? `, ${raw.verdict}` : ""}` } } } },
    }, 64 + 20 * rows.length), legend([["the fastest, or within the noise of it", "sky"], ["clearly slower", "grey"]])];
}

/**
 * @param {string} title of the x axis
 * @param {{name: string, points: ({x: number, predicted?: boolean} & Estimate)[]}[]} lines
 * @param {number} [most] of the y axis
 * @param {string[]} [names] of the places 0, 1 and so on, if x is only a rank
 * @returns {HTMLElement}
 */
function speedupCurves(title, lines, most, names) {
    const places = [...new Set(lines.flatMap((line) => line.points.map((point) => point.x)))].sort((a, b) => a - b);
    const datasets = lines.map((line, index) => ({
        label: line.name, ...seriesStyle(index), pointRadius: 4, segment: { borderDash: ({ p1 }) => (p1.raw.predicted ? [5, 4] : undefined) },
        pointBackgroundColor: ({ raw }) => (raw?.predicted ? colour("card") : seriesStyle(index).backgroundColor),
        data: line.points.map((point) => ({ ...point, y: point.median })).sort((a, b) => a.x - b.x) }));
    return chart(`Speedup against ${title}`, {
        type: "line", data: { datasets }, plugins: [whiskers],
        options: { interaction: { mode: "nearest", axis: "x", intersect: false },
            scales: { y: axis("speedup", asNumber, { min: 0, suggestedMax: Math.max(most ?? 0, ...lines.flatMap((line) => line.points.map((point) => point.high ?? 0))) }),
                x: axis(title, names ? (place) => names[place] : asNumber, { type: places[0] > 0 ? "logarithmic" : "linear", min: places[0], max: places.at(-1), afterBuildTicks: (scale) => { scale.ticks = places.map((value) => ({ value })); } }) },
            plugins: { tooltip: { callbacks: { title: ([item]) => `${title}: ${names?.[item.raw.x] ?? item.raw.x}`, label: ({ raw, dataset }) => `${dataset.label}: ${withInterval(raw, asSpeedup)}${raw.predicted ? ", predicted" : ""}` } } } },
    }, 280);
}

/** @param {string} text an option's value @returns {number} with a duration in microseconds */
function numberOf(text) {
    const [, amount, unit] = /^(.*?)\s*(ns|[u\u00b5\u03bc]s|ms|s)?$/.exec(text);
    return Number(amount) * ({ ns: 1e-3, ms: 1e3, s: 1e6 }[unit] ?? 1);
}

/** @param {Cell[]} some @param {string} option @param {(cell: Cell) => string} name */
const linesOf = (some, option, name) => grouped(some.filter((cell) => cell.speedup), name).map((line) => (
    { name: name(line[0]), points: line.map((cell) => ({ x: numberOf(cell.options[option]), ...cell.speedup })) }));

/** @param {string} title */
function addHeading(title) {
    const { machine } = data;
    const failed = cells.filter((cell) => cell.error || !cell.digest_agrees);
    const confidence = Math.min(1, ...timed.map((cell) => cell.wall_seconds.confidence));
    document.title = `${title}: Lockstep`;
    main.append(element("h1", title),
        element("p.note", `Lockstep ${data.version} on ${machine.processor}, ${counted(machine.cpus, "CPU")}, Linux ${machine.kernel}, ${data.began.slice(0, 10)}. `,
            confidence > 0 && `Times are medians of up to ${counted(Math.max(...cells.map((cell) => cell.runs)), "run")}, with intervals of at least ${Math.floor(100 * confidence)} % confidence.`),
        element("p.note.command", data.command),
        ...(data.finished ? [] : [element("p.alert", "It has not finished. The same command resumes it.")]),
        ...failed.slice(0, 10).map((cell) => element("p.alert", `Cell ${cell.index} (${nameOf(cell, varied(cells))}) ${cell.digest_agrees ? `failed: ${cell.error}` : "gave another digest than the sequential run."}`)));
}

function addCellTable() {
    const figure = (title, name, format) => ["median", "low", "high"].map((part) => ({ title: part === "median" ? title : part, value: (cell) => cell[name]?.[part], format }));
    addSection("Every cell", "Click a heading to sort.", panels(card("", table([{ title: "cell", value: (cell) => cell.index, format: asNumber },
        ...varied(cells).map((name) => ({ title: name, value: (cell) => cell.options[name] ?? "-" })), { title: "runs", value: (cell) => cell.runs, format: asNumber },
        ...figure("time", "wall_seconds", asSeconds), ...figure("speedup", "speedup", asSpeedup), { title: "verdict", value: (cell) => (cell.error ? "failed" : cell.verdict ?? "-") }], cells))));
}

function addSweepCurves() {
    const parallel = timed.filter((cell) => cell.options.backend !== "sequential");
    const names = varied(parallel);
    const drawn = names.filter((name) => name !== "seed" && parallel.every((cell) => Number.isFinite(numberOf(cell.options[name] ?? "?")))).map((name) => (
        [name === "grain" ? "grain in \u00b5s" : name.replace(/^p\./, ""), linesOf(parallel, name, (cell) => nameOf(cell, names.filter((other) => other !== name)))]))
        .filter(([, lines]) => lines.length > 0 && lines.length <= SERIES_COLOURS.length);
    if (drawn.length > 0)
        addSection("Speedup", "Over the sequential run of the same model and grain.", panels(...drawn.map(([title, lines]) => card("", speedupCurves(title, lines)))));
}

function addBreakdowns() {
    const shown = cells.filter((cell) => cell.analysis).slice(0, MOST_BARS);
    if (shown.length === 0)
        return;
    const share = ({ analysis }, cost) => analysis.breakdown_seconds[cost] / (analysis.run.workers * analysis.run.wall_seconds);
    const datasets = Object.entries(COST_COLOURS).filter(([cost]) => shown.some((cell) => share(cell, cost) > 0)).map(([cost, shade]) => (
        { label: cost, backgroundColor: colour(shade), pointStyle: "rect", data: shown.map((cell) => share(cell, cost)) }));
    addSection("Breakdown", "From one further run of each cell, which was recorded and not timed. Its trace is in `traces/`, under the cell's number.",
        panels(card("", breakdownChart(shown.map((cell) => `${cell.index}: ${nameOf(cell, varied(cells))}`), datasets, (item) => `${item.dataset.label}: ${asPercent(item.raw)}`, 100 + 22 * shown.length))));
}

/** @param {string} name a statistic's @param {string} option along the x axis @param {string[]} others that make the lines @returns {HTMLElement} */
function responseCard(name, option, others) {
    const values = [...new Set(data.points.map((point) => point.options[option] ?? ""))];
    const isNumeric = values.every((value) => value !== "" && Number.isFinite(Number(value)));
    const place = (point) => (isNumeric ? Number(point.options[option]) : values.indexOf(point.options[option] ?? ""));
    const datasets = grouped(data.points.filter((point) => point.statistics[name].runs > 0), (point) => nameOf(point, others)).slice(0, MOST_CHARTS).map((line, index) => ({
        label: nameOf(line[0], others), ...seriesStyle(index), pointRadius: 4, showLine: isNumeric,
        data: line.map((point) => ({ point, estimate: point.statistics[name] })).map(({ point, estimate }) => (
            { x: place(point), y: estimate.mean, median: estimate.mean, low: estimate.ci95_low, high: estimate.ci95_high })).sort((a, b) => a.x - b.x) }));
    const ends = datasets.flatMap((line) => line.data.flatMap((point) => [point.low ?? point.y, point.high ?? point.y]));
    const title = option.replace(/^p\./, "");
    const ranks = { min: -0.5, max: values.length - 0.5, afterBuildTicks: (scale) => { scale.ticks = values.map((_, value) => ({ value })); } };
    return card(name, chart(`${name} against ${title}`, {
        type: "line", data: { datasets }, plugins: [whiskers],
        options: { interaction: { mode: "nearest", axis: "x", intersect: false },
            scales: { y: axis(name, asNumber, { suggestedMin: Math.min(...ends), suggestedMax: Math.max(...ends) }), x: isNumeric ? axis(title, asNumber) : axis(title, (at) => values[at] ?? "", ranks) },
            plugins: { legend: { display: others.length > 0 }, tooltip: { callbacks: { title: ([item]) => `${title}: ${isNumeric ? item.raw.x : values[item.raw.x]}`, label: ({ raw }) => withInterval(raw, asNumber) } } } },
    }, 280));
}

/** The option with the most values goes along the x axis. */
function addResponses() {
    const statistics = Object.keys(data.points[0].statistics);
    const count = (name) => new Set(data.points.map((point) => point.options[name])).size;
    const names = varied(data.points).sort((a, b) => count(b) - count(a));
    const figure = (name, part, title) => ({ title, value: (point) => point.statistics[name][part], format: orDash });
    addSection("Statistics", "Means over the seeds, with 95 % confidence intervals.", panels(...statistics.map((name) => responseCard(name, names[0] ?? "", names.slice(1)))),
        panels(card("", table([...names.map((name) => ({ title: name, value: (point) => point.options[name] })), figure(statistics[0], "runs", "seeds"),
            ...statistics.flatMap((name) => [figure(name, "mean", name), figure(name, "ci95_low", "low"), figure(name, "ci95_high", "high")])], data.points))));
}

function presentSweep() {
    const groups = grouped(timed, (cell) => cell.baseline);
    const between = varied(cells.filter((cell) => cell.baseline === cell.index)).filter((name) => name !== "backend");
    addHeading(`A sweep of ${cells[0].model}`);
    if (data.points?.length > 0)
        addResponses();
    if (groups.every((group) => group.length === 1) && data.points?.length > 0)
        return;
    addSection("Time", groups.length > MOST_CHARTS ? `The first ${MOST_CHARTS} of ${groups.length} simulations; the table has all.` : "Each chart is one simulation, run in different ways.",
        panels(...groups.slice(0, MOST_CHARTS).map((group) => card(between.length > 0 ? nameOf(group[0], between) : "", ...bars("wall time", asSeconds,
            [...group].sort((a, b) => a.wall_seconds.median - b.wall_seconds.median).slice(0, MOST_BARS).map((cell) => ({ name: nameOf(cell, varied(group)), verdict: cell.verdict, ...cell.wall_seconds })))))));
    addSweepCurves();
    addBreakdowns();
}

function presentPaper() {
    const labelled = timed.filter((cell) => cell.label);
    const workers = Math.min(data.machine.cpus, 4);
    const first = labelled.filter((cell) => Number(cell.options.workers) === workers);
    const families = grouped(first, (cell) => (cell.options.backend === "posix" ? cell.options.wait : cell.options.backend === "cilk" ? "cilk" : "others"));
    const scaling = new Set(labelled.filter((cell) => cell.options.workers === "1").map((cell) => cell.label));
    const lines = linesOf(labelled.filter((cell) => cell.options.grain === "25us" && scaling.has(cell.label)), "workers", (cell) => cell.label);
    lines.forEach((line) => line.points.push(...(data.predictions ?? []).filter((point) => point.label === line.name).map((point) => ({ x: point.workers, median: point.speedup, predicted: true }))));
    addHeading("The graphs of Lim et al.");
    addSection("Graph 1: speedup against grain", `The factory under safe-time on ${counted(workers, "processor")}. A curve's number is its threshold: the LPs in a thread or task.`,
        panels(...families.map((family) => card("", speedupCurves("grain in \u00b5s", linesOf(family, "grain", (cell) => cell.label), workers)))));
    addSection("Graph 2: speedup against processors", `At 25 \u00b5s grain. Dashed lines and hollow points are predicted, since the machine has ${counted(data.machine.cpus, "CPU")}.`,
        panels(card("", speedupCurves("processors", lines))));
}

/** @param {Cell[]} model @returns {HTMLElement} */
function protocolCard(model) {
    const winner = data.winners?.find(({ baseline }) => baseline === model[0].baseline);
    const names = varied(model.filter((cell) => cell.options.protocol)).filter((name) => name !== "protocol");
    const name = (cell) => (cell.options.protocol ? nameOf(cell, ["protocol", ...names]) : "sequential");
    const count = (title, key) => ({ title, value: (cell) => cell.per_event?.[key], format: orDash });
    return card(winner?.model ?? model[0].model,
        winner?.protocol && element("p", element("strong", winner.protocol), ` is quickest, at ${asSpeedup(winner.speedup)}.`, winner.ties.length > 0 && ` Within the noise of it: ${winner.ties.join(", ")}.`),
        winner?.olps && element("p.note", `In OLPS, ${winner.olps}.`),
        ...bars("speedup", asSpeedup, model.filter((cell) => cell.speedup).map((cell) => ({ name: name(cell), verdict: cell.verdict, ...cell.speedup }))),
        element("details", element("summary", "Counts for each event"), table([{ title: "run", value: name }, count("steps", "steps"), count("nulls", "null_messages"), count("recoveries", "recoveries"),
            count("undone", "undone_events"), count("anti-messages", "anti_messages")], model.filter((cell) => cell.options.protocol))));
}

function addSupersteps() {
    const rows = data.supersteps ?? [];
    const count = (title, key) => ({ title, value: (row) => 1000 * row[key], format: orDash });
    if (rows.length > 0)
        addSection("Supersteps for 1,000 events", `Mar\u00edn's claim, that Time Warp never needs more than the event horizon, holds in ${rows.filter((row) => row.holds).length} of ${rows.length}.`,
            panels(card("", table([{ title: "model", value: (row) => row.model }, count("time-warp", "time_warp_steps"), count("breathing", "breathing_steps"), count("its horizons", "horizons")], rows))));
}

function presentProtocols() {
    const spanning = timed.filter((cell) => cell.label?.startsWith("PHOLD, lookahead"));
    const lookaheads = [...new Set(spanning.map((cell) => cell.options["p.lookahead"]))];
    const name = (cell) => nameOf(cell, ["protocol", "backend", "workers"]);
    const lines = grouped(spanning, name).map((line) => (
        { name: name(line[0]), points: line.map((cell) => ({ x: lookaheads.indexOf(cell.options["p.lookahead"]), ...cell.speedup })) }));
    addHeading("Protocols compared");
    addSection("Which wins where", "Speedup over the sequential simulator, which competes too.", panels(...grouped(timed, (cell) => cell.baseline).map(protocolCard)));
    if (lines.length > 0)
        addSection("Speedup against lookahead", "PHOLD with 1,024 LPs, a mean delay of 1, and 5 \u00b5s grain.", panels(card("", speedupCurves("lookahead", lines, undefined, lookaheads))));
    addSupersteps();
    addBreakdowns();
}

present(() => {
    ({ sweep: presentSweep, paper: presentPaper, pools: presentPools, protocols: presentProtocols })[data.kind]();
    addCellTable();
});
