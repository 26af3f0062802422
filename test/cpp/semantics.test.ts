import { execFileSync, spawnSync } from "node:child_process";
import { mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { describe, expect, test } from "vitest";
import { findings } from "../c/support";

const folder = new URL("programs/", import.meta.url);
const hasCompiler = /^x86_64.*linux/.test(
  spawnSync("g++", ["-dumpmachine"], { encoding: "utf8" }).stdout ?? "",
);

function runNatively(text) {
  const scratch = mkdtempSync(path.join(tmpdir(), "fenceline-"));
  try {
    const binary = path.join(scratch, "program");
    const flags = ["-std=c++20", "-w", "-pthread", "-xc++", "-", "-o", binary, "-latomic"];
    execFileSync("g++", flags, { input: text });
    execFileSync(binary);
  } finally {
    rmSync(scratch, { recursive: true });
  }
}

describe.each(readdirSync(folder))("%s", (name) => {
  const text = readFileSync(new URL(name, folder), "utf8");

  test("gets to the end of main with every assertion true", () => {
    const failingLast = text.replace(/\}\s*$/, 'assert(!"the end"); }');
    expect(findings(failingLast, { path: name })).toMatchObject([{ at: 'assert(!"the end")' }]);
    expect(findings(text, { path: name })).toEqual([]);
  });

  test.skipIf(!hasCompiler)("does so under g++ too", () => {
    expect(() => runNatively(text)).not.toThrow();
  });
});
