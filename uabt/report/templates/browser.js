"use strict";

// Sorts and filters row numbers, and puts only one page of rows into the document.
function browse(root) {
  const PAGE = 25;
  const data = JSON.parse(root.nextElementSibling.textContent);
  const [search, strategy, only, table, count, back, forward, command] =
    ["search", "strategy", "only", "rows", "count", "back", "forward", "command"]
      .map((name) => root.querySelector(`.${name}`));
  const discoveries = new Set(data.discoveries);
  const folded = data.tickers.map((ticker) => ticker.toLowerCase());
  const pair = (row) => `${data.tickers[data.first[row]]} / ${data.tickers[data.second[row]]}`;
  const order = (names) => {
    const sorted = [...names].sort();
    const places = new Map(sorted.map((name, place) => [name, place]));
    return names.map((name) => places.get(name));
  };
  const [tickerOrder, labelOrder] = [order(data.tickers), order(data.labels)];
  const columns = [
    { name: "Rank", key: (row) => row + 1 },
    { name: "Pair", text: pair, key: (row) => tickerOrder[data.first[row]] * folded.length + tickerOrder[data.second[row]] },
    { name: "Strategy", text: (row) => data.labels[data.what[row]], key: (row) => labelOrder[data.what[row]] },
    ...Object.entries(data.columns).map(([name, values]) => ({ name, key: (row) => values[row] })),
  ];
  let [sorted, rows, start, sortedBy, direction] = [data.first.map((_, row) => row), [], 0, columns[0], 1];

  function filter() {
    const words = search.value.toLowerCase().split(/[\s/,]+/).filter(Boolean);
    // A whole ticker matches itself alone, or "A" would match most of the market.
    const hits = words.map((word) => folded.map((name) => folded.includes(word) ? name === word : name.includes(word)));
    rows = sorted.filter((row) =>
      hits.every((hit) => hit[data.first[row]] || hit[data.second[row]]) &&
      (!strategy.value || data.labels[data.what[row]] === strategy.value) &&
      (!only.checked || discoveries.has(row)));
    turn(0);
  }

  function sort(column) {
    [direction, sortedBy] = [column === sortedBy ? -direction : 1, column];
    const keys = Float64Array.from(data.first, (_, row) => direction * (column.key(row) ?? direction * Infinity));
    sorted.sort((a, b) => keys[a] - keys[b] || a - b);
    filter();
  }

  function turn(first) {
    start = first;
    table.replaceChildren();
    const head = table.createTHead().insertRow();
    for (const column of columns) {
      const arrow = column === sortedBy ? (direction > 0 ? " ▲" : " ▼") : "";
      const button = Object.assign(document.createElement("button"), { textContent: column.name + arrow, onclick: () => sort(column) });
      head.appendChild(document.createElement("th")).append(button);
    }
    const body = table.createTBody();
    for (const row of rows.slice(start, start + PAGE)) {
      const line = Object.assign(body.insertRow(), { onclick: () => choose(row), className: discoveries.has(row) ? "found" : "" });
      for (const column of columns) line.insertCell().textContent = (column.text ?? column.key)(row) ?? "";
    }
    const end = Math.min(start + PAGE, rows.length);
    count.textContent = `${Math.min(start + 1, end)} to ${end} of ${rows.length.toLocaleString("en")}`;
    [back.disabled, forward.disabled] = [start === 0, end === rows.length];
    if (end) choose(rows[start]);
  }

  function choose(row) {
    const own = data.ratios?.[row] ? ` --hedge-ratio ${data.ratios[row]} --start ${data.start}` : "";
    command.textContent = `uabt backtest --config ${root.dataset.config} --pair ${data.quoted[data.first[row]]} ${data.quoted[data.second[row]]}${own}`;
  }

  for (const name of data.strategies) strategy.add(new Option(name));
  for (const control of [search, strategy, only]) control.oninput = filter;
  back.onclick = () => turn(start - PAGE);
  forward.onclick = () => turn(start + PAGE);
  filter();
}

document.querySelectorAll(".browser").forEach(browse);
