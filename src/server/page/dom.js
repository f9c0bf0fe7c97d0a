// Building blocks of the views. Strings only ever become text nodes and attribute values.

import { MAX_OFFSET } from "./api.js";
import { address } from "./state.js";

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, string>} attributes
 * @param {...(Node | string | false | null | undefined)} children
 */
export function h(tag, attributes, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  for (const child of children) if (child) element.append(child);
  return element;
}

/**
 * @template {Element} T
 * @param {string} id
 * @param {new () => T} type
 */
export function byId(id, type) {
  const element = document.getElementById(id);
  if (element instanceof type) return element;
  throw new Error(`the page has no #${id}`);
}

/**
 * `text` with its highlights, which count code points where strings count UTF-16 units.
 * @param {string} text
 * @param {import("./api.js").Highlights} highlights
 */
export function marked(text, highlights) {
  const fragment = document.createDocumentFragment();
  let [points, units] = [0, 0];
  /** @param {number} end */
  const upTo = (end) => {
    const start = units;
    for (; points < end; points++) units += (text.codePointAt(units) ?? 0) > 0xffff ? 2 : 1;
    return text.slice(start, units);
  };
  for (const [start, end] of highlights) fragment.append(upTo(start), h("mark", {}, upTo(end)));
  fragment.append(text.slice(units));
  return fragment;
}

/** @param {number} value */
export function number(value) {
  return value.toLocaleString("en");
}

/**
 * @param {number} count
 * @param {string} noun
 */
export function counted(count, noun) {
  return `${number(count)} ${noun}${count === 1 ? "" : "s"}`;
}

/** @param {string | string[] | undefined} values A field's value or values. */
export function joined(values) {
  return [values ?? []].flat().join("; ");
}

/**
 * The attributes of an element that holds the text of documents.
 * @param {import("./api.js").Index} index
 */
export function prose({ lang }) {
  return { lang: lang?.length === 2 ? lang : "", dir: "auto" };
}

/** @param {unknown} error */
export function problem(error) {
  const message = error instanceof Error ? error.message : String(error);
  const sentence = message.charAt(0).toUpperCase() + message.slice(1);
  return h("p", { class: "problem", role: "alert" }, sentence);
}

/** @param {...(Node | string | false | null)} children */
export function notice(...children) {
  return h("p", { class: "notice" }, ...children);
}

/**
 * Links to the neighbouring pages, if there are any.
 * @param {import("./state.js").State} state
 * @param {number} size The results on a page.
 * @param {boolean} more Whether results follow this page.
 * @param {number} [total]
 */
export function pager(state, size, more, total) {
  const { page } = state;
  if (page === 1 && !more) return null;
  /** @type {(to: number, rel: string, label: string) => HTMLElement} */
  const link = (to, rel, label) =>
    h("a", { class: "button", rel, href: address(state, { page: to }) }, label);
  const pages = total === undefined ? "" : ` of ${number(Math.ceil(total / size))}`;
  const next =
    page * size <= MAX_OFFSET
      ? link(page + 1, "next", "Next →")
      : h("span", {}, "Narrow the query to see the rest.");
  return h(
    "nav",
    { class: "pager", "aria-label": "Pages" },
    page > 1 ? link(page - 1, "prev", "← Previous") : h("span", {}),
    h("span", {}, `Page ${number(page)}${pages}`),
    more ? next : h("span", {}),
  );
}

/**
 * @param {string} label
 * @param {[string, string][]} options Each value and its text.
 * @param {string} chosen
 * @param {(value: string) => void} choose
 */
export function choice(label, options, chosen, choose) {
  const id = label.toLowerCase();
  const select = h("select", { id }, ...options.map(([value, text]) => new Option(text, value)));
  select.value = chosen;
  select.addEventListener("change", () => choose(select.value));
  return h("span", {}, h("label", { for: id }, label), select);
}
