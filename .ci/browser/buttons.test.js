// The example page, on an origin of its own.
import assert from "node:assert/strict";
import { once } from "node:events";
import fs from "node:fs";
import http from "node:http";
import path from "node:path";
import { test } from "node:test";
import { openPage } from "./chromium.js";
import { ask, atEnd, repository, serveDemo } from "./spacekeeper.js";

async function servePage() {
  const server = http.createServer((request, response) => {
    const [name, type] = request.url === "/main.js" ? ["main.js", "text/javascript"] : ["index.html", "text/html"];
    response.setHeader("Content-Type", type).end(fs.readFileSync(path.join(repository, "docs/examples/build", name)));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  atEnd(() => server.close().closeAllConnections());
  return `http://127.0.0.1:${server.address().port}`;
}

const [allowed, stranger] = [await servePage(), await servePage()];
const demo = await serveDemo(`--allowed-origins=${allowed}`);

async function showSpaces(t, actAs, origin = allowed) {
  const { page } = await openPage(t, origin, demo.origin);
  await page.goto(origin);
  await page.getByLabel("API").fill(demo.url);
  await page.getByLabel("Token").fill(actAs ? demo.token : "");
  await page.getByLabel("Act as").fill(actAs);
  await press(page, page, "Show spaces");
  return page;
}

const row = (page, space) => page.locator(`li:text-is("${space}")`);

// press returns what the page then says.
async function press(page, within, name) {
  await within.getByRole("button", { name }).click();
  return page.locator("output:not(:empty)").textContent();
}

for (const [user, buttons] of Object.entries({
  "": [],
  customer: ["Start a discussion"],
  "support-agent": ["Start a discussion", "Moderation queue"],
  "support-lead": ["Start a discussion", "Moderation queue", "Permissions"],
  spammer: null,
})) {
  test(`the buttons of ${user || "a visitor"} in /support`, async (t) => {
    const page = await showSpaces(t, user);
    assert.equal(await row(page, "/news").count(), 1);
    assert.equal(await row(page, "/support").count(), buttons ? 1 : 0);
    assert.deepEqual(await row(page, "/support").getByRole("button").allTextContents(), buttons ?? []);
  });
}

test("each button works, and a title stays text", async (t) => {
  const title = "Is <b>this</b> allowed?";
  const customer = await showSpaces(t, "customer");
  customer.once("dialog", (dialog) => dialog.accept(title));
  assert.equal(await press(customer, row(customer, "/support"), "Start a discussion"), "Waiting for a moderator.");

  const lead = await showSpaces(t, "support-lead");
  assert.equal((await press(lead, row(lead, "/support"), "Moderation queue")).split("\n").pop(), title);
  assert.match(await press(lead, row(lead, "/support"), "Permissions"), /^support: Moderate$/m);
});

test("a revoked permission takes its button away", async (t) => {
  const page = await showSpaces(t, "partner");
  assert.equal(await row(page, "/ideas").getByRole("button").count(), 1);
  await ask(demo, 'mutation { setOverride(input: {space: "/ideas", user: "partner", level: "View"}) { changeCount } }');
  await press(page, page, "Show spaces");
  assert.equal(await row(page, "/ideas").textContent(), "/ideas");
});

test("the same page on an origin that is not allowed gets nothing", async (t) => {
  const page = await showSpaces(t, "customer", stranger);
  assert.match(await page.locator("output").textContent(), /Network/);
  assert.equal(await page.locator("li").count(), 0);
});

test("these tests notice a request to an origin that they did not expect", async (t) => {
  const { page, problems } = await openPage(t, allowed);
  await page.goto(allowed);
  await page.evaluate((url) => fetch(url).catch(() => {}), stranger);
  assert.deepEqual(problems.splice(0), [`outside request: ${stranger}/`]);
});
