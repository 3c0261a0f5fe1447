// The sessions, and the inspector of what passes over them.

import { get } from "./api.js";
import { byId, fill, fillOptions, span } from "./dom.js";
import { count, preciseTime, state } from "./format.js";
import { refresh } from "./poll.js";
import { Table } from "./table.js";

const MAX_ENTRIES = 200;
const HEARTBEAT_TYPES = ["0", "1", "Heartbeat", "TestRequest"];
const KINDS = { in: "→ in", out: "← out", note: "note", warning: "warning" };

const form = byId("filters");
const filters = form.elements;
let entries = [];
let last = 0;
let shownQuery = null;

const sessions = new Table(byId("session-list"), {
  columns: [
    ["CompID", (session) => session.comp_id],
    ["Firm", (session) => session.firm],
    ["Role", (session) => session.role, "muted"],
    ["Protocol", protocolOf, "muted"],
    ["State", (session) => state(session.connected ? "connected" : "offline")],
    ["Next in", (session) => count(session.next_in), "number"],
    ["Next out", (session) => count(session.next_out), "number"],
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
    ["Session", (entry) => entry.session],
    ["Way", (entry) => span(entry.kind === "in" ? "accent" : "muted", KINDS[entry.kind])],
    ["Type", (entry) => (entry.type === entry.name ? "" : entry.type), "muted"],
    ["Message", (entry) => entry.name],
    ["Summary", summaryOf, "clip"],
  ],
  key: (entry) => entry.number,
  rowClass: (entry) => (entry.is_problem ? "problem" : ""),
  empty: "No message matches.",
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

async function showMessages() {
  const query = {
    session: filters.session.value,
    type: filters.type.value.trim(),
    search: filters.search.value.trim(),
    problems: filters.problems.checked,
    limit: MAX_ENTRIES,
  };
  const wantsHeartbeats = Boolean(filters.heartbeats.checked || query.type || query.search);
  const asked = JSON.stringify([query, wantsHeartbeats]);
  const isSame = asked === shownQuery;
  if (isSame && filters.paused.checked) return;
  const news = await get("messages", { ...query, after: isSame ? last : 0 });
  if (isSame && filters.paused.checked) return;
  const hasRestarted = isSame && news.last < last;
  shownQuery = hasRestarted ? null : asked;
  last = news.last;
  const wanted = news.entries.filter((entry) => wantsHeartbeats || !HEARTBEAT_TYPES.includes(entry.type));
  entries = [...wanted, ...(isSame ? entries : [])].slice(0, MAX_ENTRIES);
  messages.show(entries);
  sessions.select(query.session);
}

form.oninput = form.onchange = refresh;
form.onsubmit = (event) => event.preventDefault();
filters.search.onkeydown = async (event) => {
  if (event.key !== "ArrowDown" && event.key !== "Enter") return;
  event.preventDefault();
  await showMessages();
  messages.chooseFirst();
};

export const messageTasks = [{ run: showSessions, everyMs: 1000 }, { run: showMessages }];
