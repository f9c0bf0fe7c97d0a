// The frequency table and the collocations.

import { h, notice } from "../dom.js";
import { askCorpus, attributes } from "./api.js";
import { barTable, choice, paged, pager, tools } from "./parts.js";
import { narrowed } from "./state.js";

/**
 * @typedef {import("./state.js").Context} Context
 * @typedef {import("./state.js").View} View
 */

const DISTANCES = [1, 2, 3];
const WINDOWS = ["1", "2", "3", "5", "10"];
const MINIMUMS = ["1", "3", "5", "10", "50"];

/** @type {["logdice" | "mi" | "t" | "ll", string][]} */
const MEASURES = [
  ["logdice", "logDice"],
  ["mi", "MI"],
  ["t", "T-score"],
  ["ll", "log-likelihood"],
];

/**
 * @param {import("./language.js").Language} say
 * @returns {[string, string][]}
 */
function positions(say) {
  /** @type {(sign: number, side: string) => [string, string][]} */
  const beside = (sign, side) => DISTANCES.map((far) => [String(sign * far), `${far} ${side}`]);
  return [
    ["", say.wholeMatch],
    ...beside(-1, say.toTheLeft).reverse(),
    ["0", say.firstToken],
    ...beside(1, say.toTheRight),
  ];
}

/**
 * @param {Context} context
 * @returns {Promise<View>}
 */
export async function frequencies(context) {
  const { state, annotations, say, signal } = context;
  const by = state.by || "word";
  const isLayer = annotations.layers.includes(by);
  const at = (isLayer && state.at) || undefined;
  const params = { q: state.q, keep: state.keep, by, at };
  const answer = await askCorpus("frequencies", { ...params, ...paged(state) }, signal);
  const controls = tools(
    context,
    "frequencies",
    params,
    choice(context, "by", say.countBy, [...annotations.layers, ...attributes(annotations)], by),
    isLayer && choice(context, "at", say.position, positions(say), state.at),
  );
  const rows = answer.rows.map((row) => {
    const value = row.values[0] ?? "";
    return {
      value,
      href: narrowed(state, at ? `${by}@${at}=${value}` : `${by}=${value}`),
      size: row.frequency,
      numbers: [
        say.number(row.frequency),
        say.decimal(row.ipm),
        say.number(row.documents),
        row.arf === null ? say.number(row.tokens) : say.decimal(row.arf),
      ],
    };
  });
  const headings = [by, say.frequency, "i.p.m.", say.inDocuments, isLayer ? "ARF" : say.tokens];
  const table = answer.total > 0 ? barTable(context, headings, rows) : notice(say.nothing);
  return {
    status: `${say.hits(answer.matches)} · ${say.rows(answer.total)}`,
    content: h("div", {}, controls, table, pager(context, answer.total)),
  };
}

/**
 * @param {Context} context
 * @returns {Promise<View>}
 */
export async function collocations(context) {
  const { state, annotations, say, signal } = context;
  const { q, keep, window, measure, min } = state;
  const by = state.layer || (annotations.layers.includes("lemma") ? "lemma" : "lc");
  const params = { q, keep, by, window, measure, min };
  const answer = await askCorpus("collocations", { ...params, ...paged(state) }, signal);
  /** @type {[string, string][]} */
  const windows = WINDOWS.map((size) => [size, `±${size}`]);
  const controls = tools(
    context,
    "collocations",
    params,
    choice(context, "layer", say.layer, annotations.layers, by),
    choice(context, "window", say.window, windows, window),
    choice(context, "min", say.minimum, MINIMUMS, min),
    choice(context, "measure", say.measure, MEASURES, measure),
  );
  const ranking = MEASURES.find(([name]) => name === measure)?.[0] ?? "logdice";
  const rows = answer.rows.map((row) => ({
    value: row.value,
    href: narrowed(state, `${by}~${window}=${row.value}`),
    size: row[ranking],
    numbers: [
      say.number(row.frequency),
      say.number(row.corpus_frequency),
      ...MEASURES.map(([name]) => say.decimal(row[name])),
    ],
  }));
  const headings = [by, say.frequency, say.inCorpus, ...MEASURES.map(([, label]) => label)];
  const table = answer.total > 0 ? barTable(context, headings, rows) : notice(say.noCollocates);
  return {
    status: say.collocates(answer.total),
    content: h("div", {}, controls, table, pager(context, answer.total)),
  };
}
