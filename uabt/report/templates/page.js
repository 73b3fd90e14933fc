"use strict";

for (const control of document.querySelectorAll(".switch")) {
  const choice = control.querySelector("select");
  choice.onchange = () => {
    control.querySelectorAll(".option").forEach((option, place) => (option.hidden = place !== choice.selectedIndex));
    drawResized();
  };
  // A browser may restore the last choice when the page is loaded again.
  addEventListener("pageshow", choice.onchange);
}

const folds = [...document.querySelectorAll("details")];
folds.forEach((fold) => (fold.ontoggle = drawResized));

// Paper is light, has its own width, cannot be unfolded, and does not wait.
function setPrinting(now) {
  if (now === printing) return;
  printing = now;
  for (const fold of folds) {
    if (printing) fold.wasOpen = fold.open;
    fold.open = printing || fold.wasOpen;
  }
  if (!printing) return drawEach();
  fitTablesToPaper();
  charts.forEach(draw);
}

// Some browsers only switch the medium. Others switch it back and forth within one job.
let isInJob = false;
addEventListener("beforeprint", () => setPrinting((isInJob = true)));
addEventListener("afterprint", () => setPrinting((isInJob = false)));
matchMedia("print").addEventListener("change", ({ matches }) => setPrinting(isInJob || matches));
