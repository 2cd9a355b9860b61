// The first view: the link, the group tree, and the busiest and most delayed sessions.

import { get } from "./api.js";
import { Card, DIRECTIONS } from "./card.js";
import { Table, worstDelay } from "./table.js";
import { brief, byId, loss, percent, rate } from "./text.js";

const FULL_RATIO = 0.95;
const NOTABLE_DELAY_SECONDS = 0.001;

const cards = DIRECTIONS.map((direction) => new Card(byId(`link-${direction}`), direction));
const tables = { busiest: new Table(byId("busiest")), delayed: new Table(byId("delayed")), groups: new Table(byId("groups")) };

/** No group is busier than its parent, so the busiest few always form a tree. */
function inTreeOrder(groups, parent = null, depth = 0) {
  return groups
    .filter((group) => group.parent === parent)
    .sort((a, b) => a.name.localeCompare(b.name, undefined, { numeric: true }))
    .flatMap((group) => [{ ...group, depth }, ...inTreeOrder(groups, group.name, depth + 1)]);
}

function showLink(card, link, points, loopRatio) {
  const ratio = link.rate_bps / link.max_bps;
  card.show({
    rateBps: link.rate_bps,
    against: `of ${rate(link.max_bps)}`,
    verdict: ratio >= FULL_RATIO ? "Full" : percent(ratio),
    isLimited: ratio >= FULL_RATIO,
    points,
    levels: [{ name: "link", bps: link.max_bps, isCap: true }],
    figures: {
      "Packets/s": brief(link.packets_per_second),
      Loss: loss(link),
      Queued: brief(link.queued_packets),
      Unnamed: rate(link.unnamed_bps),
      "Pool used": percent(link.pool_used_ratio),
      "Loop busy": percent(loopRatio),
    },
  });
}

export const overview = {
  main: byId("overview"),

  load: () => Promise.all([
    get("history"),
    get("groups", { limit: 40 }),
    get("sessions", { limit: 12 }),
    get("sessions", { limit: 5, sort: "delay" }),
  ]),

  show([history, groups, busiest, delayed], status) {
    DIRECTIONS.forEach((direction, i) => {
      const loopRatio = status.loops.find((loop) => loop.name === direction)?.busy_ratio ?? 0;
      const points = history.points.map((point) => [point.time_millis / 1000, point[`${direction}_bps`]]);
      showLink(cards[i], status[direction], points, loopRatio);
    });
    tables.groups.section.hidden = groups.total === 0;
    tables.groups.showListing({ ...groups, members: inTreeOrder(groups.members) }, "");
    tables.busiest.showListing(busiest, "");
    const waiting = delayed.members.filter((member) => worstDelay(member) >= NOTABLE_DELAY_SECONDS);
    tables.delayed.show(waiting, waiting.length ? "" : "Nobody waits as long as a millisecond.");
  },
};
