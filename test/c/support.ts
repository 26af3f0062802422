import { execFileSync, spawnSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { createService } from "../../server/src/service";
import { check, textAt } from "../support/check";

/** Only a gcc for x86-64 lays out types as we do. */
export const hasGcc = /^x86_64.*linux/.test(
  spawnSync("gcc", ["-dumpmachine"], { encoding: "utf8" }).stdout ?? "",
);

/** What the program prints. Throws if it does not compile, or fails. */
export function runWithGcc(text) {
  const folder = mkdtempSync(path.join(tmpdir(), "fenceline-"));
  try {
    const binary = path.join(folder, "program");
    const flags = ["-w", "-Wno-psabi", "-Wno-packed-bitfield-compat", "-fwrapv", "-pthread"];
    execFileSync("gcc", [...flags, "-xc", "-", "-o", binary, "-latomic", "-lm"], { input: text });
    return execFileSync(binary, { encoding: "utf8" });
  } finally {
    rmSync(folder, { recursive: true });
  }
}

function summary(text, { diagnostics }) {
  return diagnostics.map((diagnostic) => ({
    code: diagnostic.code,
    message: diagnostic.message,
    at: textAt(text, diagnostic),
    line: diagnostic.range.start.line + 1,
  }));
}

/** What reading alone reports. */
export function readingErrors(text, { path = "test.fence", files = {}, ...settings } = {}) {
  const service = createService({ readFile: (name) => files[name] });
  return summary(text, service.parse({ path, text }, settings));
}

export function findings(text, options = {}) {
  return summary(text, check(text, { repair: false, advice: false, ...options }));
}
