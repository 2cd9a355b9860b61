// Shows the view that the address names, and refreshes it for as long as the page is visible.

import { get } from "./api.js";
import { detail } from "./detail.js";
import { overview } from "./overview.js";
import { results } from "./results.js";
import { age, byId, count, element, plain, setText } from "./text.js";

const REFRESH_MILLIS = 1500;
const TYPING_MILLIS = 150;
const SHOWN_LANS = 4;

const search = byId("search");
const place = () => new URLSearchParams(location.hash.slice(1));
let timer;
let latestRefresh = 0;

function showList(id, texts) {
  if (byId(id).textContent !== texts.join("")) {
    byId(id).replaceChildren(...texts.map((text) => element("li", "", text)));
  }
}

function showState(state, problems) {
  setText(byId("state"), state);
  byId("state").className = { Shaping: "", "Only observing": "caution" }[state] ?? "bad";
  showList("problems", problems);
}

function state({ forwarding, healthy, ready, observing }) {
  if (forwarding.bypassed) return "Bypassed";
  if (!healthy) return "Stalled";
  return !ready ? "Not ready" : observing ? "Only observing" : "Shaping";
}

const lines = (text) => text.split("\n").map(plain).join("\n");

function showStatus(status) {
  const { ports, reloads, forwarding } = status;
  const names = (role) => ports.filter((port) => port.role === role).map((port) => port.name);
  const lans = names("lan").length > SHOWN_LANS ? count(names("lan").length, "LAN") : names("lan").join(", ");
  const link = plain([lans, ...names("wan")].filter(Boolean).join(" ⇄ "));
  showState(state(status), [
    !status.healthy && "A packet loop has stopped turning.",
    forwarding.outage && `Weir is not carrying the traffic: ${forwarding.outage_text}.`,
    ...ports.map((port) => !port.up && `The ${port.role} port, ${plain(port.name)}, is down or missing.`),
    reloads.last_error && `The last reload was refused, and the earlier policy is still in force.\n${lines(reloads.last_error)}`,
  ].filter(Boolean));
  showList("warnings", status.warnings.map((warning) => lines(warning.text)));
  setText(byId("summary"), [
    link,
    status.scheduler,
    count(status.sessions, "session"),
    status.hosts && count(status.hosts, "host"),
    status.overrides && count(status.overrides, "override"),
    status.fleet && `${plain(status.fleet.node)} of ${plain(status.fleet.name)}: caps shown are this node's parts`,
    status.rate_cause && `link rate: ${plain(status.rate_cause.text)}`,
  ].filter(Boolean).join(" · "));
  setText(byId("version"), `Weir ${status.version}, running for ${age(status.uptime_seconds)}`);
  document.title = `${link} · Weir`;
}

async function refresh() {
  clearTimeout(timer);
  const thisRefresh = ++latestRefresh;
  const here = place();
  const view = here.has("name") ? detail : here.get("q") ? results : overview;
  const answers = await Promise.all([get("status"), view.load(here)]).catch(() => null);
  if (thisRefresh !== latestRefresh) return;
  if (!document.hidden) timer = setTimeout(refresh, REFRESH_MILLIS);
  document.body.classList.toggle("stale", !answers);
  if (!answers) {
    showState("No answer", ["Weir does not answer, so these figures are old. The page keeps trying."]);
    return;
  }
  const [status, loaded] = answers;
  for (const each of [overview, results, detail]) each.main.hidden = each !== view;
  showStatus(status);
  view.show(loaded, status, here);
}

function arrive() {
  search.value = place().get("q") ?? "";
  scrollTo(0, 0);
  refresh();
}

search.addEventListener("input", () => {
  // One search is one step in the browser's history, however many keys it takes.
  const step = place().has("q") ? "replaceState" : "pushState";
  history[step](null, "", `#${new URLSearchParams({ q: search.value.trim() })}`);
  clearTimeout(timer);
  timer = setTimeout(refresh, TYPING_MILLIS);
});
addEventListener("keydown", (event) => {
  if (event.key === "/" && event.target !== search) {
    event.preventDefault();
    search.focus();
  }
});
addEventListener("hashchange", arrive);
document.addEventListener("visibilitychange", () => document.hidden || refresh());
arrive();
