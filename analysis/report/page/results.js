/* The sections of a run's results. */

/** @typedef {Record<string, any>} Subject a statistic of a group, or of a chosen LP */

const MOST_CHARTS = 36;
const MOST_POINTS = 1000;
const HISTOGRAM_BARS = 50;
const EDGE = 1e-9; /* of a bar's width: 0.6 begins its bar, though that edge is rounded upwards */

const chosenKeys = Object.keys(data.chosen ?? {});
/** @param {Subject} subject @returns {boolean} */
const isChosen = ({ key }) => chosenKeys.some((name) => [name, `lp:${name}`].some((full) => full === key || full.startsWith(`${key}:`)));

/** Those that have something to show, the chosen first. @type {Subject[]} */
const charted = data.subjects.filter((subject) => subject.histogram.length > 0).sort((a, b) => isChosen(b) - isChosen(a));
const someOnly = charted.length > MOST_CHARTS ? ` These are the first ${MOST_CHARTS} of ${charted.length}; --statistic puts others first.` : "";

function addHeading() {
    const endings = { "end-time": "the end time", "no-events": "the lack of events", model: "the model", interrupted: "an interrupt" };
    const isQuiet = data.stop_reason === "no-events" && data.last_event_time < 0.8 * data.reached_time;
    document.title = `Results of ${data.model}: Lockstep`;
    main.append(element("h1", `Results of ${data.model}`),
        element("p.note", `${counted(data.lps, "LP")} and ${counted(data.events, "event")}, with statistics from time ${asNumber(data.warmup)} to ${asNumber(data.reached_time)}. `,
            `It was stopped by ${endings[data.stop_reason]}. `, data.replications ? `The figures are of ${counted(data.replications, "replication")}, from seed ${data.seed} on.` : `The seed is ${data.seed}.`),
        element("p.note.command", data.parameters),
        ...(isQuiet ? [element("p.alert", ...withCode(`The last event was at time ${asNumber(data.last_event_time)}, and the levels' means include the quiet time since; \`--end last\` leaves it out.`))] : []),
        ...data.waiting.map((waiter) => element("p.alert", `Process '${waiter.process}' of LP '${waiter.lp}' waits for ever, since time ${asNumber(waiter.since)}, for ${waiter.for}.`)));
    if (chosenKeys.length > 0)
        main.append(element("div.panels.verdict", ...Object.entries(data.chosen).map(([name, result]) => card(name, element("p.figure", orDash(result.value)),
            Number.isFinite(result.ci95_low) && element("p.note", `95 % interval: ${asNumber(result.ci95_low)} to ${asNumber(result.ci95_high)}`)))));
}

/** Neighbours are merged if there are many. @param {Subject} subject @returns {{x: number, y: ?number}[]} */
function curveOf({ series, is_level: isLevel }) {
    const stride = Math.ceil(series.length / MOST_POINTS);
    const points = [];
    for (let first = 0; first < series.length; first += stride) {
        const some = series.slice(first, first + stride);
        const total = (part) => some.reduce((sum, point) => sum + point[part], 0);
        const divisor = isLevel ? some.length : total("count");
        if (divisor > 0)
            points.push({ x: (some[0].time + (series[first + stride]?.time ?? data.reached_time)) / 2, y: total("sum") / divisor });
    }
    return points;
}

/** @param {Subject} subject @returns {HTMLElement} */
function curveCard(subject) {
    const title = !subject.is_level ? "mean" : subject.lps > 1 ? `sum over ${counted(subject.lps, "LP")}` : "level";
    const points = curveOf(subject);
    return card(subject.key, chart(`${subject.key} over time`, {
        type: "line", data: { datasets: [{ ...seriesStyle(subject.is_level ? 0 : 2), borderWidth: 1.5, pointRadius: points.length < 30 ? 3 : 0, data: points }] },
        options: { interaction: { mode: "nearest", axis: "x", intersect: false }, scales: { x: axis("time", asNumber, { min: 0, max: data.reached_time, ticks: { includeBounds: false } }), y: axis(title, asNumber, { beginAtZero: true }) },
            plugins: { legend: { display: false }, tooltip: { callbacks: { title: ([item]) => `time ${asNumber(item.raw.x)}`, label: ({ raw }) => asNumber(raw.y) } } } },
    }));
}

