"use strict";

// Half a figure can read as another, as +6.3% does as -6.3%. So a figure is whole or not there.
function hideCovered(frame) {
  const rows = [...frame.querySelectorAll("tr:not(.detail, .periods)")];
  const covered = rows.flatMap(({ cells: [pinned, ...cells] }) => {
    const edge = pinned.getBoundingClientRect().right;
    return cells.map((cell) => [cell, frame.scrollLeft > 0 && textStart(cell) < edge]);
  });
  for (const [cell, isCovered] of covered) cell.classList.toggle("covered", isCovered);
}

function textStart(cell) {
  const text = new Range();
  text.selectNodeContents(cell);
  return text.getBoundingClientRect().left;
}

// Paper cannot scroll, so there a wide table goes on below itself, with its first column again.
function splitForPaper(table) {
  const copy = table.cloneNode(true);
  copy.className = `${table.className} measured`;
  table.after(copy);
  const [first, ...widths] = [...copy.rows[0].cells].map((cell) => cell.offsetWidth + 1);
  copy.remove();
  const groups = [[]];
  let used = first;
  widths.forEach((width, place) => {
    if (used + width > PAPER_WIDTH && groups.at(-1).length) {
      groups.push([]);
      used = first;
    }
    used += width;
    groups.at(-1).push(place + 1);
  });
  if (groups.length < 2) return;
  const parts = groups.map((kept) => {
    const part = table.cloneNode(true);
    part.classList.add("on-paper");
    for (const row of part.rows) row.replaceChildren(...[0, ...kept].map((place) => row.cells[place]));
    return part;
  });
  table.classList.add("on-screen");
  table.after(...parts);
}

function fitTablesToPaper() {
  document.querySelectorAll("table:not(.rows, .on-screen, .on-paper)").forEach((table) => table.offsetWidth && splitForPaper(table));
  // A scan's table has headings over its headings, and shrinks instead.
  for (const table of document.querySelectorAll("table.rows")) {
    table.classList.add("measured");
    table.style.setProperty("--zoom", Math.min(1, PAPER_WIDTH / (table.offsetWidth + 10)));
    table.classList.remove("measured");
  }
}

for (const frame of document.querySelectorAll(".scroll")) {
  frame.onscroll = () => hideCovered(frame);
  new MutationObserver(() => hideCovered(frame)).observe(frame, { childList: true, subtree: true });
}
