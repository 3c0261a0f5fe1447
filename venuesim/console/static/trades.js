// An instrument's trades, and taking them back.

import { path } from "./api.js";
import { answer, notify } from "./dialogs.js";
import { button, byId, fill } from "./dom.js";
import { count, identifier, time } from "./format.js";
import { act } from "./poll.js";
import { Table } from "./table.js";

export const trades = new Table(byId("trades"), {
  columns: [
    ["Time", (trade) => time(trade.time), "muted"],
    ["Price", (trade) => trade.price, "number"],
    ["Size", (trade) => (trade.quantity ? count(trade.quantity) : "void"), "number"],
    ["Buyer", (trade) => identifier(trade.buyer)],
    ["Seller", (trade) => identifier(trade.seller)],
    ["Kind", (trade) => (trade.kind === "continuous" ? "lit" : trade.kind.split(" ").at(-1)), "muted minor"],
    ["", (trade) => trade.quantity > 0 && button("Amend", `Correct or bust trade ${trade.id}`, () => amend(trade)), "number"],
  ],
  key: (trade) => `${trade.id} ${trade.time} ${trade.quantity} ${trade.price} ${trade.symbol} ${trade.buyer} ${trade.seller}`,
  rowClass: (trade) => (trade.quantity ? "" : "void"),
  empty: "No trade today.",
});

async function amend({ id, symbol, quantity, price, buyer, seller }) {
  const fields = byId("amendment").elements;
  fill(byId("trade-title"), `Trade ${id}`);
  fill(byId("trade-terms"), `${buyer} bought ${count(quantity)} ${symbol} from ${seller} at ${price}.`);
  fields.price.value = price;
  fields.quantity.value = fields.quantity.max = quantity;
  const choice = await answer(byId("trade-dialog"));
  if (choice === "bust" && (await act(path`trades/${id}/bust`))) notify(`Trade ${id} is busted.`);
  if (choice !== "correct") return;
  const terms = { price: fields.price.value.trim(), quantity: fields.quantity.valueAsNumber };
  if (terms.price === price && terms.quantity === quantity) return notify(`Trade ${id} stands, as nothing was changed.`);
  const corrected = await act(path`trades/${id}/correct`, terms);
  if (corrected) notify(`Trade ${corrected.id} takes the place of trade ${id}.`);
}
