// Requests to the server.

import { sentence } from "./format.js";
import { saved } from "./state.js";

const TIMEOUT_MS = 60_000;
const LARGEST_PAGE = 10_000;

export function authorization(token = saved.get("token")) {
  return token ? { Authorization: `Bearer ${token}` } : {};
}

export async function request(path, { token, ...options } = {}) {
  const headers = { ...authorization(token), "Content-Type": "application/json" };
  const signal = AbortSignal.timeout(TIMEOUT_MS);
  const reply = await fetch(`/api/v1/${path}`, { ...options, headers, signal }).catch(() => {
    const cause = signal.aborted ? "The server took too long" : "The server could not be reached";
    throw new Error(`${cause}${options.method ? ", so that change may not have been made" : ""}.`);
  });
  if (!reply.ok) {
    const problem = await reply.json().catch(() => ({}));
    // The page chose the parameters, so their names would tell its user nothing.
    const reason = problem.error?.replace(`${problem.parameter}: `, "");
    throw new Error(reason ? sentence(reason) : `The server answered ${reply.status}.`);
  }
  return reply;
}

function withQuery(path, parameters) {
  const pairs = Object.entries(parameters)
    .flatMap(([name, value]) => [value].flat().map((one) => [name, one]))
    .filter(([, value]) => value != null && value !== "" && value !== false);
  return `${path}?${new URLSearchParams(pairs)}`;
}

export async function get(path, parameters = {}) {
  return (await request(withQuery(path, parameters))).json();
}

export async function getPage(path, parameters) {
  const reply = await request(withQuery(path, parameters));
  return { rows: await reply.json(), total: Number(reply.headers.get("X-Total-Count")) };
}

export async function getAll(path, parameters = {}) {
  let all = [];
  for (;;) {
    const page = await getPage(path, { ...parameters, limit: LARGEST_PAGE, offset: all.length });
    all = all.concat(page.rows);
    if (!page.rows.length || all.length >= page.total) return all;
  }
}

/** Returns what the server answered, and what it warned of. */
export async function send(method, path, body) {
  const reply = await request(path, { method, body: JSON.stringify(body) });
  const warnings = JSON.parse(reply.headers.get("Tracker-Warnings") ?? "[]");
  return { answer: await reply.json(), warnings };
}
