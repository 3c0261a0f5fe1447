// Building and updating the page. Strings only ever become text nodes.

export const byId = (id) => document.getElementById(id);

export function element(tag, properties, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...present(children));
  return node;
}

export const span = (className, ...children) => element("span", { className }, ...children);
export const badge = (text, tone = "") => span(`badge ${tone}`, text);
export const button = (text, ariaLabel, onclick) => element("button", { type: "button", ariaLabel, onclick }, text);

/** Leaves equal content alone, so that focus and selected text outlive a refresh. */
export function fill(node, ...children) {
  const fresh = element("div", {}, ...children).childNodes;
  const old = node.childNodes;
  if (old.length !== fresh.length || [...fresh].some((child, at) => !child.isEqualNode(old[at]))) {
    node.replaceChildren(...fresh);
  }
}

/** Fills a <dl> from {term: value}, without the terms that have no value. */
export function fillFacts(list, facts) {
  const known = Object.entries(facts).filter(([, value]) => value != null);
  fill(list, ...known.map(([term, value]) => element("div", {}, element("dt", {}, term), element("dd", {}, value))));
}

/** Sets the choices of a <select>, after its "all" option if it has one. */
export function fillOptions(select, values, label = (value) => value) {
  const chosen = select.value;
  const all = select.querySelector('option[value=""]')?.cloneNode(true);
  fill(select, all, ...values.map((value) => new Option(label(value), value)));
  if (values.includes(chosen) && select.value !== chosen) select.value = chosen;
}

/** Ignores the button until the work is done. Disabling it would take the focus away. */
export async function whileBusy(control, work) {
  if (control.ariaDisabled) return;
  control.ariaDisabled = "true";
  try {
    await work();
  } finally {
    control.ariaDisabled = null;
  }
}

export const onPress = (id, work) => (byId(id).onclick = () => whileBusy(byId(id), work));

export function save(blob, name) {
  const href = URL.createObjectURL(blob);
  element("a", { href, download: name }).click();
  URL.revokeObjectURL(href);
}

function present(children) {
  return children.filter((child) => child != null && child !== false && child !== "");
}
