// Keeps the URL, the query box and the view in step.

import { ask } from "./api.js";
import { Completion } from "./completion.js";
import { concordance } from "./concordance.js";
import { documentView } from "./document.js";
import { byId, counted, h, problem } from "./dom.js";
import { results } from "./results.js";
import { sizes } from "./sizes.js";
import { address, read, toggled } from "./state.js";

/**
 * @typedef {import("./state.js").Context} Context
 * @typedef {import("./state.js").State} State
 * @typedef {import("./state.js").View} View
 * @typedef {{scroll: number, stop: number}} Place Where the reader was in a view.
 */

/** The pause in typing that starts a search, in milliseconds. */
const PAUSE = 120;

const input = byId("query", HTMLInputElement);
const main = byId("main", HTMLElement);
const completion = new Completion(input, byId("completions", HTMLElement), search);
const views = new Map(Object.entries({ results, concordance, sizes, help }));

let pending = new AbortController();
let pause = 0;
/** Whether the query is being typed: one spell of typing is one step of the history. */
let typing = false;

/**
 * @param {Context} context
 * @returns {Promise<View>}
 */
async function help({ index }) {
  const content = document.importNode(byId("help", HTMLTemplateElement).content, true);
  const names = index.fields.map((name) => h("code", {}, name));
  content.querySelector(".field-names")?.append(...names);
  return { status: "", content };
}

/** The links that the arrow keys move among. */
function stops() {
  return [...main.querySelectorAll("a")].filter((link) => link.hasAttribute("data-stop"));
}

/** @param {State} state */
function drawControls(state) {
  for (const tab of byId("tabs", HTMLElement).querySelectorAll("a")) {
    const { view } = tab.dataset;
    if (view === undefined) continue;
    tab.href = address(state, { view });
    tab.setAttribute("aria-current", view === state.view ? "page" : "false");
  }
  /** @type {(kind: "filter" | "range") => HTMLElement[]} */
  const chips = (kind) =>
    state[kind].map((own) => {
      const href = toggled(state, kind, own);
      return h("a", { href, "aria-label": `Remove the filter ${own}` }, h("bdi", {}, own), "×");
    });
  const filters = byId("filters", HTMLElement);
  filters.replaceChildren(...chips("filter"), ...chips("range"));
  filters.hidden = state.id !== undefined || ["sizes", "help"].includes(state.view);
}

/** Shows what the URL says. Returns the view, or nothing if a newer one has overtaken it. */
async function draw() {
  pending.abort();
  pending = new AbortController();
  const { signal } = pending;
  const state = read(location.search);
  drawControls(state);
  main.setAttribute("aria-busy", "true");
  /** @type {View} */
  let view;
  try {
    // A commit may have brought new documents and fields.
    const index = await ask("index", {}, signal);
    const collection = `${index.name} · ${counted(index.documents, "document")}`;
    byId("collection", HTMLElement).textContent = collection;
    const build = state.id === undefined ? (views.get(state.view) ?? results) : documentView;
    view = await build({ state, index, signal, go });
  } catch (error) {
    view = { status: "", content: problem(error) };
  }
  if (signal.aborted) return undefined;
  byId("status", HTMLElement).textContent = view.status;
  byId("view", HTMLElement).replaceChildren(view.content);
  document.title = [view.title ?? state.q.trim(), "turnaj"].filter(Boolean).join(" · ");
  main.setAttribute("aria-busy", "false");
  return view;
}

/** @param {string} href Becomes the next step of the history, unless it is the present one. */
function push(href) {
  if (new URL(href, location.href).href === location.href) return;
  const focused = document.activeElement;
  /** @type {Place} */
  const place = {
    scroll: scrollY,
    stop: focused instanceof HTMLAnchorElement ? stops().indexOf(focused) : -1,
  };
  history.replaceState(place, "");
  history.pushState(null, "", href);
}

/** Draws a URL that was not typed, and puts the reader at its start or back where they were. */
async function arrive() {
  clearTimeout(pause);
  completion.close();
  typing = false;
  input.value = read(location.search).q;
  const focused = document.activeElement;
  const view = await draw();
  if (!view) return;
  /** @type {Place | null} */
  const place = history.state;
  // Drawing may have removed what had the focus; a control of the same id takes its place.
  if (document.activeElement === document.body) {
    const heir = stops()[place?.stop ?? -1] ?? document.getElementById(focused?.id ?? "") ?? main;
    heir.focus({ preventScroll: true });
  }
  scrollTo(0, place?.scroll ?? 0);
  if (!place) view.start?.();
}

/** @param {Partial<State>} change */
function go(change) {
  push(address(read(location.search), change));
  arrive();
}

/** Searches for what the query box holds. */
function search() {
  clearTimeout(pause);
  const state = read(location.search);
  const view = state.view === "concordance" ? state.view : "results";
  const [from, href] = [location.href, address(state, { q: input.value, view })];
  if (typing) history.replaceState(null, "", href);
  else push(href);
  typing ||= location.href !== from;
  return draw();
}

input.addEventListener("input", () => {
  clearTimeout(pause);
  pause = window.setTimeout(search, PAUSE);
  completion.update();
});

byId("form", HTMLFormElement).addEventListener("submit", async (event) => {
  event.preventDefault();
  completion.close();
  const [drawn, query] = [search(), input.value];
  typing = false;
  if ((await drawn) && input.value === query) stops()[0]?.focus();
});

document.addEventListener("click", (event) => {
  const link = event.target instanceof Element ? event.target.closest("a") : null;
  const elsewhere = event.ctrlKey || event.metaKey || event.shiftKey || event.altKey;
  if (!link || elsewhere || link.pathname !== location.pathname) return;
  event.preventDefault();
  push(link.href);
  arrive();
});

document.addEventListener("keydown", (event) => {
  const { target, key } = event;
  if (event.defaultPrevented || event.isComposing || event.ctrlKey || event.metaKey) return;
  if (event.altKey || target instanceof HTMLSelectElement) return;
  /** @type {HTMLElement[]} */
  const path = [input, ...stops()];
  const at = target instanceof HTMLElement ? path.indexOf(target) : -1;
  const buttons = [...main.querySelectorAll("button")];
  const shortcut = buttons.find((button) => button.getAttribute("aria-keyshortcuts") === key);
  if (at >= 0 && key === "ArrowDown") path[at + 1]?.focus();
  else if (at > 0 && key === "ArrowUp") path[at - 1]?.focus();
  else if (target === input) return;
  else if (key === "/") {
    input.focus();
    input.select();
  } else if (shortcut) shortcut.click();
  else return;
  event.preventDefault();
});

history.scrollRestoration = "manual";
addEventListener("popstate", arrive);
if (!location.search) input.focus();
arrive();
