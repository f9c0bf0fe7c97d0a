// Ranked hits beside their facets.

import { ask, BODY } from "./api.js";
import {
  choice,
  counted,
  h,
  joined,
  marked,
  notice,
  number,
  pager,
  problem,
  prose,
} from "./dom.js";
import { address, toggled } from "./state.js";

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
  const query = { q: state.q.trim() ? state.q : "*", filter: state.filter, range: state.range };
  const offset = (state.page - 1) * PAGE;
  const arranged = { sort: state.order || undefined, group: state.group || undefined };
  const answer = await ask("search", { ...query, ...arranged, limit: PAGE, offset }, signal);
  const { total, hits, groups, suggestion } = answer;
  if (hits.length === 0) {
    return {
      status: total ? counted(total, "document") : "Nothing matches",
      content: nothing(context, total, suggestion),
    };
  }
  const items = hits.map((each, index) => hit(context, each, groups?.[index]));
  const list = h("ol", { class: "hits" }, ...items);
  const listed = answer.total_groups ?? total;
  const pages = pager(state, PAGE, offset + PAGE < listed, listed);
  return {
    status: counted(total, "document") + (groups ? ` in ${counted(listed, "group")}` : ""),
    content: h(
      "div",
      { class: "results" },
      h("section", { "aria-label": "Results" }, arrangement(context), list, pages),
      facets(context, query),
    ),
  };
}

/**
 * The controls that sort and group the results, if the index has fields to do it by.
 * @param {Context} context
 */
function arrangement({ state, index, go }) {
  const names = index.fields.filter((name) => name !== BODY);
  if (names.length === 0) return null;
  /** @type {[string, string][]} */
  const orders = [["", "Best first"]];
  /** @type {[string, string][]} */
  const groups = [["", "None"]];
  for (const name of names) {
    orders.push([name, `${name}, rising`], [`${name}:desc`, `${name}, falling`]);
    groups.push([name, name]);
  }
  return h(
    "div",
    { class: "tools" },
    choice("Order", orders, state.order, (order) => go({ order })),
    choice("Group", groups, state.group, (group) => go({ group })),
  );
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
  if (state.filter.length || state.range.length) {
    return notice("Try ", link({ filter: [], range: [] }, "without filters"), ".");
  }
  if (index.documents === 0) return notice("The index is empty; `turnaj index` adds documents.");
  return notice("Try fewer words, or ", link({ view: "help" }, "see what queries can do"), ".");
}

/**
 * @param {Context} context
 * @param {import("./api.js").Hit} hit
 * @param {import("./api.js").Group} [group]
 */
function hit({ state, index }, { id, fields, snippet, highlights, page }, group) {
  const title = joined(fields.title);
  const others = Object.entries(fields).filter(([name]) => name !== "title");
  // What the results are sorted by comes first, so that it is shown.
  const sortedBy = state.order.replace(/:(asc|desc)$/, "");
  others.sort(([a], [b]) => Number(b === sortedBy) - Number(a === sortedBy));
  const facts = [...others.slice(0, FIELDS_OF_A_HIT), ...Object.entries(title ? { id } : {})];
  if (page) facts.unshift(["page", `page ${page}`]);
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
    group && h("p", { class: "facts" }, members(state, group)),
  );
}

/**
 * The size of a group, as a link to all of it.
 * @param {import("./state.js").State} state
 * @param {import("./api.js").Group} group
 */
function members(state, { value, count }) {
  const size = counted(count, "document");
  if (value === null) return `${size} with no ${state.group}`;
  const filter = [...new Set([...state.filter, `${state.group}:${value}`])];
  const href = address(state, { group: "", filter });
  return h("a", { href }, `${size} with ${state.group} `, h("bdi", {}, value));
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
      const sections = Object.entries(answer.facets)
        .map(([name, values]) => facet(context.state, name, values, answer.ranges?.[name]))
        .filter((section) => section !== null);
      panel.append(...sections);
      panel.hidden = sections.length === 0;
    },
    (error) => context.signal.aborted || panel.append(problem(error)),
  );
  return panel;
}

/**
 * A field's ranges if it has many numbers or dates, or else its values.
 * @param {import("./state.js").State} state
 * @param {string} name
 * @param {import("./api.js").FacetValue[]} values
 * @param {import("./api.js").FacetRange[]} [ranges]
 */
function facet(state, name, values, ranges) {
  /** @type {(kind: "filter" | "range", own: string, label: string, count: number) => Node} */
  const item = (kind, own, label, count) => {
    const href = toggled(state, kind, own);
    const attributes = { href, title: label, "aria-current": String(state[kind].includes(own)) };
    return h("li", {}, h("a", attributes, h("bdi", {}, label), h("span", {}, number(count))));
  };
  if (ranges && values.length > FIRST_VALUES) {
    const items = ranges.map((own) => item("range", `${name}:${own.range}`, own.label, own.count));
    return h("section", {}, h("h2", {}, name), h("ul", {}, ...items));
  }
  // A long list of values that each have one document narrows nothing down.
  if (!values[0] || (values[0].count === 1 && values.length === FACET_VALUES)) return null;
  const items = values.map(({ value, count }) => item("filter", `${name}:${value}`, value, count));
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
