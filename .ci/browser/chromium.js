// Headless Chromium, with pages that fail their test on any outside request, policy violation or script error.
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { chromium } from "playwright-core";
import { atEnd } from "./spacekeeper.js";

function findChromium() {
  const folders = process.env.PATH.split(path.delimiter);
  const candidates = ["chromium", "chromium-browser", "google-chrome"].flatMap((name) => folders.map((folder) => path.join(folder, name)));
  const found = process.env.CHROMIUM || candidates.find((file) => fs.existsSync(file));
  if (!found) throw new Error('Chromium is not on the PATH. Install it ("apt install chromium"), or set CHROMIUM to its program.');
  return found;
}

const browser = await chromium.launch({
  executablePath: findChromium(),
  args: ["--disable-gpu", "--disable-quic", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"],
});
atEnd(() => browser.close());

// openPage returns a page that may reach only the given origins. Whatever is left in problems fails the test.
export async function openPage(t, ...origins) {
  const context = await browser.newContext({ viewport: { width: 1280, height: 720 } });
  const problems = [];
  t.after(async () => {
    await context.close();
    assert.deepEqual(problems, []);
  });
  const outside = (url) => !origins.includes(url.origin.replace(/^ws/, "http"));
  await context.route(outside, (route) => {
    problems.push(`outside request: ${route.request().url()}`);
    return route.abort();
  });
  await context.exposeFunction("reportViolation", (directive) => problems.push(`policy violation: ${directive}`));
  await context.addInitScript(() => addEventListener("securitypolicyviolation", (event) => reportViolation(event.effectiveDirective)));

  const page = await context.newPage();
  page.on("websocket", (socket) => outside(new URL(socket.url())) && problems.push(`outside request: ${socket.url()}`));
  page.on("pageerror", (error) => problems.push(`script error: ${error.message}`));
  return { page, problems };
}
