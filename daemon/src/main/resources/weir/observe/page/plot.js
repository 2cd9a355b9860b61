// A rate over time, against the levels that bound it.

import { brief, rate } from "./text.js";

const LEAST_SECONDS = 30;
const GAP_SECONDS = 10;
const LABEL_ROOM_PIXELS = 72; // The rate axis and half a time, which would be cut off at the edge.
const FONT = "11px system-ui, sans-serif";

const clock = (time, withSeconds) =>
  new Date(time * 1000).toTimeString().slice(0, withSeconds ? 8 : 5);

export class Plot {
  #levels = [];
  #chart;

  /** Calls onPoint with the words for the point under the pointer, or with null. */
  constructor(box, onPoint) {
    const colour = (name) => getComputedStyle(box).getPropertyValue(name);
    const axis = { font: FONT, stroke: () => colour("--muted"), ticks: { show: false } };
    this.#chart = new uPlot({
      width: 300,
      height: 170,
      padding: [10, 4, 0, 0],
      legend: { show: false },
      cursor: { y: false, drag: { x: false }, points: { show: false } },
      scales: {
        x: { range: (_, first, last) => [Math.min(first, last - LEAST_SECONDS), last] },
        y: { range: (_, least, most) => [0, 1.14 * Math.max(1000, most, ...this.#levels.map((level) => level.bps))] },
      },
      axes: [
        { ...axis, size: 24, space: 90, grid: { show: false },
          values: (chart, times, axisIndex, space, step) => times.map((time) =>
            chart.valToPos(time, "x") > box.clientWidth - LABEL_ROOM_PIXELS ? null : clock(time, step < 60)) },
        { ...axis, size: 46, grid: { stroke: () => colour("--line"), width: 1 },
          values: (_, rates) => rates.map(brief) },
      ],
      series: [{}, {
        width: 1.75,
        stroke: () => colour("--accent"),
        fill: () => `${colour("--accent")}26`,
        points: { show: false },
      }],
      hooks: {
        draw: [(chart) => this.#levels.forEach((level) => drawLevel(chart, level, colour))],
        setCursor: [({ cursor: { idx }, data: [times, rates] }) =>
          onPoint(rates[idx] == null ? null : `${rate(rates[idx])} at ${clock(times[idx], true)}`)],
      },
    }, [[], []], box);
    new ResizeObserver(() => {
      if (box.clientWidth) this.#chart.setSize({ width: box.clientWidth, height: box.clientHeight });
    }).observe(box);
    matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => this.#chart.redraw(false));
  }

  /** Points are [Unix seconds, bit/s]. Levels are {name, bps, isCap}. */
  show(points, levels) {
    const broken = points.flatMap((point, i) =>
      i > 0 && point[0] - points[i - 1][0] > GAP_SECONDS ? [[point[0] - 1, null], point] : [point]);
    this.#levels = levels;
    this.#chart.setData([broken.map(([time]) => time), broken.map(([, bps]) => bps)]);
  }
}

/** A cap is named at the right and a minimum at the left, so that equal levels stay legible. */
function drawLevel(chart, { name, bps, isCap }, colour) {
  const { ctx, bbox } = chart;
  const scale = devicePixelRatio;
  const y = Math.round(chart.valToPos(bps, "y", true)) + 0.5;
  ctx.save();
  ctx.strokeStyle = ctx.fillStyle = colour(isCap ? "--warn" : "--muted");
  ctx.lineWidth = scale;
  ctx.setLineDash([5 * scale, 4 * scale]);
  ctx.beginPath();
  ctx.moveTo(bbox.left, y);
  ctx.lineTo(bbox.left + bbox.width, y);
  ctx.stroke();
  ctx.font = FONT.replace("11", 11 * scale);
  ctx.textAlign = isCap ? "right" : "left";
  ctx.textBaseline = "bottom";
  ctx.fillText(`${name} ${rate(bps)}`, isCap ? bbox.left + bbox.width : bbox.left + 4 * scale, y - 3 * scale);
  ctx.restore();
}
