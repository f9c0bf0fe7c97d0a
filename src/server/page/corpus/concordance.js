// Every hit on a line of its own, with each token's layers under the pointer.

import { encode } from "../api.js";
import { h, notice, prose } from "../dom.js";
import { askCorpus, attributes, ownLayers } from "./api.js";
import { choice, paged, pager, tools } from "./parts.js";
import { address } from "./state.js";

/** @typedef {import("./state.js").Context} Context */

/** The characters of context on each side. */
const WIDTH = 60;
const SAMPLES = [50, 100, 500, 1000];
/** The most layers that the server tells of each token. */
const MAX_LAYERS = 16;

/**
 * @param {import("./api.js").Word[]} words
 * @param {string[]} layers
 */
function tokens(words, layers) {
  return words.flatMap(({ text, after, values }) => {
    const known = layers.flatMap((layer, at) => (values[at] ? `${layer}: ${values[at]}` : []));
    return [h("span", { class: "token", title: known.join("\n") }, text), after];
  });
}

/**
 * @param {import("./api.js").Occurrence} line
 * @param {string[]} layers
 * @param {string} show
 */
function row({ id, words, values }, layers, show) {
  const start = words.findIndex((word) => word.matched);
  const matched = words.filter((word) => word.matched);
  const keyword = tokens(matched, layers);
  const right = [keyword.pop(), ...tokens(words.slice(start + matched.length), layers)];
  const left = tokens(words.slice(0, start), layers);
  // The search page opens the document, and marks these words in it.
  const phrase = matched.map((word) => word.text.replaceAll(/["\\]/g, " ")).join(" ");
  const href = `./?${encode({ id, q: `="${phrase}"`, near: phrase })}`;
  const value = values?.[show] ?? "";
  return h(
    "tr",
    {},
    h("td", { class: "left" }, h("div", {}, h("span", {}, ...left))),
    h("td", { class: "keyword" }, h("a", { href }, ...keyword)),
    h("td", { class: "right" }, h("div", {}, ...right)),
    h("td", { class: "id", title: `${value}\n${id}` }, h("div", {}, value)),
  );
}

/**
 * @param {Context} context
 * @returns {Promise<import("./state.js").View>}
 */
export async function concordance(context) {
  const { state, index, annotations, say, signal } = context;
  const { q, keep, sort, sample, seed } = state;
  const known = attributes(annotations);
  const usual = ["doc.author", "doc.title"].find((name) => known.includes(name));
  const show = state.show || usual || "doc.id";
  const own = ownLayers(annotations).slice(0, MAX_LAYERS);
  const layers = own.length > 0 ? own : ["stem"];
  const params = { q, keep, sort, sample, seed, show, width: WIDTH };
  const answer = await askCorpus(
    "concordance",
    { ...params, ...paged(state), layer: layers },
    signal,
  );
  const ipm = say.decimal((1e6 * answer.total) / Math.max(1, answer.tokens));
  const status = `${say.hits(answer.total)} · ${ipm} i.p.m.`;
  if (answer.total === 0) return { status, content: notice(say.nothing) };

  /** @type {[string, string][]} */
  const samples = SAMPLES.map((size) => [String(size), say.rows(size)]);
  const reseeded = address(state, { seed: String(Number(seed) + 1) });
  const controls = tools(
    context,
    "concordance",
    params,
    choice(context, "sort", say.order, Object.entries(say.orders), sort),
    choice(context, "sample", say.sample, [["0", say.all], ...samples], sample),
    sample !== "0" && h("a", { href: reseeded }, say.resample),
    choice(context, "show", say.beside, [...known, ...own], show),
  );
  const headings = [...say.columns, show].map((text) =>
    h("th", { scope: "col" }, h("span", { class: "unseen" }, text)),
  );
  const table = h(
    "table",
    { class: "concordance" },
    h("thead", {}, h("tr", {}, ...headings)),
    h("tbody", { lang: prose(index).lang }, ...answer.lines.map((line) => row(line, layers, show))),
  );
  const lines = Math.min(answer.total, Number(sample) || answer.total);
  return { status, content: h("div", {}, controls, table, pager(context, lines)) };
}
