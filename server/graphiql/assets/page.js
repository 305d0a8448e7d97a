"use strict";

// Everything, GraphiQL's history and headers too, is kept in sessionStorage: no token outlives the browser's tab.
const tokenKey = "spacekeeper:token";
const container = document.getElementById("graphiql");
const endpoint = new URL("graphql", location.href);
const element = React.createElement;

// GraphiQL's dialogs add a <style>, and take its nonce from this variable.
window.__webpack_nonce__ = container.dataset.styleNonce;

// takeToken moves a token from the address bar to the session, and reports whether there was one.
function takeToken() {
  const token = new URLSearchParams(location.hash.slice(1).replaceAll("+", "%2B")).get("token");
  if (token === null) return false;
  sessionStorage.setItem(tokenKey, token);
  history.replaceState(null, "", location.pathname + location.search);
  return true;
}

// fetcher signs in with the session's token, unless the Headers pane has an Authorization of its own.
function fetcher(operation, options = {}) {
  const token = sessionStorage.getItem(tokenKey);
  const headers = { ...options.headers };
  if (token && !Object.keys(headers).some((name) => name.toLowerCase() === "authorization")) {
    headers.Authorization = `Bearer ${token}`;
  }
  return send(operation, { ...options, headers });
}

const send = GraphiQL.createFetcher({
  url: endpoint.href,
  subscriptionUrl: endpoint.href.replace(/^http/, "ws"),
  enableIncrementalDelivery: false,
});

function describeSession({ data, errors }) {
  if (data?.viewer) return `Signed in as ${data.viewer.username}.`;
  const cause = errors ? `: ${errors[0].message}` : "";
  return `Not signed in${cause}. Add #token=… to this page's address, or Authorization to Headers.`;
}

// Requests get their ids when they are made, so the Decide tab is given that of the demo's first, and never of a real one.
function exampleTabs({ data }) {
  const request = data?.moderationRequests.nodes.find(({ contentId }) => contentId === "demo-thread-1");
  return JSON.parse(document.getElementById("examples").textContent).map(({ text, actAs }) => ({
    query: request ? text.replace('"Request:0"', JSON.stringify(request.id)) : text,
    headers: actAs ? JSON.stringify({ "Act-As": actAs }) : undefined,
  }));
}

function render(session) {
  const settings = {
    fetcher,
    storage: sessionStorage,
    shouldPersistHeaders: true,
    schemaDescription: true,
    plugins: [GraphiQLPluginExplorer.explorerPlugin({ showAttribution: false })],
    defaultTabs: exampleTabs(session),
  };
  const logo = element(GraphiQL.Logo, null, "Spacekeeper");
  const footer = element(GraphiQL.Footer, null, element("div", { className: "signed-in" }, describeSession(session)));
  ReactDOM.createRoot(container).render(element(GraphiQL, settings, logo, footer));
}

takeToken();
addEventListener("hashchange", () => takeToken() && location.reload());
fetcher({ query: "{ viewer { username } moderationRequests(first: 5) { nodes { id contentId } } }" })
  .catch(() => ({ errors: [{ message: "the server does not answer" }] }))
  .then(render);
