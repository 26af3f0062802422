import { describe, expect, test } from "vitest";
import { createService } from "../../server/src/service";
import { hover, positionOf, relationsOf, rowsOf } from "./support";

const storeBuffering = (models, fence = "") => `//@ model ${models}
int x, y;
//@ thread
void a(void) { store(&x, 1, relaxed); ${fence} int r = load(&y, relaxed); }
//@ thread
void b(void) { store(&y, 1, relaxed); ${fence} int r = load(&x, relaxed); }
//@ forbidden: a.r == 0 && b.r == 0
`;

const COMMIT = `#include <libpmem.h>
int data, valid;
//@ thread
void publish(void) {
  data = 42;
  pmem_persist(&data, sizeof data);
  valid = 1;
  pmem_drain();
}
//@ after crash: valid ==> data == 42
`;

const ARM_LOAD_BUFFERING = `AArch64 ring
{ 0:X1=p; 0:X3=q; 1:X1=q; 1:X3=p; }
 P0           | P1          ;
 LDR W0,[X1]  | LDR W0,[X1] ;
 EOR W2,W0,W0 | CBZ W0,out  ;
 ADD W2,W2,#3 | MOV W2,#3   ;
 STR W2,[X3]  | STR W2,[X3] ;
              | out:        ;
exists (0:X0=3 /\\ 1:X0=3)
`;

const ASSEMBLY = `        .data
x:      .long 0
y:      .long 0
        .text
#@ thread
a:      movl $1, x(%rip)
        lock orq $0, (%rsp)
        movl y(%rip), %eax
        ret
#@ thread
b:      movl $1, y(%rip)
        mfence
        movl x(%rip), %eax
        ret
#@ forbidden: a.rax == 0 && b.rax == 0
`;

describe("on a load", () => {
  test("lists the values and their lines", () => {
    expect(rowsOf(hover(storeBuffering("tso"), "load(&y"))).toEqual([
      "Value | From",
      "0 | the initial value",
      "1 | line 6",
    ]);
  });

  test("has a column for each model", () => {
    const text = `//@ model tso, armv8
int note, ready;
//@ thread a: note = -7; ready = 1;
//@ thread b: if (ready) { int r = note + 0; }`;
    expect(rowsOf(hover(text, "note +"))).toEqual([
      "Value | From | tso | armv8",
      "-7 | line 3 | yes | yes",
      "0 | the initial value | no | yes",
    ]);
  });

  test("includes the values on which a spin loop goes round", () => {
    const text = `int turn;
//@ thread a: store(&turn, 1, relaxed); store(&turn, 2, relaxed);
//@ thread b: while (load(&turn, relaxed) != 2) {}`;
    expect(rowsOf(hover(text, "load")).slice(1)).toEqual([
      "0 | the initial value",
      "1 | line 2",
      "2 | line 2",
    ]);
  });

  test("tells locations apart, and names pointers", () => {
    const text = `struct node { struct node *next; } last, first = {&last};
//@ thread a: for (struct node *n = &first; n; n = n->next) {}`;
    expect(rowsOf(hover(text, "n->next")).slice(1).sort()).toEqual([
      "first.next | &last | the initial value",
      "last.next | NULL | the initial value",
    ]);
  });

  test("says where a heap block comes from", () => {
    const text = `int *slot;
//@ thread a: store(&slot, malloc(4), release);
//@ thread b: int *p = load(&slot, acquire);`;
    expect(rowsOf(hover(text, "load"))).toContain("&heap1 | line 2");
    expect(hover(text, "load")).toContain("Allocated: `heap1` on line 2.");
  });

  test("in recovery, says what survived", () => {
    const text = `${COMMIT}//@ recovery: if (valid) { int seen = data + 0; }`;
    expect(rowsOf(hover(text, "data + 0", { path: "a.c" })).slice(1)).toEqual([
      "42 | across a crash, line 5",
    ]);
  });

  test("says where no execution gets to it", () => {
    const text = "int x, y;\n//@ thread a: if (x) { int r = y + 0; }";
    expect(hover(text, "y + 0")).toContain("no execution");
  });

  test("works in assembly and litmus tests", () => {
    expect(rowsOf(hover(ASSEMBLY, "movl y", { path: "a.s" }))).toContain("1 | line 11");
    expect(rowsOf(hover(ARM_LOAD_BUFFERING, "LDR W0,[X1] ;", { path: "a.litmus" }))).toContain(
      "3 | line 7",
    );
  });
});

