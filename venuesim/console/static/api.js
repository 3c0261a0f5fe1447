// The control API, one request at a time: the venue serves it on the thread that trades.

import { askForToken } from "./dialogs.js";
import { save } from "./dom.js";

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

/** Resolves to {body, total}. */
export const getPage = (route, query) => enqueue(withQuery(route, query), "GET");

// A file may take long, so these two neither wait in the queue nor time out.

export const upload = async (route, file) => (await send(route, { method: "POST", body: file })).body;

/** Saves the answer under the venue's name for it. A plain link could not carry the token. */
export async function download(route, query) {
  const { body, headers } = await send(withQuery(route, query), {}, (response) => response.blob());
  const [, name] = headers.get("Content-Disposition").match(/filename="(.+?)"/);
  save(body, name);
  return { name, headers };
}

/** Empty parameters are left out. */
function withQuery(route, query = {}) {
  const parameters = String(new URLSearchParams(Object.entries(query).filter(([, value]) => value)));
  return parameters ? `${route}?${parameters}` : route;
}

function enqueue(route, method, body) {
  const result = queue.then(() => send(route, { method, body, timeoutMs: TIMEOUT_MS }));
  queue = result.catch(() => {});
  return result;
}

async function send(route, { method, body, timeoutMs }, read = (response) => response.json()) {
  for (;;) {
    const token = sessionStorage.getItem(TOKEN);
    const headers = token ? { Authorization: `Bearer ${token}` } : {};
    let response, result;
    try {
      response = await fetch(`api/${route}`, { method, body, headers, signal: timeoutMs && AbortSignal.timeout(timeoutMs) });
      result = await (response.ok ? read(response) : response.json());
    } catch {
      throw new ApiError(0, "The venue does not answer.");
    }
    if (response.ok) return { body: result, headers: response.headers, total: Number(response.headers.get("X-Total-Count")) };
    if (response.status !== 401) throw new ApiError(response.status, result.detail);
    sessionStorage.setItem(TOKEN, await askForToken(Boolean(token)));
  }
}
