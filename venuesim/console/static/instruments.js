// The list of instruments. The venue searches and pages it, so its length costs the browser nothing.

import { get, getPage } from "./api.js";
import { byId, element, fill, fillOptions, span } from "./dom.js";
import { count, identifier, tone, words } from "./format.js";
import { refresh } from "./poll.js";
import { onSymbolChange, selectSymbol, symbol } from "./selection.js";
import { Table } from "./table.js";

const PAGE = 100;
const search = byId("search");
let groups = new Map();
let offset = 0;
let guess = null; // The symbol that the console chose for itself, until the user does anything.

const table = new Table(byId("instruments"), {
  columns: [
    ["Symbol", (item) => identifier(item.symbol, item.name)],
    ["Bid", (item) => item.bid, "number bid"],
    ["Offer", (item) => item.ask, "number ask"],
    ["State", (item) => span(tone(item.state), item.expired ? "expired" : item.state), "state"],
  ],
  key: (item) => item.symbol,
  empty: "No instrument matches.",
  onSelect: (item) => selectSymbol(item.symbol),
});

async function showGroups() {
  groups = new Map((await get("groups")).map((group) => [group.id, group]));
  fillOptions(byId("group"), [...groups.keys()]);
}

async function showPage() {
  const query = { search: search.value.trim(), group: byId("group").value, offset, limit: PAGE };
  const { body: page, total } = await getPage("instruments", query);
  const byGroup = Map.groupBy(page, (item) => item.group);
  table.show([...byGroup].flatMap(([id, members]) => [{ heading: heading(id) }, ...members]));
  const end = query.offset + page.length;
  fill(byId("range"), total ? `${count(query.offset + 1)}–${count(end)} of ${count(total)}` : "0 found");
  byId("previous").disabled = query.offset === 0;
  byId("next").disabled = end >= total;
  openOnLiveliest(page);
}

/** A venue that has just started has no quotes yet, so the choice is made again until there are some. */
function openOnLiveliest(page) {
  if (page.length === 0 || (symbol !== null && symbol !== guess)) return;
  const best = liveliest(page);
  guess = best.bid && best.ask ? null : best.symbol;
  selectSymbol(best.symbol);
}

function heading(id) {
  const group = groups.get(id);
  return group ? `${id} · ${words(group.model)} · ${words(group.phase)}` : id;
}

/** A quoted warrant has the most to show. Among equals, the most traded. */
function liveliest(page) {
  const rank = (item) => (item.bid && item.ask ? 1 + (groups.get(item.group)?.model === "warrants") : 0);
  return page.toSorted((a, b) => rank(b) - rank(a) || b.trades - a.trades)[0];
}

function turnTo(start) {
  offset = Math.max(0, start);
  byId("instruments").parentElement.scrollTop = 0;
  refresh();
}

search.oninput = byId("group").onchange = () => turnTo(0);
byId("previous").onclick = () => turnTo(offset - PAGE);
byId("next").onclick = () => turnTo(offset + PAGE);
search.onkeydown = async (event) => {
  if (event.key !== "ArrowDown" && event.key !== "Enter") return;
  event.preventDefault();
  await showPage(); // The rows may still be those of an earlier keystroke.
  table.chooseFirst();
};
for (const type of ["pointerdown", "keydown"]) addEventListener(type, () => (guess = null));
onSymbolChange(() => table.select(symbol));

export const listTasks = [
  { run: showGroups, everyMs: 3000 },
  { run: showPage, everyMs: 1000 },
];
