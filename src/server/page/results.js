// Ranked hits beside their facets.

import { ask, BODY } from "./api.js";
import { counted, h, joined, marked, notice, number, pager, problem, prose } from "./dom.js";
import { address } from "./state.js";

/** @typedef {import("./state.js").Context} Context */

const PAGE = 10;
const MAX_FACETS = 16;
const FACET_VALUES = 50;
const FIRST_VALUES = 6;
const FIELDS_OF_A_HIT = 3;

const wide = matchMedia("(min-width: 50rem)");

/**
 * @param {Context} context
 * @returns {Promise<import("./state.js").View>}
 */
export async function results(context) {
  const { state, signal } = context;
  const query = { q: state.q.trim() ? state.q : "*", filter: state.filter };
  const offset = (state.page - 1) * PAGE;
  const { total, hits, suggestion } = await ask(
    "search",
    { ...query, limit: PAGE, offset },
    signal,
  );
  if (hits.length === 0) {
    return {
      status: total ? counted(total, "document") : "Nothing matches",
      content: nothing(context, total, suggestion),
    };
  }
  const list = h("ol", { class: "hits" }, ...hits.map((each) => hit(context, each)));
  const more = offset + PAGE < total;
  return {
    status: counted(total, "document"),
    content: h(
      "div",
      { class: "results" },
      h("section", { "aria-label": "Results" }, list, pager(state, PAGE, more, total)),
      facets(context, query),
    ),
  };
}

/**
 * @param {Context} context
 * @param {number} total
 * @param {string | null} suggestion
 */
function nothing({ state, index }, total, suggestion) {
  /** @type {(change: Partial<import("./state.js").State>, text: string) => HTMLElement} */
  const link = (change, text) => h("a", { href: address(state, change), "data-stop": "" }, text);
  if (total) return notice("This page is past the end. ", link({}, "Go to the first"), ".");
  if (suggestion) return notice("Did you mean ", link({ q: suggestion }, suggestion), "?");
  if (state.filter.length) return notice("Try ", link({ filter: [] }, "without filters"), ".");
  if (index.documents === 0) return notice("The index is empty; `turnaj index` adds documents.");
  return notice("Try fewer words, or ", link({ view: "help" }, "see what queries can do"), ".");
}

/**
 * @param {Context} context
 * @param {import("./api.js").Hit} hit
 */
function hit({ state, index }, { id, fields, snippet, highlights }) {
  const title = joined(fields.title);
  const others = Object.entries(fields).filter(([name]) => name !== "title");
  const facts = [...others.slice(0, FIELDS_OF_A_HIT), ...Object.entries(title ? { id } : {})];
  const href = address(state, { id, page: state.page });
  return h(
    "li",
    {},
    h("h2", {}, h("a", { href, "data-stop": "", dir: "auto" }, title || id)),
    h("p", { class: "snippet", ...prose(index) }, marked(snippet, highlights)),
    h(
      "p",
      { class: "facts" },
      ...facts.map(([name, value]) => h("bdi", { title: name }, joined(value))),
    ),
  );
}

/**
 * A panel that fills itself later, so that counting never holds up the hits.
 * @param {Context} context
 * @param {import("./api.js").Params} query
 */
function facets(context, query) {
  const names = context.index.fields.filter((name) => name !== BODY).slice(0, MAX_FACETS);
  if (names.length === 0) return null;
  const panel = h("details", { class: "facets" }, h("summary", {}, "Narrow down"));
  panel.open = wide.matches;
  const params = { ...query, limit: 0, facet: names, facet_limit: FACET_VALUES };
  ask("search", params, context.signal).then(
    (answer) => {
      const groups = Object.entries(answer.facets).filter(
        // A long list of values that each have one document narrows nothing down.
        ([, values]) => values[0] && (values[0].count > 1 || values.length < FACET_VALUES),
      );
      panel.append(...groups.map(([name, values]) => facet(context, name, values)));
      panel.hidden = groups.length === 0;
    },
    (error) => context.signal.aborted || panel.append(problem(error)),
  );
  return panel;
}

/**
 * @param {Context} context
 * @param {string} name
 * @param {import("./api.js").FacetValue[]} values
 */
function facet({ state }, name, values) {
  const items = values.map(({ value, count }) => {
    const own = `${name}:${value}`;
    const chosen = state.filter.includes(own);
    const filter = chosen ? state.filter.filter((other) => other !== own) : [...state.filter, own];
    const link = h(
      "a",
      { href: address(state, { filter }), title: value, "aria-current": String(chosen) },
      h("bdi", {}, value),
      h("span", {}, number(count)),
    );
    return h("li", {}, link);
  });
  const rest = items.splice(FIRST_VALUES);
  return h(
    "section",
    {},
    h("h2", {}, name),
    h("ul", {}, ...items),
    rest.length > 0 &&
      h("details", {}, h("summary", {}, `${rest.length} more`), h("ul", {}, ...rest)),
  );
}