/** Bars of equal width, which leave out the thin tails. @param {Subject} subject @returns {{x: number, y: number, from: number, to: number}[]} */
function barsOf({ histogram }) {
    const total = histogram.reduce((sum, bin) => sum + bin.weight, 0);
    const at = (share) => {
        let passed = 0;
        return histogram.find((bin) => (passed += bin.weight) >= share * total) ?? histogram.at(-1);
    };
    const [low, high] = [at(0.001).low, at(0.999).high];
    const isWhole = histogram.every((bin) => Number.isInteger(bin.low) && Number.isInteger(bin.high));
    const least = Math.max(high / HISTOGRAM_BARS - low / HISTOGRAM_BARS, Math.abs(high) / 64, isWhole ? 1 : 1e-300);
    const width = [1, 2, 5, 10].map((digit) => digit * 10 ** Math.floor(Math.log10(least))).find((round) => round >= least);
    const below = (value) => histogram.reduce((sum, bin) => sum + bin.weight * (bin.high < value ? 1 : bin.low < value ? (value - bin.low) / (bin.high - bin.low) : 0), 0);
    const first = Math.floor(low / width + EDGE);
    return Array.from({ length: Math.floor(high / width + EDGE) - first + 1 }, (_, index) => {
        const [from, to] = [first + index, first + index + 1].map((place) => place * width);
        return { x: isWhole && width === 1 ? from : from + width / 2, y: (below(to - EDGE * width) - below(from - EDGE * width)) / total, from, to: isWhole ? to - 1 : to };
    });
}

/** @param {Subject} subject @returns {HTMLElement} */
function histogramCard(subject) {
    const quantiles = Object.entries(subject.quantiles).sort((a, b) => a[0] - b[0]).map(([share, value]) => `${share}: ${asNumber(value)}`);
    return card(subject.key, chart(`The histogram of ${subject.key}`, {
        type: "bar", data: { datasets: [{ backgroundColor: colour(subject.is_level ? "blue" : "green"), barPercentage: 0.95, categoryPercentage: 1, maxBarThickness: 60, data: barsOf(subject) }] },
        options: { interaction: { mode: "nearest", axis: "x", intersect: false },
            scales: { x: axis("value", asNumber, { grid: { offset: false } }), y: axis(subject.is_level ? "share of the time" : "share of observations", asPercent) },
            plugins: { legend: { display: false }, tooltip: { callbacks: { title: ([{ raw }]) => (raw.from < raw.to ? `${asNumber(raw.from)} to ${asNumber(raw.to)}` : asNumber(raw.from)), label: ({ raw }) => asPercent(raw.y) } } } },
    }), element("p.note", `Quantiles ${quantiles.join("; ")}`));
}

function addBottlenecks() {
    addSection("Bottlenecks", "The LPs and resources with the greatest mean load or utilization.", panels(card("", chart("The most loaded", {
        type: "bar", data: { labels: data.bottlenecks.map((row) => row.name), datasets: [{ backgroundColor: colour("orange"), maxBarThickness: 16, data: data.bottlenecks.map((row) => row.load) }] },
        options: { indexAxis: "y", scales: { x: axis("load", asNumber, { min: 0, suggestedMax: 1 }), y: { grid: { display: false }, ticks: { autoSkip: false } } }, plugins: { legend: { display: false } } },
    }, 64 + 24 * data.bottlenecks.length))));
}

function addTable() {
    const figure = (title, key = title) => ({ title, value: (subject) => subject[key], format: orDash });
    const spread = data.replications ? [figure("95 % low", "ci95_low"), figure("95 % high", "ci95_high")] : [figure("stddev")];
    const quantiles = Object.keys(data.subjects[0].quantiles).sort((a, b) => a - b).map((share) => ({ title: share, value: (subject) => subject.quantiles[share], format: orDash }));
    addSection("Groups", `Each statistic is merged over the LPs of a group. The numbered columns are quantiles${data.replications ? " of all observations, whereas min and max are of the runs' means" : ""}. Click a heading to sort.`, panels(card("", table([{ title: "statistic", value: (subject) => subject.key },
        figure("LPs", "lps"), figure(data.replications ? "runs" : "count", "count"), figure("mean"), ...spread, figure("min"), figure("max"), figure("sum"), ...quantiles], data.subjects))));
}

/** @param {(subject: Subject) => HTMLElement} draw @returns {HTMLElement} */
function cards(draw) {
    const made = panels(...charted.slice(0, MOST_CHARTS).map(draw));
    made.style.setProperty("--least", "360px");
    return made;
}

present(() => {
    addHeading();
    if (data.subjects.length === 0) {
        main.append(element("p", "The model has no statistics."));
        return;
    }
    addTable();
    if (data.bottlenecks.length > 0)
        addBottlenecks();
    addSection("Curves", `Each point is a mean over an interval of simulated time, the warm-up included.${someOnly}`, cards(curveCard));
    addSection("Histograms", `A level counts for as long as it held. The lowest and highest thousandths may be left out.${someOnly}`, cards(histogramCard));
});
