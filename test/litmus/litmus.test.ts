import { describe, expect, test } from "vitest";
import { outcomesOf, problemsOf } from "../asm/support";
import { codesOf, runOf } from "../support/check";

const path = "test.litmus";

/** A test whose threads are lists of instructions. */
function table(header, init, threads, condition) {
  const height = Math.max(...threads.map((thread) => thread.length));
  const rows = Array.from({ length: height }, (_, row) =>
    threads.map((thread) => thread[row] ?? ""),
  );
  const lines = [threads.map((_, index) => `P${index}`), ...rows].map(
    (cells) => `${cells.join(" | ")} ;`,
  );
  return `${header}\n{ ${init} }\n${lines.join("\n")}\n${condition}\n`;
}

const observed = (text) => runOf(text, { path }).observation;

describe("the format", () => {
  test("headers, comments, a trailer and every line end", () => {
    const text = `X86 demo (Demo) "says { little"
      Cycle=Fre {Rfe}
      (* a remark (* inside another *) with { *)
      { x = 3; P0:EBX = 0x10 };
       P0 ;
       mov EAX,[x] (* loads | nothing else; *) ;
       LOCK; ADD [y],$2 ;
      locations [0:EBX;]
      ~exists (P0:EAX = 3 /\\ [y] != 2);
      << show 0 >>`;
    for (const end of ["\n", "\r\n", "\r"]) {
      expect(outcomesOf(text.replaceAll("\n", end), path)).toEqual(["0:EAX=3 0:EBX=16 y=2"]);
    }
  });

  test("keywords may be in capitals, which are still names where they are compared", () => {
    const ending = (final) => table("X86 t", "NOT=1", [["MOV [x],$1"], ["MOV EAX,[x]"]], final);
    const final = "LOCATIONS [x;]\nFILTER NOT 1:EAX=0\nForall (NOT=1 /\\ TRUE)";
    expect(outcomesOf(ending(final), path)).toEqual(["NOT=1 x=1"]);
    expect(observed(ending("~EXISTS (x=2 \\/ FALSE)"))).toBe("never");
  });

  test("keys come in herd7's order and spelling", () => {
    const text = table(
      "RISCV t",
      "",
      [["nop"], ["nop"]],
      "exists (z=0 /\\ 1:t0=0 /\\ 0:a0=0 /\\ a=0 /\\ 0:sp=0)",
    );
    expect(Object.keys(runOf(text, { path }).outcomes[0])).toEqual([
      "0:x2",
      "0:x10",
      "1:x5",
      "a",
      "z",
    ]);
  });

  test("every register of a test starts at 0", () => {
    expect(outcomesOf(table("RISCV t", "", [["addi x1,x2,1"]], "exists 0:x1=1"), path)).toEqual([
      "0:x1=1",
    ]);
  });

  test("a value prints in its declared type, and an address as its name", () => {
    const init = "uint32_t 0:X1; int *p = &v; 0:X9=p; int16_t a[2] = {1, -2};";
    const text = table(
      "AArch64 t",
      init,
      [["MOV W0,#-1", "MOV W1,#-1", "LDR X2,[X9]"]],
      "locations [a;]\nforall (0:X0=0xffffffff /\\ 0:X1=-1 /\\ 0:X2=v)",
    );
    expect(outcomesOf(text, path)).toEqual(["0:X0=-1 0:X1=4294967295 0:X2=v a[0]=1 a[1]=-2"]);
    expect(observed(text)).toBe("always");
  });

  test("`filter` drops executions and shows nothing", () => {
    const threads = [["movl $1,(x)"], ["movl (x),%eax", "movl (x),%ebx"]];
    expect(
      outcomesOf(table("X86_64 t", "", threads, "filter 1:rax=1\nexists 1:rbx=0"), path),
    ).toEqual(["1:rbx=1"]);
  });

  test("`=>` binds tighter than `/\\`, as in herd7", () => {
    expect(observed(table("X86 t", "", [["NOP"]], "exists x=1 /\\ y=1 => z=1"))).toBe("never");
  });

  test("calls, returns and symbolic registers", () => {
    const code = ["BL f", "BL f", "STR W0,[%r]", "B end", "f: ADD W0,W0,#2", "RET", "end:"];
    expect(outcomesOf(table("AArch64 t", "%r=x", [code], "exists x=4"), path)).toEqual(["x=4"]);
  });
});

