import { describe, expect, test, vi } from "vitest";
import { createService } from "../server/src/service";
import { SourceFile } from "../server/src/source/source-file";
import { check, codesOf, textAt } from "./support/check";

function applied(text, { edits }) {
  const file = new SourceFile("", text);
  return edits.reduceRight(
    (result, { range, newText }) =>
      result.slice(0, file.offset(range.start)) + newText + result.slice(file.offset(range.end)),
    text,
  );
}

const hintsOf = (text, options = {}) =>
  check(text, { hints: true, ...options }).diagnostics.filter(({ code }) =>
    /^redundant/.test(code),
  );

const hinted = (text, options = {}) => hintsOf(text, options).map((hint) => textAt(text, hint));

/** Also holds the result to checking clean, to matching its edits, and to being as tight as can be. */
function tightened(text, path = "test.fence") {
  const tighten = (source) => createService().fix({ path, text: source }, { tighten: true });
  const result = tighten(text);
  if (result.kind === "clean") return text;
  expect(result.fix.title).toContain("relative to the claims and assertions");
  expect(applied(text, result.fix)).toBe(result.text);
  expect(codesOf(result.text, { path, hints: true, advice: false })).toEqual([]);
  expect(tighten(result.text).kind).toBe("clean");
  return result.text;
}

const commit = (between, after = "") => `int data, valid, other[32];
//@ thread
void publish(void) {
  data = 42;
${between}
  valid = 1;${after}
}
//@ after crash: valid ==> data == 42
`;

describe("hints", () => {
  const TWICE = commit("  clwb(&data);\n  sfence();\n  mfence();\n  clwb(other);");

  test("name what can go by itself, each with a fix that leaves the file clean", () => {
    const hints = hintsOf(TWICE);
    expect(hints.map((hint) => [hint.code, hint.severity, textAt(TWICE, hint)])).toEqual([
      ["redundant-fence", "hint", "sfence()"],
      ["redundant-fence", "hint", "mfence()"],
      ["redundant-flush", "hint", "clwb(other)"],
    ]);
    for (const hint of hints) {
      expect(hint.message).toContain("relative to the claims and assertions");
      const text = applied(TWICE, hint.fixes[0]);
      expect(text).toBe(TWICE.replace(`  ${textAt(TWICE, hint)};\n`, ""));
      expect(codesOf(text)).toEqual([]);
    }
  });

  test("need asking for, a claim or an assertion, and a clean file", () => {
    expect(codesOf(TWICE)).toEqual([]);
    const unclaimed = TWICE.replace(/\/\/@ after.*/, "");
    expect(hinted(unclaimed)).toEqual([]);
    expect(hinted(`${unclaimed}//@ recovery: assert(!valid || data);`)).toHaveLength(3);
    expect(hinted(TWICE.replace("clwb(&data);", ""))).toEqual([]);
    const cut = commit("  flush(&data); sfence(); for (int i = 0; i < 9; i++) other[i] = 1;");
    expect(hinted(cut, { unroll: 2 })).toEqual([]);
  });

  test("hold under every model", () => {
    const text = (models) => `//@ model ${models}
int note, ready;
//@ thread
void a(void) { note = 1; fence(release); ready = 1; }
//@ thread b: int r = load(&ready, acquire); int n = note;
//@ forbidden: b.r && !b.n`;
    expect(hinted(text("tso"))).toEqual(["fence(release)"]);
    expect(hinted(text("tso, armv8"))).toEqual([]);
  });

  test("leave an `allowed` claim its verdict", () => {
    const text = `//@ model tso
int x, y;
//@ thread
void a(void) { x = 1; mfence(); int r = y; sfence(); }
//@ thread b: y = 1; mfence(); int r = x;
//@ allowed: a.r == 0 && b.r == 0`;
    expect(hinted(text)).toEqual(["sfence()"]);
  });

  test("keep a fence without which the file would get a model that it fails", () => {
    const text = `int x;
//@ thread
void a(void) { x = 1; mfence(); }
//@ thread b: x = 1;
//@ always: x == 1`;
    expect(hinted(text)).toEqual([]);
  });

  test("spare unreached code, side effects, and a helper that also waits", () => {
    const body =
      "  flush(&data);\n  if (other[0]) sfence();\n  int *p = other; clwb(p++); await();";
    expect(
      hinted(`int gate = 1;\nvoid await(void) { while (!gate) {} mfence(); }\n${commit(body)}`),
    ).toEqual(["mfence()"]);
  });

  test("say when time ran out", () => {
    // The header is read for the verdict, and again when the hints are looked for.
    const readHeader = vi.fn(() => "");
    const readFile = (name) => (name === "empty.h" ? readHeader() : undefined);
    const isCancelled = () => readHeader.mock.calls.length > 1;
    const document = { path: "a.fence", text: `#include "empty.h"\n${TWICE}` };
    const options = { hints: true, repair: false, advice: false, isCancelled };
    const report = createService({ readFile }).check(document, options);
    expect(report.diagnostics).toEqual([]);
    expect(report.runs[0].notes.join()).toContain("time ran out");
  });
});

