// One member's bytes for each day of this month, as stacked bars, and its 95th percentile.

import { element, rate, setText, size } from "./text.js";

const REFRESH_MILLIS = 15000; // Each answer makes the daemon save its usage.
const TIMEOUT_MILLIS = 8000;
const DAY_MILLIS = 86400000;
const FONT = "11px system-ui, sans-serif";

async function report(parameters) {
  const response = await fetch(`api/v1/usage?${new URLSearchParams({ ...parameters, hosts: false })}`,
    { signal: AbortSignal.timeout(TIMEOUT_MILLIS) });
  if (response.status === 404) return null;
  const answer = await response.json();
  if (!response.ok) throw new Error(answer.error);
  return answer;
}

export class UsageChart {
  #section;
  #figures = element("dl", "");
  #note = element("p", "note");
  #chart;
  #days = [];
  #warning = "";
  #member;
  #loadedAt = 0;

  constructor(section) {
    const box = element("div", "plot");
    const colour = (name) => getComputedStyle(box).getPropertyValue(name);
    const axis = { font: FONT, stroke: () => colour("--muted"), ticks: { show: false } };
    const bars = (name) =>
      ({ paths: uPlot.paths.bars({ size: [0.7, 28] }), width: 0, fill: () => colour(name), points: { show: false } });
    this.#section = section;
    section.append(box, this.#figures, this.#note);
    this.#chart = new uPlot({
      width: 300,
      height: 170,
      padding: [10, 4, 0, 0],
      legend: { show: false },
      cursor: { x: false, y: false, drag: { x: false }, points: { show: false } },
      scales: {
        x: { time: false, range: (_, first, last) => [first - 0.5, last + 0.5] },
        y: { range: (_, least, most) => [0, 1.1 * Math.max(1000, most)] },
      },
      axes: [
        { ...axis, size: 24, space: 26, incrs: [1, 2, 5, 10], grid: { show: false } },
        { ...axis, size: 58, grid: { stroke: () => colour("--line"), width: 1 }, values: (_, all) => all.map(size) },
      ],
      // Both directions are drawn first, and down over them.
      series: [{}, bars("--up"), bars("--down")],
      hooks: { setCursor: [({ cursor: { idx } }) => this.#showNote(this.#days[idx])] },
    }, [[], [], []], box);
    new ResizeObserver(() => {
      if (box.clientWidth) this.#chart.setSize({ width: box.clientWidth, height: box.clientHeight });
    }).observe(box);
    matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => this.#chart.redraw(false));
  }

  /** Call it at every refresh of the page. It hides itself for a member that has no usage. */
  hide() {
    this.#member = null;
    this.#section.hidden = true;
  }

  async show({ name, host }) {
    const member = JSON.stringify([name, host]);
    if (member === this.#member && Date.now() - this.#loadedAt < REFRESH_MILLIS) return;
    if (member !== this.#member) this.#section.hidden = true;
    this.#member = member;
    this.#loadedAt = Date.now();
    const asked = { name: host ?? name };
    const rows = (answer) => answer.members.filter((row) => (host ? row.session === name : !row.session));
    try {
      const [month, byDay] = await Promise.all([report(asked), report({ ...asked, by: "day" })]);
      if (member !== this.#member || !month || !rows(month).length) return;
      this.#warning = month.warnings.join(" ");
      this.#draw(month, rows(month)[0], rows(byDay));
    } catch (failure) {
      if (member !== this.#member) return;
      this.#warning = failure.message;
      this.#figures.replaceChildren();
      this.#days = [];
      this.#chart.setData([[], [], []]);
    }
    this.#section.hidden = false;
    this.#showNote();
  }

  #draw({ from, to }, total, rows) {
    const dates = [];
    for (let time = Date.parse(from); time <= Date.parse(to); time += DAY_MILLIS) {
      dates.push(new Date(time).toISOString().slice(0, 10));
    }
    this.#days = dates.map((period) => rows.find((row) => row.period === period) ?? { period, down_bytes: 0, up_bytes: 0 });
    this.#chart.setData([
      dates.map((_, i) => i + 1),
      this.#days.map((day) => day.down_bytes + day.up_bytes),
      this.#days.map((day) => day.down_bytes),
    ]);
    const figures = [
      ["down", "Down", size(total.down_bytes)],
      ["up", "Up", size(total.up_bytes)],
      ...total.p95_down_bps === null ? [] : [
        ["down", "95th percentile down", rate(total.p95_down_bps)],
        ["up", "95th percentile up", rate(total.p95_up_bps)],
      ],
    ];
    this.#figures.replaceChildren(...figures.map(([direction, name, value]) =>
      element("div", direction, element("dt", "", name), element("dd", "", value))));
  }

  #showNote(day) {
    setText(this.#note, day ? `${day.period}: ${size(day.down_bytes)} down, ${size(day.up_bytes)} up`
      : this.#warning || "Point at a day for its figures.");
  }
}
