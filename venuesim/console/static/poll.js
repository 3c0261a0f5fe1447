// The page pulls. A round starts only once the last is drawn, so a slow browser just asks less often.

import { ApiError, download, post } from "./api.js";
import { notify } from "./dialogs.js";
import { byId, fill } from "./dom.js";

const PAUSE_MS = 500;
const RETRY_MS = 2000;
let isHurried = false;
let isEnded = false;
let wake = () => {};

/** `tasks()` gives what is on screen, each as {run, everyMs}. Without `everyMs`, it runs in every round. */
export async function poll(tasks) {
  const lastRun = new WeakMap();
  document.addEventListener("visibilitychange", refresh);
  for (;;) {
    const runsAll = isHurried;
    let isLive = true;
    isHurried = false;
    for (const task of tasks()) {
      const isDue = runsAll || performance.now() - (lastRun.get(task) ?? -Infinity) >= (task.everyMs ?? 0);
      if (isLive && isDue && !isEnded && !document.hidden && tasks().includes(task)) {
        isLive = await reachesVenue(task);
        lastRun.set(task, performance.now());
      }
    }
    showLink(isLive);
    if (!isHurried) await pause(isLive ? PAUSE_MS : RETRY_MS);
  }
}

/** Brings all that is on screen up to date now. */
export function refresh() {
  isHurried = true;
  wake();
}

/** Posts for the user. Resolves to the result, or shows the refusal and resolves to null. */
export async function act(route, body) {
  try {
    return await post(route, body);
  } catch (error) {
    notify(error.message, "bad");
    return null;
  } finally {
    refresh();
  }
}

/** Posts what stops the venue. Nothing is asked after it, so the page keeps what it last knew. */
export async function actLast(route, body) {
  isEnded = true;
  const result = await act(route, body);
  isEnded = result !== null;
  return result;
}

/** Downloads for the user, and resolves to whether that worked. `remark` adds to the notice from the headers. */
export async function fetchFile(route, query, remark = () => "") {
  try {
    const { name, headers } = await download(route, query);
    notify(`Saved ${name}. ${remark(headers)}`);
    return true;
  } catch (error) {
    notify(error.message, "bad");
    return false;
  }
}

async function reachesVenue(task) {
  try {
    await task.run();
  } catch (error) {
    if (!(error instanceof ApiError)) reportError(error);
    else if (error.status === 0) return false;
    else notify(error.message, "bad");
  }
  return true;
}

function pause(milliseconds) {
  return new Promise((resolve) => {
    wake = resolve;
    if (!document.hidden) setTimeout(resolve, milliseconds);
  });
}

function showLink(isLive) {
  const [text, tone] = isEnded ? ["ended", "muted"] : isLive ? ["live", "good"] : ["no answer", "bad"];
  fill(byId("link"), text);
  byId("link").className = `badge ${tone}`;
  document.body.classList.toggle("stale", !isLive);
}
