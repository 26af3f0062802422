// `npm run bench -- limits` has the time and memory that these refusals take.
import { expect, test } from "vitest";
import { checkStatus, Status } from "../server/src/report/status";
import { decode } from "../server/src/source/encoding";
import { check } from "./support/check";
import { OVERSIZE } from "./support/oversize.mjs";

test.each(OVERSIZE)("past the limit on %s, the refusal names it", (_what, make, refusal) => {
  const files = make();
  const [[path, text]] = Object.entries(files);
  const { problem } = text.length > 2 ** 25 ? decode(Buffer.from(text)) : {};
  if (problem) return expect(problem).toMatch(refusal);
  const report = check(text, { path, files });
  expect([Status.Refused, Status.Incomplete]).toContain(checkStatus(report));
  expect(report.diagnostics[0].message).toMatch(refusal);
});

test("a huge name, or a condition of many terms, is within the limits", () => {
  const misspelt = `int main(void) { ${"a".repeat(200_000)} = 1; }`;
  expect(check(misspelt, { path: "a.c" }).diagnostics[0].message).toMatch(/^unknown name/);
  const litmus = `X86 t\n{}\nP0;\nMOV [x],$1;\nexists (${"x=1 /\\ ".repeat(20_000)}true)`;
  expect(check(litmus, { path: "a.litmus" }).runs[0].observation).toBe("always");
});
