// The clock, the reset, the groups' phases and the issuers' indicators.

import { get, path } from "./api.js";
import { clock } from "./clock.js";
import { confirmed, notify } from "./dialogs.js";
import { button, byId, element, fill, fillFacts } from "./dom.js";
import { faultTasks } from "./faults.js";
import { firmTask } from "./firms.js";
import { INDICATORS, count, identifier, preciseTime, state, time, words } from "./format.js";
import { act, refresh } from "./poll.js";
import "./sheet.js";
import { Table } from "./table.js";

const MAX_INSTRUMENTS = 50; // For each issuer.
const PHASES = ["pre_open", "continuous", "halted", "closed"];
const ORDER_DRIVEN_PHASES = [...PHASES, "closing_call", "trade_at_last"];

const advance = byId("advance");
let wantsIssuers = true;

const groups = new Table(byId("groups"), {
  columns: [
    ["Group", (group) => group.id],
    ["Model", (group) => words(group.model) + (group.scheduled ? ", scheduled" : ""), "muted minor"],
    ["Listed", (group) => count(group.instruments), "number minor"],
    ["Phase", (group) => state(group.phase)],
    ["Change to", phaseButtons, "wrap"],
  ],
  key: (group) => group.id,
  empty: "The venue has no group.",
});

const issuers = new Table(byId("issuers"), {
  columns: [
    ["Issuer", (row) => identifier(row.lp)],
    ["Instrument", (row) => (row.symbol ? element("a", { href: path`#market/${row.symbol}` }, identifier(row.symbol)) : scope(row))],
    ...Object.entries(INDICATORS).map(([title, of]) => [title, of, "number"]),
  ],
  rowClass: (row) => (row.symbol ? "" : "total"),
  empty: "No instrument has an issuer.",
});

function phaseButtons({ id, model }) {
  const change = (phase) => act(path`groups/${id}/phase`, { phase });
  const phases = model === "warrants" ? PHASES : ORDER_DRIVEN_PHASES;
  return phases.map((phase) => button(words(phase), `${id} to ${words(phase)}`, () => change(phase)));
}

function scope({ instruments: { length } }) {
  return `all ${count(length)}${length > MAX_INSTRUMENTS ? `, with the first ${MAX_INSTRUMENTS} below` : ""}`;
}

function showClock() {
  const { now, day, timezone, mode, speed } = clock;
  if (!now) return;
  fillFacts(byId("clock-facts"), { Time: preciseTime(now), Day: day, Zone: timezone, Mode: mode, Speed: speed === 1 ? null : `× ${speed}` });
  advance.elements.send.disabled = advance.elements.seconds.disabled = mode === "wall";
  byId("advance-note").hidden = mode !== "wall";
}

/** Only on request, as the venue goes through every warrant to answer. */
async function showIssuers() {
  if (!wantsIssuers) return;
  const list = await get("indicators");
  wantsIssuers = false;
  issuers.show(list.flatMap((issuer) => [issuer, ...issuer.instruments.slice(0, MAX_INSTRUMENTS)]));
  fill(byId("issuers-time"), `as at ${time(clock.now)}`);
}

function askForIssuers() {
  wantsIssuers = true;
  refresh();
}

async function reset() {
  const question =
    "Reset the venue? Every session is logged out, added instruments go, and the books, the clock and the sequence numbers start again.";
  if (!(await confirmed(question, "Reset")) || !(await act("reset"))) return;
  notify("The venue has been reset.");
  askForIssuers();
}

byId("reset").onclick = reset;
byId("refresh-issuers").onclick = askForIssuers;
advance.onsubmit = (event) => {
  event.preventDefault();
  act("clock/advance", { seconds: advance.elements.seconds.valueAsNumber });
};

export const operationTasks = [
  { run: showClock },
  { run: async () => groups.show(await get("groups")), everyMs: 1000 },
  ...faultTasks,
  firmTask,
  { run: showIssuers, enter: askForIssuers },
];
