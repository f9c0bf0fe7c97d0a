import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { after, test } from "node:test";
import { HOSTILE, launch, MARKUP, serve } from "./support.js";

/** @typedef {import("playwright-core").Page} Page */

const browser = await launch();
const server = await serve().catch(async (error) => {
  await browser.close();
  throw error;
});
after(() => Promise.all([browser.close(), server.stop()]));

/**
 * A test that also fails on a script error, a dialog, a breach of the content policy or a request
 * to anywhere but the server.
 * @param {string} name
 * @param {string} search Where it starts.
 * @param {(page: Page) => Promise<void>} body
 * @param {import("playwright-core").BrowserContextOptions} [options]
 */
function scenario(name, search, body, options) {
  test(name, async (t) => {
    const page = await browser.newPage(options);
    t.after(() => page.close());
    /** @type {string[]} */
    const faults = [];
    page.on("pageerror", (error) => faults.push(error.message));
    page.on("dialog", (dialog) => faults.push(dialog.message()) && dialog.dismiss());
    page.on("console", (line) => /Policy|Trusted/.test(line.text()) && faults.push(line.text()));
    page.on("request", (sent) => sent.url().includes(server.url) || faults.push(sent.url()));
    await open(page, search);
    await body(page);
    assert.deepEqual(faults, []);
  });
}

/** @type {(page: Page) => Promise<void>} */
const settled = (page) => page.locator("main[aria-busy=false]").waitFor();

/** @type {(page: Page, search: string) => Promise<void>} */
const open = (page, search) => page.goto(server.url + search).then(() => settled(page));

/** @type {(page: Page, text: string) => Promise<void>} */
const shows = (page, text) => page.getByText(text, { exact: true }).first().waitFor();

/** @type {(page: Page, text: string) => Promise<void>} */
const focuses = (page, text) => page.locator(":focus", { hasText: text }).waitFor();

/** @type {(page: Page, name: string) => string | null} */
const param = (page, name) => new URL(page.url()).searchParams.get(name);

/** @type {(page: Page) => import("playwright-core").Locator} */
const query = (page) => page.getByRole("combobox", { name: "Query" });

scenario("typing searches, and is one step of the history", "", async (page) => {
  await shows(page, "29 documents");
  await page.keyboard.type("plzeň");
  await shows(page, "Nothing matches");
  await page.keyboard.type(" most");
  await shows(page, "25 documents");
  assert.equal(param(page, "q"), "plzeň most");
  assert.equal(await page.locator("mark").first().textContent(), "mosty");
  await page.goBack();
  await shows(page, "29 documents");
  assert.equal(await query(page).inputValue(), "");
  await page.goForward();
  await shows(page, "25 documents");
  await page.reload();
  await shows(page, "25 documents");
  assert.equal(await query(page).inputValue(), "plzeň most");
});

scenario("the keyboard alone completes, opens, steps and returns", "?view=help", async (page) => {
  await page.keyboard.press("/");
  await page.keyboard.type("zrádce ve");
  await page.getByRole("option", { name: "věž" }).waitFor();
  await page.keyboard.press("ArrowDown");
  await page.keyboard.press("Enter");
  assert.equal(await query(page).inputValue(), "zrádce věž");
  await page.keyboard.press("Enter");
  await page.locator(".hits > :first-child a:focus").waitFor();
  const titles = await page.locator(".hits a").allTextContents();
  for (const _ of titles.slice(0, titles.indexOf("Kniha"))) await page.keyboard.press("ArrowDown");
  await page.keyboard.press("Enter");
  await shows(page, "1 of 3");
  await page.keyboard.press("p");
  await shows(page, "3 of 3");
  const box = await page.locator("mark[aria-current]").boundingBox();
  assert.ok(box && box.y > 0 && box.y < 720);
  await page.goBack();
  await focuses(page, "Kniha");
});

scenario("facets narrow and pages turn", "?q=praha", async (page) => {
  await page.getByRole("link", { name: "Next" }).click();
  await shows(page, "Page 2 of 3");
  assert.equal(await page.locator(".hits a").first().textContent(), "m10");
  await page.getByRole("link", { name: "Čapek, Karel 5" }).click();
  await shows(page, "5 documents");
  assert.equal(param(page, "page"), null);
  await page.getByRole("link", { name: "Remove the filter" }).click();
  await shows(page, "25 documents");
  await open(page, "?q=praha&page=9");
  await shows(page, "Go to the first");
});

scenario("results are sorted, grouped and narrowed to a range", "?q=praha", async (page) => {
  await page.getByLabel("Order").selectOption("date:desc");
  await page.locator(".hits > :first-child", { hasText: "m24" }).waitFor();
  await page.getByLabel("Group").selectOption("author");
  await shows(page, "25 documents in 2 groups");
  assert.deepEqual(await page.locator(".hits h2").allTextContents(), ["m24", "m20"]);
  await page.getByRole("link", { name: "20 documents with author Neruda" }).click();
  await shows(page, "20 documents");
  await page.getByRole("link", { name: "1900–1909 3" }).click();
  await shows(page, "3 documents");
  await page.getByRole("link", { name: "Remove the filter date" }).click();
  await shows(page, "20 documents");
});

