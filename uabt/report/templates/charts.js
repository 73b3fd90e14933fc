"use strict";

const read = (id) => JSON.parse(document.getElementById(id).textContent);
const [dates, inDark] = [read("dates"), read("in-dark")];
const dark = matchMedia("screen and (prefers-color-scheme: dark)");
const touch = matchMedia("(pointer: coarse)").matches;
const PAPER_WIDTH = 700;
let printing = false;

// The figure as it was written, in the colours of the theme.
function figureOf(chart) {
  const isDark = dark.matches && !printing;
  const paint = (colour) => (isDark && inDark[colour]) || colour;
  const text = chart.nextElementSibling.textContent;
  const figure = JSON.parse(isDark ? text.replace(/(?<=")#[0-9a-f]{6}(?=(..)?")/g, paint) : text);
  return { ...figure, traces: figure.traces.map((trace) => ({ x: dates, ...trace })), paint };
}

// The width that a chart has or, while it is folded away, will have.
const widthOf = (chart) => (printing ? PAPER_WIDTH : chart.clientWidth || chart.closest("section").clientWidth);

// Only the points of a period, so that the vertical axis fits them.
function during([first, last], trace) {
  if (trace.type === "heatmap") return trace;
  const inside = (_, index) => trace.x[index] >= first && trace.x[index] <= last;
  return { ...trace, x: trace.x.filter(inside), y: trace.y.filter(inside) };
}

function draw(chart) {
  const { paint, ...figure } = figureOf(chart);
  const axis = { gridcolor: paint("#edf0f3"), zerolinecolor: "#8a929c", automargin: true, fixedrange: touch };
  const period = chart.period && { xaxis: { range: [...chart.period] }, yaxis: { range: undefined } };
  const layout = {
    font: { family: "system-ui, sans-serif", size: 12, color: paint("#1c2430") },
    paper_bgcolor: paint("#ffffff"),
    plot_bgcolor: paint("#ffffff"),
    // The buttons have the right margin to themselves.
    margin: { l: 10, r: touch ? 16 : 30, t: 10, b: 10 },
    modebar: { orientation: "v" },
    hovermode: "x unified",
    hoverlabel: { namelength: -1 },
    // On a touch screen a drag must scroll the page.
    dragmode: touch ? false : "zoom",
    // A chart of dates keeps its zoom as its period, and any other leaves it to plotly.
    uirevision: !chart.days,
    ...figure.layout,
    showlegend: false,
    xaxis: { ...axis, ...(chart.days && { hoverformat: "%Y-%m-%d" }), ...figure.layout.xaxis, ...period?.xaxis },
    yaxis: { ...axis, ...(chart.days && { fixedrange: true }), ...figure.layout.yaxis, ...period?.yaxis, ...(chart.isLog && { type: "log" }) },
    width: widthOf(chart),
    height: figure.height,
  };
  const traces = figure.traces.map((trace, place) => ({ ...(period ? during(chart.period, trace) : trace), visible: chart.shown[place] }));
  const reset = { name: "Reset", icon: Plotly.Icons.home, click: () => chart.choose(null) };
  const config = { modeBarButtons: [["toImage", chart.days ? reset : "resetScale2d"]], doubleClick: !chart.days && "reset" };
  Plotly.react(chart, traces, layout, { displayModeBar: !touch && "hover", displaylogo: false, showTips: false, ...config });
  drawLegend(chart, figure);
  if (chart.days && !chart.isFollowed) followDrags(chart);
}

