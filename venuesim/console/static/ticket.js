// The ticket. It writes the FIX message that the chosen session would send, and the venue judges it as usual.

import { get, getPage, path } from "./api.js";
import { button, byId, element, fill, fillOptions, span } from "./dom.js";
import { count, identifier, side, words } from "./format.js";
import { act, refresh } from "./poll.js";
import { Table } from "./table.js";

const MAX_REPLIES = 20;
const PARTS = { broker: "broker", lp: "issuer" }; // The roles that trade.
const SIDES = { buy: "1", sell: "2" };
const CROSS = "8";
const PERIODS = { bidOnly: "A", offerOnly: "V" };
const [LIMIT, STOP, STOP_LIMIT, MIDPOINT] = ["2", "3", "4", "P"];

const form = byId("ticket");
const fields = form.elements;
let sessions = new Map();
let instrument = null;
let replaced = null; // The open order that the ticket is to replace.

const orders = new Table(byId("orders"), {
  columns: [
    ["Symbol", (order) => identifier(order.symbol, order.client_id)],
    ["Side", (order) => side(order.side)],
    ["Leaves", (order) => count(order.leaves), "number"],
    ["Price", (order) => order.price ?? order.stop_price ?? words(order.type), "number"],
    ["", orderButtons, "number"],
  ],
  key: (order) => [order.session, order.client_id, order.symbol, order.side, order.type, order.quantity, order.price].join("\0"),
  empty: "No open order.",
});

function orderButtons(order) {
  return [
    button("✎", `Replace ${order.client_id}`, () => beginReplacing(order)),
    button("×", `Cancel ${order.client_id}`, () => cancel(order)),
  ];
}

function beginReplacing(order) {
  replaced = order;
  fill(byId("replaced"), `Replace ${order.client_id}: ${words(order.type)} ${order.side} of ${order.symbol}`);
  fields.newQuantity.value = order.quantity;
  fields.newPrice.value = order.price ?? "";
  fields.newStop.value = order.stop_price ?? "";
  fields.newPrice.disabled = order.price === null && order.type !== "mid-point";
  fields.newStop.disabled = order.stop_price === null;
  fields.newStop.parentElement.hidden = fields.newStop.disabled;
  adapt();
  fields.newQuantity.focus();
  fields.newQuantity.select();
}

function stopReplacing() {
  replaced = null;
  adapt();
}

/** Starts afresh for another instrument, and leaves what the user has typed for the same one. */
export function aimTicket(shown) {
  const isNew = shown.symbol !== instrument?.symbol;
  instrument = shown;
  if (!isNew) return;
  fill(byId("ticket-symbol"), shown.symbol);
  fields.quantity.value = Math.ceil(100 / shown.lot) * shown.lot;
  fields.bidSize.value = fields.askSize.value = 10 * fields.quantity.value;
  fields.price.value = shown.reference_price;
  fields.bid.value = shown.lp?.bid?.price ?? "";
  fields.ask.value = shown.lp?.ask?.price ?? "";
  fields.stop.value = "";
  stopReplacing();
}

const isQuoting = () => sessions.get(fields.session.value)?.role === "lp" && Boolean(instrument?.lp);

function adapt() {
  const part = replaced ? "replace" : isQuoting() ? "quote" : "order";
  for (const each of form.querySelectorAll("fieldset")) each.hidden = each.disabled = each.name !== part;
  const isCross = fields.side.value === CROSS;
  if (isCross) fields.type.value = LIMIT;
  const type = fields.type.value;
  fields.type.disabled = fields.validity.disabled = isCross;
  fields.purpose.parentElement.hidden = fields.purpose.disabled = !isCross;
  fields.price.required = [LIMIT, STOP_LIMIT].includes(type);
  fields.price.disabled = !fields.price.required && type !== MIDPOINT;
  fields.stop.disabled = ![STOP, STOP_LIMIT].includes(type);
  fields.retail.parentElement.hidden = fields.retail.disabled = Boolean(instrument?.lp) || isCross;
  fields.send.disabled = !instrument;
  fields.send.dataset.action = { replace: "Replace", quote: "Quote" }[part] ?? fields.side.selectedOptions[0].text;
  fill(fields.send, fields.send.dataset.action);
}

