// The instrument that the market view shows.

import { path } from "./api.js";
import { byId } from "./dom.js";
import { refresh } from "./poll.js";

const listeners = [];

export let symbol = null;
export const onSymbolChange = (listener) => listeners.push(listener);

export function selectSymbol(chosen) {
  if (chosen === symbol) return;
  symbol = chosen;
  if (!byId("market").hidden) history.replaceState(null, "", chosen ? path`#market/${chosen}` : "#market");
  for (const listener of listeners) listener();
  refresh();
}
