// Where the bytes of the index go.

import { ask } from "./api.js";
import { h, number } from "./dom.js";

/** @typedef {import("./api.js").Component} Component */

/** The colour of each component, and what it holds. */
const LEGEND = new Map([
  ["documents", ["lists", "which documents have each word"]],
  ["frequencies", ["lists", "how often they have it"]],
  ["positions", ["positions", "where they have it, for phrases"]],
  ["skips", ["lists", "shortcuts through long lists"]],
  ["lengths", ["lists", "of documents, for ranking"]],
  ["terms", ["words", "the dictionary"]],
  ["form groups", ["words", "the forms of each stem"]],
  ["archive", ["archive", "the sources, byte for byte"]],
  ["word model", ["archive", "what the archive is coded with"]],
  ["catalogue", ["other", "ids and file names"]],
]);

/** @param {number} bytes */
function size(bytes) {
  const power = Math.min(4, Math.floor(Math.log10(Math.max(bytes, 1)) / 3));
  const unit = ["B", "kB", "MB", "GB", "TB"][power];
  return `${(bytes / 1000 ** power).toFixed(power ? 1 : 0)}\u00a0${unit}`;
}

/** @param {number} share */
function percent(share) {
  return `${(100 * share).toFixed(1)}%`;
}

/**
 * @param {string} colour
 * @param {number} share Of the width.
 * @param {string} title
 */
function bar(colour, share, title) {
  const element = h("span", { class: `bar bar-${colour}`, title });
  element.style.width = `${100 * share}%`;
  return element;
}

/**
 * Each component once, with the codes that it is written in.
 * @param {Component[]} components
 */
function grouped(components) {
  return [...new Set(components.map(({ name }) => name))].map((name) => {
    const parts = components.filter((part) => part.name === name);
    const [colour = "other", meaning = ""] = LEGEND.get(name) ?? [];
    const codes = parts
      .filter(({ codec }) => codec)
      .map(({ codec, bytes }) => (parts.length > 1 ? `${codec} ${size(bytes)}` : codec));
    return { name, colour, meaning, codes, bytes: parts.reduce((sum, p) => sum + p.bytes, 0) };
  });
}

/**
 * @param {import("./state.js").Context} context
 * @returns {Promise<import("./state.js").View>}
 */
export async function sizes({ signal }) {
  const stats = await ask("stats", {}, signal);
  const { source_bytes: sources, index_bytes: total, settings } = stats;
  const parts = grouped(stats.components);
  const scale = Math.max(sources, total);
  const largest = Math.max(...parts.map(({ bytes }) => bytes));
  const picture = h(
    "figure",
    {},
    h("p", {}, `Sources, ${size(sources)}`),
    h("div", { class: "stack" }, bar("other", sources / scale, "sources")),
    h("p", {}, `Index, ${size(total)}, the sources included`),
    h(
      "div",
      { class: "stack" },
      ...parts.map(({ name, colour, bytes }) =>
        bar(colour, bytes / scale, `${name}, ${size(bytes)}`),
      ),
    ),
  );
  const rows = parts.map(({ name, colour, meaning, codes, bytes }) =>
    h(
      "tr",
      {},
      h("th", { scope: "row" }, name, h("small", {}, meaning)),
      h("td", {}, bar(colour, bytes / largest, name), h("small", {}, codes.join(", "))),
      h("td", { class: "amount" }, size(bytes), h("small", {}, percent(bytes / total))),
    ),
  );
  const counts = Object.entries({
    documents: number(stats.documents),
    files: number(stats.files),
    tokens: number(stats.tokens),
    terms: number(stats.terms),
    segments: number(stats.segments),
    analyzer: settings.lang ?? "none yet",
    unit: settings.unit,
    profile: settings.profile,
  }).map(([name, value]) => h("div", {}, h("dt", {}, name), h("dd", {}, value)));
  return {
    status: sources ? `The index is ${percent(total / sources)} of the size of its sources` : "",
    content: h(
      "div",
      { class: "sizes" },
      picture,
      h("dl", {}, ...counts),
      h("table", {}, h("caption", {}, "Where the bytes go"), h("tbody", {}, ...rows)),
    ),
  };
}
