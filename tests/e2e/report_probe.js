/* Added to a report by report.sh. It uses the page as a reader would, and puts what it saw in the DOM. */
addEventListener("load", () => {
    const section = (title) => [...document.querySelectorAll("section")].find((found) => found.querySelector("h2").textContent === title);
    const lps = section("LPs")?.querySelector("table");
    const column = (index) => [...lps.tBodies[0].rows].map((row) => row.cells[index].textContent);
    const seen = {};
    if (lps) {
        seen.byBusy = column(0);
        lps.querySelectorAll("th button")[2].click();
        seen.eventsFalling = column(2).map((text) => Number(text.replaceAll(",", "")));
        lps.querySelector("th button").click();
        seen.byName = column(0);
    }
    seen.tips = [...document.querySelectorAll("canvas.grid")].map((canvas) => {
        const box = canvas.getBoundingClientRect();
        canvas.dispatchEvent(new MouseEvent("mousemove", { clientX: box.left + box.width * 0.7, clientY: box.top + 4 }));
        return document.getElementById("tip").textContent;
    });
    seen.sections = [...document.querySelectorAll("h2")].map((heading) => heading.textContent);
    seen.verdicts = [...document.querySelectorAll(".verdict .card")].map((found) => found.innerText);
    seen.colours = [...document.querySelectorAll("canvas")].map((canvas) =>
        new Set(new Uint32Array(canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height).data.buffer)).size);
    seen.unlabelled = Object.values(Chart.instances).filter((chart) => !chart.options.scales.x.title.text).length;
    seen.markup = document.querySelectorAll("main b, main img").length;
    seen.broken = /NaN|undefined|Infinity/.test(document.querySelector("main").innerText);
    seen.fetched = performance.getEntriesByType("resource").length;
    seen.overflows = document.documentElement.scrollWidth > innerWidth;
    seen.background = getComputedStyle(document.body).backgroundColor;
    document.documentElement.replaceChildren(`SEEN ${btoa(unescape(encodeURIComponent(JSON.stringify(seen))))} `);
});
