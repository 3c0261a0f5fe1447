// Quotes and trades against market time. The venue keeps no past quotes, so they accumulate here.

import { clock } from "./clock.js";
import { byId } from "./dom.js";
import uPlot from "./uplot/uPlot.esm.js";

const MAX_QUOTES = 2000; // For each instrument.
const MAX_INSTRUMENTS = 20;
const MIN_SECONDS = 20;
const UNWATCHED_MS = 5000;
const FONT = "11px system-ui, sans-serif";

const holder = byId("chart");
const histories = new Map();
let decimals = 2;

const seconds = (iso) => Date.parse(iso) / 1000;
const colour = (name) => () => getComputedStyle(holder).getPropertyValue(name);
const price = (value) => (value == null ? "–" : value.toFixed(decimals));
const timeOfDay = (at) => new Date(1000 * at).toLocaleTimeString("en-GB", { timeZone: clock.timezone });

const axis = (options) => ({
  font: FONT,
  stroke: colour("--muted"),
  grid: { stroke: colour("--faint"), width: 1 },
  ticks: { show: false },
  ...options,
});
const steps = { width: 1.5, paths: uPlot.paths.stepped({ align: 1 }), points: { show: false } };
const dots = { paths: () => null, points: { show: true, size: 6, fill: colour("--accent") } };
const plotted = [
  { label: "Bid", name: "--bid", ...steps },
  { label: "Offer", name: "--ask", ...steps },
  { label: "Trade", name: "--accent", ...dots },
];

const plot = new uPlot(
  {
    width: 600,
    height: 200,
    padding: [12, 0, 0, 28],
    cursor: { y: false, drag: { x: false } },
    legend: {
      mount: (_, legend) => byId("legend").append(legend),
      markers: { width: 0, fill: (_, at) => `var(${plotted[at - 1].name})` },
    },
    scales: {
      x: { range: (_, first, last) => (last == null ? [null, null] : withRoom(first, last)) },
      y: { range: (_, low, high) => (low == null ? [null, null] : padded(low, high)) },
    },
    axes: [
      axis({ size: 28, space: 90, values: (_, ticks) => ticks.map(timeOfDay), incrs: [1, 5, 10, 30, 60, 300, 900, 3600, 21600, 86400] }),
      axis({ side: 1, size: 64, values: (_, ticks) => ticks.map(price), incrs: priceSteps }),
    ],
    series: [
      { label: "Time", value: (_, at) => (at == null ? "–" : timeOfDay(at)) },
      ...plotted.map((series) => ({ ...series, stroke: colour(series.name), value: (_, value) => price(value) })),
    ],
  },
  [[], [], [], []],
  holder,
);

new ResizeObserver(([{ contentRect: { width, height } }]) => width && plot.setSize({ width, height })).observe(holder);

export const redrawChart = () => plot.data[0].length && plot.redraw(false, true);

export function showChart(instrument, trades) {
  decimals = instrument.reference_price.split(".")[1]?.length ?? 0;
  const quotes = record(instrument);
  const prints = trades.filter((trade) => trade.quantity).map((trade) => ({ at: seconds(trade.time), trade: +trade.price }));
  let quote = {};
  const rows = [...quotes, ...prints.reverse()]
    .sort((a, b) => a.at - b.at)
    .map((point) => {
      if (!("trade" in point)) quote = point;
      return [point.at, quote.bid, quote.ask, point.trade];
    });
  plot.setData([0, 1, 2, 3].map((column) => rows.map((row) => row[column] ?? null)));
  if (plot.cursor.idx == null) plot.setLegend({ idx: rows.length - 1 });
}

function record({ symbol, bids, asks }) {
  const best = (levels) => levels.filter((level) => level.price !== null).map((level) => +level.price)[0];
  const quote = { at: seconds(clock.now), bid: best(bids), ask: best(asks), seen: performance.now() };
  // A reset takes the clock back, and the quotes after it never were.
  const quotes = (histories.get(symbol) ?? []).filter(({ at }) => at < quote.at).slice(2 - MAX_QUOTES);
  const previous = quotes.at(-1);
  if (quote.seen - previous?.seen > UNWATCHED_MS) quotes.push({ at: previous.at }); // A gap, not a guess.
  const stands = ({ bid, ask }) => bid === quote.bid && ask === quote.ask;
  if (quotes.length > 1 && quotes.slice(-2).every(stands)) quotes.pop();
  quotes.push(quote);
  histories.delete(symbol);
  histories.set(symbol, quotes);
  if (histories.size > MAX_INSTRUMENTS) histories.delete(histories.keys().next().value);
  return quotes;
}

function withRoom(first, last) {
  const width = Math.max(last - first, MIN_SECONDS);
  return [last - 1.01 * width, last + 0.01 * width];
}

function padded(low, high) {
  const margin = Math.max(0.15 * (high - low), 10 ** -decimals);
  return [low - margin, high + margin];
}

/** No step finer than the prices' last decimal, or labels would repeat. */
function priceSteps() {
  return Array.from({ length: 12 }, (_, power) => [1, 2, 5].map((digit) => Number(`${digit}e${power - decimals}`))).flat();
}
