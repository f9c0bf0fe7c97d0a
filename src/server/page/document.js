// One document, with a way from each match to the next.

import { ask, url } from "./api.js";
import { h, joined, marked, number, problem, prose } from "./dom.js";
import { address } from "./state.js";

/** The words fetched at a time: a long novel. */
const PART = 150_000;

/**
 * @param {import("./state.js").Context} context
 * @returns {Promise<import("./state.js").View>}
 */
export async function documentView({ state, index, signal }) {
  const text = h("div", { class: "text", ...prose(index) });
  const rest = h("button", { type: "button", class: "button" }, "Show more of the text");
  const matches = stepper(text);
  let offset = 0;
  const extend = async () => {
    const part = await ask("passage", { id: state.id, q: state.q, limit: PART, offset }, signal);
    offset += PART;
    text.append(marked(part.text, part.highlights));
    rest.hidden = !part.more;
    matches.recount(part.more);
    return part;
  };
  rest.addEventListener("click", async () => {
    rest.disabled = true;
    await extend().catch((error) => rest.before(problem(error)));
    rest.disabled = false;
  });

  const { id, source, fields } = await extend();
  const title = joined(fields.title) || id;
  const facts = [
    ...Object.entries(fields).filter(([name]) => name !== "title"),
    ...Object.entries({ id, file: source }).filter(([, value]) => value !== title),
  ];
  const back = h("a", { class: "button", href: address(state, { page: state.page }) }, "← Back");
  const name = id.split("/").at(-1) ?? id;
  const download = { class: "button", href: url("source", { id }), download: name };
  return {
    title,
    status: "",
    start: () => matches.start(state.near),
    content: h(
      "article",
      {},
      h("div", { class: "tools" }, back, matches.controls, h("a", download, "Source")),
      h("h2", prose(index), title),
      h(
        "dl",
        {},
        ...facts.flatMap(([name, value]) => [h("dt", {}, name), h("dd", {}, joined(value))]),
      ),
      text,
      rest,
    ),
  };
}

/**
 * Steps through the marks in `text`.
 * @param {HTMLElement} text
 */
function stepper(text) {
  /** @type {HTMLElement[]} */
  let marks = [];
  let [current, partial] = [0, false];
  const place = h("span", { role: "status" });
  /** @param {number} index */
  const choose = (index) => {
    marks[current]?.removeAttribute("aria-current");
    current = (index + marks.length) % marks.length || 0;
    marks[current]?.setAttribute("aria-current", "true");
    place.textContent = `${number(current + 1)} of ${number(marks.length)}${partial ? "+" : ""}`;
    return marks[current];
  };
  /** @type {(label: string, key: string, arrow: string, by: number) => HTMLElement} */
  const button = (label, key, arrow, by) => {
    const attributes = { class: "button", "aria-label": label, "aria-keyshortcuts": key };
    const element = h("button", { type: "button", title: label, ...attributes }, arrow);
    element.addEventListener("click", () =>
      choose(current + by)?.scrollIntoView({ block: "center" }),
    );
    return element;
  };
  const controls = h(
    "span",
    {},
    button("Previous match", "p", "↑", -1),
    place,
    button("Next match", "n", "↓", 1),
  );
  return {
    controls,
    /** @param {boolean} more Whether the text goes on. */
    recount(more) {
      [marks, partial] = [[...text.querySelectorAll("mark")], more];
      controls.hidden = marks.length === 0;
      choose(current);
    },
    /** @param {string} near What the text reads from the wanted match on, spaces aside. */
    start(near) {
      const wanted = near.replace(/\s/g, "");
      const found = marks.findIndex((mark) => readOn(mark, wanted.length).startsWith(wanted));
      const mark = choose(Math.max(found, 0));
      if (mark && mark.getBoundingClientRect().bottom > innerHeight) {
        mark.scrollIntoView({ block: "center" });
      }
    },
  };
}

/**
 * At least `length` characters from `mark` on, if there are so many, without white space.
 * @param {Node} mark
 * @param {number} length
 */
function readOn(mark, length) {
  let read = "";
  /** @type {Node | null} */
  let node = mark;
  for (; node && read.length < length; node = node.nextSibling) {
    read += node.textContent?.replace(/\s/g, "");
  }
  return read;
}
