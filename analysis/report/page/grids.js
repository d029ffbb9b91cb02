/* Rows of cells over wall time: the timeline and the heat map, which Chart.js does not offer. */

/**
 * @typedef {object} Grid
 * @property {string} description
 * @property {string[]} labels one for each row
 * @property {number} rowHeight
 * @property {number} rowGap
 * @property {number} bins
 * @property {number} seconds what the bins cover
 * @property {(context: CanvasRenderingContext2D, row: number, bin: number, box: number[]) => void} paint
 * @property {(row: number, bin: number) => string} tell
 */

const GRID_AXIS_HEIGHT = 36;

/** @param {CanvasRenderingContext2D} context @param {string} text @param {number} width @returns {string} */
function shortened(context, text, width) {
    const letters = [...text];
    while (letters.length > 1 && context.measureText(text).width > width) {
        letters.pop();
        text = `${letters.join("")}\u2026`;
    }
    return text;
}

/** @param {CanvasRenderingContext2D} context @param {number} seconds @param {number} left @param {number} width @param {number} top */
function paintTimeAxis(context, seconds, left, width, top) {
    const rough = seconds / Math.max(2, width / 90);
    const decade = 10 ** Math.floor(Math.log10(rough));
    const interval = decade * [1, 2, 5, 10].find((multiple) => multiple * decade >= rough);
    context.textAlign = "center";
    for (let time = 0; time < seconds; time += interval) {
        const x = left + (width * time) / seconds;
        context.fillRect(Math.round(x), top, 1, 4);
        if (x < left + width - 18)
            context.fillText(brief(asSeconds)(time), x, top + 13);
    }
    context.fillText("wall time", left + width / 2, top + 29);
}

/** @param {HTMLCanvasElement} canvas @param {Grid} grid @returns {number} where the cells start */
function paintGrid(canvas, grid) {
    const ratio = Math.max(1, devicePixelRatio);
    const width = canvas.clientWidth;
    const height = grid.labels.length * grid.rowHeight;
    canvas.width = width * ratio;
    canvas.height = (height + GRID_AXIS_HEIGHT) * ratio;
    const context = canvas.getContext("2d");
    context.scale(ratio, ratio);
    context.font = `${grid.rowHeight < 14 ? 10 : 12}px ${getComputedStyle(canvas).fontFamily}`;
    context.textBaseline = "middle";
    const left = 8 + Math.min(width / 3, Math.max(...grid.labels.map((label) => context.measureText(label).width)));
    const edge = (bin) => Math.round(left + ((width - left) * bin) / grid.bins);
    grid.labels.forEach((label, row) => {
        for (let bin = 0; bin < grid.bins; bin++)
            grid.paint(context, row, bin, [edge(bin), row * grid.rowHeight, edge(bin + 1) - edge(bin), grid.rowHeight - grid.rowGap]);
        context.fillStyle = colour("muted");
        context.textAlign = "right";
        context.fillText(shortened(context, label, left - 7), left - 6, (row + 0.5) * grid.rowHeight - grid.rowGap / 2);
    });
    paintTimeAxis(context, grid.seconds, left, width - left, height);
    return left;
}

/** @param {Grid} grid @returns {HTMLElement} */
function gridChart(grid) {
    const canvas = element("canvas.grid");
    const tip = document.getElementById("tip");
    let left = 0;
    let paintedWidth = 0;
    const paint = () => {
        if (canvas.clientWidth > 0 && canvas.clientWidth !== paintedWidth)
            left = paintGrid(canvas, grid);
        paintedWidth = canvas.clientWidth;
    };
    canvas.setAttribute("role", "img");
    canvas.setAttribute("aria-label", grid.description);
    canvas.style.height = `${grid.labels.length * grid.rowHeight + GRID_AXIS_HEIGHT}px`;
    painters.push(paint, () => new ResizeObserver(paint).observe(canvas));
    canvas.addEventListener("mouseleave", () => { tip.hidden = true; });
    canvas.addEventListener("mousemove", (event) => {
        const box = canvas.getBoundingClientRect();
        const row = Math.floor((event.clientY - box.top) / grid.rowHeight);
        const bin = Math.floor(((event.clientX - box.left - left) / (box.width - left)) * grid.bins);
        tip.hidden = !(row >= 0 && row < grid.labels.length && bin >= 0 && bin < grid.bins);
        if (tip.hidden)
            return;
        tip.textContent = `At ${asSeconds(((bin + 0.5) * grid.seconds) / grid.bins)}\n${grid.tell(row, bin)}`;
        tip.style.left = `${Math.max(0, Math.min(event.clientX + 14, innerWidth - tip.offsetWidth - 20))}px`;
        tip.style.top = `${Math.min(event.clientY + 14, innerHeight - tip.offsetHeight)}px`;
    });
    return canvas;
}

/* Points along viridis, whose lightness rises evenly for every kind of colour vision. */
const HEAT_RAMP = [[68, 1, 84], [59, 82, 139], [33, 145, 140], [94, 201, 98], [253, 231, 37]];

/** @param {number} heat from 0 to 1 @returns {string} */
function heatColour(heat) {
    const place = Math.min(Math.max(heat, 0), 0.9999) * (HEAT_RAMP.length - 1);
    const [from, to] = HEAT_RAMP.slice(Math.floor(place));
    return `rgb(${from.map((channel, index) => Math.round(channel + (to[index] - channel) * (place % 1)))})`;
}

/** @param {string} low @param {string} high @returns {HTMLElement} */
function heatLegend(low, high) {
    const ramp = element("span.ramp");
    ramp.style.background = `linear-gradient(to right, ${HEAT_RAMP.map((channels) => `rgb(${channels})`)})`;
    return element("div.legend", element("span", low), ramp, element("span", high));
}
