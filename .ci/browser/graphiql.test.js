// GraphiQL, opened by the link that the demo prints. With SCREENSHOT=FILE it also saves the picture for the docs.
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { openPage } from "./chromium.js";
import { repository, serveDemo, submit } from "./spacekeeper.js";

const demo = await serveDemo();
const examples = path.join(repository, "server/graphiql/examples");
const operations = fs.readdirSync(examples).map((file) => {
  const [, kind, name] = fs.readFileSync(path.join(examples, file), "utf8").match(/^(query|mutation|subscription) (\w+)/m);
  return { kind, name };
});

async function open(t, address = demo.link, footer = "Signed in as admin.") {
  const opened = await openPage(t, demo.origin);
  await opened.page.goto(address);
  await opened.page.getByText(footer).waitFor();
  return opened;
}

const editor = (page, pane) => page.locator(`${pane} .CodeMirror`);

// run presses play in a tab, and returns the first answer.
async function run(page, name) {
  await page.locator(".graphiql-tab-button", { hasText: new RegExp(`^${name}$`) }).click();
  await editor(page, ".graphiql-query-editor").getByText(name, { exact: true }).waitFor({ state: "attached" });
  // GraphiQL reads a changed editor 100 ms later. A longer timer in the same page always fires after that one.
  await page.evaluate(() => new Promise((resolve) => setTimeout(resolve, 150)));
  await page.locator(".graphiql-execute-button").click();
  const response = editor(page, ".result-window");
  await response.getByText("{").first().waitFor();
  return JSON.parse(await response.evaluate((element) => element.CodeMirror.getValue()));
}

test("every query and mutation tab runs without errors", async (t) => {
  const { page } = await open(t);
  assert.deepEqual(await page.locator(".graphiql-tab-button").allTextContents(), operations.map(({ name }) => name));
  const answers = {};
  for (const { name } of operations.filter(({ kind }) => kind !== "subscription")) {
    const { data, errors } = await run(page, name);
    assert.equal(errors, undefined, name);
    assert.ok(!Object.values(data).includes(null), name);
    answers[name] = data;
    if (name === "Why" && process.env.SCREENSHOT) await page.screenshot({ path: process.env.SCREENSHOT });
  }
  // The admin's own post would be published at once, so this shows that the tab's Act-As was sent.
  assert.equal(answers.Submit.submitContent.request.status, "PENDING");
  assert.equal(answers.Decide.approveRequests.results[0].request.status, "APPROVED");
});

for (const { name } of operations.filter(({ kind }) => kind === "subscription")) {
  test(`the ${name} tab shows a submission as it happens`, async (t) => {
    const { page } = await open(t);
    // Nothing tells when the stream has begun, so submit until something comes.
    let answer;
    const running = run(page, name).then((first) => (answer = first));
    for (let count = 0; !answer && count < 100; count++) {
      await submit(demo, `live-${count}`);
      await Promise.race([running, page.waitForTimeout(250)]);
    }
    assert.equal(answer?.errors, undefined);
    assert.match(answer?.data.moderationEvents.request.contentId, /^live-/);
  });
}

test("the token leaves the address bar, outlasts a reload and is never in localStorage", async (t) => {
  const { page } = await open(t);
  assert.equal(page.url(), `${demo.origin}/`);
  await page.reload();
  await page.getByText("Signed in as admin.").waitFor();
  assert.equal((await run(page, "Permissions")).data.space.name, "Company news");
  assert.deepEqual(await page.context().storageState(), { cookies: [], origins: [] });
});

test("with no token or a bad one the page says so, and then takes a good one", async (t) => {
  await open(t, `${demo.origin}/#token=wrong`, "Not signed in: ");
  const { page } = await open(t, demo.origin, "Not signed in. ");
  await page.goto(demo.link);
  await page.getByText("Signed in as admin.").waitFor();
});

test("the explorer, the manual and the dialogs work under the policy", async (t) => {
  const { page } = await open(t);
  await page.getByRole("button", { name: "Show GraphiQL Explorer" }).click();
  await page.locator(".graphiql-explorer-root").getByText("revision", { exact: true }).first().click();
  await editor(page, ".graphiql-query-editor").getByText("revision", { exact: true }).waitFor({ state: "attached" });
  await page.getByRole("button", { name: "Show Documentation Explorer" }).click();
  await page.getByText("Spaces form a tree.").waitFor();
  await page.getByRole("button", { name: "Open settings dialog" }).click();
  await page.getByText("Clear storage").waitFor();
});

test("the policy stops an inline script, and these tests notice", async (t) => {
  const { page, problems } = await open(t);
  await page.evaluate(async () => {
    const violated = new Promise((resolve) => addEventListener("securitypolicyviolation", resolve));
    document.body.append(Object.assign(document.createElement("script"), { textContent: "window.ran = true" }));
    await violated;
  });
  assert.equal(await page.evaluate(() => window.ran), undefined);
  assert.deepEqual(problems.splice(0), ["policy violation: script-src-elem"]);
});
