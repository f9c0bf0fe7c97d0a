// The query language by examples that fit this corpus, and the corpus's own names.

import { h } from "../dom.js";
import { address } from "./state.js";

/**
 * Each example's query and what it shows.
 * @param {import("./state.js").Context} context
 * @returns {[string, string][]}
 */
function examples({ index, annotations, say: { examples: shows } }) {
  const { layers, structures } = annotations;
  const [heart, my, and, or] =
    index.lang === "en" ? ["heart", "my", "and", "or"] : ["srdce", "mé", "a", "i"];
  const base = layers.includes("lemma") ? "lemma" : "stem";
  const tag = ["tag", "xpos", "upos", "pos"].find((name) => layers.includes(name));
  const adjective = tag ? `[${tag}="A.*"]` : `[lc="${index.lang === "en" ? ".*ful" : ".*ý"}"]`;
  const unit = ["s", "l", "p"].find((name) => name in structures) ?? "doc";
  return [
    [`"${heart}"`, shows.word],
    [`[lc="${heart}"]`, shows.anyCase],
    [`[${base}="${heart}"]`, shows[base]],
    [`${adjective} [${base}="${heart}"]`, shows.regex],
    [`[${base}="${heart}" & lc!="${heart}"]`, shows.and],
    [`"${my}" []{0,3} "${heart}"`, shows.gap],
    [`${adjective}+ ("${and}" | "${or}")`, shows.repeat],
    [`"${heart}" [] within <${unit}/>`, shows.within],
    [`<${unit}> []`, shows.start],
    [`1:[] "${and}" 2:[] & 1.${base}=2.${base}`, shows.labels],
  ];
}

/**
 * @param {import("./state.js").Context} context
 * @returns {Promise<import("./state.js").View>}
 */
export async function help(context) {
  const { state, annotations, say } = context;
  /** @type {(heading: Node, ...cells: (Node | string)[]) => HTMLElement} */
  const row = (heading, ...cells) =>
    h("tr", {}, h("th", { scope: "row" }, heading), h("td", {}, ...cells));
  const queries = examples(context).map(([q, meaning]) => {
    const href = address(state, { q, keep: [], view: "concordance" });
    return row(h("a", { href }, h("code", {}, q)), meaning);
  });
  const structures = Object.entries(annotations.structures).map(([name, attributes]) =>
    row(h("code", {}, `<${name}/>`), attributes.join(", ")),
  );
  const layers = row(new Text(say.layers), annotations.layers.join(", "));
  return {
    status: "",
    content: h(
      "div",
      { class: "help" },
      h("section", {}, h("h2", {}, say.syntax), h("table", {}, ...queries), h("p", {}, say.tips)),
      h("section", {}, h("h2", {}, say.thisCorpus), h("table", {}, layers, ...structures)),
    ),
  };
}
