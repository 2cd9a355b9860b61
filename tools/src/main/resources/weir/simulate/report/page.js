"use strict";

const COLOURS = [
  "#1668c7", "#e0701a", "#0a8577", "#c0262d", "#7a4fc4",
  "#8a6a3b", "#d1499b", "#5d6877", "#8f9a0c", "#1aa7c9",
];
const PLOT_HEIGHT = 170;
const TIME_STEPS = [...Array(14).keys()].flatMap((n) => [1, 2, 5].map((m) => +`${m}e${n - 8}`));

const report = JSON.parse(document.getElementById("report").textContent);
const names = report.cards[0].table.rows.slice(1).map((row) => row[0]);
const shown = names.map((_, session) => session < COLOURS.length);
const plots = [];

const KINDS = [
  { key: "rate", title: "Rate", units: ["bit/s", "kbit/s", "Mbit/s", "Gbit/s"] },
  { key: "delay", title: "Worst delay", units: ["ns", "µs", "ms", "s"], isLog: true },
  { key: "lead", title: "Lead over the fluid", units: ["B", "kB", "MB", "GB"], isAlone: true },
];

/** Text enters the page here alone, and only as text. */
function add(parent, tag, text = "") {
  const element = parent.appendChild(document.createElement(tag));
  element.textContent = text;
  return element;
}

function colour(session) {
  return COLOURS[session % COLOURS.length];
}

function format(kind, value) {
  let power = 0;
  while (Math.abs(value) >= 1000 ** (power + 1) && power < kind.units.length - 1) {
    power++;
  }
  return value === 0 ? "0" : `${+(value / 1000 ** power).toPrecision(3)} ${kind.units[power]}`;
}

/** One scale for all these schedulers' plots, so that they compare at a glance. */
function range(kind, cards) {
  let low = kind.isLog ? Infinity : 0;
  let high = 1;
  for (const card of cards) {
    for (const value of card.sessions.flatMap((lines, i) => (shown[i] ? lines[kind.key] : []))) {
      if (value !== null) {
        low = Math.min(low, value);
        high = Math.max(high, value);
      }
    }
  }
  if (kind.isLog) {
    const decade = Math.floor(Math.log10(Math.max(1, Math.min(low, high))));
    return [10 ** decade, 10 ** Math.max(decade + 1, Math.ceil(Math.log10(high)))];
  }
  const margin = (high - low) / 20;
  return [low < 0 ? low - margin : 0, high + margin];
}

function decades(plot, axis, low, high) {
  const splits = [];
  for (let value = low; value <= high; value *= 10) {
    splits.push(value);
  }
  return splits;
}

/** Names the line nearest to the pointer, and its value. */
function readOut(plot, kind) {
  const { idx, top } = plot.cursor;
  const distance = (session) => Math.abs(plot.valToPos(plot.data[session + 1][idx], "y") - top);
  const [nearest] = [...names.keys()]
    .filter((session) => idx != null && shown[session] && plot.data[session + 1][idx] !== null)
    .sort((a, b) => distance(a) - distance(b));
  return nearest === undefined || !plot.over.matches(":hover")
    ? ""
    : `${names[nearest]}: ${format(kind, plot.data[nearest + 1][idx])}`;
}

function addPlot(section, card, kind) {
  const heading = add(section, "h3");
  add(heading, "span", kind.title);
  const output = add(heading, "output");
  const holder = add(section, "div");
  const times = card.sessions[0].rate.map((_, step) => (step + 1) * card.step_seconds);
  const peers = kind.isAlone ? [card] : report.cards;
  const axis = { stroke: "#5d6877", grid: { stroke: "#eceff3", width: 1 }, ticks: { show: false } };
  const plot = new uPlot(
    {
      width: 280,
      height: PLOT_HEIGHT,
      padding: [12, 14, 0, 0],
      legend: { show: false },
      cursor: { y: false, points: { show: false }, sync: { key: "time", setSeries: false } },
      scales: {
        x: { time: false },
        y: { distr: kind.isLog ? 3 : 1, range: () => range(kind, peers) },
      },
      axes: [
        {
          ...axis,
          size: 26,
          space: (_, axisIndex, from, to) => (to - from < 2 ? 70 : 42),
          incrs: TIME_STEPS,
          values: (_, ticks) => ticks.map((seconds) => `${+seconds.toPrecision(6)} s`),
        },
        {
          ...axis,
          size: 80,
          space: 24,
          ...(kind.isLog ? { splits: decades, filter: (_, ticks) => ticks } : {}),
          values: (_, ticks) => ticks.map((value) => format(kind, value)),
        },
      ],
      series: [
        {},
        ...names.map((_, session) => ({
          stroke: colour(session),
          width: 1.5,
          show: shown[session],
          points: { show: false },
        })),
      ],
      hooks: { setCursor: [(self) => (output.textContent = readOut(self, kind))] },
    },
    [times, ...card.sessions.map((lines) => lines[kind.key])],
    holder,
  );
  plots.push({ plot, holder });
}

function addSection(parent, table) {
  const section = add(parent, "section");
  add(section, "h2", table.title);
  return section;
}

function addTable(parent, table) {
  const section = addSection(parent, table);
  add(section, "p", table.subtitle);
  const element = add(section, "table");
  table.rows.forEach((cells, index) => {
    const row = add(element, "tr");
    cells.forEach((cell) => add(row, index === 0 ? "th" : "td", cell));
  });
  add(section, "p", table.footnote);
}

function addToggle(name, session) {
  const button = add(document.getElementById("legend"), "button", name);
  button.style.setProperty("--colour", colour(session));
  button.setAttribute("aria-pressed", shown[session]);
  button.addEventListener("click", () => {
    shown[session] = !shown[session];
    button.setAttribute("aria-pressed", shown[session]);
    plots.forEach(({ plot }) => plot.setSeries(session + 1, { show: shown[session] }));
  });
}

function fitPlots() {
  plots.forEach(({ plot, holder }) =>
    plot.setSize({ width: holder.clientWidth, height: PLOT_HEIGHT }),
  );
}

document.title = `${report.title} · Weir`;
document.querySelector("h1").textContent = report.title;
document.getElementById("summary").textContent = report.summary;
report.notes.forEach((note) => add(document.getElementById("notes"), "li", note));
if (report.figures) {
  addTable(document.getElementById("figures"), report.figures);
}
names.forEach(addToggle);
for (const card of report.cards) {
  const section = addSection(document.getElementById("plots"), card.table);
  KINDS.forEach((kind) => addPlot(section, card, kind));
  addTable(document.getElementById("tables"), card.table);
}
fitPlots();
addEventListener("resize", fitPlots);
