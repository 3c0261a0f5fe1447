// What the console asks of the user, and tells them.

import { byId, fill } from "./dom.js";

const NOTICE_MS = 6000;
let noticeTimer;

export function notify(text, tone = "") {
  const notice = byId("notice");
  notice.className = tone;
  notice.textContent = text;
  clearTimeout(noticeTimer);
  noticeTimer = setTimeout(() => fill(notice), NOTICE_MS);
}

export async function askForToken(wasWrong) {
  const dialog = byId("token-dialog");
  const form = dialog.querySelector("form");
  fill(byId("token-error"), wasWrong && "That token is wrong.");
  form.reset();
  await answer(dialog);
  return form.checkValidity() ? form.elements.token.value.trim() : "";
}

export async function confirmed(question, verb) {
  fill(byId("question"), question);
  fill(byId("confirm"), verb);
  return (await answer(byId("confirm-dialog"))) === "yes";
}

/** Resolves to the value of the button that closed it, or to "". */
export function answer(dialog) {
  dialog.returnValue = "";
  dialog.showModal();
  return new Promise((resolve) => dialog.addEventListener("close", () => resolve(dialog.returnValue), { once: true }));
}
