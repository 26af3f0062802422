import { expect, test } from "vitest";
import { createService } from "../../server/src/service";

const service = createService();
const at = (text) => ({ path: "a.fence", text });
const knownOf = (text) => ({
  report: service.check(at(text), { drawings: true }),
  inlayHints: service.inlayHints(at(text)),
});

const LOG = `int data, commit;

void save(void) {
  data = 42;
  clwb(&data);
  commit = 1;
}
//@ thread writer: save();
//@ after crash: commit ==> data == 42
`;
const MENDED = LOG.replace("  commit = 1;", "  sfence();\n  commit = 1;");

const EDITS = [
  ["a comment at the top", (text) => `// A log.\n\n${text}`],
  ["a comment between two writes", (text) => text.replace("  clwb", "  // Flush it.\n  clwb")],
  ["a trailing remark", (text) => text.replace("42;", "42; // the payload")],
  ["a blank line taken out", (text) => text.replace("\n\n", "\n")],
];

test.each(EDITS)("after %s, what is carried over is what a new search gives", (_, edit) => {
  for (const text of [LOG, MENDED]) {
    const moved = service.carryOver(knownOf(text), text, at(edit(text)));
    const fresh = knownOf(edit(text));
    expect(moved.report).toEqual(fresh.report);
    expect(moved.inlayHints.map(({ label }) => label)).toEqual(
      fresh.inlayHints.map(({ label }) => label),
    );
  }
});

test("a clean file is carried over when all of it is indented anew", () => {
  const wider = MENDED.replace(/^ +/gm, "\t\t");
  expect(service.carryOver(knownOf(MENDED), MENDED, at(wider)).report).toEqual(
    knownOf(wider).report,
  );
});

test.each([
  ["a value", (text) => text.replace("data = 42;", "data = 43;")],
  ["a claim", (text) => text.replace("== 42", "== 0")],
  ["the model", (text) => `//@ model tso\n${text}`],
  ["a comment that swallows code", (text) => text.replace("  sfence", "  // sfence")],
  ["the syntax", (text) => text.replace("sfence();", "sfence()")],
])("nothing is carried over an edit of %s", (_, edit) => {
  expect(service.carryOver(knownOf(MENDED), MENDED, at(edit(MENDED)))).toBeUndefined();
});
