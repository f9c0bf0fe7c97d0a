// Every occurrence on a line of its own, with the matches in one column.

import { ask, request } from "./api.js";
import { choice, counted, h, notice, number, pager, problem, prose } from "./dom.js";
import { address } from "./state.js";

/** @typedef {import("./state.js").Context} Context */

const PAGE = 100;
const WIDTHS = [30, 60, 120, 200];

/** @type {[string, string][]} */
const ORDERS = [
  ["text", "As in the text"],
  ["left", "By words before"],
  ["right", "By words after"],
];

/**
 * @param {Context} context
 * @returns {Promise<import("./state.js").View>}
 */
export async function concordance(context) {
  const { state, index, signal, go } = context;
  if (!state.q.trim()) {
    return { status: "", content: notice("Type a word to see each of its uses in context.") };
  }
  const { q, filter, range, sort, width } = state;
  const query = { q, filter, range, sort, width };
  const offset = (state.page - 1) * PAGE;
  const { lines, more } = await ask("concordance", { ...query, limit: PAGE, offset }, signal);
  if (lines.length === 0) {
    const link = h("a", { href: address(state, { view: "results" }) }, "See the results");
    return {
      status: "No occurrences",
      content: notice("A concordance lists matches in the text of documents. ", link, "."),
    };
  }
  const rows = lines.map(({ id, left, keyword, right }) => {
    const href = address(state, { id, page: state.page, near: keyword + right });
    return h(
      "tr",
      {},
      h("td", { class: "left" }, h("div", {}, h("span", {}, left))),
      h("td", { class: "keyword" }, h("a", { href, "data-stop": "" }, keyword)),
      h("td", { class: "right" }, h("div", {}, right)),
      h("td", { class: "id", title: id }, h("div", {}, id)),
    );
  });
  const headings = ["Before", "Match", "After", "Document"].map((text) =>
    h("th", { scope: "col" }, h("span", { class: "unseen" }, text)),
  );
  /** @type {[string, string][]} */
  const widths = WIDTHS.map((width) => [String(width), `${width} characters`]);
  const outcome = h("div", { role: "status" });
  const exporter = h("button", { type: "button", class: "button" }, "Export CSV");
  exporter.addEventListener("click", () => download(query, signal, outcome));
  const last = number(offset + lines.length);
  return {
    status:
      offset || more
        ? `Occurrences ${number(offset + 1)} to ${last}`
        : counted(lines.length, "occurrence"),
    content: h(
      "div",
      {},
      h(
        "div",
        { class: "tools" },
        choice("Order", ORDERS, state.sort, (sort) => go({ sort })),
        choice("Context", widths, String(state.width), (width) => go({ width: Number(width) })),
        exporter,
      ),
      outcome,
      h(
        "table",
        { class: state.width > 60 ? "concordance wrapped" : "concordance" },
        h("thead", {}, h("tr", {}, ...headings)),
        h("tbody", { lang: prose(index).lang }, ...rows),
      ),
      pager(state, PAGE, more),
    ),
  };
}

/**
 * Fetches the file before saving it, so that an error or a cut is told rather than saved.
 * @param {import("./api.js").Params} query
 * @param {AbortSignal} signal
 * @param {HTMLElement} outcome
 */
async function download(query, signal, outcome) {
  outcome.replaceChildren(notice("Exporting…"));
  try {
    const response = await request("concordance.csv", query, signal);
    // Without a byte order mark Excel takes UTF-8 for a legacy encoding.
    const file = new Blob(["\ufeff", await response.blob()], { type: "text/csv" });
    const href = URL.createObjectURL(file);
    h("a", { href, download: "concordance.csv" }).click();
    signal.addEventListener("abort", () => URL.revokeObjectURL(href));
    const lines = counted(Number(response.headers.get("turnaj-lines")), "line");
    const told =
      response.headers.get("turnaj-more") === "true"
        ? `Exported only the first ${lines}. The command “turnaj kwic --csv” exports them all.`
        : `Exported ${lines}.`;
    outcome.replaceChildren(notice(told));
  } catch (error) {
    outcome.replaceChildren(problem(error));
  }
}
