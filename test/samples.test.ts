// Every sample states its verdict, and those of its variants: see support/expectations.mjs.
import path from "node:path";
import { describe, expect, test } from "vitest";
import { readText } from "../server/src/cli/files";
import { createService } from "../server/src/index";
import { samplesIn } from "./support/expectations.mjs";

const samples = samplesIn(path.join(import.meta.dirname, "..", "samples")).filter(
  ({ name }) => !name.startsWith("histories"), // Run natively, in test/history.
);

const service = createService({ readFile: readText });

const codesOf = (diagnostics) => [...new Set(diagnostics.map((d) => d.code))].sort();
const faultsOf = (report) =>
  report.diagnostics.filter((d) => d.severity === "error" || d.severity === "warning");

function testExpectation(document, expectation) {
  const { codes, observation, hasRepair } = expectation;
  const defines = Object.fromEntries(expectation.defines.map((define) => define.split("=")));
  const variant = expectation.defines.map((define) => `${define} `).join("");

  test(`${variant}has the verdict that it states`, () => {
    const hints = codes.some((code) => code.startsWith("redundant-"));
    const report = service.check(document, { repair: false, hints, defines });
    const stated = report.diagnostics.filter((d) => codes.includes(d.code));
    expect(codesOf([...faultsOf(report), ...stated])).toEqual(codes);
    if (codes.length === 0) expect(report.runs).not.toEqual([]);
    if (observation) expect(report.runs.map((run) => run.observation)).toEqual([observation]);
  });

  if (codes.length === 0 || expectation.isRepairSlow) return;

  test(`${variant}${hasRepair ? "checks clean once repaired" : "has no repair"}`, () => {
    const result = service.fix(document, { defines });
    if (!hasRepair) return expect(result.kind).toBe("unrepaired");
    expect(result.kind, result.reason).not.toBe("unrepaired");
    const report = service.check({ ...document, text: result.text ?? document.text }, { defines });
    expect(faultsOf(report).filter((d) => d.code !== "impossible-outcome")).toEqual([]);
  });
}

describe.each(samples.map((sample) => [sample.name, sample]))("%s", (_name, sample) => {
  test("has one Expect line", () => {
    expect(sample.expectations.filter(({ defines }) => defines.length === 0)).toHaveLength(1);
  });
  for (const expectation of sample.expectations) {
    if (!expectation.isSlow) testExpectation(sample.document, expectation);
  }
});
