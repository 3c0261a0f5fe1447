// The depth ladder: offers above, bids below, with the LP's quote and its bounds marked.

import { badge, byId, span } from "./dom.js";
import { count } from "./format.js";
import { Table } from "./table.js";

const ladder = byId("depth");
let centred = null;

const table = new Table(ladder, {
  columns: [
    ["", (row) => marks(row), "marks"],
    ["Bid size", (row) => size(row, "bid"), "number size"],
    ["Price", (row) => span(row.side ?? "muted", row.price ?? "market"), "price"],
    ["Offer size", (row) => size(row, "ask"), "size"],
    ["Orders", (row) => row.orders, "number muted"],
  ],
  rowClass: (row) => (row.side ? `${row.side}-level` : "spread"),
  empty: "The book is empty.",
});

export function showDepth({ symbol, bids, asks, bounds }) {
  const largest = Math.max(...[...bids, ...asks].map((level) => level.quantity));
  const rows = (levels, side, bound) =>
    levels.map((level) => ({ ...level, side, share: level.quantity / largest, isBound: level.price === bound }));
  const levels = [...rows(asks, "ask", bounds?.high).reverse(), spread(bids[0], asks[0]), ...rows(bids, "bid", bounds?.low)];
  table.show(levels.length > 1 ? levels : []);
  const shape = `${symbol} ${asks.length}`;
  if (shape !== centred) centre();
  centred = shape;
}

function spread(bid, ask) {
  if (!bid?.price || !ask?.price) return { price: "·" };
  const decimals = Math.max(...[bid, ask].map(({ price }) => price.split(".")[1]?.length ?? 0));
  return { price: `spread ${(ask.price - bid.price).toFixed(decimals)}` };
}

function marks(row) {
  return [row.lp ? badge("LP", "accent") : null, row.isBound && span("muted", " bound")];
}

function size(row, side) {
  if (row.side !== side) return null;
  const bar = span(`bar ${side}`);
  bar.style.width = `${Math.ceil(100 * row.share)}%`;
  return [bar, count(row.quantity)];
}

function centre() {
  const pane = ladder.parentElement;
  pane.scrollTop = (ladder.querySelector(".spread")?.offsetTop ?? 0) - pane.clientHeight / 2;
}
