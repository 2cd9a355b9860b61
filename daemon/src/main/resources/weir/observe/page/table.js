// A table of members. Rows are updated in place, so a refresh costs no click, focus or selection.

import { identity } from "./api.js";
import { DIRECTIONS } from "./card.js";
import { delay, element, loss, plain, rate, setText, title } from "./text.js";

const LIMIT_TAGS = { nothing: "", cap: "cap", policer: "policed", group: "group", link: "link", backlog: "backlog", over_cap: "over cap" };

const CAUSE_TAGS = { schedule: "schedule", quota: "quota", override: "override" };

/** The cap that binds, whether the member's own or one above it. Null if it has only the link's rate. */
export const bindingCap = (usage) => (usage.max_bps || usage.ceiling_group ? usage.ceiling_bps : null);

export const worstDelay = (member) => Math.max(member.down.delay_seconds, member.up.delay_seconds);

/** What a member is, beyond its name. */
export function describe(member) {
  if (member.kind === "host") return plain([`host of ${member.name}`, ...member.addresses].join(" · "));
  const perHost = member.kind === "per_host" ? "per host" : null;
  return plain([member.label, perHost, member.addresses.join(", ")].filter(Boolean).join(" · "));
}

export function ceilingHolder(usage) {
  if (usage.ceiling_group) return `the cap of ${plain(usage.ceiling_group)}`;
  return usage.max_bps === usage.ceiling_bps ? "its cap" : "the link";
}

class Meter {
  #rate = element("span");
  #tag = element("span", "tag");
  #fill = element("div");

  constructor(direction) {
    this.cell = element("td", direction,
      element("div", "reading", this.#rate, this.#tag), element("div", "bar", this.#fill));
  }

  show(usage) {
    const fullBps = usage.ceiling_bps;
    setText(this.#rate, rate(usage.rate_bps));
    setText(this.#tag, LIMIT_TAGS[usage.limited_by]);
    this.#rate.className = usage.rate_bps ? "" : "quiet";
    this.#fill.style.width = `${Math.min(100, (100 * usage.rate_bps) / fullBps)}%`;
    this.cell.title = `of ${rate(fullBps)}, ${ceilingHolder(usage)}`;
  }
}

class Row {
  #link = element("a");
  #cause = element("span", "tag");
  #about = element("span");
  #meters = DIRECTIONS.map((direction) => new Meter(direction));
  #delay = element("td", "figure");
  #loss = element("td", "figure drops");
  node = element("tr", "", element("td", "", this.#link, element("small", "", this.#cause, this.#about)),
    ...this.#meters.map((meter) => meter.cell), this.#delay, this.#loss);

  show(member) {
    const { down, up } = member;
    const drops = down.drops_per_second + up.drops_per_second;
    this.node.style.setProperty("--depth", member.depth ?? 0);
    this.#link.href = `#${identity(member)}`;
    this.#link.title = title(member);
    setText(this.#link, title(member));
    setText(this.#cause, CAUSE_TAGS[member.rate_cause?.reason] ?? "");
    this.#cause.title = plain(member.rate_cause?.text ?? "");
    setText(this.#about, describe(member));
    this.#about.title = describe(member);
    DIRECTIONS.forEach((direction, i) => this.#meters[i].show(member[direction]));
    setText(this.#delay, worstDelay(member) ? delay(worstDelay(member)) : "–");
    setText(this.#loss, drops
      ? loss({ drops_per_second: drops, packets_per_second: down.packets_per_second + up.packets_per_second })
      : "–");
  }
}

export class Table {
  #rows = [];
  #body = element("tbody");
  #note = element("p", "note");
  #table = element("table", "", element("thead", "", element("tr", "",
    element("th", "", "Name"), element("th", "down", "Down"), element("th", "up", "Up"),
    element("th", "figure", "Delay"), element("th", "figure drops", "Loss"))), this.#body);

  constructor(section) {
    this.section = section;
    section.append(this.#table, this.#note);
  }

  show(members, note) {
    while (this.#rows.length > members.length) this.#rows.pop().node.remove();
    while (this.#rows.length < members.length) {
      this.#rows.push(new Row());
      this.#body.append(this.#rows.at(-1).node);
    }
    members.forEach((member, i) => this.#rows[i].show(member));
    this.#table.hidden = members.length === 0;
    setText(this.#note, note);
  }

  /** Shows a listing, and says so if it is empty or is only the busiest part. */
  showListing({ members, total }, whenEmpty) {
    const part = `The ${members.length} busiest of ${total.toLocaleString("en")}.`;
    this.show(members, total === 0 ? whenEmpty : total > members.length ? part : "");
  }
}
