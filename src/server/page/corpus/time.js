// The hits in a million tokens, by the years of their texts.

import { h, notice } from "../dom.js";
import { askCorpus, attributes, MAX_FREQUENCIES } from "./api.js";
import { barTable, choice, tools } from "./parts.js";
import { address } from "./state.js";

/**
 * @typedef {import("./state.js").Context} Context
 * @typedef {{first: number, hits: number, tokens: number}} Period
 */

/** The years that one column may stand for. */
const STEPS = [1, 5, 10, 25, 100];
/** Unless the reader chooses a step, it is the smallest that gives no more columns than these. */
const USUAL_COLUMNS = 40;
/** The most years that are named under the plot. */
const LABELS = 8;
const DATE_NAME = /year|date|rok|datum|when|from/i;
/** A year is the first four digits in a row, as in `1884`, `1884-05-01` and `1. 5. 1884`. */
const YEAR = /\d{4}/;

/** @param {string[]} values */
function yearOf([value]) {
  return Number(value?.match(YEAR)?.[0] ?? Number.NaN);
}

/**
 * Every period from the first text to the last.
 * @param {import("./api.js").Answers["frequencies"]} table
 * @param {number[]} years Those that have texts, sorted.
 * @param {number} step
 */
function periods(table, years, step) {
  const origin = Math.floor((years[0] ?? 0) / step);
  const length = Math.floor((years.at(-1) ?? 0) / step) - origin + 1;
  /** @type {Period[]} */
  const all = Array.from({ length }, (_, at) => ({
    first: (origin + at) * step,
    hits: 0,
    tokens: 0,
  }));
  /** @param {string[]} values */
  const periodOf = (values) => all[Math.floor(yearOf(values) / step) - origin];
  for (const part of table.parts) {
    const period = periodOf(part.values);
    if (period) period.tokens += part.tokens;
  }
  for (const row of table.rows) {
    const period = periodOf(row.values);
    if (period) period.hits += row.frequency;
  }
  return all;
}

/**
 * The concordance of the hits of `step` years from `first`.
 * @param {import("./state.js").State} state
 * @param {string} attribute
 * @param {number} first
 * @param {number} step
 */
function linesOf(state, attribute, first, step) {
  const [structure, ...name] = attribute.split(".");
  const years = Array.from({ length: step }, (_, at) => String(first + at).padStart(4, "0"));
  const value = `(\\d{0,3}\\D)*(${years.join("|")}).*`;
  const q = `${state.q} within <${structure} ${name.join(".")}="${value}"/>`;
  return address(state, { view: "concordance", sample: "0", q });
}

/** @param {number} value The least round number that reaches it. */
function roundedUp(value) {
  const power = 10 ** Math.floor(Math.log10(value));
  return power * ([1, 2, 3, 4, 5, 6, 8].find((digit) => digit * power >= value) ?? 10);
}

/**
 * @param {import("./language.js").Language} say
 * @param {{value: string, first: number, href: string, size: number, tokens: number}[]} rows
 */
function plot(say, rows) {
  const top = roundedUp(Math.max(...rows.map((row) => row.size)) || 1);
  const every = Math.ceil(rows.length / LABELS);
  const columns = rows.map(({ value, first, href, size, tokens }, at) => {
    const bar = h("div", {});
    bar.style.height = `${(100 * size) / top}%`;
    const label = at % every === 0 && h("span", {}, String(first));
    const title = `${value}: ${say.decimal(size)} i.p.m.`;
    return tokens > 0 ? h("a", { href, title, tabindex: "-1" }, bar, label) : h("i", {}, label);
  });
  const scale = [top, top / 2, 0].map((tick) => h("span", {}, say.number(tick)));
  // The table below tells a screen reader the same.
  return h(
    "figure",
    { class: "plot" },
    h("figcaption", {}, say.plot),
    h("div", { class: "scale", "aria-hidden": "true" }, ...scale),
    h("div", { class: "columns", "aria-hidden": "true" }, ...columns),
  );
}

/**
 * @param {Context} context
 * @returns {Promise<import("./state.js").View>}
 */
export async function time(context) {
  const { state, annotations, say, signal } = context;
  const known = attributes(annotations);
  const by = state.time || known.find((name) => DATE_NAME.test(name)) || "";
  const chooser = choice(context, "time", say.date, known, by);
  /** @param {string} text */
  const only = (text) => ({
    status: "",
    content: h("div", {}, h("div", { class: "tools" }, chooser, h("span", {})), notice(text)),
  });
  if (!by) return only(say.noDates);
  const params = { q: state.q, keep: state.keep, by };
  const table = await askCorpus("frequencies", { ...params, limit: MAX_FREQUENCIES }, signal);
  if (table.parts.length === 0 && table.tokens > 0) return only(say.tooManyDates);
  const years = table.parts.map((part) => yearOf(part.values)).filter(Number.isFinite);
  years.sort((a, b) => a - b);
  if (years.length === 0) return only(say.noDates);

  const span = (years.at(-1) ?? 0) - (years[0] ?? 0);
  const fitting = STEPS.find((step) => span / step < USUAL_COLUMNS) ?? Math.max(...STEPS);
  const step = STEPS.find((step) => String(step) === state.step) ?? fitting;
  const rows = periods(table, years, step).map(({ first, hits, tokens }) => {
    const ipm = (1e6 * hits) / Math.max(1, tokens);
    return {
      value: step === 1 ? String(first) : `${first}–${first + step - 1}`,
      href: linesOf(state, by, first, step),
      size: ipm,
      numbers: [say.number(hits), say.number(tokens), say.decimal(ipm)],
      first,
      hits,
      tokens,
    };
  });
  const undated = rows.reduce((left, row) => left - row.hits, table.matches);
  /** @type {[string, string][]} */
  const steps = STEPS.map((years) => [String(years), say.years(years)]);
  const stepper = choice(context, "step", say.step, steps, String(step));
  const headings = [say.period, say.frequency, say.tokens, "i.p.m."];
  const withTexts = rows.filter((row) => row.tokens > 0);
  return {
    status: say.hits(table.matches),
    content: h(
      "div",
      {},
      tools(context, "frequencies", params, chooser, stepper),
      plot(say, rows),
      undated > 0 && notice(say.undated(say.hits(undated))),
      barTable(context, headings, withTexts),
    ),
  };
}