// The legend is text above the chart, so it wraps like text and can never cover a line.
function drawLegend(chart, { traces, layout }) {
  const named = traces.filter((trace) => trace.name && trace.showlegend !== false);
  if (traces.length < 2 || layout.showlegend === false) return;
  if (!chart.legend) {
    chart.legend = Object.assign(document.createElement("p"), { className: "legend" });
    chart.before(chart.legend);
  }
  named.forEach((trace, rank) => {
    const place = traces.indexOf(trace);
    const button = chart.legend.children[rank] ?? chart.legend.appendChild(document.createElement("button"));
    const isLine = trace.mode?.includes("lines");
    const dash = { solid: "solid", dot: "dotted" }[trace.line?.dash ?? "solid"] ?? "dashed";
    button.textContent = new DOMParser().parseFromString(trace.name, "text/html").body.textContent;
    button.className = isLine ? "line" : "point";
    button.style.cssText = `--colour: ${(isLine ? trace.line : trace.marker)?.color}; --dash: ${dash}`;
    button.ariaPressed = chart.shown[place];
    button.onclick = () => {
      chart.shown[place] = !chart.shown[place];
      draw(chart);
    };
  });
}

// Two sliders, a drag and Reset all choose the one period of a chart of dates.
function addPeriod(chart) {
  const { traces, layout } = figureOf(chart);
  const days = traces.map((trace) => trace.x).reduce((most, x) => (x.length > most.length ? x : most), []);
  if (days.length < 3 || !/^\d{4}-\d\d-\d\d$/.test(days[0])) return;
  const control = document.getElementById("period").content.firstElementChild.cloneNode(true);
  const sliders = [...control.querySelectorAll("input")];
  const [from, to] = sliders;
  const opening = layout.xaxis?.range ?? [days[0], days.at(-1)];
  const show = (period) => sliders.map((slider, end) => {
    slider.value = days.indexOf(period[end]);
    slider.ariaValueText = slider.previousElementSibling.textContent = period[end];
  });
  from.max = to.max = days.length - 1;
  show(opening);
  chart.days = days;
  chart.choose = (period) => {
    show(period ?? opening);
    chart.period = period;
    cancelAnimationFrame(chart.frame);
    chart.frame = requestAnimationFrame(() => draw(chart));
  };
  control.oninput = ({ target }) => {
    if (target === from) from.value = Math.min(from.value, to.value - 1);
    else to.value = Math.max(to.value, from.valueAsNumber + 1);
    chart.choose(sliders.map((slider) => days[slider.value]));
  };
  control.querySelector("button").onclick = () => chart.choose(null);
  chart.parentElement.append(control);
}

function followDrags(chart) {
  chart.isFollowed = true;
  chart.on("plotly_doubleclick", () => chart.choose(null));
  chart.on("plotly_relayout", (change) => {
    if (!Object.keys(change).some((key) => key.startsWith("xaxis.range"))) return;
    const { days } = chart;
    const [first, last] = chart.layout.xaxis.range.map((time) => Math.max(0, days.findLastIndex((day) => day <= time)));
    const start = Math.min(first, days.length - 2);
    chart.choose([days[start], days[Math.max(last, start + 1)]]);
  });
}

function addLogScale(chart) {
  if (!figureOf(chart).log_scale) return;
  const control = document.getElementById("log-scale").content.firstElementChild.cloneNode(true);
  control.oninput = ({ target }) => {
    chart.isLog = target.checked;
    draw(chart);
  };
  chart.before(control);
}

const charts = [...document.querySelectorAll(".chart")];

// One chart at a time, so that the page can be read and scrolled while they are drawn.
async function drawEach(some = charts) {
  for (const chart of some) {
    await new Promise((resume) => setTimeout(resume));
    draw(chart);
  }
}

const drawResized = () => drawEach(charts.filter((chart) => chart.layout && chart.layout.width !== widthOf(chart)));

for (const chart of charts) {
  chart.shown = figureOf(chart).traces.map((trace) => trace.visible !== "legendonly");
  addPeriod(chart);
  addLogScale(chart);
}
const isAway = (chart) => Boolean(chart.closest("details, [hidden]"));
drawEach(charts.toSorted((a, b) => isAway(a) - isAway(b)));
dark.addEventListener("change", () => printing || drawEach());

// A phone fires resize whenever its address bar slides, which changes no width.
let resizing;
addEventListener("resize", () => {
  clearTimeout(resizing);
  resizing = setTimeout(drawResized, 100);
});
