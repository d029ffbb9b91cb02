/* Elements, figures as words, charts and tables. Users' text only ever becomes a text node. */

/** @typedef {(value: number) => string} Format */

const data = JSON.parse(document.getElementById("data").textContent);
const main = document.querySelector("main");

/**
 * @param {string} spec a tag, and then its classes after dots
 * @param {...(Node|string|null|false)} children
 * @returns {HTMLElement}
 */
function element(spec, ...children) {
    const [tag, ...classes] = spec.split(".");
    const made = document.createElement(tag);
    made.classList.add(...classes);
    made.append(...children.filter((child) => child));
    return made;
}

/** @param {string} name @returns {string} */
function colour(name) {
    return getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();
}

/** @param {Format} format @returns {Format} */
const orUnknown = (format) => (value) => (Number.isFinite(value) ? format(value) : "unknown");

/** @type {Format} */
const asNumber = orUnknown((value) => (value !== 0 && Math.abs(Math.log10(Math.abs(value))) > 15 ? value.toPrecision(3)
    : value.toLocaleString("en-US", Math.abs(value) >= 1000 ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: 3 })));

/** @type {Format} */
const orDash = (value) => (Number.isFinite(value) ? asNumber(value) : "-");

/** @param {number} base @param {string[]} units @param {number} first the size of the first unit @returns {Format} */
const scaled = (base, units, first) => orUnknown((value) => {
    let unit = 0;
    while (unit + 1 < units.length && value >= 0.9995 * first * base ** (unit + 1))
        unit++;
    const amount = value / first / base ** unit;
    return value === 0 ? "0" : `${amount >= 999.5 ? asNumber(amount) : amount.toPrecision(3)} ${units[unit]}`;
});

const asSeconds = scaled(1000, ["ns", "\u00b5s", "ms", "s"], 1e-9);
const asBytes = scaled(1000, ["B", "kB", "MB", "GB"], 1);
const asPercent = orUnknown((share) => `${share > 0 && share < 0.01 ? (100 * share).toPrecision(2) : (100 * share).toFixed(1)} %`);
const asHitRate = orUnknown((rate) => (rate > 0.9995 && rate < 1 ? "over 99.9 %" : asPercent(rate)));
const asSpeedup = orUnknown((speedup) => `${speedup.toFixed(2)}\u00d7`);

/** For an axis, whose figures are round. @param {Format} format @returns {Format} */
const brief = (format) => (value) => format(value).replace(/\.0+(?!\d)|(\.\d*[1-9])0+(?!\d)/, "$1");

/** @param {number} count @param {string} noun @returns {string} */
const counted = (count, noun) => `${asNumber(count)} ${noun}${count === 1 ? "" : "s"}`;

