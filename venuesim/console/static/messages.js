// The sessions, and the inspector of what passes over them.

import { get } from "./api.js";
import { byId, fill, fillOptions, onPress, span } from "./dom.js";
import { Excerpt } from "./excerpt.js";
import { count, counted, identifier, preciseTime, state } from "./format.js";
import { fetchFile, refresh } from "./poll.js";
import { Table } from "./table.js";

const HEARTBEAT_TYPES = ["0", "1", "Heartbeat", "TestRequest"];
const KINDS = { in: "→ in", out: "← out", note: "note", warning: "warning" };

const form = byId("filters");
const filters = form.elements;
let excerpt = null;
let shownFilters = null;
let turn = Promise.resolve();

const sessions = new Table(byId("session-list"), {
  columns: [
    ["CompID", (session) => identifier(session.comp_id)],
    ["Firm", (session) => identifier(session.firm)],
    ["Role", (session) => session.role, "muted minor"],
    ["Protocol", protocolOf, "muted minor"],
    ["State", (session) => state(session.connected ? "connected" : "offline")],
    ["Next in", (session) => count(session.next_in), "number minor"],
    ["Next out", (session) => count(session.next_out), "number minor"],
  ],
  key: (session) => session.comp_id,
  empty: "The venue file has no session.",
  onSelect(session) {
    filters.session.value = session.comp_id;
    refresh();
  },
});

const messages = new Table(byId("messages"), {
  columns: [
    ["Time", (entry) => preciseTime(entry.time), "muted"],
    ["Session", (entry) => identifier(entry.session)],
    ["Way", (entry) => span(entry.kind === "in" ? "accent" : "muted", KINDS[entry.kind])],
    ["Type", (entry) => (entry.type === entry.name ? "" : entry.type), "muted minor"],
    ["Message", (entry) => entry.name],
    ["Summary", (entry) => span("clamp", summaryOf(entry)), "wrap"],
  ],
  key: (entry) => entry.number,
  rowClass: (entry) => (entry.is_problem ? "problem" : ""),
  empty: "No message.",
  onSelect: inspect,
});

const fields = new Table(byId("message-fields"), {
  columns: [
    ["Tag", (field) => field.tag ?? "", "number muted"],
    ["Name", (field) => field.name],
    ["Value", (field) => [span("value", field.value), field.meaning && span("accent", ` ${field.meaning}`)], "wrap"],
  ],
  empty: "Choose a message to see its fields.",
});

function protocolOf({ protocol, logical_access_id, fix_version, dialect }) {
  return protocol === "optiq" ? `Optiq, access ${logical_access_id}` : `FIX ${fix_version} ${dialect}`;
}

/** A note's name is already the start of its summary. */
function summaryOf({ type, name, summary }) {
  return type ? summary : summary.slice(name.length + ": ".length);
}

/** The list stops, or the message would scroll away while it is being read. */
function inspect(entry) {
  filters.paused.checked = true;
  fill(byId("message-name"), entry.name || KINDS[entry.kind]);
  const summary = byId("message-summary");
  fill(summary, entry.summary);
  summary.hidden = !entry.summary;
  summary.className = entry.is_problem ? "bad" : "";
  fields.show(entry.fields);
  byId("message-fields").hidden = entry.fields.length === 0;
}

async function showSessions() {
  const list = await get("sessions");
  sessions.show(list);
  fillOptions(filters.session, list.map((session) => session.comp_id));
}

function query() {
  return {
    session: filters.session.value,
    since: filters.since.value,
    type: filters.type.value.trim(),
    search: filters.search.value.trim(),
    problems: filters.problems.checked,
  };
}

/** Starts from the newest entry again if the filters have changed. */
function currentExcerpt() {
  const asked = query();
  const wantsHeartbeats = Boolean(filters.heartbeats.checked || asked.type || asked.search);
  const text = JSON.stringify([asked, wantsHeartbeats]);
  if (text !== shownFilters) excerpt = new Excerpt(asked, (entry) => wantsHeartbeats || !HEARTBEAT_TYPES.includes(entry.type));
  shownFilters = text;
  return excerpt;
}

async function readMessages() {
  const reading = currentExcerpt();
  if (!filters.paused.checked) {
    const takeIn = await reading.readNewer();
    if (!filters.paused.checked) takeIn();
  }
  if (reading.isSearching) {
    showExtent(reading);
    await reading.readOlder();
  }
  if (reading !== currentExcerpt()) return;
  messages.show(reading.entries);
  sessions.select(reading.query.session);
  showExtent(reading);
  if (reading.isSearching) refresh();
}

/** One reading at a time, as the search box asks for its own. */
const showMessages = () => (turn = turn.catch(() => {}).then(readMessages));

function showExtent({ entries, isSearching, hasOlder, forgotten }) {
  const found = counted(entries.length, "entry", "entries");
  const rest = isSearching ? ", and searching further back…" : hasOlder ? ", and there are older ones." : ": no older one matches.";
  const isCut = forgotten > 0 && !hasOlder;
  fill(byId("extent"), found, rest, isCut && span("warn", ` ${noLongerHeld(forgotten)}`));
  byId("older").ariaDisabled = hasOlder && !isSearching ? null : "true";
}

const noLongerHeld = (number) => `The log no longer holds ${counted(number, "earlier entry", "earlier entries")}.`;

byId("older").onclick = ({ target }) => {
  if (target.ariaDisabled) return;
  filters.paused.checked = true;
  excerpt.wantOlder();
  refresh();
};
onPress("download-log", () =>
  fetchFile("messages/download", query(), (headers) => {
    const forgotten = Number(headers.get("Forgotten-Entries"));
    return forgotten ? noLongerHeld(forgotten) : "";
  }),
);
onPress("save-scenario", () => {
  const { session, since } = query();
  return fetchFile("scenario", { session, since }, (headers) => {
    const caveats = Number(headers.get("Scenario-Caveats"));
    const scope = `It checks ${session || "the members' sessions"} since ${since === "day" ? "midnight" : "the reset"}.`;
    return caveats ? `${scope} Read the ${counted(caveats, "caveat")} in its first lines.` : scope;
  });
});
filters.paused.oninput = () => {
  if (!filters.paused.checked) shownFilters = null;
};
form.oninput = form.onchange = refresh;
form.onsubmit = (event) => event.preventDefault();
filters.search.onkeydown = async (event) => {
  if (event.key !== "ArrowDown" && event.key !== "Enter") return;
  event.preventDefault();
  await showMessages();
  messages.chooseFirst();
};

export const messageTasks = [{ run: showSessions, everyMs: 1000 }, { run: showMessages }];