scenario("documents, ids, fields and queries stay text", "", async (page) => {
  const inert = async () => {
    await settled(page);
    assert.equal(await page.locator("main :is(img, script, b, i), a[href^=javascript]").count(), 0);
  };
  await query(page).fill(`${MARKUP} zrádce`);
  await shows(page, "2 documents");
  await page.locator(".facets").getByText(HOSTILE.author).click();
  await shows(page, "1 document");
  await inert();
  await page.getByRole("link", { name: HOSTILE.title, exact: true }).click();
  await page.locator("article").waitFor();
  await inert();
  assert.equal(param(page, "id"), HOSTILE.id);
  assert.equal(await page.locator(".text").textContent(), HOSTILE.text);
  assert.equal(await page.locator("mark").last().textContent(), "zrádce");
  assert.equal(await page.title(), `${HOSTILE.title} · turnaj`);
  const markup = encodeURIComponent(MARKUP);
  for (const search of ["?view=concordance&q=img", "?view=help", `?id=${markup}`]) {
    await open(page, search);
    await inert();
  }
  assert.ok((await page.getByRole("alert").textContent())?.includes(MARKUP));
});

scenario("a concordance sorts, exports and leads to its line", "?q=věž", async (page) => {
  await page.getByRole("link", { name: "Concordance" }).click();
  await shows(page, "3 occurrences");
  await page.getByLabel("Order").focus();
  await page.getByLabel("Order").selectOption("right");
  await page.locator("tbody tr:first-child", { hasText: "druhá" }).waitFor();
  await focuses(page, "By words after");
  await page.getByRole("link", { name: "věž" }).first().click();
  await shows(page, "2 of 3");

  await open(page, "?view=concordance&q=zrádce");
  const saving = page.waitForEvent("download");
  await page.getByRole("button", { name: "Export CSV" }).click();
  const table = readFileSync(await (await saving).path(), "utf8");
  assert.ok(table.startsWith("\ufeffid,left,keyword,right\n"));
  assert.ok(table.endsWith("\n'=1+1,'@SUM(A1) ,zrádce,\n"));
  await shows(page, "Exported 2 lines.");
});

scenario("a long document comes in parts", "?id=sága&q=lípa", async (page) => {
  await shows(page, "1 of 1+");
  await page.getByRole("button", { name: "Show more" }).click();
  await shows(page, "1 of 2");
  assert.equal(await page.getByRole("button", { name: "Show more" }).count(), 0);
});

scenario("a late answer does not replace a newer one", "", async (page) => {
  // The answer is held after it has been read, when aborting its request can no longer stop it.
  await page.evaluate(() => {
    const { json } = Response.prototype;
    Response.prototype.json = async function () {
      const answer = await json.call(this);
      if (this.url.includes("q=praha")) {
        document.body.dataset.held = "";
        await new Promise((resolve) => addEventListener("release", resolve));
      }
      return answer;
    };
  });
  await query(page).fill("praha");
  await page.locator("[data-held]").waitFor();
  await query(page).fill("zrádce");
  await shows(page, "2 documents");
  await page.evaluate(() => {
    dispatchEvent(new Event("release"));
    return new Promise(requestAnimationFrame);
  });
  assert.equal(await page.locator("#status").textContent(), "2 documents");
  assert.equal(await page.getByRole("alert").count(), 0);
});

scenario("mistakes and failures are explained", "?q=prahq", async (page) => {
  await page.getByRole("link", { name: "praha" }).click();
  await shows(page, "25 documents");
  await query(page).fill("praha~7");
  await page.getByRole("alert").filter({ hasText: "edits" }).waitFor();
  await page.route("**/api/**", (route) => route.abort());
  await query(page).fill("most");
  await page.getByRole("alert").filter({ hasText: "does not answer" }).waitFor();
});

scenario("the picture of the bytes is to scale", "?view=sizes", async (page) => {
  /** @type {{source_bytes: number, index_bytes: number}} */
  const stats = await (await fetch(`${server.url}api/stats`)).json();
  const [sources = 0, index = 0] = await page
    .locator(".stack")
    .evaluateAll((stacks) =>
      stacks.map((stack) =>
        [...stack.children].reduce((sum, bar) => sum + bar.getBoundingClientRect().width, 0),
      ),
    );
  assert.ok(Math.abs(index - (sources * stats.index_bytes) / stats.source_bytes) < 1);
  assert.ok(index > 0);
});

scenario(
  "every view fits a phone, in the dark too",
  "?q=praha",
  async (page) => {
    await page.getByText("Narrow down").tap();
    await page.getByRole("link", { name: "Neruda 20" }).tap();
    await shows(page, "20 documents");
    for (const search of [
      `?q=zrádce&filter=${encodeURIComponent(`author:${HOSTILE.author}`)}`,
      "?q=řeka&view=concordance&page=2",
      "?q=w*&view=concordance&width=200",
      `?q=zrádce&id=${encodeURIComponent(HOSTILE.id)}`,
      "?view=sizes",
      "?view=help",
    ]) {
      await open(page, search);
      assert.equal(await page.getByRole("alert").count(), 0, search);
      assert.ok((await page.evaluate(() => document.documentElement.scrollWidth)) <= 320, search);
    }
    const paper = () => page.evaluate(() => getComputedStyle(document.body).backgroundColor);
    const light = await paper();
    await page.emulateMedia({ colorScheme: "dark" });
    assert.notEqual(await paper(), light);
  },
  { viewport: { width: 320, height: 640 }, isMobile: true, hasTouch: true },
);
