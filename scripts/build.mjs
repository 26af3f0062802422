// Builds everything into dist/, or only the outputs that are named as arguments.
import { build } from "esbuild";
import { buildCommand } from "./build-command.mjs";
import { bundledText } from "./bundled-text.mjs";

/** Output name in dist/ to entry point. */
const NODE_ENTRIES = {
  extension: "client/src/extension.ts",
  history: "server/src/cli/history.ts",
  "history-worker": "server/src/cli/history-worker.ts",
  index: "server/src/index.ts",
  server: "server/src/lsp/main.ts",
  "server-process": "server/src/lsp/workers/process.ts",
  "server-worker": "server/src/lsp/workers/worker.ts",
};

const forNode = {
  outdir: process.env.FENCELINE_OUT ?? "dist",
  bundle: true,
  platform: "node",
  target: "node20",
  external: ["vscode"],
  // Its `main` cannot be bundled, and its formatter builds tables at start-up.
  alias: { "jsonc-parser": "jsonc-parser/lib/esm/impl/parser.js" },
  define: bundledText(),
  logLevel: "warning",
};

const chosen = process.argv.slice(2);
const isChosen = (name) => chosen.length === 0 || chosen.includes(name);

if (isChosen("webview")) {
  await build({
    entryPoints: { webview: "client/webview/main.tsx" },
    outdir: forNode.outdir,
    bundle: true,
    minify: true,
    target: "chrome122",
    logLevel: "warning",
  });
}
if (isChosen("cli")) await buildCommand(forNode);
const entryPoints = Object.entries(NODE_ENTRIES)
  .filter(([name]) => isChosen(name))
  .map(([name, source]) => ({ in: source, out: name }));
await build({ ...forNode, entryPoints });
