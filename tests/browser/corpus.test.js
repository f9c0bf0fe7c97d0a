import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { after, test } from "node:test";
import { launch, serve } from "./support.js";

/** @typedef {import("playwright-core").Page} Page */

const MARKUP = "<img src=x onerror=alert(1)>";

/** Sixty poems over thirty years; the later ones are twice as long, and have a cold heart. */
const POEMS = Array.from({ length: 60 }, (_, n) => {
  const isLate = n >= 30;
  const tokens = [
    isLate ? "Chladné\tchladný\tAA" : "Věrné\tvěrný\tAA",
    "srdce\tsrdce\tNN",
    ...(isLate ? ["mlčí\tmlčet\tVB", `=${MARKUP}\t=${MARKUP}\tX@`] : []),
  ];
  const year = 1850 + Math.floor(n / 2);
  return `<doc id="b${n}" author="Autor ${n % 3}" year="${year}">\n<l>\n${tokens.join("\n")}\n</l>\n</doc>\n`;
}).join("");

const browser = await launch();
const server = await serve("poems.vert", POEMS, ["--record", "doc"]).catch(async (error) => {
  await browser.close();
  throw error;
});
after(() => Promise.all([browser.close(), server.stop()]));

const HEART = `q=${encodeURIComponent('[lemma="srdce"]')}`;

/**
 * A test that also fails on a script error, a dialog or a breach of the content policy.
 * @param {string} name
 * @param {string} search Where it starts.
 * @param {(page: Page) => Promise<void>} body
 */
function scenario(name, search, body, locale = "en-GB") {
  test(name, async (t) => {
    const page = await browser.newPage({ locale });
    t.after(() => page.close());
    /** @type {string[]} */
    const faults = [];
    page.on("pageerror", (error) => faults.push(error.message));
    page.on("dialog", (dialog) => faults.push(dialog.message()) && dialog.dismiss());
    page.on("console", (line) => /Policy|Trusted/.test(line.text()) && faults.push(line.text()));
    await page.goto(`${server.url}corpus?${search}`);
    await page.locator("main[aria-busy=false]").waitFor();
    await body(page);
    assert.deepEqual(faults, []);
  });
}

/** @type {(page: Page, text: string) => Promise<void>} */
const shows = (page, text) => page.getByText(text).first().waitFor();

/** @type {(page: Page, row: number) => Promise<string[]>} */
const cells = (page, row) => page.locator("tbody tr").nth(row).locator("> *").allTextContents();

scenario("a query is built from the corpus's names, and its lines are paged", "", async (page) => {
  await page.getByRole("button", { name: "lemma" }).click();
  await page.keyboard.type("srdce");
  await page.keyboard.press("Enter");
  await shows(page, "60 hits · 333,333.33 i.p.m.");
  assert.deepEqual(await cells(page, 0), ["Věrné ", "srdce", " ", "Autor 0"]);
  assert.equal(await page.locator(".token").first().getAttribute("title"), "lemma: věrný\ntag: AA");
  await page.getByRole("link", { name: "Next" }).click();
  await shows(page, "Page 2 of 2");
  assert.equal(await page.locator("tbody tr").count(), 10);
  await shows(page, MARKUP);
  await page.getByLabel("Order").selectOption("left");
  await shows(page, "Page 1 of 2");
  assert.equal((await cells(page, 0))[0], "Chladné ");
  await page.getByLabel("Sample").selectOption("50");
  await shows(page, "Another sample");
  assert.equal(await page.locator(".pager").count(), 0);
  await page.locator(".keyword a").first().click();
  await page.locator("mark", { hasText: "srdce" }).waitFor();
});

scenario(
  "a row of frequencies leads to its lines",
  `${HEART}&view=frequencies&by=lemma&at=-1`,
  async (page) => {
    assert.deepEqual((await cells(page, 0)).slice(0, 4), ["chladný", "30", "166,666.67", "30"]);
    await page.locator("tbody td").first().click();
    await shows(page, "30 hits · 166,666.67 i.p.m.");
    await page.getByLabel("Remove the filter lemma@-1=chladný").click();
    await shows(page, "60 hits");
  },
);

scenario("the plot is in hits a million tokens", `${HEART}&view=time&step=5`, async (page) => {
  assert.deepEqual((await cells(page, 0)).slice(0, 4), ["1850–1854", "10", "20", "500,000.00"]);
  const bars = page.locator(".columns div");
  const [first, last] = [await bars.first().boundingBox(), await bars.last().boundingBox()];
  assert.equal(Math.round((first?.height ?? 0) / (last?.height ?? 1)), 2);
  await bars.last().click();
  await shows(page, "10 hits");
});

scenario(
  "collocations are exported as text, and lead to their lines",
  `${HEART}&view=collocations`,
  async (page) => {
    const saved = page.waitForEvent("download");
    await page.getByRole("button", { name: "Export CSV" }).click();
    const lines = readFileSync(await (await saved).path(), "utf8").split("\n");
    assert.equal(lines[0], "\ufefflemma,frequency,corpus_frequency,logdice,mi,t,ll");
    assert.ok(lines[1]?.startsWith(`'=${MARKUP},30,30,13.415,`), lines[1]);
    await page.getByRole("link", { name: MARKUP }).click();
    await shows(page, "30 hits");
  },
);

scenario("an error keeps its caret", `q=${encodeURIComponent('[] [pos="N"]')}`, async (page) => {
  await shows(page, "it has word, lemma, tag, lc, stem");
  assert.equal(await page.locator("pre").textContent(), '  [] [pos="N"]\n      ^');
});

scenario(
  "the page speaks the browser's language until it is switched, and fits a phone",
  HEART,
  async (page) => {
    await shows(page, "60 výskytů");
    assert.equal(await page.locator("html").getAttribute("lang"), "cs");
    await page.setViewportSize({ width: 360, height: 700 });
    for (const tab of ["Frekvence", "V čase", "Kolokace", "Nápověda", "Konkordance"]) {
      await page.getByRole("link", { name: tab, exact: true }).click();
      await page.locator("main[aria-busy=false]").waitFor();
      assert.ok(await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth), tab);
    }
    await page.getByRole("link", { name: "English" }).click();
    await shows(page, "60 hits");
  },
  "cs-CZ",
);

scenario("every example of the help is a query that this corpus answers", "", async (page) => {
  const examples = await page.locator(".help a").allTextContents();
  assert.equal(examples.length, 10);
  for (const q of examples) {
    const response = await page.request.get(`${server.url}api/corpus/concordance`, {
      params: { q },
    });
    assert.equal(response.status(), 200, q);
  }
});
