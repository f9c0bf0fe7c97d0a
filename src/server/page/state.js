// All that the page shows follows from its URL.

import { encode } from "./api.js";

/**
 * @typedef {object} State
 * @property {string} view
 * @property {string} q
 * @property {string[]} filter Each is FIELD:VALUE.
 * @property {string[]} range Each is FIELD:[LOW TO HIGH].
 * @property {string} order Of the results: FIELD, FIELD:desc, or nothing for the best first.
 * @property {string} group The field that has one result a value, if any.
 * @property {number} page From 1.
 * @property {string} sort Of the concordance.
 * @property {number} width Of the concordance.
 * @property {string | undefined} id The open document, which covers the view.
 * @property {string} near The match in that document to start at, and the text after it.
 *
 * @typedef {object} Context What a view is drawn from.
 * @property {State} state
 * @property {import("./api.js").Index} index
 * @property {AbortSignal} signal Aborted when another view is wanted.
 * @property {(change: Partial<State>) => void} go
 *
 * @typedef {object} View
 * @property {string} status One line, which screen readers announce.
 * @property {Node} content
 * @property {string} [title]
 * @property {() => void} [start] Moves to where reading starts, in place of the top.
 */

/** @param {string} search */
export function read(search) {
  const params = new URLSearchParams(search);
  /** @param {string} name */
  const count = (name) => Math.max(0, Number.parseInt(params.get(name) ?? "", 10));
  /** @type {State} */
  const state = {
    view: params.get("view") ?? "results",
    q: params.get("q") ?? "",
    filter: params.getAll("filter"),
    range: params.getAll("range"),
    order: params.get("order") ?? "",
    group: params.get("group") ?? "",
    page: count("page") || 1,
    sort: params.get("sort") ?? "text",
    width: count("width") || 60,
    id: params.get("id") ?? undefined,
    near: params.get("near") ?? "",
  };
  return state;
}

/**
 * The address of `state` after `change`, which closes the document and turns to the first page
 * unless it says otherwise.
 * @param {State} state
 * @param {Partial<State>} change
 */
export function address(state, change) {
  const defaults = new Map(Object.entries(read("")));
  const changed = Object.entries({ ...state, page: 1, id: undefined, near: "", ...change });
  const search = encode(
    Object.fromEntries(changed.filter(([name, value]) => value !== defaults.get(name))),
  );
  return search ? `?${search}` : "./";
}

/**
 * The address of `state` with a filter or a range taken off, or put on if it was off.
 * @param {State} state
 * @param {"filter" | "range"} kind
 * @param {string} own
 */
export function toggled(state, kind, own) {
  const others = state[kind].filter((other) => other !== own);
  return address(state, { [kind]: state[kind].includes(own) ? others : [...others, own] });
}