describe("on a claim", () => {
  test("marks the outcomes that SC does not allow", () => {
    expect(rowsOf(hover(storeBuffering("tso"), "forbidden"))).toEqual([
      "a.r | b.r",
      "0 | 0 | breaks the claim; not under SC",
      "0 | 1",
      "1 | 0",
      "1 | 1",
    ]);
  });

  test("compares models in one table", () => {
    const text = `//@ model rc11, tso, armv8, riscv
int note, ready;
//@ thread a: store(&note, 7, relaxed); store(&ready, 1, relaxed);
//@ thread b: int r = load(&ready, relaxed); int n = load(&note, relaxed);
//@ allowed: b.r == 1 && b.n == 0`;
    const markdown = hover(text, "b.r ==");
    expect(rowsOf(markdown)).toContain(
      "1 | 0 | yes | no | yes | yes | meets the claim; not under SC",
    );
    expect(markdown).toContain("Why `tso` rules out");
    expect(rowsOf(hover(text, "armv8"))).toContain(
      "allowed, line 5 | holds | fails | holds | holds",
    );
  });

  test.each([
    ["sc", "sequential-consistency"],
    ["tso", "global-order"],
    ["rc11", "seq-cst"],
    ["armv8", "ordered-before"],
    ["riscv", "global-memory-order"],
  ])("quotes the axiom of %s, and walks the cycle", (model, axiom) => {
    const markdown = hover(storeBuffering(model, "fence(seq_cst);"), "forbidden");
    expect(markdown).toMatch(new RegExp(`\`\`\`cat\nacyclic .* as ${axiom}\n\`\`\``));
    expect(markdown).toContain("`a` reads `y` = `0` on line 4, which misses");
    expect(relationsOf(markdown).filter((relation) => relation === "fr")).toHaveLength(2);
  });

  test("finds a broken coherence, and a broken atomicity", () => {
    const backwards = `//@ model tso
int x;
//@ thread a: x = 1;
//@ thread b: int r = x; int s = x;
//@ forbidden: b.r == 1 && b.s == 0`;
    expect(hover(backwards, "forbidden")).toContain("the axiom `coherence`");
    const lost = `//@ model armv8
int n;
//@ thread a: fetch_add(&n, 1, relaxed);
//@ thread b: fetch_add(&n, 1, relaxed);
//@ always: n == 2`;
    expect(hover(lost, "always")).toContain("the axiom `atomicity`");
  });

  test("explains a cycle of dependencies, by their own kinds", () => {
    const markdown = hover(ARM_LOAD_BUFFERING, "exists", { path: "a.litmus" });
    expect(markdown).toContain("the condition is never true");
    expect(relationsOf(markdown).sort()).toEqual(["ctrl", "data", "rf", "rf"]);
  });

  test("keeps a cycle that has a step with no base relation", () => {
    const text = `//@ model early.cat
int x;
//@ thread a: x = 1; int r = x;
//@ forbidden: a.r == 0`;
    const files = { "early.cat": "irreflexive (IW * (W \\ IW)); po; rf^-1 as fresh" };
    const markdown = hover(text, "forbidden", { files });
    expect(markdown).toContain("`x` starts as `0`, which is ordered before step 2");
    expect(relationsOf(markdown).slice(1)).toEqual(["po", "rf^-1"]);
  });

  test("blames no axiom for what the code cannot do", () => {
    const markdown = hover("int x;\n//@ thread a: x = 1;\n//@ allowed: x == 2", "allowed");
    expect(markdown).toContain("The code alone");
    expect(markdown).not.toContain("axiom");
  });

  test("quotes a model of the user's", () => {
    const files = { "mine.cat": '"mine"\nacyclic po | rf | co | fr as one-at-a-time\n' };
    const markdown = hover(storeBuffering("mine.cat"), "forbidden", { files });
    expect(markdown).toContain("the axiom `one-at-a-time` (line 2 of `mine.cat`)");
  });

  test("lists the crash states", () => {
    const text = COMMIT.replace("pmem_persist", "pmem_flush");
    expect(rowsOf(hover(text, "after crash", { path: "a.c" }))).toEqual([
      "valid | data",
      "0 | 0",
      "0 | 42",
      "1 | 0 | breaks the claim; out of order",
      "1 | 42",
    ]);
  });

  test("shows the cycle that breaks robustness", () => {
    const markdown = hover(`${storeBuffering("tso")}//@ robust`, "robust");
    expect(relationsOf(markdown).sort()).toEqual(["fr", "fr", "po", "po"]);
  });

  test("keeps the marked rows of a long table", () => {
    const text = "int x;\n//@ thread a: x = choose(1, 100);\n//@ forbidden: x == 77";
    const markdown = hover(text, "forbidden");
    expect(rowsOf(markdown)).toContain("77 | breaks the claim");
    expect(markdown).toContain("And 68 more.");
  });

  test("answers under the models that can, where one cannot", () => {
    const markdown = hover(storeBuffering("tso, armv8", "mfence();"), "forbidden");
    expect(markdown).toContain("Under `tso` the claim holds");
    expect(markdown).toContain("no answer under `armv8`");
  });
});

