// What npm's own GraphQL clients and audits make of the server.
import assert from "node:assert/strict";
import { test } from "node:test";
import { auditServer } from "graphql-http";
import * as sse from "graphql-sse";
import * as ws from "graphql-ws";
import WebSocket from "ws";
import { ask, serveBeside, serveDemo, submit } from "./spacekeeper.js";

const first = await serveDemo();
const second = await serveBeside(first);

test("all 61 audits of graphql-http pass", async () => {
  const results = await auditServer({ url: first.url });
  assert.deepEqual(results.filter(({ status }) => status !== "ok").map(({ name, reason }) => `${name}: ${reason}`), []);
  assert.equal(results.length, 61);
});

const headers = { Authorization: `Bearer ${first.token}` };
const clients = {
  "graphql-ws": () =>
    ws.createClient({ url: first.url.replace(/^http/, "ws"), webSocketImpl: WebSocket, connectionParams: headers, retryAttempts: 0 }),
  "graphql-sse": () => sse.createClient({ url: first.url, headers, retryAttempts: 0 }),
};

for (const [name, connect] of Object.entries(clients)) {
  test(`${name} receives a decision made on a second server`, { timeout: 60_000 }, async (t) => {
    const { moderationEvents } = await ask(first, "{ moderationEvents { resumeCursor } }");
    const client = connect();
    t.after(() => client.dispose());
    const events = client.iterate({
      query: "subscription ($after: String) { moderationEvents(after: $after) { kind actor { username } request { id } } }",
      variables: { after: moderationEvents.resumeCursor },
    });
    const request = await submit(second, name);
    const expectEvent = async (kind, username) =>
      assert.deepEqual((await events.next()).value, { data: { moderationEvents: { kind, actor: { username }, request: { id: request.id } } } });

    // Once this has come the stream is open, so the decision can only reach it live.
    await expectEvent("SUBMITTED", "customer");
    await ask(second, "mutation ($request: DecideRequestInput!) { approveRequest(input: $request) { request { id } } }", {
      variables: { request },
      actAs: "support-agent",
    });
    await expectEvent("APPROVED", "support-agent");
    await events.return();
  });
}