describe("dependencies", () => {
  const armMessage = (between) =>
    table(
      "AArch64 t",
      "0:X1=x; 0:X2=y; 1:X1=x; 1:X2=y",
      [
        ["MOV W0,#1", "STR W0,[X1]", "STLR W0,[X2]"],
        ["LDR W0,[X2]", ...between, "LDR W4,[X1,W3,SXTW]"],
      ],
      "exists (1:X0=1 /\\ 1:X4=0)",
    );

  test.each([
    [["EOR W3,W0,W0"], "never"],
    [["MUL W3,W0,WZR"], "never"],
    [["CMP W0,#1", "CSEL W3,WZR,WZR,EQ"], "sometimes"],
    [["CBNZ W0,next", "next:"], "sometimes"],
    [["TST W0,#1", "B.VS next", "next: ISB"], "never"],
  ])("%j", (between, observation) => expect(observed(armMessage(between))).toBe(observation));
});

describe("pairs", () => {
  const writer = ["MOV X2,#1", "MOV X3,#1", "CASP X0,X1,X2,X3,[X9]"];
  const reading = (code, condition) =>
    observed(
      table("AArch64 t", "int64_t p[2]; 0:X9=p; 1:X9=p", [writer, code], `exists ${condition}`),
    );

  test("`LDXP` can tear, unless its `STXP` succeeds", () => {
    const code = ["LDXP X0,X1,[X9]", "STXP W5,X0,X1,[X9]"];
    expect(reading(code, "1:X0=1 /\\ 1:X1=0")).toBe("sometimes");
    expect(reading(code, "1:X0=1 /\\ 1:X1=0 /\\ 1:X5=0")).toBe("never");
  });
});

describe("Zacas", () => {
  test("of two racing `amocas`, exactly one succeeds", () => {
    const thread = (value) => [`li a1,${value}`, "amocas.w a0,a1,(s0)"];
    const text = table(
      "RISCV t",
      "0:s0=x; 1:s0=x",
      [thread(1), thread(-2)],
      "locations [x; 0:a0; 1:a0]",
    );
    expect(outcomesOf(text, path)).toEqual(["0:x10=-2 1:x10=0 x=-2", "0:x10=0 1:x10=1 x=1"]);
  });

  test("`.q` never sees mixed halves", () => {
    const threads = [
      ["li a2,1", "li a3,2", "amocas.q x0,a2,(s0)"],
      ["li a0,9", "amocas.q a0,x0,(s0)"],
    ];
    const text = table(
      "RISCV t",
      "int64_t p[2]; 0:s0=p; 1:s0=p",
      threads,
      "locations [1:a0; 1:a1]",
    );
    expect(outcomesOf(text, path)).toEqual(["1:x10=0 1:x11=0", "1:x10=1 1:x11=2"]);
  });

  test.each([
    ["amocas.w.rl", "never"],
    ["amocas.w", "sometimes"],
  ])("message passing through `%s`", (amocas, observation) => {
    const threads = [
      ["li a1,1", "sw a1,0(s0)", `${amocas} a0,a1,(s1)`],
      ["lw.aq a0,0(s1)", "lw a1,0(s0)"],
    ];
    const init = "0:s0=x; 0:s1=y; 1:s0=x; 1:s1=y";
    expect(observed(table("RISCV t", init, threads, "exists 1:a0=1 /\\ 1:a1=0"))).toBe(observation);
  });

  test("a failed `amocas` does not release", () => {
    const thread = ["li a1,1", "sw a1,0(s0)", "li a0,9", "amocas.w.aqrl a0,a1,(s1)"];
    const init = "0:s0=x; 0:s1=y; 1:s0=y; 1:s1=x";
    expect(observed(table("RISCV t", init, [thread, thread], "exists 0:a0=0 /\\ 1:a0=0"))).toBe(
      "sometimes",
    );
  });

  test("a misaligned one faults", () => {
    const text = table("RISCV t", "int64_t p[4]; 0:s0=p[1]", [["amocas.q a0,a2,(s0)"]], "");
    expect(codesOf(text, { path })).toEqual(["memory-error"]);
  });
});

describe("memory types", () => {
  const message = (header, store) =>
    table(
      `X86_64 t\n${header}`,
      "0:rax=1",
      [
        [store, "movl $1,(y)"],
        ["movl (y),%eax", "movl (x),%ebx"],
      ],
      "exists 1:rax=1 /\\ 1:rbx=0",
    );

  test.each([
    ["", "movl %eax,(x)", "tso", "never"],
    ["", "movnti %eax,(x)", "ex86", "sometimes"],
    ["MT=x:WC,y:WC", "movl %eax,(x)", "ex86", "sometimes"],
    ["MemoryType=x:UC, y:UC", "movl %eax,(x)", "ex86", "never"],
  ])("%s %s", (header, store, model, observation) => {
    expect(runOf(message(header, store), { path })).toMatchObject({ model, observation });
  });
});

