// Figures and states as the console shows them. Prices stay the venue's own strings.

import { badge, element, span } from "./dom.js";

const WHOLE = new Intl.NumberFormat("en", { maximumFractionDigits: 0 });
const TONES = {
  good: ["open", "continuous", "connected", "passed", "certified"],
  warn: ["call", "reserved", "pre_open", "closing_call", "trade_at_last", "running"],
  bad: ["halted", "failed", "not_certified"],
};

export const NONE = "–";
export const count = (number) => (number == null ? NONE : WHOLE.format(number));
export const counted = (number, one, many = `${one}s`) => `${count(number)} ${number === 1 ? one : many}`;
export const words = (name) => name.replaceAll("_", " ");
export const side = (name) => span(name === "buy" ? "bid" : "ask", name);

/** A symbol or a firm is never cut, as many differ only at the end. One longer than an ISIN may wrap. */
export function identifier(text, title = "") {
  const pieces = text.match(/.{1,12}/gsu) ?? [];
  return element("span", { className: "identifier", title }, ...pieces.map((piece) => span("", piece)));
}

// The venue writes times in its own zone, which parsing would lose.
export const time = (iso) => iso.slice(11, 19);
export const preciseTime = (iso) => time(iso) + (iso.match(/\.\d{3}/)?.[0] ?? ".000");

export const tone = (name) => Object.keys(TONES).find((key) => TONES[key].includes(name)) ?? "muted";
export const state = (name) => badge(words(name), tone(name));

const milliseconds = (value) => (value == null ? NONE : `${value.toFixed(1)} ms`);

/** The transparency indicators, by title. */
export const INDICATORS = {
  Presence: ({ presence }) => (presence == null ? NONE : `${(100 * presence).toFixed(1)}%`),
  "Mean spread": ({ mean_spread }) => (mean_spread == null ? NONE : String(+Number(mean_spread).toPrecision(4))),
  "Mean size": (figures) => count(figures.mean_size),
  "One-sided": (figures) => `${count(figures.one_sided_seconds)} s`,
  "RFEs answered": (figures) => `${count(figures.rfes_answered)} of ${count(figures.rfes)}`,
  "Mean response": (figures) => milliseconds(figures.mean_response_ms),
  "Slowest response": (figures) => milliseconds(figures.max_response_ms),
};
