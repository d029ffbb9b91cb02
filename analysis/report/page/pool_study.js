/* The sections of the report of `study pools`. */

/** @param {Record<string, any>[]} flow its cells @returns {HTMLElement} */
function poolTable(flow) {
    const watched = (title, key, format) => ({ title, value: (cell) => cell.analysis?.pool.watched?.[key], format });
    const cost = (title, call) => ({ title, value: ({ analysis }) => {
        const [mean, high] = ["", "_high"].map((end) => analysis?.pool.watched?.[`${call}_seconds${end}`]);
        const reach = high - mean > Math.max(0.1 * mean, 1e-9) ? ` \u00b1${(100 * (high / mean - 1)).toFixed(0)} %` : "";
        return (asSeconds(mean) + (mean > 0 ? reach : "")).replaceAll(" ", "\u00a0");
    } });
    return table([{ title: "backend", value: (cell) => cell.options.backend }, { title: "pool", value: (cell) => cell.options.pool }, { title: "runs", value: (cell) => cell.runs, format: asNumber },
        { title: "per event", value: (cell) => cell.wall_seconds.median / cell.events, format: asSeconds }, { title: "hit rate", value: (cell) => cell.analysis?.pool.hit_rate, format: asHitRate },
        cost("an allocation", "allocation"), cost("a miss", "miss"), cost("a free", "free"),
        watched("remote", "remote_free_share", asPercent), watched("lock waits", "lock_waits", asNumber), watched("held", "peak_held_bytes", asBytes), watched("in use", "peak_in_use_bytes", asBytes),
        { title: "faults", value: (cell) => cell.analysis?.kernel?.minor_faults, format: asNumber },
        { title: "cache misses", value: (cell) => cell.analysis?.counters["cache-misses"]?.per_event, format: asNumber }], flow);
}

/** @param {Record<string, any>[]} rivals @returns {Node[]} */
function timeAgainstMemory(rivals) {
    const datasets = rivals.map((cell, index) => {
        const style = seriesStyle(index);
        const time = cell.relative_time ?? { median: 1 };
        return { label: cell.options.pool, ...style, pointStyle: ["circle", "rect", "triangle", "rectRot"][(index + Math.floor(index / 8)) % 4], pointRadius: cell.unbeaten ? 8 : 5,
            pointBackgroundColor: cell.unbeaten ? style.backgroundColor : colour("card"), data: [{ x: cell.peak_rss_bytes?.median, y: time.median, ...time, cell }] };
    });
    const label = ({ raw }) => `${raw.cell.options.pool}: ${withInterval(raw, asSpeedup)}, ${asBytes(raw.x)}${raw.cell.unbeaten ? ", unbeaten" : ""}`;
    return [chart("Time against peak memory", {
        type: "scatter", data: { datasets }, plugins: [whiskers],
        options: { interaction: { mode: "nearest", intersect: false }, plugins: { tooltip: { callbacks: { label } } },
            scales: { x: axis("peak resident memory", asBytes, { grace: "8%" }), y: axis("time over the leader's", asSpeedup, { type: "logarithmic", min: 0.9, max: 1.15 * Math.max(...datasets.map(({ data: [point] }) => Math.min(point.high ?? point.y, 1.6 * point.y))), afterBuildTicks: (scale) => {
                scale.ticks = [1, 1.1, 1.25, 1.5, 2, 3, 5, 10, 20, 50].filter((value) => value <= scale.max && (value !== 1.1 || scale.max < 3)).map((value) => ({ value }));
            } }) } },
    }, 320), element("p.note", "A filled mark is a pool that no other beats on both.")];
}

/** @param {Record<string, any>[]} advice for each flow */
function addRecommendations(advice) {
    const pools = [...new Set(advice.flatMap((flow) => Object.keys(flow.relative_time)))];
    const flowColumn = { title: "flow", value: (flow) => flow.flow };
    addSection("Which pool to use", "The default is recommended unless it is clearly slower on some backend. A pool is unbeaten if no other is better in time or peak memory, and as good in the other.",
        panels(card("", table([flowColumn, { title: "recommended", value: (flow) => flow.pool ?? "none" }, { title: "within the noise of it", value: (flow) => flow.ties.join(", ") || "-" },
            { title: "unbeaten", value: (flow) => flow.unbeaten.join(", ") }], advice))),
        panels(card("Time over that of the recommended pool", table([flowColumn, ...pools.map((pool) => ({ title: pool, value: (flow) => flow.relative_time[pool], format: asSpeedup }))], advice))));
}

function presentPools() {
    addHeading("Memory pools compared");
    if (data.recommendations)
        addRecommendations(data.recommendations);
    for (const flow of grouped(timed.filter((cell) => cell.options.pool), (cell) => cell.baseline)) {
        const charts = grouped(flow, (cell) => cell.options.backend).flatMap((rivals) => [
            card(`${rivals[0].options.backend}: time`, ...bars("time over the leader's, in the same round", asSpeedup,
                rivals.map((cell) => ({ name: nameOf(cell, varied(rivals).filter((name) => name !== "backend")), verdict: cell.verdict, ...(cell.relative_time ?? { median: 1 }) })))),
            card(`${rivals[0].options.backend}: time against memory`, ...timeAgainstMemory(rivals))]);
        addSection(flow[0].label ?? flow[0].model, "The charts are of unrecorded runs. The table is from a trace: the cost of calls, remote frees, page faults, and cache misses per event. What an outside allocator or this machine hides is unknown.",
            panels(...charts), panels(card("", poolTable(flow))));
    }
}
