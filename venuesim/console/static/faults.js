// Faults on demand.

import { get } from "./api.js";
import { notify } from "./dialogs.js";
import { byId, fillOptions } from "./dom.js";
import { NONE, count, identifier, words } from "./format.js";
import { act } from "./poll.js";
import { Table } from "./table.js";

const ARMED = ["after", "count", "probability", "seed"];
const ON_A_SESSION = ["session", ...ARMED];
const ON_A_MESSAGE = [...ON_A_SESSION, "msg_type"];
const ON_A_FEED = ["feed", ...ARMED];

// The fields that each kind takes.
const KINDS = {
  lose_message: ON_A_MESSAGE,
  duplicate_message: ON_A_MESSAGE,
  delay_message: [...ON_A_MESSAGE, "seconds"],
  add_latency: [...ON_A_SESSION, "seconds", "jitter", "distribution", "spike_probability", "spike_seconds"],
  garble_message: ON_A_MESSAGE,
  ignore_message: ON_A_MESSAGE,
  drop_connection: ["session"],
  skip_sequence: ["session", "count"],
  refuse_order: ON_A_SESSION,
  withhold_heartbeats: ON_A_SESSION,
  ignore_test_requests: ON_A_SESSION,
  lose_packet: ON_A_FEED,
  duplicate_packet: ON_A_FEED,
  reorder_packet: ON_A_FEED,
};

const form = byId("fault");
const { kind, session, seconds, jitter, distribution } = form.elements;
const inputs = [...form.querySelectorAll("input, select")].filter((input) => input !== kind);

const armed = new Table(byId("faults"), {
  columns: [
    ["Armed", (fault) => words(fault.kind)],
    ["Session", (fault) => identifier(fault.session || (fault.feed === "optiq" ? "the Optiq feed" : "the feed"))],
    ["Terms", (fault) => termsOf(fault).filter(Boolean).join(", ") || NONE, "wrap"],
    ["After", (fault) => count(fault.after), "number minor"],
    ["Times left", (fault) => (fault.count === null ? "no end" : count(fault.count)), "number"],
    ["Probability", (fault) => fault.probability, "number minor"],
  ],
  empty: "No fault is armed.",
});

function termsOf(fault) {
  return [
    fault.msg_type,
    KINDS[fault.kind].includes("seconds") && `${fault.seconds} s`,
    fault.jitter && `${fault.distribution} jitter of ${fault.jitter} s`,
    fault.spike_probability && `spikes of ${fault.spike_seconds} s with probability ${fault.spike_probability}`,
  ];
}

function adapt() {
  for (const input of inputs) input.parentElement.hidden = input.disabled = !KINDS[kind.value].includes(input.name);
  distribution.disabled ||= !(jitter.valueAsNumber > 0);
  seconds.required = kind.value === "add_latency";
  seconds.placeholder = seconds.required ? "" : "1";
}

async function inject(event) {
  event.preventDefault();
  const given = inputs.filter((input) => !input.disabled && input.value);
  const values = given.map((input) => [input.name, input.type === "number" ? input.valueAsNumber : input.value]);
  const fault = { kind: kind.value, ...Object.fromEntries(values) };
  if (await act("faults", fault)) notify(`Injected: ${words(fault.kind)}.`);
}

fillOptions(kind, Object.keys(KINDS), words);
adapt();
kind.onchange = jitter.oninput = adapt;
form.onsubmit = inject;
byId("clear-faults").onclick = () => act("faults/clear");

export const faultTasks = [
  { run: async () => fillOptions(session, (await get("sessions")).map((each) => each.comp_id)), everyMs: 10_000 },
  { run: async () => armed.show(await get("faults")), everyMs: 1000 },
];