describe("a removal leaves tidy text", () => {
  test.each([
    ["  other[0] = 1; sfence(); other[1] = 1;", "  other[0] = 1; other[1] = 1;"],
    ["  other[0] = 1; clwb(other); (void)sfence();", "  other[0] = 1;"],
    ["  sfence(); // why", "  // why"],
    ["\n  sfence();\n\n  other[0] = 1;", "\n  other[0] = 1;"],
    ["  if (data) {\n    clwb(other);\n    sfence();\n  }", ""],
    ["  if (data) {\n    // why\n    sfence();\n  }", "  if (data) {\n    // why\n  }"],
    ["  for (int i = 0; i < 32; i += 16)\n    clwb(&other[i]);", ""],
    ["  if (++other[0]) sfence();", "  if (++other[0]) {}"],
    ["  if (!data) other[0] = 1;\n  else sfence();", "  if (!data) other[0] = 1;"],
    [
      "  if (data) if (!data) other[0] = 1; else sfence(); else other[1] = 1;",
      "  if (data) if (!data) other[0] = 1; else {} else other[1] = 1;",
    ],
    ["  { goto end; end: sfence(); }", "  { goto end; end: ; }"],
    ["#define BOTH(p) clwb(p); sfence()\n  BOTH(other);", "#define BOTH(p) clwb(p); sfence()"],
    ['  asm volatile("sfence" ::: "memory");', ""],
  ])("%j", (before, after) => {
    const within = (code) => commit(`  flush(&data);${code && "\n"}${code}`);
    expect(tightened(within(before))).toBe(within(after));
  });

  test.each(["\r\n", "\r"])("with line ends of %j", (end) => {
    const [before, after] = ["\n  sfence();", ""].map((code) => commit(`  flush(&data);${code}`));
    expect(tightened(before.replaceAll("\n", end))).toBe(after.replaceAll("\n", end));
  });
});

