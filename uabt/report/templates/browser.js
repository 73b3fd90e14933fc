"use strict";

// Sorts and filters row numbers, and puts only one page of rows into the document.
function browse(root) {
  const PAGE = 25;
  const data = JSON.parse(root.nextElementSibling.textContent);
  const [search, strategy, only, table, count, back, forward, blank] =
    ["search", "strategy", "only", "rows", "count", "back", "forward", "blank"]
      .map((name) => root.querySelector(`.${name}`));
  const marks = { discovery: new Set(data.discoveries), ruined: new Set(data.ruined) };
  const folded = data.tickers.map((ticker) => ticker.toLowerCase());
  const tickers = (row, names) => [names[data.first[row]], names[data.second[row]]];
  // Every list of texts comes in ascending order, so a place in it is a key to sort by.
  const coded = ({ texts, codes, ...more }) =>
    ({ ...more, text: (row) => texts[codes[row]] ?? "n/a", key: (row) => (codes[row] < 0 ? null : codes[row]) });
  const [label, days] = [coded(data.labels).text, coded(data.days).text];
  const columns = [
    { name: "Pair", text: (row) => tickers(row, data.tickers).join(" / "), key: (row) => data.first[row] * folded.length + data.second[row] },
    { name: "Rank", text: (row) => row + 1, key: (row) => row },
    coded({ name: "Strategy", ...data.labels }),
    ...data.columns.map(coded),
  ];
  columns.forEach((column, place) => (column.className = column.period === columns[place - 1]?.period ? "" : "opens"));
  // A pair that did not run has its reason in place of a strategy.
  const hasRun = (row) => Object.hasOwn(data.strategies, label(row));
  const body = table.createTBody();
  let [sorted, rows, start, sortedBy, direction, chosen] = [data.first.map((_, row) => row), [], 0, columns[1], 1, null];

  function add(parent, tag, properties, meaning) {
    const child = parent.appendChild(Object.assign(document.createElement(tag), properties));
    if (meaning) child.dataset.meaning = meaning;
    return child;
  }

  function drawHead() {
    const head = table.createTHead();
    const [periods, names] = [add(head, "tr", { className: "periods" }), add(head, "tr")];
    columns.forEach((column, place) => {
      const { className, period, name, meaning } = column;
      // The pair stays pinned, and so shares no cell.
      if (place > 1 && !className) periods.lastChild.colSpan += 1;
      else add(periods, "th", { className, textContent: period });
      column.heading = add(names, "th", { className, scope: "col" });
      add(column.heading, "button", { textContent: name, onclick: () => sort(column) }, meaning);
    });
    sortedBy.heading.ariaSort = "ascending";
  }

  function sort(column) {
    sortedBy.heading.ariaSort = null;
    [direction, sortedBy] = [column === sortedBy ? -direction : 1, column];
    column.heading.ariaSort = direction > 0 ? "ascending" : "descending";
    const keys = Float64Array.from(data.first, (_, row) => direction * (column.key(row) ?? direction * Infinity));
    sorted.sort((a, b) => keys[a] - keys[b] || a - b);
    filter();
  }

  function filter() {
    const words = search.value.toLowerCase().split(/[\s/,]+/).filter(Boolean);
    // A whole ticker matches itself alone, or "A" would match most of the market.
    const hits = words.map((word) => folded.map((name) => folded.includes(word) ? name === word : name.includes(word)));
    rows = sorted.filter((row) =>
      hits.every((hit) => hit[data.first[row]] || hit[data.second[row]]) &&
      (!strategy.value || label(row) === strategy.value) &&
      (!only.checked || marks.discovery.has(row)));
    if (!rows.includes(chosen)) chosen = null;
    turn(0);
  }

  function turn(first) {
    start = first;
    const shown = rows.slice(start, start + PAGE);
    body.replaceChildren();
    // A chosen row that now belongs to another page stays in sight, above this one.
    const isKept = chosen !== null && !shown.includes(chosen);
    if (isKept) drawRow(chosen, isKept);
    for (const row of shown) drawRow(row);
    count.textContent = rows.length
      ? `${start + 1} to ${start + shown.length} of ${rows.length.toLocaleString("en")}`
      : "No row matches";
    [back.disabled, forward.disabled] = [start === 0, start + PAGE >= rows.length];
  }

  function drawRow(row, isKept = false) {
    const line = add(body, "tr", { tabIndex: 0, ariaCurrent: String(row === chosen), onclick: () => choose(row) });
    line.dataset.row = row;
    add(line, "th", { scope: "row", textContent: columns[0].text(row) });
    for (const { className, text, isGain } of columns.slice(1)) {
      const cell = add(line, "td", { className, textContent: text(row) }, text(row) === "n/a" && data.marks["n/a"]);
      if (isGain) cell.dataset.sign = text(row)[0];
    }
    if (hasRun(row)) line.cells[2].dataset.meaning = data.strategies[label(row)];
    else mergeBlanks(line);
    for (const [mark, marked] of Object.entries(marks)) {
      if (marked.has(row)) add(line.cells[2], "span", { className: `mark ${mark}`, textContent: mark }, data.marks[mark]);
    }
    if (row === chosen) drawCommand(row, isKept);
  }

  // The reason gets the room of the figures that its pair lacks.
  function mergeBlanks(line) {
    const reason = Object.assign(line.cells[2], { className: "reason" });
    while (reason.nextSibling?.textContent === "n/a") {
      reason.nextSibling.remove();
      reason.colSpan += 1;
    }
  }

  function drawCommand(row, isKept) {
    const line = body.appendChild(blank.content.firstElementChild.cloneNode(true));
    const [about, command, copy] = [".about", ".command", ".copy"].map((name) => line.querySelector(name));
    const own = data.ratios?.[row] ? ` --hedge-ratio ${data.ratios[row]} --start ${data.start}` : "";
    const trials = data.trials ? ` --trials ${data.trials}` : "";
    line.cells[0].colSpan = columns.length;
    command.textContent = `uabt backtest --config ${root.dataset.config} --pair ${tickers(row, data.quoted).join(" ")}${own}${trials}`;
    about.textContent = [
      isKept ? "Chosen from another page." : "",
      hasRun(row) ? `${days(row)}. ${label(row)}: ${data.strategies[label(row)]}` : "",
      root.dataset.config ? "To run this pair by itself:" : "For a command that runs this pair, save the scan and write this report again.",
    ].join(" ");
    if (!root.dataset.config) return [command, copy].forEach((part) => part.remove());
    copy.onclick = async () => { copy.textContent = (await copied(command)) ? "Copied" : "Press Ctrl+C"; };
  }

  function choose(row) {
    chosen = row === chosen ? null : row;
    turn(start);
    body.querySelector(`[data-row="${row}"]`)?.focus({ preventScroll: true });
    body.querySelector(".detail")?.scrollIntoView({ block: "nearest" });
  }

  body.onkeydown = (event) => {
    const lines = [...body.querySelectorAll("[data-row]")];
    const [place, step] = [lines.indexOf(event.target), { ArrowUp: -1, ArrowDown: 1, Enter: 0, " ": 0 }[event.key]];
    if (place < 0 || step === undefined) return;
    event.preventDefault();
    if (step) lines[place + step]?.focus();
    else event.target.click();
  };
  for (const name of Object.keys(data.strategies)) strategy.add(new Option(name));
  for (const control of [search, strategy, only]) control.oninput = filter;
  back.onclick = () => turn(start - PAGE);
  forward.onclick = () => turn(start + PAGE);
  drawHead();
  filter();
}

// Some browsers deny the clipboard to a page opened from a file, and still copy a selection.
async function copied(node) {
  getSelection().selectAllChildren(node);
  try {
    await navigator.clipboard.writeText(node.textContent);
    return true;
  } catch {
    return document.execCommand("copy");
  }
}

document.querySelectorAll(".browser").forEach(browse);