const typed = (name) => (fields[name].disabled ? "" : fields[name].value.trim());

function orderFields() {
  return [
    [55, instrument.symbol],
    [54, typed("side")],
    [38, typed("quantity")],
    [40, fields.type.value],
    [44, typed("price")],
    [99, typed("stop")],
    [59, typed("validity")],
    [2523, typed("purpose")],
    ...(typed("type") === MIDPOINT ? [[1094, "2"], [20052, "1 0 0 0 0 0"]] : []),
    ...(typed("retail") && fields.retail.checked ? [[35487, "1"]] : []),
  ];
}

/** A side with no price is left as it stands, unless its size is 0, which takes it out. */
function quotedSide(name, priceTag, sizeTag) {
  const [price, size] = [typed(name), typed(`${name}Size`)];
  return price || size === "0" ? [[priceTag, price], [sizeTag, size]] : [];
}

function quoteMessage(sides) {
  const entry = [[55, instrument.symbol], ...sides];
  if (sessions.get(fields.session.value).dialect === "full") return ["UB", [[295, "1"], ...entry]];
  return ["i", [[296, "1"], [302, "1"], [311, "[N/A]"], [304, "1"], [295, "1"], [299, "1"], ...entry]];
}

function cancel(order) {
  return send(order.session, "F", [[41, order.client_id], [55, order.symbol], [54, SIDES[order.side]]]);
}

/** A refused replace stays in the ticket, to be put right. */
async function replace(order) {
  const terms = [[38, typed("newQuantity")], [44, typed("newPrice")], [99, typed("newStop")], ...order.other_terms];
  const isTaken = await send(order.session, "G", [[41, order.client_id], [55, order.symbol], ...terms]);
  if (isTaken && replaced === order) stopReplacing();
}

/** Resolves to whether the venue took it. */
async function send(session, type, pairs) {
  fill(byId("replies"));
  const result = await act(path`sessions/${session}/messages`, { type, fields: pairs.filter(([, value]) => value) });
  const reply = (entry) => element("li", { className: entry.is_problem ? "bad" : "" }, span("muted", `${entry.name} `), entry.summary);
  if (result) fill(byId("replies"), ...result.replies.slice(0, MAX_REPLIES).map(reply));
  return Boolean(result) && !result.replies.some((entry) => entry.is_problem);
}

async function showSessions() {
  const list = (await get("sessions")).filter((session) => session.role in PARTS && session.protocol === "fix");
  const isFirst = sessions.size === 0;
  sessions = new Map(list.map((session) => [session.comp_id, session]));
  fillOptions(fields.session, [...sessions.keys()], (id) => `${id} · ${PARTS[sessions.get(id).role]}`);
  const broker = list.find((session) => session.role !== "lp");
  if (isFirst && broker) fields.session.value = broker.comp_id;
  adapt();
}

async function showOrders() {
  const session = fields.session.value;
  if (!session) return;
  const { body: open, total } = await getPage(path`sessions/${session}/orders`);
  orders.show(open.map((order) => ({ ...order, session })));
  fill(byId("orders-owner"), session, total > open.length && `, ${open.length} of ${count(total)}`);
}

form.onchange = adapt;
fields.session.onchange = () => {
  stopReplacing();
  refresh();
};
fields.keep.onclick = () => {
  stopReplacing();
  fields.send.focus();
};
fields.withdraw.onclick = () => send(fields.session.value, ...quoteMessage([[134, "0"], [135, "0"]]));
for (const [name, code] of Object.entries(PERIODS)) {
  fields[name].onclick = () => send(fields.session.value, "UO", [[55, instrument.symbol], [9970, code]]);
}
fields.type.onchange = () => {
  if (fields.type.value === MIDPOINT) fields.price.value = ""; // Its limit is optional, and rarely wanted.
};
form.onsubmit = (event) => {
  event.preventDefault();
  if (replaced) replace(replaced);
  else if (isQuoting()) send(fields.session.value, ...quoteMessage([...quotedSide("bid", 132, 134), ...quotedSide("ask", 133, 135)]));
  else send(fields.session.value, "D", orderFields());
};
adapt();

export const ticketTasks = [
  { run: showSessions, everyMs: 10_000 },
  { run: showOrders, everyMs: 1500 },
];