describe("C", () => {
  const c = (bodies, condition, init = "") =>
    `C t\n{ ${init} }\n${bodies.map((body, index) => `P${index}(atomic_int* x, int* y) {\n${body}\n}`).join("\n")}\n${condition}`;

  test("the operation decides atomicity", () => {
    expect(codesOf(c(["*x = 1;", "int r = *x;"], ""), { path })).toEqual(["data-race"]);
    expect(codesOf(c(["atomic_store(y, 1);", "int r = atomic_load(y);"], ""), { path })).toEqual(
      [],
    );
  });

  test("a failed compare-exchange writes what it saw to `expected`", () => {
    const text = c(
      ["int r = atomic_compare_exchange_strong(x, y, 7); if (*y == 0) { int never = 1; }"],
      "locations [0:r; 0:never; y]",
      "x = 3",
    );
    expect(outcomesOf(text, path)).toEqual(["0:never=0 0:r=0 y=3"]);
  });

  test("an acquire does not order the other operand of its expression", () => {
    const writer = "*y = 1; atomic_store_explicit(x, 2, memory_order_release);";
    const reader = "int r = atomic_load_explicit(x, memory_order_acquire) + *y;";
    expect(observed(c([writer, reader], "exists 1:r=2"))).toBe("sometimes");
  });

  test("loops and arrays", () => {
    const text = c(
      ["int i = 0; while (i < 2) { y[i] = i + 5; i = i + 1; }"],
      "forall y={5,6}",
      "int y[2]",
    );
    expect(outcomesOf(text, path)).toEqual(["y[0]=5 y[1]=6"]);
  });

  test.each([
    ["int r = atomic_load(x) + atomic_load(y);", "unsupported", "no set order"],
    ["smp_mb();", "unsupported", "`smp_mb`"],
    ["atomic_load_explicit(x);", "syntax", "takes 2 arguments"],
    ["*x = missing;", "syntax", "`missing` is not declared"],
    [`*x = ${"(".repeat(5000)};`, "unsupported", "nested"],
  ])("refuses %.50s", (body, code, words) => {
    expect(problemsOf(c([body], ""), path)).toMatchObject([
      { code, message: expect.stringContaining(words) },
    ]);
  });
});

describe("refusals", () => {
  test.each([
    ["PPC t\n{}", "unsupported", "PPC"],
    ["AArch64 t\nVariant=vmsa\n{}", "unsupported", "Variant=vmsa"],
    [table("X86_64 t\nMT=x:WP", "", [["nop"]], ""), "unsupported", "MT=x:WP"],
    [
      table("AArch64 t", "", [["B end", "TLBI VMALLE1", "end:"]], ""),
      "unsupported",
      "TLBI VMALLE1",
    ],
    [table("AArch64 t", "", [["NOP"]], "exists fault(P0,x)"), "unsupported", "fault"],
    [table("AArch64 t", "", [["B nowhere"]], ""), "syntax", "nowhere"],
    [table("AArch64 t", "", [["ADD W0,W0,W77"]], ""), "syntax", "W77"],
    [table("AArch64 t", "0:Y1=x", [["NOP"]], ""), "syntax", "0:Y1"],
    [table("AArch64 t", "", [["NOP"]], "exists 3:X0=1"), "syntax", "3:X0"],
    [table("AArch64 t", "", [["NOP | NOP"]], ""), "syntax", ";"],
    [table("AArch64 t", "", [["NOP (* open"]], ""), "syntax", "(*"],
    [table("AArch64 t", "", [["NOP /* open"]], ""), "syntax", "/*"],
    [table("AArch64 t\n//@ model sc", "", [["NOP"]], ""), "unsupported", "model"],
    [table("AArch64 t", "", [["NOP"]], "(* @ unroll 2 *)"), "unsupported", "unroll"],
    ["", "syntax", ""],
  ])("%j", (text, code, at) => expect(problemsOf(text, path)).toMatchObject([{ code, at }]));

  test("no prefix of a test makes the reader throw", () => {
    const texts = [
      table(
        "RISCV t",
        "int *p = &x; 0:s0=p",
        [["L: lr.w.aq a0,0(s0)", "bnez zero,L"]],
        "locations [x;] exists ~(0:a0=1 \\/ true)",
      ),
      "C t\n{ [x] = 1 }\nP0(int* x) { if (*x > 0) { atomic_store(x, 2); } else ; }\nexists x=2",
    ];
    for (const text of texts) {
      for (let end = 0; end < text.length; end++) {
        expect(["syntax", "unsupported", undefined]).toContain(
          codesOf(text.slice(0, end), { path })[0],
        );
      }
    }
  });
});