describe("tighten", () => {
  test("removes only what can go together", () => {
    const text = commit("  clwb(&data);\n  clwb(&data);\n  sfence();\n  sfence();");
    expect(hinted(text)).toHaveLength(4);
    expect(tightened(text)).toBe(commit("  clwb(&data);\n  sfence();"));
  });

  test("removes a call, and does not gut its helper", () => {
    const helper = "void persist(int *p) { clwb(p); sfence(); }\n";
    const text = helper + commit("  flush(&data);", "\n  persist(&valid);");
    expect(tightened(text)).toBe(helper + commit("  flush(&data);"));
  });

  test("halves pmem_persist", () => {
    const text = (between) =>
      `#include <libpmem.h>\n${commit(between)}//@ after crash: valid ==> other[0]\n`;
    const both = "  pmem_persist(&data, 4);\n  other[0] = 1;\n  pmem_persist(other, 4);";
    expect(tightened(text(both), "a.c")).toBe(text(both.replace("persist", "flush")));
    const late = "  other[0] = 1; pmem_flush(other, 4); pmem_flush(&data, 4);\n  ";
    expect(tightened(text(`${late}pmem_persist(&valid, 4);`), "a.c")).toBe(
      text(`${late}pmem_drain();`),
    );
  });

  test("weakens orders, in the spelling that they have", () => {
    const lock = (take, count, give) => `#include <stdatomic.h>
atomic_int locked; int uses, total;
void add(void) {
  int unlocked = 0;
  while (!${take}) unlocked = 0;
  total++;
  __atomic_fetch_add(&uses, 1, ${count});
  ${give};
}
//@ thread a: add();
//@ thread b: add();
//@ always: total == 2`;
    const before = lock(
      "atomic_compare_exchange_strong(&locked, &unlocked, 1)",
      "__ATOMIC_ACQ_REL",
      "atomic_store_explicit(&locked, 0, memory_order_seq_cst)",
    );
    const after = lock(
      "atomic_compare_exchange_strong_explicit(&locked, &unlocked, 1, memory_order_acquire, memory_order_relaxed)",
      "__ATOMIC_RELAXED",
      "atomic_store_explicit(&locked, 0, memory_order_release)",
    );
    expect(tightened(before, "a.c")).toBe(after);
  });

  test("weakens a fence that it cannot remove, and leaves annotations alone", () => {
    const text = (order) => `int note, ready;
//@ thread
void a(void) { note = 1; fence(${order}); store(&ready, 1, relaxed); }
//@ thread b: mfence(); if (load(&ready, seq_cst)) assert(note);
//@ model rc11`;
    expect(tightened(text("seq_cst"))).toBe(text("release"));
  });

  test("leaves a file with no claim alone", () => {
    const text = commit("  sfence();").replace(/\/\/@ after.*/, "");
    expect(tightened(text)).toBe(text);
  });

  test("repairs first, and refuses what cannot be repaired", () => {
    const text = tightened(commit("  clwb(other);"));
    expect(text).not.toContain("clwb(other)");
    expect(text).toMatch(/(flush|clwb)\(&data\)/);
    const hopeless = { path: "a.fence", text: commit("  data = 0;") };
    expect(createService().fix(hopeless, { tighten: true }).kind).toBe("unrepaired");
  });
});

describe("in assembly", () => {
  const data = ".data\nnote: .long 0\nready: .long 0\n.text\n";

  test("x86", () => {
    const text = (between) =>
      `${data}#@ thread\na:\n\tmovl $1, note(%rip)\n${between}\tmovl $1, ready(%rip)\n\tret\n#@ after crash: ready ==> note\n`;
    const before = "\tclwb note(%rip); sfence; sfence\nnext:\tmfence\n\tlock orq $0, (%rsp)\n";
    expect(tightened(text(before), "a.s")).toBe(text("\tclwb note(%rip); sfence\nnext:\n"));
  });

  test("AArch64", () => {
    const addresses = "adr x0, note\nadr x1, ready";
    const text = (writer, reader) =>
      `${data}//@ thread\na:\n${addresses}\nmov w2, #1\n${writer}\nret\n//@ thread\nb:\n${addresses}\n${reader}\nret\n//@ forbidden: b.x2 == 1 && b.x3 == 0\n`;
    const before = text(
      "stlr    w2, [x0]\ndmb ish\nswpal w2, w4, [x1]",
      "ldr w2, [x1]\ndmb ish\nldar w3, [x0]",
    );
    const after = text(
      "str     w2, [x0]\nswpl w2, w4, [x1]",
      "ldr w2, [x1]\ndmb ishld\nldr w3, [x0]",
    );
    expect(tightened(before, "a.s")).toBe(after);
  });

  test("RISC-V", () => {
    const addresses = "la a0, note\nla a1, ready";
    const text = (suffix, fence) =>
      `${data}#@ thread\na:\n${addresses}\nli a2, 1\nsw a2, 0(a0)\namoswap.w${suffix} zero, a2, (a1)\nret\n#@ thread\nb:\n${addresses}\nlw a2, 0(a1)\nfence ${fence}\nlw a3, 0(a0)\nret\n#@ forbidden: b.a2 == 1 && b.a3 == 0\n`;
    expect(tightened(text(".aqrl", "rw,rw"), "a.s")).toBe(text(".rl", "r,r"));
  });
});
