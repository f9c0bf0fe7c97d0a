// What the views of the corpus page share.

import { request } from "../api.js";
import { h, notice, problem } from "../dom.js";
import { address } from "./state.js";

/** @typedef {import("./state.js").Context} Context */

/** The rows on a page. */
export const PAGE = 50;

/**
 * The parameters that ask for the present page.
 * @param {import("./state.js").State} state
 */
export function paged({ page }) {
  return { limit: PAGE, offset: (page - 1) * PAGE };
}

/**
 * A list that sets one part of the state.
 * @param {Context} context
 * @param {Exclude<keyof import("./state.js").State, "keep" | "page">} name
 * @param {string} label
 * @param {(string | [string, string])[]} options Each value, and its text if that differs.
 * @param {string} chosen
 */
export function choice({ go }, name, label, options, chosen) {
  const pairs = options.map((option) => (Array.isArray(option) ? option : [option, option]));
  if (!pairs.some(([value]) => value === chosen)) pairs.push([chosen, chosen]);
  const select = h(
    "select",
    { id: name },
    ...pairs.map(([value, text]) => new Option(text, value)),
  );
  select.value = chosen;
  select.addEventListener("change", () => go({ [name]: select.value }));
  return h("span", {}, h("label", { for: name }, label), select);
}

/**
 * The controls of a view, and a button that exports its table.
 * @param {Context} context
 * @param {string} route
 * @param {import("../api.js").Params} params
 * @param {...(Node | false)} controls
 */
export function tools({ say, signal }, route, params, ...controls) {
  const outcome = h("div", { role: "status" });
  const exporter = h("button", { type: "button", class: "button" }, say.export);
  // The file is fetched before it is saved, so that an error or a cut is told rather than saved.
  exporter.addEventListener("click", async () => {
    outcome.replaceChildren(notice(say.exporting));
    try {
      const response = await request(`corpus/${route}.csv`, params, signal);
      // Without a byte order mark Excel takes UTF-8 for a legacy encoding.
      const file = new Blob(["\ufeff", await response.blob()], { type: "text/csv" });
      const href = URL.createObjectURL(file);
      h("a", { href, download: `${route}.csv` }).click();
      signal.addEventListener("abort", () => URL.revokeObjectURL(href));
      const rows = say.rows(Number(response.headers.get("turnaj-lines")));
      const isCut = response.headers.get("turnaj-more") === "true";
      outcome.replaceChildren(notice(isCut ? say.exportedSome(rows) : say.exported(rows)));
    } catch (error) {
      outcome.replaceChildren(problem(error));
    }
  });
  return h("div", {}, h("div", { class: "tools" }, ...controls, exporter), outcome);
}

/**
 * Links to the neighbouring pages, if there are any.
 * @param {Context} context
 * @param {number} total The rows of all pages.
 */
export function pager({ state, say }, total) {
  const pages = Math.ceil(total / PAGE);
  if (state.page === 1 && pages <= 1) return null;
  /** @type {(page: number, rel: string, label: string) => HTMLElement} */
  const link = (page, rel, label) =>
    h("a", { class: "button", rel, href: address(state, { page }) }, label);
  return h(
    "nav",
    { class: "pager", "aria-label": say.pages },
    state.page > 1 ? link(state.page - 1, "prev", say.previous) : h("span", {}),
    h("span", {}, say.page(say.number(state.page), say.number(pages))),
    state.page < pages ? link(state.page + 1, "next", say.next) : h("span", {}),
  );
}

/**
 * A table of values with their numbers and a bar each. A click on a row follows its link.
 * @param {Context} context
 * @param {string[]} headings Of the values, and then of each number.
 * @param {{value: string, href: string, size: number, numbers: string[]}[]} rows
 */
export function barTable({ say }, headings, rows) {
  const largest = Math.max(...rows.map((row) => row.size), Number.MIN_VALUE);
  const body = rows.map(({ value, href, size, numbers }) => {
    const link = h("a", { href }, h("bdi", {}, value || say.empty));
    const bar = h("div", {});
    bar.style.width = `${(100 * Math.max(0, size)) / largest}%`;
    const row = h(
      "tr",
      {},
      h("th", { scope: "row" }, link),
      ...numbers.map((number) => h("td", {}, number)),
      h("td", { class: "share", "aria-hidden": "true" }, bar),
    );
    row.addEventListener("click", ({ target }) => {
      if (target instanceof Node && !link.contains(target)) link.click();
    });
    return row;
  });
  const head = h("tr", {}, ...headings.map((text) => h("th", { scope: "col" }, text)));
  const table = h("table", { class: "counts" }, h("thead", {}, head), h("tbody", {}, ...body));
  return h("div", { class: "scrolled" }, table);
}
