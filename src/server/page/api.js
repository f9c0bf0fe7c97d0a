// The server's API, as openapi.json describes it.

/**
 * @typedef {Record<string, string | string[]>} Fields
 * @typedef {[number, number][]} Highlights
 * @typedef {{id: string, source: string, fields: Fields, highlights: Highlights}} Marked
 * @typedef {Marked & {score: number, snippet: string, page?: number}} Hit
 * @typedef {{value: string, count: number}} FacetValue
 * @typedef {{label: string, range: string, count: number}} FacetRange
 * @typedef {{value: string | null, count: number}} Group
 * @typedef {{id: string, left: string, keyword: string, right: string}} Line
 * @typedef {{name: string, codec: string | null, bytes: number}} Component
 * @typedef {{name: string, documents: number, fields: string[], lang: string | null}} Index
 * @typedef {Record<string, string | number | string[] | undefined>} Params
 *
 * @typedef {object} Answers
 * @property {{total: number, hits: Hit[], facets: Record<string, FacetValue[]>,
 *   ranges?: Record<string, FacetRange[]>, groups?: Group[], total_groups?: number,
 *   suggestion: string | null}} search
 * @property {{lines: Line[], more: boolean}} concordance
 * @property {Marked & {text: string, more: boolean}} passage
 * @property {{terms: {term: string, documents: number}[]}} terms
 * @property {Index} index
 * @property {{documents: number, files: number, segments: number, terms: number, tokens: number,
 *   source_bytes: number, index_bytes: number, components: Component[],
 *   settings: {lang: string | null, unit: string, profile: string}}} stats
 */

/** The most results that the server skips. */
export const MAX_OFFSET = 10_000;

/** The name of the field that is a document's body. */
export const BODY = "text";

/** @param {Params} params A list repeats its name. */
export function encode(params) {
  const pairs = Object.entries(params).flatMap(([name, values]) =>
    [values ?? []].flat().map((value) => [name, String(value)]),
  );
  return new URLSearchParams(pairs).toString();
}

/**
 * @param {string} route
 * @param {Params} params
 */
export function url(route, params) {
  return `api/${route}?${encode(params)}`;
}

/**
 * Throws an error whose message is fit to show, unless the server answers with success.
 * @param {string} route
 * @param {Params} params
 * @param {AbortSignal} signal
 */
export async function request(route, params, signal) {
  const response = await fetch(url(route, params), { signal }).catch(() => {
    throw new Error("the server does not answer; see whether `turnaj serve` is still running");
  });
  if (!response.ok) {
    const body = await response.json().catch(() => ({}));
    throw new Error(body.error ?? `the server refused the request: ${response.statusText}`);
  }
  return response;
}

/**
 * Never returns once `signal` has been aborted, so that a stale answer cannot be shown.
 * @template {keyof Answers} Route
 * @param {Route} route
 * @param {Params} params
 * @param {AbortSignal} signal
 * @returns {Promise<Answers[Route]>}
 */
export async function ask(route, params, signal) {
  const answer = await (await request(route, params, signal)).json();
  signal.throwIfAborted();
  return answer;
}
