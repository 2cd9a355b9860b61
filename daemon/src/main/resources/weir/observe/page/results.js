// The view of what a search has found.

import { get } from "./api.js";
import { Table } from "./table.js";
import { byId } from "./text.js";

const tables = { groups: new Table(byId("found-groups")), sessions: new Table(byId("found-sessions")) };

export const results = {
  main: byId("results"),

  load: (place) => Promise.all([
    get("groups", { q: place.get("q"), limit: 10 }),
    get("sessions", { q: place.get("q"), limit: 50 }),
  ]),

  show([groups, sessions]) {
    tables.groups.section.hidden = groups.total === 0;
    tables.groups.showListing(groups, "");
    tables.sessions.showListing(sessions, "No session has that in its name, label or addresses.");
  },
};
