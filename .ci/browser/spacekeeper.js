// Starts the built program for a test file, on loopback.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import readline from "node:readline";
import { after } from "node:test";
import { fileURLToPath } from "node:url";

export const repository = fileURLToPath(new URL("../..", import.meta.url));

const cleanups = [];
after(async () => {
  for (const cleanup of cleanups.reverse()) await cleanup();
});

// atEnd runs cleanups after the file's tests, the latest first.
export const atEnd = (cleanup) => cleanups.push(cleanup);

async function serve(...flags) {
  const args = ["serve", "--listen=127.0.0.1:0", "--log-level=warn", ...flags];
  // Settings meant for the developer's own server must not reach this one.
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !/^SPACEKEEPER_(?!POSTGRES_BIN$)/.test(name)));
  const child = spawn(path.join(repository, "bin/spacekeeper"), args, { env, stdio: ["ignore", "pipe", "inherit"] });
  const exited = once(child, "exit");
  process.once("exit", () => child.kill());
  atEnd(() => (child.kill(), exited));

  let link;
  for await (const line of readline.createInterface({ input: child.stdout })) {
    link ??= line.match(/http\S+#token=\S+/)?.[0];
    const origin = line.match(/listening on (http\S+)/)?.[1];
    if (origin) return { origin, url: `${origin}/graphql`, link, token: link?.split("#token=")[1] };
  }
  throw new Error(`spacekeeper ${args.join(" ")} ended before it listened`);
}

// serveDemo starts a server with a private database that holds the demo.
export async function serveDemo(...flags) {
  const dataDir = fs.mkdtempSync(path.join(os.tmpdir(), "sk-"));
  atEnd(() => fs.rmSync(dataDir, { recursive: true }));
  return { ...(await serve("--demo", `--data-dir=${dataDir}`, ...flags)), dataDir };
}

// serveBeside starts another server on the same database.
export async function serveBeside({ dataDir, token }) {
  const socket = encodeURIComponent(path.join(dataDir, "postgres"));
  return { ...(await serve(`--database-url=postgres://spacekeeper@/spacekeeper?host=${socket}&sslmode=disable`)), token };
}

// ask returns the data of an operation that has to succeed, as admin or acting as another user.
export async function ask({ url, token }, query, { variables, actAs } = {}) {
  const response = await fetch(url, {
    method: "POST",
    headers: { "Content-Type": "application/json", Authorization: `Bearer ${token}`, ...(actAs && { "Act-As": actAs }) },
    body: JSON.stringify({ query, variables }),
  });
  const { data, errors } = await response.json();
  assert.equal(errors, undefined);
  return data;
}

// submit makes a pending request in the demo's /support.
export async function submit(server, contentId) {
  const query = `mutation ($contentId: String!) {
    submitContent(input: {space: "/support", contentType: DISCUSSION, contentId: $contentId, title: "A question"}) {
      request { id version }
    }
  }`;
  return (await ask(server, query, { variables: { contentId }, actAs: "customer" })).submitContent.request;
}