describe("on a fence or flush", () => {
  test("lists just the outcomes that would appear", () => {
    const markdown = hover(storeBuffering("tso", "mfence();"), "mfence");
    expect(rowsOf(markdown)).toEqual(["a.r | b.r", "0 | 0 | breaks the claim on line 7"]);
    expect(markdown).toContain("The claim on line 7 would fail");
  });

  test("lists the crash states that would appear, or says that none would", () => {
    expect(rowsOf(hover(COMMIT, "pmem_persist", { path: "a.c" })).slice(1)).toEqual([
      "1 | 0 | breaks the claim on line 10",
    ]);
    expect(hover(COMMIT, "pmem_drain", { path: "a.c" })).toContain("no new outcome or crash state");
  });

  test("takes a helper's fence from one caller only", () => {
    const text = `int data, valid;
void persist(int *p) { clwb(p); sfence(); }
//@ thread
void a(void) { data = 1; persist(&data); valid = 1; persist(&valid); }
//@ after crash: valid ==> data`;
    expect(hover(text, "persist(&data)")).toContain("would fail");
    expect(hover(text, "persist(&valid)")).toContain("no new fault");
    expect(hover(text, "sfence")).toContain("would fail");
  });

  test("names a fault that needs no claim", () => {
    const text = `int note, ready;
//@ thread a: note = 1; fence(release); store(&ready, 1, relaxed);
//@ thread b: if (load(&ready, acquire)) { int r = note; }`;
    expect(hover(text, "fence(")).toContain("`data-race`");
  });

  test.each(["mfence", "lock orq"])("works on %s in assembly", (fence) => {
    expect(rowsOf(hover(ASSEMBLY, fence, { path: "a.s" }))).toContain(
      "0 | 0 | breaks the claim on line 15",
    );
  });
});

describe("every hover", () => {
  const ENDLESS = `//@ model tso, sc
//@ unroll 2
int x;
//@ thread a: for (int i = choose(0, 5); i < 5; i++) { x = x + 1; mfence(); }
//@ forbidden: x == 5`;

  test.each(["x + 1", "mfence", "forbidden", "tso"])("on %s says that it was cut", (needle) => {
    expect(hover(ENDLESS, needle)).toMatch(/Incomplete: .*`unroll` 2/);
  });

  test("gives no reason for what a cut search did not find", () => {
    expect(hover(ENDLESS, "forbidden")).toContain("undecided");
    expect(hover(ENDLESS, "forbidden")).not.toContain("rules out");
  });

  test("is absent from other text, and from a file that cannot be read or run", () => {
    expect(hover(storeBuffering("tso"), "int x")).toBeUndefined();
    expect(hover(`${storeBuffering("tso")}}`, "forbidden")).toBeUndefined();
    expect(hover("int x; int f(void) { return x + 0; }", "x + 0")).toBeUndefined();
  });

  test.each(["\r\n", "\r"])("is the same with line ends of %j", (end) => {
    const text = storeBuffering("sc");
    expect(hover(text.replaceAll("\n", end), "forbidden")).toBe(hover(text, "forbidden"));
  });

  test("keeps the user's text from becoming markup", () => {
    const name = "`[a](b)<img>|.cat";
    const model = "acyclic po | rf | co | fr (*\n```\n[c](d) *) as order\n";
    const options = { files: { [name]: model }, models: [name] };
    const markdown = hover(storeBuffering("sc"), "forbidden", options);
    const outside = markdown.replace(/^````cat\n[^]*?\n````$/m, "");
    expect(outside).not.toContain("[c]");
    expect(outside).toContain("\\[a\\](b)\\<img\\>\\|");
    expect(outside).not.toMatch(/(?<!\\)[<[]/);
  });

  test("follows the text, the settings and the headers, and forgets a cancelled search", () => {
    const files = { "value.h": "#define VALUE 5" };
    const service = createService({ readFile: (name) => files[name] });
    const text = '#include "value.h"\nint x;\n//@ thread a: x = VALUE;\n//@ always: x > 0';
    const ask = (source, options = {}) =>
      service.hover({ path: "a.c", text: source }, positionOf(text, "always"), options).markdown;
    expect(ask(text, { isCancelled: () => true })).toContain("cancelled");
    expect(rowsOf(ask(text))).toEqual(["x", "5"]);
    files["value.h"] = "#define VALUE 6";
    expect(rowsOf(ask(text))).toEqual(["x", "6"]);
    expect(ask(text, { models: ["tso"] })).toContain("`tso`");
    expect(rowsOf(ask(text.replace("= VALUE", "= 12345")))).toEqual(["x", "12345"]);
  });
});
