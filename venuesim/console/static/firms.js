// The firms, and their kill switches.

import { get, path } from "./api.js";
import { confirmed } from "./dialogs.js";
import { badge, button, byId } from "./dom.js";
import { identifier } from "./format.js";
import { act } from "./poll.js";
import { Table } from "./table.js";

const firms = new Table(byId("firms"), {
  columns: [
    ["Firm", (firm) => identifier(firm.id)],
    ["Kill switch", (firm) => (firm.kill_switch ? badge("on: orders are refused", "bad") : badge("off", "muted"))],
    ["", switchOf, "number"],
  ],
  key: (firm) => firm.id,
  empty: "The venue has no firm.",
});

function switchOf({ id, kill_switch: isOn }) {
  const verb = isOn ? "Switch off" : "Switch on";
  return button(verb, `${verb} the kill switch of ${id}`, () => turn(id, !isOn));
}

async function turn(id, on) {
  const question = `Cancel every order and quote of ${id}, and refuse new ones until the kill switch is off again?`;
  if (!on || (await confirmed(question, "Switch on"))) await act(path`firms/${id}/kill-switch`, { on });
}

export const firmTask = { run: async () => firms.show(await get("firms")), everyMs: 1000 };
