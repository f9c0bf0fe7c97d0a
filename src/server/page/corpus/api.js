// The corpus routes of the server's API, as openapi.json describes them.

import { request } from "../api.js";

/**
 * @typedef {{layers: string[], structures: Record<string, string[]>}} Annotations
 * @typedef {{text: string, after: string, matched: boolean, values: string[]}} Word
 * @typedef {{id: string, keyword: string, right: string, values?: Record<string, string>,
 *   words: Word[]}} Occurrence
 * @typedef {{values: string[], frequency: number, documents: number, tokens: number, ipm: number,
 *   arf: number | null}} Frequency
 * @typedef {{values: string[], tokens: number}} Part
 * @typedef {{value: string, frequency: number, corpus_frequency: number, logdice: number,
 *   mi: number, t: number, ll: number}} Collocate
 *
 * @typedef {object} Answers
 * @property {Annotations} annotations
 * @property {{total: number, tokens: number, lines: Occurrence[]}} concordance
 * @property {{total: number, matches: number, tokens: number, fields: string[], rows: Frequency[],
 *   parts: Part[]}} frequencies
 * @property {{total: number, rows: Collocate[]}} collocations
 */

/** The most rows of a frequency table that one request gets. */
export const MAX_FREQUENCIES = 10_000;

/**
 * Never returns once `signal` has been aborted, so that a stale answer cannot be shown.
 * @template {keyof Answers} Route
 * @param {Route} route
 * @param {import("../api.js").Params} params
 * @param {AbortSignal} signal
 * @returns {Promise<Answers[Route]>}
 */
export async function askCorpus(route, params, signal) {
  const answer = await (await request(`corpus/${route}`, params, signal)).json();
  signal.throwIfAborted();
  return answer;
}

/**
 * Every attribute as `structure.attribute`, those of the documents first.
 * @param {Annotations} annotations
 */
export function attributes({ structures }) {
  const { doc, ...others } = structures;
  return Object.entries({ doc: doc ?? [], ...others }).flatMap(([structure, names]) =>
    names.map((name) => `${structure}.${name}`),
  );
}

/**
 * The layers that the files have, beside their words.
 * @param {Annotations} annotations
 */
export function ownLayers({ layers }) {
  return layers.filter((layer) => !["word", "lc", "stem"].includes(layer));
}
