// What the corpus page says, in English and in Czech.

/**
 * @param {string} code
 * @param {number} count
 * @param {string[]} forms For one, for two to four if the language has such a form, and for more.
 */
function counted(code, count, forms) {
  const rule = new Intl.PluralRules(code).select(count);
  const form = forms.at({ one: 0, few: 1 }[String(rule)] ?? -1);
  return `${count.toLocaleString(code)} ${form}`;
}

/** @param {string} code */
function numbers(code) {
  const twoPlaces = { minimumFractionDigits: 2, maximumFractionDigits: 2 };
  return {
    code,
    /** @param {number} value */
    number: (value) => value.toLocaleString(code),
    /** @param {number} value */
    decimal: (value) => value.toLocaleString(code, twoPlaces),
  };
}

const ENGLISH = {
  ...numbers("en"),
  other: { code: "cs", name: "Česky" },
  /** @param {number} count */
  documents: (count) => counted("en", count, ["document", "documents"]),
  /** @param {number} count */
  hits: (count) => counted("en", count, ["hit", "hits"]),
  /** @param {number} count */
  rows: (count) => counted("en", count, ["row", "rows"]),
  /** @param {number} count */
  collocates: (count) => counted("en", count, ["collocate", "collocates"]),
  /** @param {number} count */
  years: (count) => counted("en", count, ["year", "years"]),
  /** @type {(page: string, pages: string) => string} */
  page: (page, pages) => `Page ${page} of ${pages}`,
  /** @param {string} rows */
  exported: (rows) => `Exported ${rows}.`,
  /** @param {string} rows */
  exportedSome: (rows) => `Exported only the first ${rows}. The command line exports them all.`,
  /** @param {string} hits */
  undated: (hits) => `Left out, as their texts have no year: ${hits}.`,
  search: "Search",
  query: "Query in CQL",
  views: "Views",
  concordance: "Concordance",
  frequencies: "Frequencies",
  time: "Over time",
  collocations: "Collocations",
  help: "Help",
  keywordSearch: "Keyword search",
  layers: "Layers",
  structures: "Structures",
  refused: "The query could not be answered.",
  removeFilter: "Remove the filter",
  nothing: "Nothing matches. Case counts, and a value must match a whole word.",
  noCollocates: "Nothing stands near the hits that often. Lower the minimum or widen the window.",
  noDates: "No attribute of this corpus holds years.",
  tooManyDates: "This attribute has too many different values to plot.",
  previous: "← Previous",
  next: "Next →",
  pages: "Pages",
  export: "Export CSV",
  exporting: "Exporting…",
  order: "Order",
  orders: { text: "As in the text", left: "By left", match: "By match", right: "By right" },
  sample: "Sample",
  all: "All hits",
  resample: "Another sample",
  beside: "Show",
  columns: ["Before", "Match", "After"],
  countBy: "Count by",
  position: "Position",
  wholeMatch: "Whole match",
  firstToken: "First token",
  toTheLeft: "to the left",
  toTheRight: "to the right",
  frequency: "Frequency",
  inDocuments: "Documents",
  tokens: "Tokens",
  inCorpus: "In the corpus",
  empty: "(empty)",
  date: "Date",
  step: "Step",
  plot: "Hits in a million tokens, over time",
  period: "Period",
  layer: "Layer",
  window: "Window",
  measure: "Order by",
  minimum: "Minimum",
  syntax: "Queries",
  thisCorpus: "This corpus",
  examples: {
    word: "this word form, in this case",
    anyCase: "the same in any case",
    stem: "any form of the word",
    lemma: "any token with this lemma",
    regex: "a regular expression over the whole value",
    and: "both tests; | is either, and ! is not",
    gap: "up to three tokens in between",
    repeat: "one or more, then either word",
    within: "only inside such a structure",
    start: "the first token of a structure",
    labels: "two tokens with the same value",
  },
  tips:
    "Point at a token to see its layers, and click a row of a table to see its concordance. " +
    "In text without annotations, punctuation is not a token.",
};

/** @typedef {typeof ENGLISH} Language */

