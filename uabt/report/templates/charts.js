"use strict";

const dates = JSON.parse(document.getElementById("dates").textContent);
const charts = [...document.querySelectorAll(".chart")];
const axis = () => ({ gridcolor: "#edf0f3", zerolinecolor: "#9aa3ad", automargin: true });

function draw(chart) {
  const figure = JSON.parse(chart.nextElementSibling.textContent);
  const layout = {
    font: { family: "system-ui, sans-serif", size: 12, color: "#1c2430" },
    margin: { l: 10, r: 10, t: 10, b: 10 },
    legend: { orientation: "h", x: 0, y: 1.02, yanchor: "bottom" },
    hovermode: "x unified",
    hoverlabel: { namelength: -1 },
    // On a touch screen a drag must scroll the page, not zoom the chart.
    dragmode: matchMedia("(pointer: coarse)").matches ? false : "zoom",
    ...figure.layout,
    xaxis: { ...axis(), ...figure.layout.xaxis },
    yaxis: { ...axis(), ...figure.layout.yaxis },
  };
  const traces = figure.traces.map((trace) => ({ x: dates, ...trace }));
  // On a phone the legend takes a row per name, which must not come out of the plot.
  const names = traces.filter((trace) => trace.showlegend !== false).length;
  if (chart.clientWidth < 480 && names > 3) chart.style.height = `${figure.height + 14 * names}px`;
  const buttons = [["toImage", "resetScale2d"]];
  Plotly.newPlot(chart, traces, layout, { responsive: true, displaylogo: false, modeBarButtons: buttons });
}

charts.forEach(draw);

// Paper has its own width, and printing fires no resize event.
const fit = (width) => charts.forEach((chart) => Plotly.relayout(chart, { width, autosize: !width }));
addEventListener("beforeprint", () => fit(700));
addEventListener("afterprint", () => fit(null));
