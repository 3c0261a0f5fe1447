// Listing the instruments of a CSV or xlsx file.

import { path, upload } from "./api.js";
import { byId, element, fill, whileBusy } from "./dom.js";
import { counted } from "./format.js";
import { refresh } from "./poll.js";

const form = byId("sheet");
const show = (className, ...lines) => fill(byId("sheet-result"), ...lines.map((line) => element("li", { className }, ...[line].flat())));

async function send() {
  show("muted", "Reading the sheet…");
  try {
    const listed = await upload("instruments/sheet", form.elements.file.files[0]);
    const first = element("a", { href: path`#market/${listed[0].symbol}` }, listed[0].symbol);
    show("good", [`Listed ${counted(listed.length, "instrument")}${listed.length > 1 ? ", from" : ":"} `, first]);
  } catch (error) {
    show("bad", ...(error.status ? ["Nothing was listed."] : []), ...error.message.split("\n"));
  }
  form.reset(); // A browser refuses to read a file that has been mended since it was chosen.
  refresh();
}

form.onsubmit = (event) => {
  event.preventDefault();
  whileBusy(form.elements.send, send);
};
