// Shows the view that the address names, as in #market/NOVA, and polls for it.

import { certificationTasks } from "./certification.js";
import { redrawChart } from "./chart.js";
import { clockTask } from "./clock.js";
import { byId } from "./dom.js";
import { instrumentTasks } from "./instrument.js";
import { listTasks } from "./instruments.js";
import { messageTasks } from "./messages.js";
import { operationTasks } from "./operations.js";
import { poll, refresh } from "./poll.js";
import { selectSymbol } from "./selection.js";
import { followTheme } from "./theme.js";
import { ticketTasks } from "./ticket.js";

const VIEWS = new Map([
  ["market", [...listTasks, ...instrumentTasks, ...ticketTasks]],
  ["sessions", messageTasks],
  ["operations", operationTasks],
  ["certification", certificationTasks],
]);
let view;

function route() {
  const [name, ...symbol] = location.hash.slice(1).split("/");
  view = VIEWS.has(name) ? name : "market";
  for (const each of VIEWS.keys()) byId(each).hidden = each !== view;
  for (const link of document.querySelectorAll("nav a")) link.ariaCurrent = link.hash === `#${view}` ? "page" : null;
  for (const task of VIEWS.get(view)) task.enter?.();
  if (view === "market" && symbol.length) selectSymbol(unescaped(symbol.join("/")));
  refresh();
}

function unescaped(text) {
  try {
    return decodeURIComponent(text);
  } catch {
    return text; // Typed by hand, with a bare percent sign.
  }
}

function searchOnSlash(event) {
  const isTyping = event.target.matches("input:not([type=checkbox]), dialog *");
  if (event.key !== "/" || isTyping || event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  if (!byId(view).querySelector("[type=search]")) {
    location.hash = "market";
    route();
  }
  const search = byId(view).querySelector("[type=search]");
  search.focus();
  search.select();
}

addEventListener("hashchange", route);
addEventListener("keydown", searchOnSlash);
followTheme(redrawChart);
route();
poll(() => [clockTask, ...VIEWS.get(view)]);
