// Completes the word before the caret. The choices lie in a row, so they never cover the results.

import { ask } from "./api.js";
import { h } from "./dom.js";

const CHOICES = 8;

/** A field, if any, and two or more letters at the end. */
const LAST_WORD = /(?:([\p{L}\p{N}_]+):["(=]?)?([\p{L}\p{M}\p{N}]{2,})$/u;

/** No more than this is searched for the last word. */
const REACH = 200;

export class Completion {
  #input;
  #list;
  #taken;
  #pending = new AbortController();
  #active = -1;
  /** The part of the query that a choice replaces. */
  #word = { start: 0, end: 0 };

  /**
   * @param {HTMLInputElement} input
   * @param {HTMLElement} list
   * @param {() => void} taken Called when a choice has changed the query.
   */
  constructor(input, list, taken) {
    this.#input = input;
    this.#list = list;
    this.#taken = taken;
    input.addEventListener("keydown", (event) => this.#press(event));
    input.addEventListener("blur", () => this.close());
    // A click on a choice must leave the focus in the query.
    list.addEventListener("mousedown", (event) => event.preventDefault());
  }

  close() {
    this.#pending.abort();
    this.#show([]);
  }

  /** Offers the choices for the query as it is now. */
  async update() {
    this.#pending.abort();
    this.#pending = new AbortController();
    const { signal } = this.#pending;
    const end = this.#input.selectionStart ?? 0;
    const before = this.#input.value.slice(Math.max(0, end - REACH), end);
    const [, field, prefix] = LAST_WORD.exec(before) ?? [];
    if (!prefix || /^[\p{L}\p{N}]/u.test(this.#input.value.slice(end))) return this.close();
    this.#word = { start: end - prefix.length, end };
    this.#activate(-1);
    try {
      const { terms } = await ask("terms", { prefix, field, limit: CHOICES }, signal);
      this.#show(terms.map(({ term }) => term).filter((term) => term !== prefix.toLowerCase()));
    } catch {
      // The search for the same query reports what is wrong.
      if (!signal.aborted) this.#show([]);
    }
  }

  /** @param {string[]} terms */
  #show(terms) {
    const options = terms.map((term, index) => {
      const option = h("span", { role: "option", id: `completion-${index}` }, term);
      option.addEventListener("click", () => this.#take(term));
      return option;
    });
    this.#list.replaceChildren(...options);
    this.#input.setAttribute("aria-expanded", String(terms.length > 0));
    this.#activate(-1);
  }

  /** @param {number} index */
  #activate(index) {
    this.#active = index;
    const options = [...this.#list.children];
    const active = options[index];
    for (const option of options) option.setAttribute("aria-selected", String(option === active));
    if (active) this.#input.setAttribute("aria-activedescendant", active.id);
    else this.#input.removeAttribute("aria-activedescendant");
    active?.scrollIntoView({ block: "nearest", inline: "nearest" });
  }

  /** @param {string} term */
  #take(term) {
    this.#input.setRangeText(term, this.#word.start, this.#word.end, "end");
    this.close();
    this.#taken();
  }

  /** @param {KeyboardEvent} event */
  #press(event) {
    const options = this.#list.children;
    const term = options[this.#active]?.textContent;
    if (options.length === 0 || event.isComposing) return;
    if (event.key === "ArrowDown") this.#activate((this.#active + 1) % options.length);
    else if (event.key === "ArrowUp") this.#activate(Math.max(this.#active - 1, -1));
    else if (event.key === "Escape") this.close();
    else if (event.key === "Enter" && term) this.#take(term);
    else return;
    event.preventDefault();
  }
}