/** Sets options, and what is between backticks, as code. @param {string} text @returns {(Node|string)[]} */
function withCode(text) {
    return text.split(/(`[^`]*`|--[a-z-]+)/).map((part, index) => (index % 2 ? element("code", part.replaceAll("`", "")) : part));
}

/** @param {string} title @param {string} note @param {...Node} content @returns {HTMLElement} */
function addSection(title, note, ...content) {
    const section = element("section", element("h2", title), element("p.note", ...withCode(note)), ...content);
    main.append(section);
    return section;
}

/** @param {string} title @param {...(Node|null|false)} content @returns {HTMLElement} */
const card = (title, ...content) => element("div.card", title && element("h3", title), ...content);

/** @param {...Node} cards @returns {HTMLElement} */
const panels = (...cards) => element("div.panels", ...cards);

/** @param {[string, string][]} entries names and colours @returns {HTMLElement} */
function legend(entries) {
    return element("div.legend", ...entries.map(([name, shade]) => {
        const swatch = element("span.swatch");
        swatch.style.background = colour(shade);
        return element("span", swatch, name);
    }));
}

/** @param {string} title @param {Format} format @param {object} [more] @returns {object} */
function axis(title, format, more = {}) {
    return { type: "linear", title: { display: true, text: title }, ...more, ticks: { maxTicksLimit: 7, maxRotation: 0, callback: brief(format), ...more.ticks } };
}

const COST_COLOURS = { events: "blue", engine: "sky", saving: "mint", undone: "wine", rollback: "brown", mail: "green", barrier: "orange", blocked: "sand", spawn: "pink", tracing: "yellow", migration: "violet", parked: "pale", other: "grey", descheduled: "dark", missing: "red" };
const SERIES_COLOURS = ["blue", "orange", "green", "pink", "sky", "red", "dark", "grey"];
const SERIES_SHAPES = ["circle", "rect", "triangle", "rectRot", "star", "crossRot", "cross", "rectRounded"];

/** @param {number} index @returns {object} the colour and marker of a chart's nth line */
function seriesStyle(index) {
    const shade = colour(SERIES_COLOURS[index % SERIES_COLOURS.length]);
    return { borderColor: shade, backgroundColor: shade, pointStyle: SERIES_SHAPES[index % SERIES_SHAPES.length], borderWidth: 2 };
}

/** What must wait until the page is laid out. @type {(() => void)[]} */
const painters = [];

/** @param {string} description @param {object} config for Chart.js @param {number} [height] @returns {HTMLElement} */
function chart(description, config, height) {
    const canvas = element("canvas");
    const holder = element("div.plot", canvas);
    canvas.setAttribute("role", "img");
    canvas.setAttribute("aria-label", description);
    if (height)
        holder.style.height = `${height}px`;
    painters.push(() => new Chart(canvas, config));
    return holder;
}

/** @param {string[]} labels @param {object[]} datasets @param {(item: object) => string} label @param {number} height @returns {HTMLElement} */
function breakdownChart(labels, datasets, label, height) {
    return chart("Where each run's time went", {
        type: "bar", data: { labels, datasets },
        options: { indexAxis: "y", interaction: { mode: "index", axis: "y", intersect: false }, plugins: { tooltip: { callbacks: { label } } },
            scales: { x: axis("share of workers \u00d7 wall time", asPercent, { stacked: true, max: 1, ticks: { stepSize: 0.2 } }), y: { stacked: true, grid: { display: false }, ticks: { autoSkip: false } } } },
    }, height);
}

/**
 * A table that sorts by the column whose heading is clicked.
 * @param {{title: string, value: (row: any) => any, format?: Format}[]} columns those with no format are text
 * @param {any[]} rows
 * @param {number} [sorted] the column by which they already fall
 * @returns {HTMLElement}
 */
function table(columns, rows, sorted) {
    const body = element("tbody");
    const fill = () => body.replaceChildren(...rows.map((row) => element("tr", ...columns.map((column) =>
        (column.format ? element("td", column.format(column.value(row))) : element("td.text", column.value(row)))))));
    const headings = columns.map((column, index) => {
        const heading = element(column.format ? "th" : "th.text", element("button", column.title));
        if (index === sorted)
            heading.setAttribute("aria-sort", "descending");
        heading.addEventListener("click", () => {
            const present = heading.getAttribute("aria-sort");
            const rising = present ? present === "descending" : !column.format;
            const compare = column.format ? (a, b) => a - b : new Intl.Collator("en", { numeric: true }).compare;
            headings.forEach((other) => other.removeAttribute("aria-sort"));
            heading.setAttribute("aria-sort", rising ? "ascending" : "descending");
            rows = [...rows].sort((a, b) => compare(column.value(a), column.value(b)) * (rising ? 1 : -1));
            fill();
        });
        return heading;
    });
    fill();
    return element("div.scroll", element("table", element("thead", element("tr", ...headings)), body));
}

/** Builds the page, and again when the colour scheme changes. @param {() => void} build */
function present(build) {
    const redraw = () => {
        Object.values(Chart.instances).forEach((instance) => instance.destroy());
        Object.assign(Chart.defaults, { animation: false, maintainAspectRatio: false, color: colour("muted"), borderColor: colour("line") });
        Chart.defaults.font.family = getComputedStyle(document.body).fontFamily;
        Object.assign(Chart.defaults.plugins.legend.labels, { usePointStyle: true, boxWidth: 8, boxHeight: 8 });
        main.replaceChildren();
        build();
        painters.splice(0).forEach((paint) => paint());
    };
    matchMedia("(prefers-color-scheme: dark)").addEventListener("change", redraw);
    redraw();
}
