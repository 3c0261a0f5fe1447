// A run of `venuesim certify`: its progress, its questions and its report.

import { get, path } from "./api.js";
import { confirmed } from "./dialogs.js";
import { button, byId, element, fill, fillFacts, onPress, span, whileBusy } from "./dom.js";
import { counted, state, words } from "./format.js";
import { act, actLast, fetchFile, refresh } from "./poll.js";
import { Table } from "./table.js";

const REPORT = "certification/report";
const EAGER_MS = 1000; // After an answer, as the next question is often only a moment away.
const form = byId("answer");
let run = null;
let isAbsent = false;
let answeredAt = -Infinity;

const cases = new Table(byId("cases"), {
  columns: [
    ["Status", (each) => state(each.status)],
    ["Case", (each) => each.id, "muted"],
    ["", caseButton],
    ["Title", (each) => [each.title, each.reason && element("div", { className: each.status === "failed" ? "bad" : "muted" }, each.reason)], "wrap"],
  ],
  key: (each) => each.id,
  empty: "The profile has no case.",
});

/** A case that will not run says why. */
const isAhead = ({ status, reason }) => status === "running" || (status === "not_run" && !reason);

function caseButton(each) {
  const { id, status } = each;
  if (run.finished || status === "not_applicable") return null;
  const [verb, route] = isAhead(each) ? ["Skip", "skip"] : ["Rerun", "rerun"];
  return button(verb, `${verb} ${id}`, () => takePart(path`cases/${id}/${route}`));
}

/** Once a person has done anything, the run waits for them. Only looking must not hold up an unattended one. */
async function takePart(route, body) {
  return (run.attended || (await act("certification/attend"))) && act(`certification/${route}`, body);
}

async function showProgress() {
  if (isAbsent) return;
  const latest = await get("certification").catch((error) => {
    if (error.status !== 404) throw error;
  });
  isAbsent = byId("cases-panel").hidden = byId("progress").hidden = byId("run-tools").hidden = !latest;
  if (latest) return showRun(latest);
  fill(byId("run"));
  fill(byId("notes"));
  showQuestion(null);
  const command = element("code", {}, "venuesim certify broker");
  fill(byId("step"), "No certification is running. Start one with ", command, ", and open that venue's console.");
}

function howToConnect() {
  if (run.protocol === "optiq") {
    return { Optiq: run.addresses.optiq, "Logical access": run.optiq.logical_access_id, firmID: run.optiq.firm_id };
  }
  const address = `${run.addresses.fix}, ${run.fix_version} ${run.dialect}`;
  return { FIX: address, SenderCompID: run.comp_id, TargetCompID: run.target_comp_id };
}

const having = (...statuses) => run.cases.filter((each) => statuses.includes(each.status)).length;

function showRun(latest) {
  run = latest;
  const { step, finished } = run;
  const isOver = finished || run.waiting;
  const verdict = run.certified ? "certified" : "not_certified";
  fillFacts(byId("run"), {
    Result: state(isOver ? verdict : "running"),
    Profile: run.profile,
    ...howToConnect(),
    Passed: `${having("passed")} of ${run.cases.length - having("not_applicable")}`,
    Failed: having("failed"),
  });
  Object.assign(byId("progress"), { max: run.cases.length, value: run.cases.length - having("not_run", "running") });
  fill(byId("notes"), ...(run.notes ?? []).map((note) => element("li", {}, note)));
  const isYours = step?.action && (step.action.do !== "answer" || step.form.length > 0);
  fill(byId("step"), step?.case && span("muted", `${step.case} · `), isYours && span("accent", "Your turn: "), step?.text);
  if (finished) fill(byId("step"), "The run has ended, and the venue has stopped. Reload the page to follow another.");
  showQuestion(step);
  if (form.hidden && performance.now() - answeredAt < EAGER_MS) setTimeout(refresh, 50);
  byId("attend").hidden = run.attended;
  byId("run-tools").hidden = finished;
  cases.show(run.cases);
}

/** Leaves what the user has typed for as long as the question stands. */
function showQuestion(step) {
  const number = step?.form.length ? String(step.number) : "";
  if (number === form.dataset.step) return;
  form.dataset.step = number;
  form.hidden = !number;
  byId("answer-fields").replaceChildren(...(step?.form ?? []).map(fieldFor));
  if (!byId("run-tools").contains(document.activeElement)) form.querySelector("input, select")?.focus();
}

/** There is one try, so no choice is made beforehand, and a slip of the hand is not sent. */
function fieldFor({ name, kind, choices }) {
  const options = choices.map((choice) => new Option(words(choice), choice));
  const [pattern, title] = kind === "whole" ? [" *\\d+ *", "A whole number"] : [" *\\d*\\.?\\d+ *", "A number, with a point for its decimals"];
  const field =
    kind === "choice"
      ? element("select", { name, required: true }, new Option("", ""), ...options)
      : element("input", { name, required: true, inputMode: "decimal", pattern, title });
  return element("label", {}, words(name).replace(/^./, (first) => first.toUpperCase()), field);
}

/** The report goes with the venue, so it is saved first, with what is left marked as skipped. */
async function finish() {
  const left = () => (run.waiting ? [] : run.cases.filter(isAhead));
  const question = left().length ? `Skip the ${counted(left().length, "case")} left, and finish?` : "Finish?";
  if (!(await confirmed(`${question} The report is saved, and the venue stops.`, "Finish"))) return;
  for (const { id } of left().reverse()) await takePart(path`cases/${id}/skip`);
  const last = (await fetchFile(REPORT, { format: "html" })) && (await actLast("certification/finish", { now: true }));
  if (last) showRun({ ...last, step: null, finished: true });
}

form.onsubmit = (event) => {
  event.preventDefault();
  const answer = Object.fromEntries([...new FormData(form)].map(([name, value]) => [name, value.trim()]));
  const step = Number(form.dataset.step);
  answeredAt = performance.now();
  whileBusy(form.elements.send, () => takePart("answer", { step, answer }));
};
byId("attend").onclick = () => act("certification/attend");
onPress("finish", finish);
for (const format of ["html", "junit"]) onPress(`report-${format}`, () => fetchFile(REPORT, { format }));

export const certificationTasks = [{ run: showProgress, enter: () => (isAbsent = false) }];
