import { readFileSync, writeFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { checkStatus } from "../server/src/report/status";
import { createService } from "../server/src/service";
import { IGNORABLE_CODES } from "../server/src/source/diagnostic";
import { project } from "./cli/support";
import { check } from "./support/check";

const places = (list = []) => list.map(({ code, range }) => `${code} ${range.start.line + 1}`);
const holds = (report) => report.runs[0].claims.map((claim) => claim.holds);
const fix = (text, options) => createService().fix({ path: "a.fence", text }, options);

function found(text, options) {
  const report = check(text, { repair: false, ...options });
  return { shown: places(report.diagnostics), ignored: places(report.ignored) };
}

const page = readFileSync(new URL("../docs/diagnostics.md", import.meta.url), "utf8");
const examples = [...page.matchAll(/^## `([a-z-]+)`$[^]*?^```c\n([^]*?)^```$/gm)]
  .map(([, code, text]) => ({ code, text }))
  .filter(({ code }) => IGNORABLE_CODES.includes(code));

test.each(examples)("$code can be ignored where it is shown", ({ code, text }) => {
  const place = `${code} ${text.split("\n").findIndex((line) => line.endsWith("// here")) + 1}`;
  const options = { hints: true, repair: false };
  const before = check(text, options);
  const after = check(text.replace("// here", `//@ ignore ${code}`), options);
  expect(places(after.ignored)).toContain(place);
  expect(places(after.diagnostics)).not.toContain(place);
  expect(places(after.diagnostics).join()).not.toContain("unused-ignore");
  const failing = (report) =>
    report.runs.flatMap((run) => run.claims.map((c) => c.holds === false));
  expect(failing(after)).toEqual(failing(before));
});

const racy = (reader) => `int hits;
//@ thread a: hits = 1;
//@ thread
void b(void) {
${reader}
}
`;

describe("the line that it covers", () => {
  test.each([
    ["after code", "int n = hits; //@ ignore data-race"],
    ["in capitals", "int n = hits; // @ IGNORE Data-Race"],
    ["before code", "/*@ ignore data-race */ int n = hits;"],
    ["above code", "//@ ignore data-race: only a statistic\nint n = hits;"],
    ["above comments", "//@ ignore data-race\n\n// why\n/* and\nhow */\nint n = hits;"],
    ["in a block", "/*@\n * ignore data-race\n */\nint n = hits;"],
  ])("%s", (_name, reader) => {
    for (const newline of ["\n", "\r\n", "\r"]) {
      const { shown, ignored } = found(racy(reader).replaceAll("\n", newline));
      expect([shown, ignored.length]).toEqual([[], 1]);
    }
  });

  test("after code, it does not reach the next line", () => {
    const { shown } = found(racy("int n; //@ ignore data-race\nn = hits;"));
    expect(shown).toEqual(["unused-ignore 5", "data-race 6"]);
  });

  test.each([
    "//@ ignore impossible-invariant\n//@ always: x == 2",
    "//@ always: x == 2 //@ ignore impossible-invariant",
    "/*@ always: x == 2 //@ ignore impossible-invariant\n observe x */",
    "/*@ observe x\n ignore impossible-invariant\n always:\n x == 2 */",
  ])("a claim: %j", (claim) => {
    const report = check(`int x;\n//@ thread a: x = 1;\n${claim}\n`);
    expect([report.diagnostics, report.ignored.length, holds(report)]).toEqual([[], 1, [false]]);
  });

  test.each(["#", "//"])("assembly, after %s", (mark) => {
    const text = (store) =>
      `#@ model px86\n.data\nx: .quad 0\ny: .quad 0\n.text\n#@ thread\nw:\n${store}\n` +
      "movq $1, y(%rip)\nret\n#@ after crash: y ==> x\n";
    const ignore = `${mark}@ ignore missing-flush`;
    const at = (store) => found(text(store), { path: "a.s" });
    expect(at(`movq $1, x(%rip) ${ignore}`)).toEqual({ shown: [], ignored: ["missing-flush 8"] });
    expect(at(`${ignore}\nmovq $1, x(%rip)`)).toEqual({ shown: [], ignored: ["missing-flush 9"] });
  });

  test("a header's fault is ignored there, or at one call", () => {
    const header = (remark) => `int hits;\nint peek(void) { return hits; } ${remark}\n`;
    const text = (remark) =>
      `#include "h.h"\n//@ thread a: hits = 1;\n//@ thread b: peek(); ${remark}\n//@ thread c: peek();\n`;
    const ignore = "//@ ignore data-race";
    expect(found(text(""), { files: { "h.h": header(ignore) } }).shown).toEqual([]);
    expect(found(text(ignore), { files: { "h.h": header("") } })).toEqual({
      shown: ["data-race 4"],
      ignored: ["data-race 3"],
    });
  });
});

describe("what it cannot hide", () => {
  test.each([
    ["incomplete", /cannot be ignored/],
    ["unsupported", /cannot be ignored/],
    ["syntax", /cannot be ignored/],
    ["data-rase", /did you mean `data-race`/],
    ["", /expected the code/],
  ])("`ignore %s` is refused", (code, message) => {
    const { diagnostics } = check(racy(`int n = hits; //@ ignore ${code}`));
    expect(diagnostics).toMatchObject([
      { code: "syntax", message: expect.stringMatching(message) },
    ]);
  });

  test("JSDoc's tag is not ours", () => {
    const text = "/** @ignore */\nint x; // @ignore for now\n";
    expect(createService().isAnnotated({ path: "a.c", text })).toBe(false);
    expect(found(`${text}//@ thread a: x = 1;`).shown).toEqual([]);
  });

  test("another read that races with the same write", () => {
    expect(found(racy("int n = hits; //@ ignore data-race\nn = hits;"))).toEqual({
      shown: ["data-race 6"],
      ignored: ["data-race 5"],
    });
  });

  test("another reordering that breaks the same claim", () => {
    const text = `//@ model tso\nint x, y;
//@ thread a: x = 1; int r = y; //@ ignore forbidden-outcome
//@ thread b: y = 1; mfence(); int r = x;
int u, v;
//@ thread c: u = 1; int r = v;
//@ thread d: v = 1; mfence(); int r = u;
//@ forbidden: !a.r && !b.r || !c.r && !d.r`;
    expect(found(text)).toEqual({
      shown: ["forbidden-outcome 6"],
      ignored: ["forbidden-outcome 3"],
    });
  });

  const twoWrites = `//@ model px86
int a, b, done;
//@ thread
void save(void) {
  a = 1; //@ ignore missing-flush
  b = 1;
  done = 1;
}
//@ after crash: done ==> a && b
`;

  test("another lost write, which is all that `fix` mends", () => {
    expect(found(twoWrites)).toEqual({ shown: ["missing-flush 6"], ignored: ["missing-flush 5"] });
    const { text } = fix(twoWrites);
    expect(text).toMatch(/\(&b\)/);
    expect(text).not.toMatch(/\(&a\)/);
    const report = check(text);
    expect([checkStatus(report), holds(report)]).toEqual([0, [false]]);
    expect(fix(text).kind).toBe("clean");
    expect(fix(text, { tighten: true }).reason).toMatch(/an error is ignored/);
  });

  test("what lies past a failed assertion", () => {
    const text = `int x;
//@ thread
void t(void) {
  assert(x == 1); //@ ignore assertion
  assert(x == 2); //@ ignore assertion
  x = 3;
}
//@ forbidden: x == 3`;
    expect(found(text)).toEqual({
      shown: ["impossible-invariant 8"],
      ignored: ["assertion 4", "assertion 5"],
    });
    expect(checkStatus(check(text.replace("x == 3", "x == 4")))).toBe(0);
  });

  test.each([
    ["memory-error", "x = *(int *)0;"],
    ["assertion", "x = 1 / x;"],
  ])("a thread that %s ends leaves the claims open", (code, statement) => {
    const report = check(
      `int x;\n//@ thread a: ${statement} x = 3; //@ ignore ${code}\n//@ forbidden: x == 3\n//@ allowed: x == 3`,
    );
    expect([checkStatus(report), holds(report)]).toEqual([3, [null, null]]);
  });

  test("a recovery that ends at an ignored loss leaves the claims open", () => {
    const text = twoWrites
      .replace("  b = 1;\n", "")
      .replace(/\/\/@ after.*/, "//@ recovery: assert(!done || a);");
    expect(checkStatus(check(text))).toBe(0);
    expect(holds(check(`${text}//@ after crash: done ==> a`))).toEqual([null]);
  });

  test("a cut search, which does not call an `ignore` unused either", () => {
    const text = "//@ unroll 1\nint x;\n//@ thread a: for (;;) x++; //@ ignore data-race\n";
    expect(found(text).shown).toEqual(["incomplete 3"]);
  });
});

test("an ignored hint keeps its fence from `--tighten`, and is unused only if hints were sought", () => {
  const text =
    "//@ model tso\nint x;\n//@ thread\nvoid t(void) {\n  x = 1;\n  mfence(); //@ ignore redundant-fence\n}\n//@ always: x == 1\n";
  expect(fix(text, { tighten: true }).kind).toBe("clean");
  expect(fix(text.replace("//@ ignore", "//"), { tighten: true }).kind).toBe("repaired");
  const without = text.replace("mfence()", "x = 1");
  expect(found(without).shown).toEqual([]);
  expect(found(without, { hints: true }).shown).toEqual(["unused-ignore 6"]);
});

describe("the command", () => {
  test("passes, without saying that a failed claim holds; SARIF has the suppression", () => {
    const text =
      "int x;\n//@ thread a: x = 1;\n//@ ignore impossible-invariant: see the log\n//@ always: x == 2\n";
    const { run } = project({ "a.fence": text });
    expect(run("check", "a.fence")).toMatchObject({
      status: 0,
      stdout: "a.fence: no other fault found under rc11 (1 execution, 1 finding ignored)\n",
    });
    const { results } = JSON.parse(run("check", "--format", "sarif", "a.fence").stdout).runs[0];
    expect(results).toMatchObject([
      { suppressions: [{ kind: "inSource", justification: "see the log" }] },
    ]);
  });

  test("shards agree with a whole search", () => {
    const adders = [..."abcd"].map((t) => `//@ thread ${t}: for (int i = 0; i < 2; i++) n += 1;`);
    const text = `_Atomic int n; int late;\n${adders.join("\n")}
//@ thread e: if (n == 8) late = 1; //@ ignore data-race
//@ thread f: int r = late;
//@ thread g: int r = 0; //@ ignore deadlock\n`;
    const { json, run, at } = project({ "a.fence": text });
    const shards = [1, 2, 3].map((i) => json("check", "--shard", `${i}/3`, "a.fence"));
    expect(shards[0].files[0].runs[0].share.isWhole).toBe(false);
    expect(places(shards[0].files[0].diagnostics)).toEqual(["incomplete 1"]);
    const names = shards.map((shard, i) => {
      writeFileSync(at(`${i}.json`), JSON.stringify(shard));
      return `${i}.json`;
    });
    const [merged] = json("merge", ...names).files;
    expect(places(merged.diagnostics)).toEqual(["unused-ignore 8"]);
    expect(places(merged.ignored)).toEqual(["data-race 7"]);
    expect(run("merge", ...names).status).toBe(0);
  });
});
