// `npm run editor` opens samples/ with the extension loaded.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { startCodeServer } from "./lib/code-server.mjs";
import { findOnPath, heading, main, root, statusOf } from "./lib/run.mjs";
import { installAndBuild, installEditor, packageExtension } from "./lib/setup.mjs";

const samples = path.join(root, "samples");
const firstFile = path.join(samples, "redo-log.c");

function interruption() {
  return new Promise((resolve) => {
    for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) process.on(signal, resolve);
  });
}

async function serveInBrowser() {
  installEditor();
  heading("Starting code-server, since `code` is not on the PATH");
  const interrupted = interruption();
  const home = mkdtempSync(path.join(tmpdir(), "fenceline-"));
  try {
    const server = await startCodeServer({ home, vsix: packageExtension(home) });
    console.log(`Open this address in a browser. Ctrl-C stops the editor.\n`);
    console.log(server.url(samples, { openFile: firstFile }));
    await interrupted;
    await server.stop();
  } finally {
    rmSync(home, { recursive: true, force: true, maxRetries: 3 });
  }
  return 0;
}

await main(() => {
  installAndBuild();
  const code = findOnPath("code");
  if (!code) return serveInBrowser();
  heading("Opening samples/ in VS Code");
  return statusOf(code, [`--extensionDevelopmentPath=${root}`, samples, firstFile]);
});
