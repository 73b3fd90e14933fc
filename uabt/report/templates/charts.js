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

// A legend that wraps must add to the chart's height, not come out of the plot's.
function legendHeight(traces, width) {
  const widths = traces.filter((trace) => trace.name && trace.showlegend !== false).map((trace) => 45 + 6.3 * trace.name.length);
  if (widths.reduce((sum, next) => sum + next, 0) < width) return 0;
  return 19 * Math.ceil(widths.length / Math.max(1, Math.floor(width / Math.max(...widths))) - 1);
}

// Only the points of a period, so that the vertical axis fits them.
function during([first, last], trace) {
  if (trace.type === "heatmap") return trace;
  const inside = (_, index) => trace.x[index] >= first && trace.x[index] <= last;
  return { ...trace, x: trace.x.filter(inside), y: trace.y.filter(inside) };
}

function draw(chart) {
  const { paint, ...figure } = figureOf(chart);
  const width = printing ? PAPER_WIDTH : chart.clientWidth;
  const height = figure.height + legendHeight(figure.traces, width - 80);
  const axis = { gridcolor: paint("#edf0f3"), zerolinecolor: "#8a929c", automargin: true, fixedrange: touch };
  const period = chart.period && { xaxis: { range: chart.period }, yaxis: { range: undefined } };
  const layout = {
    font: { family: "system-ui, sans-serif", size: 12, color: paint("#1c2430") },
    paper_bgcolor: paint("#ffffff"),
    plot_bgcolor: paint("#ffffff"),
    // The buttons have the right margin to themselves.
    margin: { l: 10, r: touch ? 16 : 30, t: 10, b: 10 },
    modebar: { orientation: "v" },
    legend: { orientation: "h", x: 0, y: 1.02, yanchor: "bottom", maxheight: height, uirevision: "kept" },
    hovermode: "x unified",
    hoverlabel: { namelength: -1 },
    // On a touch screen a drag must scroll the page.
    dragmode: touch ? false : "zoom",
    ...figure.layout,
    xaxis: { ...axis, ...figure.layout.xaxis, ...period?.xaxis },
    yaxis: { ...axis, ...figure.layout.yaxis, ...period?.yaxis, ...(chart.isLog && { type: "log" }) },
    width,
    height,
  };
  const traces = period ? figure.traces.map((trace) => during(chart.period, trace)) : figure.traces;
  const buttons = [["toImage", "resetScale2d"]];
  chart.style.height = `${height}px`;
  Plotly.react(chart, traces, layout, { displayModeBar: !touch && "hover", displaylogo: false, modeBarButtons: buttons, showTips: false });
}

// Two sliders under a chart of dates choose its first and last day.
function addPeriod(chart) {
  const { traces, layout } = figureOf(chart);
  const days = traces.map((trace) => trace.x).reduce((most, x) => (x.length > most.length ? x : most), []);
  if (days.length < 3 || !/^\d{4}-\d\d-\d\d$/.test(days[0])) return;
  const control = document.getElementById("period").content.firstElementChild.cloneNode(true);
  const sliders = [...control.querySelectorAll("input")];
  const [from, to] = sliders;
  const [first, last] = layout.xaxis?.range ?? [days[0], days.at(-1)];
  from.max = to.max = days.length - 1;
  [from.value, to.value] = [days.indexOf(first), days.indexOf(last)];
  const name = (slider) => (slider.ariaValueText = slider.previousElementSibling.textContent = days[slider.value]);
  sliders.forEach(name);
  control.oninput = ({ target }) => {
    if (target === from) from.value = Math.min(from.value, to.value - 1);
    else to.value = Math.max(to.value, from.valueAsNumber + 1);
    chart.period = sliders.map(name);
    cancelAnimationFrame(chart.frame);
    chart.frame = requestAnimationFrame(() => draw(chart));
  };
  chart.parentElement.append(control);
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

charts.forEach(addPeriod);
charts.forEach(addLogScale);
drawEach();
dark.addEventListener("change", () => printing || drawEach());

// A phone fires resize whenever its address bar slides, which changes no width.
let resizing;
addEventListener("resize", () => {
  clearTimeout(resizing);
  resizing = setTimeout(() => drawEach(charts.filter((chart) => chart.layout?.width !== chart.clientWidth)), 100);
});

// Paper is light, has its own width, and does not wait.
addEventListener("beforeprint", () => {
  printing = true;
  charts.forEach(draw);
});
addEventListener("afterprint", () => {
  printing = false;
  drawEach();
});