/** @type {Language} */
const CZECH = {
  ...numbers("cs"),
  other: { code: "en", name: "English" },
  documents: (count) => counted("cs", count, ["dokument", "dokumenty", "dokumentů"]),
  hits: (count) => counted("cs", count, ["výskyt", "výskyty", "výskytů"]),
  rows: (count) => counted("cs", count, ["řádek", "řádky", "řádků"]),
  collocates: (count) => counted("cs", count, ["kolokát", "kolokáty", "kolokátů"]),
  years: (count) => counted("cs", count, ["rok", "roky", "let"]),
  page: (page, pages) => `Strana ${page} z ${pages}`,
  exported: (rows) => `Exportováno: ${rows}.`,
  exportedSome: (rows) => `Exportován jen začátek (${rows}). Vše exportuje příkazový řádek.`,
  undated: (hits) => `Vynecháno, protože text nemá rok: ${hits}.`,
  search: "Hledat",
  query: "Dotaz v CQL",
  views: "Zobrazení",
  concordance: "Konkordance",
  frequencies: "Frekvence",
  time: "V čase",
  collocations: "Kolokace",
  help: "Nápověda",
  keywordSearch: "Fulltextové hledání",
  layers: "Atributy",
  structures: "Struktury",
  refused: "Dotaz nelze vyhodnotit.",
  removeFilter: "Zrušit filtr",
  nothing: "Nic nenalezeno. Na velikosti písmen záleží a hodnota musí odpovídat celému slovu.",
  noCollocates: "Nic se v okolí nevyskytuje tak často. Snižte minimum nebo rozšiřte okno.",
  noDates: "Žádný údaj tohoto korpusu neobsahuje roky.",
  tooManyDates: "Tento údaj má pro graf příliš mnoho různých hodnot.",
  previous: "← Předchozí",
  next: "Další →",
  pages: "Stránky",
  export: "Exportovat CSV",
  exporting: "Exportuje se…",
  order: "Řazení",
  orders: {
    text: "Jako v textu",
    left: "Podle levého kontextu",
    match: "Podle KWIC",
    right: "Podle pravého kontextu",
  },
  sample: "Vzorek",
  all: "Všechny výskyty",
  resample: "Jiný vzorek",
  beside: "Zobrazit",
  columns: ["Levý kontext", "KWIC", "Pravý kontext"],
  countBy: "Podle",
  position: "Pozice",
  wholeMatch: "Celé KWIC",
  firstToken: "První token",
  toTheLeft: "vlevo",
  toTheRight: "vpravo",
  frequency: "Frekvence",
  inDocuments: "Dokumenty",
  tokens: "Tokeny",
  inCorpus: "V korpusu",
  empty: "(prázdné)",
  date: "Datum",
  step: "Krok",
  plot: "Výskyty na milion tokenů v čase",
  period: "Období",
  layer: "Atribut",
  window: "Okno",
  measure: "Řadit podle",
  minimum: "Minimum",
  syntax: "Dotazy",
  thisCorpus: "Tento korpus",
  examples: {
    word: "tento slovní tvar, s touto velikostí písmen",
    anyCase: "totéž bez ohledu na velikost písmen",
    stem: "kterýkoli tvar slova",
    lemma: "každý token s tímto lemmatem",
    regex: "regulární výraz přes celou hodnotu",
    and: "obě podmínky; | je nebo, ! je zápor",
    gap: "mezi nimi nejvýše tři tokeny",
    repeat: "jednou či vícekrát, pak jedno ze slov",
    within: "jen uvnitř takové struktury",
    start: "první token struktury",
    labels: "dva tokeny se stejnou hodnotou",
  },
  tips:
    "Po najetí na token se ukážou jeho atributy; kliknutí na řádek tabulky otevře jeho " +
    "konkordanci. V textu bez anotace není interpunkce tokenem.",
};

/**
 * The language with this code, or else the first that the browser prefers. Slovaks read Czech.
 * @param {string} chosen
 */
export function language(chosen) {
  const codes = [chosen, ...navigator.languages].map((code) => code.slice(0, 2));
  const code = codes.find((code) => ["cs", "sk", "en"].includes(code)) ?? "en";
  return code === "en" ? ENGLISH : CZECH;
}
