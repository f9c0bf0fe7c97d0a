// Keeps the URL, the CQL box and the view of the corpus page in step.

import { ask } from "../api.js";
import { byId, h } from "../dom.js";
import { askCorpus } from "./api.js";
import { concordance } from "./concordance.js";
import { help } from "./help.js";
import { language } from "./language.js";
import { address, read } from "./state.js";
import { collocations, frequencies } from "./tables.js";
import { time } from "./time.js";

/**
 * @typedef {import("./state.js").State} State
 * @typedef {import("./language.js").Language} Language
 */

const VIEWS = { concordance, frequencies, time, collocations, help };
const VIEW_NAMES = /** @type {(keyof typeof VIEWS)[]} */ (Object.keys(VIEWS));

/** The most layers, and the most structures, that are offered under the box. */
const OFFERED = 12;

const input = byId("query", HTMLInputElement);
const main = byId("main", HTMLElement);

let pending = new AbortController();

/**
 * Without a query there is only the help to show.
 * @param {State} state
 */
function viewOf(state) {
  if (!state.q.trim()) return "help";
  return VIEW_NAMES.find((name) => name === state.view) ?? "concordance";
}

/**
 * @param {State} state
 * @param {Language} say
 */
function drawControls(state, say) {
  document.documentElement.lang = say.code;
  document.title = [state.q.trim(), "turnaj"].filter(Boolean).join(" · ");
  input.placeholder = say.query;
  input.setAttribute("aria-label", say.query);
  byId("submit", HTMLElement).textContent = say.search;
  const tabs = VIEW_NAMES.map((view) => {
    const current = view === viewOf(state) ? "page" : "false";
    const href = address(state, { view });
    return h("a", { id: `tab-${view}`, href, "aria-current": current }, say[view]);
  });
  const { code, name } = say.other;
  const translated = address(state, { lang: code, page: state.page });
  const nav = byId("tabs", HTMLElement);
  nav.setAttribute("aria-label", say.views);
  nav.replaceChildren(
    ...tabs,
    h("a", { href: "./", class: "aside" }, say.keywordSearch),
    h("a", { id: "language", href: translated, lang: code }, name),
  );
  const chips = state.keep.map((own) => {
    const href = address(state, { keep: state.keep.filter((other) => other !== own) });
    return h("a", { href, "aria-label": `${say.removeFilter} ${own}` }, h("bdi", {}, own), "×");
  });
  byId("filters", HTMLElement).replaceChildren(...chips);
}

/**
 * A button that types `before` and `after` at the cursor, and leaves the cursor between them.
 * @param {string} label
 * @param {string} before
 * @param {string} after
 */
function inserter(label, before, after) {
  const button = h("button", { type: "button" }, label);
  button.addEventListener("click", () => {
    const start = input.selectionStart ?? input.value.length;
    input.setRangeText(before + after, start, input.selectionEnd ?? start);
    input.focus();
    input.setSelectionRange(start + before.length, start + before.length);
  });
  return button;
}

/**
 * @param {import("./api.js").Annotations} annotations
 * @param {Language} say
 */
function drawNames({ layers, structures }, say) {
  const names = Object.keys(structures).slice(0, OFFERED);
  byId("names", HTMLElement).replaceChildren(
    h("span", {}, say.layers),
    ...layers.slice(0, OFFERED).map((name) => inserter(name, `[${name}="`, '"]')),
    h("span", {}, say.structures),
    ...names.map((name) => inserter(`<${name}/>`, ` within <${name}/>`, "")),
  );
}

/**
 * The server's message keeps its lines, so that its caret stands under the place.
 * @param {unknown} error
 * @param {Language} say
 */
function refusal(error, say) {
  const [reason, ...place] = (error instanceof Error ? error.message : String(error)).split("\n");
  return h(
    "div",
    { class: "problem", role: "alert" },
    h("p", {}, h("strong", {}, say.refused)),
    h("p", { lang: "en" }, reason),
    place.length > 0 && h("pre", {}, place.join("\n")),
  );
}

/** Shows what the URL says. */
async function draw() {
  pending.abort();
  pending = new AbortController();
  const { signal } = pending;
  const state = read(location.search);
  const say = language(state.lang);
  const focused = document.activeElement?.id ?? "";
  input.value = state.q;
  drawControls(state, say);
  main.setAttribute("aria-busy", "true");
  /** @type {import("./state.js").View} */
  let view;
  try {
    // A commit may have brought new documents and layers.
    const [index, annotations] = await Promise.all([
      ask("index", {}, signal),
      askCorpus("annotations", {}, signal),
    ]);
    byId("collection", HTMLElement).textContent =
      `${index.name} · ${say.documents(index.documents)}`;
    drawNames(annotations, say);
    view = await VIEWS[viewOf(state)]({ state, index, annotations, say, signal, go });
  } catch (error) {
    view = { status: "", content: refusal(error, say) };
  }
  if (signal.aborted) return;
  byId("status", HTMLElement).textContent = view.status;
  byId("view", HTMLElement).replaceChildren(view.content);
  main.setAttribute("aria-busy", "false");
  // Drawing may have removed what had the focus; a control of the same id takes its place.
  if (document.activeElement === document.body) {
    (document.getElementById(focused) ?? main).focus({ preventScroll: true });
  }
}

/** @param {string} href */
function visit(href) {
  if (new URL(href, location.href).href !== location.href) history.pushState(null, "", href);
  scrollTo(0, 0);
  draw();
}

/** @param {Partial<State>} change */
function go(change) {
  visit(address(read(location.search), change));
}

byId("form", HTMLFormElement).addEventListener("submit", (event) => {
  event.preventDefault();
  const { q, view, keep } = read(location.search);
  go({
    q: input.value,
    view: view === "help" ? "concordance" : view,
    keep: input.value === q ? keep : [],
  });
});

document.addEventListener("click", (event) => {
  const link = event.target instanceof Element ? event.target.closest("a") : null;
  const elsewhere = event.ctrlKey || event.metaKey || event.shiftKey || event.altKey;
  if (!link || elsewhere || link.pathname !== location.pathname) return;
  event.preventDefault();
  visit(link.href);
});

document.addEventListener("keydown", (event) => {
  if (event.key !== "/" || event.target === input || event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  input.focus();
  input.select();
});

addEventListener("popstate", draw);
if (!location.search) input.focus();
draw();
