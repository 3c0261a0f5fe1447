// One instrument, as its operator sees it.

import { get, path } from "./api.js";
import { showChart } from "./chart.js";
import { showDepth } from "./depth.js";
import { confirmed } from "./dialogs.js";
import { badge, byId, fill, fillFacts, span } from "./dom.js";
import { INDICATORS, NONE, count, identifier, preciseTime, side, state, time, words } from "./format.js";
import { act } from "./poll.js";
import { selectSymbol, symbol } from "./selection.js";
import { Table } from "./table.js";
import { aimTicket } from "./ticket.js";
import { trades } from "./trades.js";

const MAX_TRADES = 100;
const LIVES = { knocked_out: "knocked out", payment_after_knock_out: "payment after knock-out" };
let shown = null;

const hiddenOrders = new Table(byId("hidden"), {
  columns: [
    ["Place", (order) => badge(order.place)],
    ["Order", (order) => order.id, "muted minor"],
    ["Firm", (order) => identifier(order.firm)],
    ["Side", (order) => side(order.side)],
    ["Type", (order) => words(order.type)],
    ["Limit", (order) => order.price ?? NONE, "number"],
    ["Stop", (order) => order.stop_price ?? NONE, "number"],
    ["Size", (order) => count(order.quantity), "number"],
    ["Leaves", (order) => count(order.leaves), "number"],
    ["Minimum", (order) => count(order.minimum || null), "number"],
  ],
  key: (order) => order.id,
  empty: "No order is hidden from the market.",
});

async function showInstrument() {
  const asked = symbol;
  if (asked === null) return;
  const instrument = await get(path`instruments/${asked}/operator`).catch((error) => {
    if (error.status === 404 && asked === symbol) selectSymbol(null);
    throw error;
  });
  const latest = await get("trades", { symbol: asked, limit: MAX_TRADES });
  if (asked !== symbol) return;
  shown = instrument;
  showHead(instrument);
  showDepth(instrument);
  showChart(instrument, latest);
  trades.show(latest);
  hiddenOrders.show(instrument.hidden);
  fill(byId("hidden-count"), instrument.hidden_total > 0 && `${instrument.hidden.length} of ${count(instrument.hidden_total)}`);
  aimTicket(instrument);
}

function showHead(instrument) {
  const { lp, bounds, collars, indicative, dark } = instrument;
  document.title = `${instrument.symbol} · venuesim`;
  fill(byId("symbol"), instrument.symbol);
  fill(byId("name"), instrument.name);
  fill(
    byId("flags"),
    state(instrument.state),
    instrument.expired && badge(`expired: its last trading day was ${instrument.expiry}`, "warn"),
    instrument.life !== "active" && badge(LIVES[instrument.life], "bad"),
    instrument.reason && instrument.life !== "knocked_out" && badge(instrument.reason, "warn"),
    lp?.one_side && badge(words(lp.one_side), "warn"),
    lp?.rfe_deadline && badge(`RFE pending until ${preciseTime(lp.rfe_deadline)}`, "accent"),
    dark?.volume_cap && badge("volume cap", "warn"),
  );
  fillFacts(byId("facts"), {
    Reference: `${instrument.reference_price} ${instrument.currency}`,
    Change: change(instrument),
    [`${lp?.firm} bid`]: lp && span("bid", level(lp.bid)),
    [`${lp?.firm} offer`]: lp && span("ask", level(lp.ask)),
    Bounds: bounds && `${bounds.low} – ${bounds.high}${bounds.virtual ? ` (${bounds.virtual} is virtual)` : ""}`,
    Collars: collars && `${collars.low} – ${collars.high}`,
    "Mid-point": instrument.midpoint,
    Indicative: indicative && level(indicative),
    "Opens at": instrument.opens_at && time(instrument.opens_at),
    Kind: instrument.kind && words(instrument.kind),
    Underlying: instrument.underlying,
    Strike: instrument.strike && `${instrument.strike} ${instrument.strike_currency ?? ""}`,
    Expiry: instrument.expiry,
    Lot: count(instrument.lot),
    Group: instrument.group,
  });
  fill(byId("halt"), instrument.reason === "manual" ? "Resume" : "Halt");
  byId("halt").hidden = false;
  byId("cancel-quotes").hidden = byId("indicators-panel").hidden = !lp;
  byId("knock-in").hidden = byId("knock-out").hidden = !lp || instrument.life !== "active";
  byId("payment").hidden = instrument.life !== "knocked_out";
}

async function showIndicators() {
  if (!shown?.lp) return;
  const figures = await get(path`instruments/${shown.symbol}/indicators`);
  fillFacts(byId("indicators"), Object.fromEntries(Object.entries(INDICATORS).map(([title, of]) => [title, of(figures)])));
}

const level = (quote) => (quote ? `${count(quote.quantity)} @ ${quote.price}` : NONE);

function change({ reference_price, previous_close }) {
  const percent = 100 * (reference_price / previous_close - 1);
  if (!percent) return "0.00%";
  return percent > 0 ? span("bid", `+${percent.toFixed(2)}%`) : span("ask", `${percent.toFixed(2)}%`);
}

async function startPayment({ symbol }) {
  const question = `Start payment after knock-out in ${symbol}? Its orders are cancelled, and it stays bid only for good.`;
  if (await confirmed(question, "Start payment")) await act(path`instruments/${symbol}/payment-after-knock-out`);
}

const operate = (action) => act(path`instruments/${shown.symbol}/${action}`);
byId("halt").onclick = () => operate(shown.reason === "manual" ? "resume" : "halt");
for (const action of ["cancel-quotes", "knock-in", "knock-out"]) byId(action).onclick = () => operate(action);
byId("payment").onclick = () => startPayment(shown);

export const instrumentTasks = [{ run: showInstrument }, { run: showIndicators, everyMs: 2000 }];
