// Every sample states its verdict in a comment: `Expect: holds`, a litmus test's observation, or
// `Expect: CODE, CODE`. A failing one must have a repair, unless the line ends in `(no repair)`.
import { readdirSync, readFileSync } from "node:fs";
import path from "node:path";
import { describe, expect, test } from "vitest";
import { readText } from "../server/src/cli/files";
import { createService } from "../server/src/index";

const folder = path.join(import.meta.dirname, "..", "samples");
const samples = readdirSync(folder, { recursive: true, encoding: "utf8" })
  .filter((name) => /\.(fence|c|cc|cpp|s|asm|litmus)$/i.test(name))
  .filter((name) => !name.startsWith("histories")) // Run natively, in test/history.
  .sort();

const service = createService({ readFile: readText });

const EXPECTATION = /^\s*(?:\/\/|#|;|\(\*) Expect: (.+?)( \(no repair\))?\s*(?:\*\))?$/m;

const codesOf = (diagnostics) => [...new Set(diagnostics.map((d) => d.code))].sort();
const faultsOf = (report) =>
  report.diagnostics.filter((d) => d.severity === "error" || d.severity === "warning");

describe.each(samples)("%s", (name) => {
  const file = path.join(folder, name);
  const document = { path: file, text: readFileSync(file, "utf8") };
  const [, verdict = "", noRepair] = EXPECTATION.exec(document.text) ?? [];
  const isObservation = ["never", "sometimes", "always"].includes(verdict);
  const codes = verdict === "holds" || isObservation ? [] : verdict.split(/,\s*/).sort();

  test("has the verdict that it states", () => {
    expect(verdict, "the sample's Expect line").not.toBe("");
    const hints = codes.some((code) => code.startsWith("redundant-"));
    const report = service.check(document, { repair: false, hints });
    const stated = report.diagnostics.filter((d) => codes.includes(d.code));
    expect(codesOf([...faultsOf(report), ...stated])).toEqual(codes);
    if (codes.length === 0) expect(report.runs).not.toEqual([]);
    if (isObservation) expect(report.runs.map((run) => run.observation)).toEqual([verdict]);
  });

  if (codes.length === 0) return;

  test(noRepair ? "has no repair" : "checks clean once repaired", () => {
    const result = service.fix(document);
    if (noRepair) return expect(result.kind).toBe("unrepaired");
    expect(result.kind, result.reason).not.toBe("unrepaired");
    const report = service.check({ path: file, text: result.text ?? document.text });
    expect(faultsOf(report).filter((d) => d.code !== "impossible-outcome")).toEqual([]);
  });
});
