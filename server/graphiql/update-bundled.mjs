// Rewrites assets/bundled from npm. To upgrade, change a version here, run `node update-bundled.mjs`
// and then `make browser-test`.
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";

const packages = [
  "graphiql@4.1.2", "@graphiql/plugin-explorer@4.0.6", "react@18.3.1", "react-dom@18.3.1",
  // Built into graphiql's files, and installed only for their licences.
  "graphql@16", "graphql-ws@5", "@fontsource/roboto@5.0.8", "@fontsource/fira-code@5.0.8",
];
const files = {
  "graphiql.js": "graphiql/graphiql.min.js",
  "graphiql.css": "graphiql/graphiql.min.css",
  "explorer.js": "@graphiql/plugin-explorer/dist/index.umd.js",
  "explorer.css": "@graphiql/plugin-explorer/dist/style.css",
  "react.js": "react/umd/react.production.min.js",
  "react-dom.js": "react-dom/umd/react-dom.production.min.js",
};

const work = fs.mkdtempSync(path.join(os.tmpdir(), "graphiql-"));
const installed = (...parts) => path.join(work, "node_modules", ...parts);
const bundled = (name) => new URL(`assets/bundled/${name}`, import.meta.url);
execFileSync("npm", ["install", "--prefix", work, "--ignore-scripts", "--legacy-peer-deps", ...packages], { stdio: "inherit" });

for (const [name, source] of Object.entries(files)) {
  fs.writeFileSync(bundled(name), fs.readFileSync(installed(source), "utf8").replace(/^\/\/# sourceMappingURL=.*\n?/m, ""));
}

const holders = new Map(); // Licence text -> the packages under it.
const lock = JSON.parse(fs.readFileSync(path.join(work, "package-lock.json"), "utf8"));
for (const [folder, { license }] of Object.entries(lock.packages)) {
  const name = folder.split("node_modules/").pop();
  if (!name || name.startsWith("@types/")) continue;
  const file = fs.readdirSync(path.join(work, folder)).find((entry) => /^licen[cs]e/i.test(entry));
  const text = file ? fs.readFileSync(path.join(work, folder, file), "utf8") : `${license} licence; no text comes with the package.`;
  const key = text.replaceAll("\r", "").trim();
  holders.set(key, (holders.get(key) ?? new Set()).add(name));
}
const rule = "=".repeat(80);
const sections = [...holders].map(([text, names]) => `${rule}\n${[...names].join("\n")}\n${rule}\n\n${text}\n`);
const title = `The files beside this one are the prebuilt ${packages.slice(0, 4).join(", ")}.\n` +
  "These are the licences of those packages and of the packages and fonts that they are built from.\n";
fs.writeFileSync(bundled("LICENSES.txt"), [title, ...sections].join("\n"));
fs.rmSync(work, { recursive: true });
