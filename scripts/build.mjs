import { build } from "esbuild";
import { buildCommand } from "./build-command.mjs";
import { bundledText } from "./bundled-text.mjs";

/** Output name in dist/ to entry point. */
const NODE_ENTRIES = {};

const forNode = {
  outdir: process.env.FENCELINE_OUT ?? "dist",
  bundle: true,
  platform: "node",
  target: "node20",
  external: ["vscode"],
  define: bundledText(),
  logLevel: "warning",
};

await build({
  entryPoints: { webview: "client/webview/main.tsx" },
  outdir: forNode.outdir,
  bundle: true,
  minify: true,
  target: "chrome122",
  logLevel: "warning",
});
await buildCommand(forNode);
await build({ ...forNode, entryPoints: NODE_ENTRIES });
