// The daemon's JSON, and the recent rates of every member that the page has seen in it.

const TIMEOUT_MILLIS = 8000;
const KEPT_SECONDS = 600;
const KEPT_MEMBERS = 2000;

const trails = new Map();

/** The parameters that pick out one member, in a link to it and in a request for it. */
export function identity({ name, host }) {
  return new URLSearchParams(host ? { name, host } : { name });
}

/** Points of {time, down, up}, oldest first. The daemon keeps no history of single members. */
export function trail(member) {
  return trails.get(identity(member).toString()) ?? [];
}

function remember(member) {
  const time = Date.now() / 1000;
  const points = trail(member).filter((point) => point.time > time - KEPT_SECONDS && point.time < time - 0.5);
  points.push({ time, down: member.down.rate_bps, up: member.up.rate_bps });
  const key = identity(member).toString();
  trails.delete(key);
  trails.set(key, points);
  if (trails.size > KEPT_MEMBERS) trails.delete(trails.keys().next().value);
}

/** Resolves to null if there is no such thing. */
export async function get(route, parameters = {}) {
  const response = await fetch(`api/v1/${route}?${new URLSearchParams(parameters)}`,
    { signal: AbortSignal.timeout(TIMEOUT_MILLIS) });
  if (response.status === 404) return null;
  if (!response.ok) throw new Error(`status ${response.status}`);
  const answer = await response.json();
  (answer.member ? [answer.member] : answer.members ?? []).forEach(remember);
  return answer;
}
