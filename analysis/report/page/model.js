/* The sections of `lockstep report` that are about the model: its handlers, code, links and mail. */

const FLAME_ROW_HEIGHT = 19;

/** @param {{lp_type: ?string, event_type: ?number, event_name: ?string}} handler @returns {string} */
const handlerName = (handler) => `${handler.lp_type}.${handler.event_name ?? handler.event_type ?? "64+"}`;

/** @param {?number} low @param {?number} high @returns {string} */
const asInterval = (low, high) => (low === null ? "unknown" : `${asSeconds(low)} to ${asSeconds(high)}`);

/** @param {Run} run @returns {Node[]} */
function handlersOf(run) {
    const pointsOf = ({ seconds, events }) => Array.from({ length: seconds.length / BINS_IN_POINT }, (_, point) => {
        const sum = (bins) => bins.slice(point * BINS_IN_POINT, (point + 1) * BINS_IN_POINT).reduce((a, b) => a + b);
        return { x: ((point + 0.5) * BINS_IN_POINT * run.run.wall_seconds) / seconds.length, y: sum(seconds) / sum(events) };
    }).filter((point) => point.y > 0);
    const datasets = run.handler_series.map((series, index) => ({ label: handlerName(run.handlers[index]), ...seriesStyle(index), borderWidth: 1.5, pointRadius: 2, data: pointsOf(series) }));
    const decades = (scale) => { scale.ticks = scale.ticks.filter(({ value }) => /^[125](0*|e.*)$/.test(value.toExponential(0)) && value === Number(value.toExponential(0))); };
    return [table([{ title: "handler", value: handlerName }, { title: "events", value: (handler) => handler.events, format: asNumber },
        { title: "each", value: (handler) => handler.seconds / handler.events, format: asSeconds }, { title: "growth", value: (handler) => handler.growth, format: asSpeedup },
        { title: "time", value: (handler) => handler.seconds, format: asSeconds }, { title: "95 % interval", value: (handler) => asInterval(handler.seconds_low, handler.seconds_high) },
        { title: "of the work", value: (handler) => handler.share, format: asPercent }], run.handlers, 4),
    chart("The cost of one event of each handler over the run", {
        type: "line", data: { datasets },
        options: { interaction: { mode: "nearest", intersect: false },
            scales: { x: axis("wall time", asSeconds, { min: 0, max: run.run.wall_seconds, ticks: { includeBounds: false } }), y: axis("cost of one event", asSeconds, { type: "logarithmic", afterBuildTicks: decades }) },
            plugins: { tooltip: { callbacks: { title: ([item]) => `At ${asSeconds(item.parsed.x)}`, label: (item) => `${item.dataset.label}: ${asSeconds(item.parsed.y)}` } } } },
    })];
}

/** @param {?string} file @param {?number} line @returns {string} */
const placeOf = (file, line) => (file === null ? "no line information" : `${file.split("/").at(-1)}${line ? `:${line}` : ""}`);

/** Callers are above what they call. A click widens a frame. @param {Run} run @returns {HTMLElement} */
function flameGraphOf(run) {
    const root = { name: "all the work", samples: run.profile_samples, children: [], object: "", file: null };
    const byId = new Map([[0, root]]);
    for (const call of run.calls) {
        const node = { ...call, children: [], caller: byId.get(call.parent) };
        byId.set(call.id, node);
        node.caller.children.push(node);
    }
    const objects = [...new Set([...run.functions, ...run.calls].map((code) => code.object))];
    const holder = element("div.flame");
    const draw = (focus) => {
        const frames = [];
        const add = (node, left, width, depth) => {
            const frame = element("button", node.name);
            frame.title = `${node.name}\n${node.file ?? node.object}\n${asPercent(node.samples / root.samples)} of the work, in ${counted(node.samples, "sample")}`;
            frame.style.cssText = `left: ${100 * left}%; width: ${100 * width}%; top: ${depth * FLAME_ROW_HEIGHT}px`;
            frame.style.setProperty("--shade", colour(node === root ? "grey" : SERIES_COLOURS[objects.indexOf(node.object) % SERIES_COLOURS.length]));
            frame.addEventListener("click", () => draw(node));
            frames.push([frame, depth]);
        };
        const descend = (node, left, depth) => {
            add(node, left, node.samples / focus.samples, depth);
            for (const child of node.children.sort((a, b) => b.samples - a.samples)) {
                descend(child, left, depth + 1);
                left += child.samples / focus.samples;
            }
        };
        const callers = [];
        for (let node = focus.caller; node; node = node.caller)
            callers.unshift(node);
        callers.forEach((node, depth) => add(node, 0, 1, depth));
        descend(focus, 0, callers.length);
        holder.style.height = `${(1 + Math.max(...frames.map(([, depth]) => depth))) * FLAME_ROW_HEIGHT}px`;
        holder.replaceChildren(...frames.map(([frame]) => frame));
    };
    draw(root);
    return element("div", legend(objects.slice(0, SERIES_COLOURS.length).map((object, index) => [object || "unknown", SERIES_COLOURS[index]])), holder);
}

/** @param {Run} run @returns {Node[]} */
function codeOf(run) {
    return [flameGraphOf(run),
        table([{ title: "function", value: (code) => code.name }, { title: "costliest line", value: (code) => placeOf(code.file, code.line) },
            { title: "with calls", value: (code) => code.share_with_calls, format: asPercent }, { title: "itself", value: (code) => code.share, format: asPercent }], run.functions, 3),
        run.lines.length > 0 && table([{ title: "line", value: (line) => placeOf(line.file, line.line) }, { title: "function", value: (line) => line.function },
            { title: "handler", value: (line) => line.handler ?? "-" }, { title: "share", value: (line) => line.share, format: asPercent }], run.lines, 3)];
}

