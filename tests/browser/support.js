// A small index of awkward documents, its server, and a browser.

import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { createInterface } from "node:readline";
import { chromium } from "playwright-core";

export const MARKUP = `<img src=x onerror="document.title='run'"><script>alert(1)</script>`;

export const HOSTILE = {
  id: `javascript:alert(1)//../?q=x&id=y#${MARKUP}`,
  title: `</title>${MARKUP}`,
  author: `"'><b>\\ ${MARKUP}`,
  "<i>name</i>": "x".repeat(300),
  text: `😀𝔘 ${MARKUP} &amp; zrádce \u202e ${"w".repeat(150)}`,
};

const ROWS = [
  HOSTILE,
  { id: "=1+1", text: "@SUM(A1) zrádce", author: "Neruda" },
  {
    id: "kniha",
    title: "Kniha",
    text: ["první", "druhá", "třetí"].map((nth) => `${"a\n".repeat(99)}věž ${nth}\n`).join(""),
  },
  { id: "sága", text: `lípa ${"za dlouhou dobu ".repeat(63_000)}lípa` },
  ...Array.from({ length: 25 }, (_, n) => ({
    id: `m${n}`,
    text: `Praha má mosty. ${"řeka ".repeat(n)}`,
    author: n % 5 ? "Neruda" : "Čapek, Karel",
    date: 1900 + 3 * n,
  })),
];

function findChromium() {
  const folders = (process.env.PATH ?? "").split(delimiter);
  const found = folders.map((folder) => join(folder, "chromium")).find(existsSync);
  const path = process.env.CHROMIUM ?? found;
  if (!path) throw new Error("put chromium on PATH, or set CHROMIUM to a browser's path");
  return path;
}

export function launch() {
  return chromium.launch({ executablePath: findChromium(), args: ["--disable-quic"] });
}

/** Serves an index of one file, by default that of the awkward documents. */
export async function serve(
  name = "rows.jsonl",
  content = ROWS.map((row) => `${JSON.stringify(row)}\n`).join(""),
  flags = /** @type {string[]} */ ([]),
) {
  const turnaj = process.env.TURNAJ;
  if (!turnaj) throw new Error("set TURNAJ to the path of the turnaj binary");
  const folder = mkdtempSync(join(tmpdir(), "turnaj-browser-"));
  const [index, file] = [join(folder, "sample"), join(folder, name)];
  writeFileSync(file, content);
  execFileSync(turnaj, ["index", index, file, "--lang", "cs", ...flags], { stdio: "pipe" });
  const server = spawn(turnaj, ["serve", index, "--port", "0"], {
    stdio: ["ignore", "pipe", "inherit"],
  });
  const exited = once(server, "exit");
  for await (const url of createInterface(server.stdout)) {
    const stop = async () => {
      server.kill();
      await exited;
      rmSync(folder, { recursive: true });
    };
    return { url, stop };
  }
  throw new Error("the server ended without printing its address");
}
