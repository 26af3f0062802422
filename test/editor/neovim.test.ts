// A real Neovim, set up with the very lines that the manual gives.
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { ensureNeovim } from "../../scripts/lib/neovim.mjs";
import { root } from "../../scripts/lib/run.mjs";
import { FENCED, UNFENCED } from "../lsp/support";

const withEmoji = (text) => text.replace("flushopt(&price);", "/* 😀 */ $&");

test("Neovim gets a diagnostic, a hover and a quick fix, but no fix for an older text", () => {
  const home = mkdtempSync(path.join(tmpdir(), "fenceline-neovim-"));
  onTestFinished(() => rmSync(home, { recursive: true, force: true, maxRetries: 5 }));
  const write = (name, text, mode?) => writeFileSync(path.join(home, name), text, { mode });
  const manual = readFileSync(path.join(root, "docs", "other-editors.md"), "utf8");
  write("init.lua", /```lua\n([^]*?)```/.exec(manual)[1]);
  write("fenceline", '#!/bin/sh\nexec "$FENCELINE_NODE" "$FENCELINE_CLI" "$@"\n', 0o755);
  write("a.fence", withEmoji(UNFENCED));

  const script = "lua dofile(vim.env.FENCELINE_SCRIPT)";
  const args = ["--headless", "-n", "-i", "NONE", "-u", "init.lua", "a.fence", "-c", script];
  const folders = ["CONFIG", "DATA", "STATE", "CACHE"].map((kind) => [`XDG_${kind}_HOME`, home]);
  const output = execFileSync(ensureNeovim(), args, {
    cwd: home,
    encoding: "utf8",
    stdio: "pipe",
    timeout: 200_000,
    env: {
      ...process.env,
      ...Object.fromEntries(folders),
      PATH: `${home}${path.delimiter}${process.env.PATH}`,
      FENCELINE_NODE: process.execPath,
      FENCELINE_CLI: path.join(root, "dist", "cli.js"),
      FENCELINE_SCRIPT: path.join(import.meta.dirname, "neovim.lua"),
    },
  });

  const edited = (text) => `// edited\n${withEmoji(text).trimEnd()}`;
  expect(JSON.parse(output)).toEqual({
    diagnostic: { code: "missing-persist-fence", text: "flushopt(&price)" },
    hover: expect.stringMatching(/250[^]*after a crash at any point/),
    refusal: expect.stringContaining("was not applied"),
    afterOldFix: edited(UNFENCED),
    title: expect.stringContaining("sfence"),
    afterFix: edited(FENCED),
  });
});
