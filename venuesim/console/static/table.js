// A table that is refreshed in place, so that focus and scrolling survive.

import { element, fill } from "./dom.js";

const STEPS = { ArrowDown: 1, ArrowUp: -1, PageDown: 10, PageUp: -10, Home: -Infinity, End: Infinity };

export class Table {
  #rows = new Map();
  #items = new WeakMap();
  #selected = null;

  /**
   * A column is [title, item => content, className].
   * With `onSelect`, the table is one tab stop and the arrow keys move through it.
   * An item with a `heading` is a row that spans the table.
   */
  constructor(table, { columns, key = (_item, at) => at, empty, rowClass = () => "", onSelect }) {
    Object.assign(this, { columns, key, rowClass, onSelect });
    const titles = columns.map(([title, , className = ""]) => element("th", { scope: "col", className }, title));
    table.createTHead().insertRow().append(...titles);
    this.body = table.createTBody();
    this.foot = table.createTFoot();
    this.foot.insertRow().append(element("td", { colSpan: columns.length }, empty));
    if (onSelect) {
      table.role = "grid";
      this.body.onclick = (event) => this.#choose(event.target.closest("tr"));
      this.body.onkeydown = (event) => this.#move(event);
    }
  }

  show(items) {
    const keyed = new Map(items.map((item, at) => ["heading" in item ? `\0${item.heading}` : this.key(item, at), item]));
    for (const [key, row] of this.#rows) {
      if (!keyed.has(key)) {
        row.remove();
        this.#rows.delete(key);
      }
    }
    let next = this.body.firstChild;
    for (const [key, item] of keyed) {
      if (!this.#rows.has(key)) this.#rows.set(key, this.#newRow(item));
      const row = this.#rows.get(key);
      if (!("heading" in item) && this.#items.get(row) !== item) this.#update(row, item);
      if (row === next) next = next.nextSibling;
      else this.body.insertBefore(row, next);
    }
    this.foot.hidden = items.length > 0;
    if (this.onSelect) this.select(this.#selected);
  }

  select(key) {
    this.#selected = key;
    const rows = this.#choices();
    const chosen = this.#rows.get(key);
    for (const row of rows) {
      row.ariaSelected = String(row === chosen);
      row.tabIndex = row === (chosen ?? rows[0]) ? 0 : -1;
    }
  }

  chooseFirst() {
    this.#choose(this.#choices()[0]);
  }

  #newRow(item) {
    if ("heading" in item) {
      return element("tr", { className: "heading" }, element("th", { colSpan: this.columns.length }, item.heading));
    }
    return element("tr", {}, ...this.columns.map(([, , className = ""]) => element("td", { className })));
  }

  #update(row, item) {
    const focused = row.contains(document.activeElement) && document.activeElement;
    this.#items.set(row, item);
    row.className = this.rowClass(item);
    this.columns.forEach(([, content], at) => fill(row.cells[at], ...[content(item)].flat()));
    if (focused && !focused.isConnected) row.querySelector("button")?.focus(); // As when "on" gives way to "off".
  }

  #choices() {
    return [...this.body.rows].filter((row) => this.#items.has(row));
  }

  #choose(row) {
    const item = this.#items.get(row);
    if (!item) return;
    this.select(this.key(item));
    row.focus();
    this.onSelect(item);
  }

  #move(event) {
    const step = event.key === "Enter" ? 0 : STEPS[event.key];
    if (step === undefined) return;
    event.preventDefault();
    const rows = this.#choices();
    const at = rows.indexOf(event.target.closest("tr")) + step;
    this.#choose(rows[Math.max(0, Math.min(at, rows.length - 1))]);
  }
}
