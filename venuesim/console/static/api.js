// The control API, one request at a time: the venue serves it on the thread that trades.

import { askForToken } from "./dialogs.js";

const TIMEOUT_MS = 30_000;
const TOKEN = "venuesim.token";
let queue = Promise.resolve();

export class ApiError extends Error {
  /** The status is 0 if there was no answer. */
  constructor(status, detail) {
    super(detail);
    this.status = status;
  }
}

/** A template tag that escapes each value, as a symbol may hold any character. */
export const path = (parts, ...values) => String.raw(parts, ...values.map(encodeURIComponent));

export const get = async (route, query) => (await getPage(route, query)).body;
export const post = async (route, body = {}) => (await enqueue(route, "POST", JSON.stringify(body))).body;

/** Resolves to {body, total}. Empty parameters are left out. */
export function getPage(route, query = {}) {
  const parameters = String(new URLSearchParams(Object.entries(query).filter(([, value]) => value)));
  return enqueue(parameters ? `${route}?${parameters}` : route, "GET");
}

function enqueue(...request) {
  const result = queue.then(() => send(...request));
  queue = result.catch(() => {});
  return result;
}

async function send(route, method, body) {
  for (;;) {
    const token = sessionStorage.getItem(TOKEN);
    const headers = token ? { Authorization: `Bearer ${token}` } : {};
    let response, result;
    try {
      response = await fetch(`api/${route}`, { method, body, headers, signal: AbortSignal.timeout(TIMEOUT_MS) });
      result = await response.json();
    } catch {
      throw new ApiError(0, "The venue does not answer.");
    }
    if (response.ok) return { body: result, total: Number(response.headers.get("X-Total-Count")) };
    if (response.status !== 401) throw new ApiError(response.status, result.detail);
    sessionStorage.setItem(TOKEN, await askForToken(Boolean(token)));
  }
}
