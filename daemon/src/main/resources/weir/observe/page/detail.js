// The view of one member: its rates against its minimum and cap, and what holds it back.

import { get, identity, trail } from "./api.js";
import { Card, DIRECTIONS } from "./card.js";
import { bindingCap, ceilingHolder, describe, Table } from "./table.js";
import { brief, byId, delay, element, loss, plain, rate, setText, size, title } from "./text.js";
import { UsageChart } from "./usage.js";

const KINDS = { group: "Group", per_host: "Session", session: "Session" };

const cards = DIRECTIONS.map((direction) => new Card(byId(`member-${direction}`), direction));
const usageChart = new UsageChart(byId("usage"));
const within = new Table(byId("members"));

function verdict(usage) {
  switch (usage.limited_by) {
    case "cap": return "Held by its own cap";
    case "policer": return "Held by its policer";
    case "group": return `Held by the cap of ${plain(usage.limiting_group)}`;
    case "over_cap": return `Caps would hold back ${rate(usage.over_cap_bps)}`;
    case "link": return "Sharing a full link";
    case "backlog": return "Queueing below its caps: bursts, or a host short of CPU";
    default: return usage.rate_bps ? "Not held back" : "Idle";
  }
}

function showUsage(card, usage, points) {
  const capBps = bindingCap(usage);
  card.show({
    rateBps: usage.rate_bps,
    against: capBps ? `of ${rate(capBps)}, ${ceilingHolder(usage)}` : "with no cap",
    verdict: verdict(usage),
    isLimited: usage.limited_by !== "nothing",
    points,
    levels: [{ name: "min", bps: usage.min_bps }, { name: "cap", bps: capBps, isCap: true }]
      .filter((level) => level.bps),
    figures: {
      Floor: rate(usage.guaranteed_bps),
      Delay: delay(usage.delay_seconds),
      Loss: loss(usage),
      "Marks/s": brief(usage.marks_per_second),
      Queued: size(usage.queued_bytes),
      Sent: size(usage.sent_bytes),
    },
  });
}

function showPath(path) {
  const steps = [["Link", ""], ...path.map((above) => [title(above), identity(above)]).reverse()];
  const links = steps.map(([name, place]) => Object.assign(element("a", "", name), { href: `#${place}` }));
  const nav = element("nav", "", ...links);
  if (nav.innerHTML !== byId("path").innerHTML) byId("path").replaceChildren(...links);
}

export const detail = {
  main: byId("detail"),

  async load(place) {
    const found = await get("member", identity(Object.fromEntries(place)));
    const holdsOthers = ["group", "per_host"].includes(found?.member.kind);
    return [found, holdsOthers ? await get("sessions", { within: found.member.name, limit: 25 }) : null];
  },

  show([found, members], status, place) {
    DIRECTIONS.forEach((direction) => { byId(`member-${direction}`).hidden = !found; });
    within.section.hidden = !members;
    showPath(found?.path ?? []);
    setText(byId("name"), title(Object.fromEntries(place)));
    const cause = found?.member.rate_cause;
    setText(byId("cause"), cause ? plain([`In force: ${cause.text}`, ...cause.quotas].join(" · ")) : "");
    if (found?.member.kind === "group") usageChart.hide();
    else usageChart.show(Object.fromEntries(place));
    if (!found) {
      setText(byId("about"), place.has("host") ? "This host has no session now." : "The policy in force has no such name.");
      return;
    }
    const { member } = found;
    setText(byId("about"), [KINDS[member.kind], describe(member), `weight ${member.weight}`].filter(Boolean).join(" · "));
    DIRECTIONS.forEach((direction, i) =>
      showUsage(cards[i], member[direction], trail(member).map((point) => [point.time, point[direction]])));
    if (members) within.showListing(members, "It holds no sessions.");
  },
};
