import { build } from "esbuild";
import { bundledText } from "./bundled-text.mjs";

/** Output name in dist/ to entry point. */
const NODE_ENTRIES = {};

await build({
  entryPoints: NODE_ENTRIES,
  outdir: process.env.FENCELINE_OUT ?? "dist",
  bundle: true,
  platform: "node",
  target: "node20",
  external: ["vscode"],
  define: bundledText(),
  logLevel: "warning",
});
