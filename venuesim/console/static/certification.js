// The progress of `venuesim certify`.

import { get } from "./api.js";
import { byId, element, fill, fillFacts, span } from "./dom.js";
import { state } from "./format.js";
import { Table } from "./table.js";

let isAbsent = false;

const cases = new Table(byId("cases"), {
  columns: [
    ["Status", (each) => state(each.status)],
    ["Case", (each) => each.id, "muted"],
    ["Title", (each) => each.title],
    ["Reason", (each) => each.reason, "wrap"],
  ],
  key: (each) => each.id,
  empty: "The profile has no case.",
});

async function showProgress() {
  if (isAbsent) return;
  const run = await get("certification").catch((error) => {
    if (error.status !== 404) throw error;
  });
  isAbsent = byId("cases").hidden = byId("progress").hidden = !run;
  if (run) return showRun(run);
  fill(byId("run"));
  const command = element("code", {}, "venuesim certify broker");
  fill(byId("step"), "No certification is running. Start one with ", command, ", and open that venue's console.");
}

function howToConnect(run) {
  if (run.protocol === "optiq") {
    return { Optiq: run.addresses.optiq, "Logical access": run.optiq.logical_access_id, firmID: run.optiq.firm_id };
  }
  const address = `${run.addresses.fix}, ${run.fix_version} ${run.dialect}`;
  return { FIX: address, SenderCompID: run.comp_id, TargetCompID: run.target_comp_id };
}

function showRun(run) {
  const having = (...statuses) => run.cases.filter((each) => statuses.includes(each.status)).length;
  const verdict = run.certified ? "certified" : "not_certified";
  fillFacts(byId("run"), {
    Result: state(run.finished ? verdict : "running"),
    Profile: run.profile,
    ...howToConnect(run),
    Passed: `${having("passed")} of ${run.cases.length - having("not_applicable")}`,
    Failed: having("failed"),
  });
  Object.assign(byId("progress"), { max: run.cases.length, value: run.cases.length - having("not_run", "running") });
  fill(byId("step"), run.step?.action && span("accent", "Your turn: "), run.step?.text);
  cases.show(run.cases);
}

export const certificationTasks = [{ run: showProgress, enter: () => (isAbsent = false), everyMs: 1000 }];