/** @param {Run} run @returns {Node[]} */
function blameOf(run) {
    const all = run.blame.reduce((sum, blame) => sum + blame.wait_seconds, 0);
    return [table([{ title: "handler", value: handlerName }, { title: "LP", value: (blame) => blame.lp ?? "(spread over many)" },
        { title: "waits", value: (blame) => blame.wait_seconds, format: asSeconds }, { title: "of them", value: (blame) => blame.wait_seconds / all, format: asPercent }], run.blame, 2)];
}

/** @param {Run} run @returns {Node[]} */
function lookaheadOf({ lookahead }) {
    const marked = (name) => (row) => `${name(row)}${row.limiting ? " (the limit)" : ""}`;
    const next = [[lookahead.next_without_links, "without those links"], [lookahead.next_without_event_types, "without the quickest events"]].filter(([limit]) => limit !== null);
    return [figureList([[asNumber(lookahead.limit), `is the limit, which held a cluster back in ${asPercent(lookahead.held_back_share)} of the steps`], ...next.map(([limit, how]) => [asNumber(limit), how])]),
        table([{ title: "links such as", value: marked(linkName) }, { title: "links", value: (link) => link.count, format: (count) => (count === null ? "all" : asNumber(count)) },
            { title: "lookahead", value: (link) => link.lookahead, format: asNumber }, { title: "least delay", value: (link) => link.least_delay, format: asNumber },
            { title: "held back", value: (link) => link.held_back, format: asNumber }], lookahead.links),
        lookahead.event_types.length > 0 && table([{ title: "handler", value: marked(handlerName) }, { title: "quickest on", value: linkName }, { title: "events", value: (kind) => kind.events, format: asNumber },
            { title: "least delay", value: (kind) => kind.least_delay, format: asNumber }, { title: "mean delay", value: (kind) => kind.mean_delay, format: asNumber }], lookahead.event_types)];
}

/** @param {Run} run @returns {Node[]} */
function trafficOf({ traffic, run }) {
    const most = Math.max(1, ...traffic.flat());
    const first = (row) => Math.ceil((row * run.workers) / traffic.length);
    const name = (row) => (first(row + 1) - first(row) > 1 ? `${first(row)}\u2013${first(row + 1) - 1}` : `${first(row)}`);
    const isSmall = traffic.length <= 8;
    const cell = (events, from, to) => {
        const made = element("td", isSmall && asNumber(events));
        made.title = `From worker ${name(from)} to ${name(to)}: ${counted(events, "event")}`;
        made.style.background = heatColour(Math.sqrt(events / most));
        made.style.color = events > most / 3 ? "#000" : "#fff";
        return made;
    };
    const heading = (text, index) => element("th", (isSmall || index % 8 === 0) && text);
    return [element(isSmall ? "table.matrix" : "table.matrix.fine", element("tr", element("th"), ...traffic.map((_, to) => heading(`to ${name(to)}`, to))),
        ...traffic.map((row, from) => element("tr", heading(`from ${name(from)}`, from), ...row.map((events, to) => cell(events, from, to))))),
    heatLegend("none", `${counted(most, "event")} (square-root scale)`)];
}

/** @param {Run} run @returns {Node[]} */
function changesOf(run) {
    const signed = (seconds) => `${seconds < 0 ? "\u2212" : "+"}${asSeconds(Math.abs(seconds))}`;
    const orBlank = (seconds) => (seconds === null ? "" : asSeconds(seconds));
    return [element("p", element("strong", signed(run.difference_seconds)), run.beyond_noise ? " in all, which is beyond noise." : " in all, which may be noise."),
        table([{ title: "part", value: (part) => part.name }, { title: "before", value: (part) => part.before_seconds, format: orBlank }, { title: "after", value: (part) => part.after_seconds, format: orBlank },
            { title: "adds", value: (part) => part.difference_seconds, format: signed }, { title: "beyond noise", value: (part) => (part.beyond_noise ? "yes" : "no") }], run.changes)];
}

/** Adds a section for the runs that have its figures. @param {string} title @param {string} note @param {(run: Run) => Node[]} content @param {(run: Run) => unknown} has */
function addIfAny(title, note, content, has) {
    if (runs.some(has))
        addSection(title, note, eachRun(content, runs.filter(has)));
}

function addModel() {
    addIfAny("What changed", `Against ${runs[0].label}. Before and after are summed over the workers, and what a part adds to the time is its share of one worker's.`, changesOf, (run) => run !== runs[0] && run.changes);
    addIfAny("Handlers", "A handler is an event type at an LP type. Its growth is the cost of a late event over that of an early one.", handlersOf, (run) => run.handlers?.length);
    for (const run of runs.filter((sampled) => sampled.profile_samples > 0))
        addSection(runs.length > 1 ? `Code of ${run.label}` : "Code", "Each frame is as wide as its share of the work, and lies above the functions that it calls. Click one to widen it.", panels(card("", ...codeOf(run))));
}

function addWaiting() {
    addIfAny("Blame", "Each wait is charged to the events that made the last worker late.", blameOf, (run) => run.blame?.length);
    addIfAny("Lookahead", "The shortest links between clusters set the length of a step.", lookaheadOf, (run) => run.lookahead);
    addIfAny("Traffic", "The events that each worker mailed to each. Mail to itself is between its own clusters.", trafficOf, (run) => run.traffic?.length > 1);
}
