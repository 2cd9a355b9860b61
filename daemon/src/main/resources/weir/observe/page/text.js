// Figures and names as people read them, and the only way that text gets into the page.

const RATE_UNITS = ["bit/s", "kbit/s", "Mbit/s", "Gbit/s"];

function scaled(value, units) {
  let unit = 0;
  for (; value >= 999.5 && unit < units.length - 1; unit++) value /= 1000;
  return `${Number(value.toPrecision(3))} ${units[unit]}`.trim();
}

export const rate = (bps) => scaled(bps, RATE_UNITS);
export const size = (bytes) => scaled(bytes, ["B", "kB", "MB", "GB", "TB", "PB"]);
export const brief = (value) => scaled(Math.round(value), ["", "k", "M", "G"]);
export const delay = (seconds) => scaled(Math.round(seconds * 1e6), ["µs", "ms", "s"]);
export const percent = (ratio) => `${(100 * ratio).toFixed(ratio > 0 && ratio < 0.1 ? 1 : 0)} %`;
export const count = (n, noun) => `${n.toLocaleString("en")} ${noun}${n === 1 ? "" : "s"}`;

export function age(seconds) {
  const [length, unit] = [[86400, "d"], [3600, "h"], [60, "min"]].find(([n]) => seconds >= n) ?? [1, "s"];
  return `${Math.floor(seconds / length)} ${unit}`;
}

/** The part of a member's frames that were dropped. */
export function loss({ drops_per_second: drops, packets_per_second: sent }) {
  return percent(drops && drops / (drops + sent));
}

/** Spells out what would be invisible or would turn the writing round, as the terminal does. */
export function plain(text) {
  const short = { "\n": "\\n", "\r": "\\r", "\t": "\\t" };
  return text.replace(/[\p{Cc}\u2028-\u202e\u2066-\u2069]/gu,
    (c) => short[c] ?? `\\u${c.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

export const title = (member) => plain(member.host ?? member.name);

/** Strings among the children become text nodes, never markup. */
export function element(tag, className, ...children) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children);
  return made;
}

/** Leaves unchanged text alone, so that a selection outlives a refresh. */
export function setText(node, text) {
  if (node.textContent !== text) node.textContent = text;
}

export const byId = (id) => document.getElementById(id);
