// All that the corpus page shows follows from its URL.

import { encode } from "../api.js";

/**
 * An empty string leaves the choice to the view.
 * @typedef {object} State
 * @property {string} view
 * @property {string} q In CQL.
 * @property {string[]} keep What narrows the matches, as the API takes it.
 * @property {string} lang
 * @property {number} page From 1.
 * @property {string} sort Of the concordance.
 * @property {string} sample The size of the concordance's sample.
 * @property {string} seed Of that sample.
 * @property {string} show The attribute beside each line.
 * @property {string} by What frequencies count by.
 * @property {string} at Where they read a layer.
 * @property {string} time The attribute that holds a text's date.
 * @property {string} step The years in one column of the plot.
 * @property {string} layer Of the collocates.
 * @property {string} window
 * @property {string} measure
 * @property {string} min
 *
 * @typedef {object} Context What a view is drawn from.
 * @property {State} state
 * @property {import("../api.js").Index} index
 * @property {import("./api.js").Annotations} annotations
 * @property {import("./language.js").Language} say
 * @property {AbortSignal} signal Aborted when another view is wanted.
 * @property {(change: Partial<State>) => void} go
 *
 * @typedef {object} View
 * @property {string} status One line, which screen readers announce.
 * @property {Node} content
 */

/** @param {string} search */
export function read(search) {
  const params = new URLSearchParams(search);
  /** @type {(name: string, otherwise?: string) => string} */
  const text = (name, otherwise = "") => params.get(name) ?? otherwise;
  /** @type {State} */
  const state = {
    view: text("view", "concordance"),
    q: text("q"),
    keep: params.getAll("keep"),
    lang: text("lang"),
    page: Math.max(1, Number.parseInt(text("page"), 10) || 1),
    sort: text("sort", "text"),
    sample: text("sample", "0"),
    seed: text("seed", "0"),
    show: text("show"),
    by: text("by"),
    at: text("at"),
    time: text("time"),
    step: text("step"),
    layer: text("layer"),
    window: text("window", "5"),
    measure: text("measure", "logdice"),
    min: text("min", "3"),
  };
  return state;
}

/**
 * The address of `state` after `change`, which turns to the first page unless it says otherwise.
 * @param {State} state
 * @param {Partial<State>} change
 */
export function address(state, change) {
  const defaults = new Map(Object.entries(read("")));
  const changed = Object.entries({ ...state, page: 1, ...change });
  const search = encode(
    Object.fromEntries(changed.filter(([name, value]) => value !== defaults.get(name))),
  );
  return search ? `corpus?${search}` : "corpus";
}

/**
 * The address of the concordance of those matches that `keep` describes.
 * @param {State} state
 * @param {string} keep
 */
export function narrowed(state, keep) {
  const others = state.keep.filter((other) => other !== keep);
  return address(state, { view: "concordance", sample: "0", keep: [...others, keep] });
}
