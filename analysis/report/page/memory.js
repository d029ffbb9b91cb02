/* The sections of a report on a watched pool: what the memory is used for, and whose events fill the pool. */

const PART_COLOURS = { program: "dark", model: "sand", links: "pink", state: "blue", stacks: "mint", queues: "green", bodies: "orange", history: "wine", other: "grey", tracing: "yellow", transient: "pale" };

/** @param {string} title @param {Record<string, any>} run @param {[string, string, (point: any) => number][]} layers each a name, a colour and its bytes @returns {HTMLElement} */
function stackedBytes(title, run, layers) {
    const datasets = layers.map(([label, shade, bytes]) => ({
        label, backgroundColor: colour(shade), borderWidth: 0, pointRadius: 0, pointStyle: "rect", fill: "stack",
        data: run.memory_over_time.map((point) => ({ x: point.at, y: Math.max(0, bytes(point)) })) })).filter((layer) => layer.data.some((point) => point.y > 0));
    return chart(title, {
        type: "line", data: { datasets },
        options: { interaction: { mode: "index", intersect: false },
            scales: { x: axis("wall time", asSeconds, { min: 0, max: run.run.wall_seconds, ticks: { includeBounds: false } }), y: axis(title, asBytes, { stacked: true, beginAtZero: true }) },
            plugins: { tooltip: { callbacks: { title: ([item]) => `At ${asSeconds(item.parsed.x)}`, label: (item) => `${item.dataset.label}: ${asBytes(item.parsed.y)}` } } } },
    }, 300);
}

/** @param {Record<string, any>} run @returns {Node[]} */
function memoryPartsOf(run) {
    const parts = Object.entries(run.memory_bytes).filter(([, bytes]) => bytes > 0).sort((a, b) => b[1] - a[1]);
    const whole = parts.reduce((sum, [, bytes]) => sum + bytes, 0);
    return [stackedBytes("resident memory", run, Object.entries(PART_COLOURS).map(([part, shade]) => [part, shade, (point) => point.parts[part]])),
        table([{ title: "part", value: ([part]) => part }, { title: "at the peak", value: ([, bytes]) => bytes, format: asBytes }, { title: "share", value: ([, bytes]) => bytes / whole, format: asPercent }], parts, 1)];
}

/** @param {Record<string, any>} run @returns {Node[]} */
function holdersOf(run) {
    const { holders } = run.pool;
    const charted = holders.slice(0, run.memory_over_time[0]?.holders.length ?? 0);
    const layers = charted.map((holder, index) => [holder.name, SERIES_COLOURS[index], (point) => point.holders[index]]);
    if (holders.length > charted.length)
        layers.push(["the rest", "grey", (point) => point.holders.reduce((left, bytes) => left - bytes, point.in_use)]);
    return [stackedBytes("bodies in use", run, layers),
        table([{ title: "holder", value: (holder) => holder.name }, ...[["peak", "peak_bytes", asBytes], ["allocations", "allocations", asNumber], ["mean size", "mean_bytes", asBytes],
            ["its block", "mean_block_bytes", asBytes], ["mean lifetime", "mean_lifetime", asNumber]].map(([title, key, format]) => ({ title, value: (holder) => holder[key], format }))], holders, 1)];
}

/** @param {string} title @param {{from: number, to: ?number, count: number}[]} ranges @returns {HTMLElement} */
function rangeChart(title, ranges) {
    const all = ranges.reduce((sum, range) => sum + range.count, 0);
    const name = (range) => (range.to === 0 ? "0" : range.to === null ? `from ${asNumber(range.from)}` : `${asNumber(range.from)}\u2013${asNumber(range.to)}`);
    return chart(title, {
        type: "bar", data: { labels: ranges.map(name), datasets: [{ backgroundColor: colour("sky"), maxBarThickness: 48, data: ranges.map((range) => range.count / all) }] },
        options: { interaction: { mode: "index", intersect: false }, plugins: { legend: { display: false }, tooltip: { callbacks: { label: (item) => asPercent(item.raw) } } },
            scales: { x: { title: { display: true, text: title }, grid: { display: false }, ticks: { maxRotation: 0, autoSkipPadding: 12 } }, y: axis("share of the blocks", asPercent, { beginAtZero: true }) } },
    }, 200);
}

/** @param {Record<string, any>} run @returns {Node[]} */
function callsOf({ pool: { watched } }) {
    const calls = [["allocation", "an allocation"], ["hit", "a hit"], ["miss", "a miss"], ["free", "a free"]];
    return [table([{ title: "call", value: ([, name]) => name }, { title: "timed", value: ([call]) => watched[`${call}_samples`], format: asNumber },
        { title: "mean", value: ([call]) => watched[`${call}_seconds`], format: asSeconds },
        { title: "95 % interval", value: ([call]) => asInterval(watched[`${call}_seconds_low`], watched[`${call}_seconds_high`]) }], calls),
    element("p.note", `Another thread frees ${asPercent(watched.remote_free_share)} of the blocks, and ${asPercent(watched.drift_share)} of the bytes drift one way. Waits for a lock: ${asNumber(watched.lock_waits)}.`)];
}

/** @param {Record<string, any>[]} all the runs */
function addMemory(all) {
    const timed = all.filter((run) => run.pool.watched);
    const watched = all.filter((run) => run.memory_bytes);
    const holding = watched.filter((run) => run.pool.holders.length > 0);
    if (timed.length > 0)
        addSection("Pool calls", "One call in 16 is timed. A cost that rests on too few is unknown.", eachRun(callsOf, timed));
    if (watched.length > 0)
        addSection("Memory", "What the resident memory is used for. A run that is not recorded has no part `tracing`.", eachRun(memoryPartsOf, watched));
    if (holding.length > 0)
        addSection("Holders", "Whose events fill the pool, by the LP type that receives them and their event type. A lifetime is the simulated time from an event's send until it is due.",
            eachRun(holdersOf, holding), eachRun(({ pool }) => [rangeChart("size in bytes", pool.sizes), rangeChart("lifetime", pool.lifetimes)], holding));
}
