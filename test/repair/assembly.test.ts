import { describe, expect, it } from "vitest";
import { expectRepair } from "./support";

const S = { path: "test.s" };
const COMMITTED = "after crash: commit == 1 ==> data == 42";
const DATA = "  .data\ndata: .long 0\ncommit: .long 0";

describe("x86", () => {
  it("flushes in AT&T syntax, in the file's columns", () => {
    const title = expectRepair(
      `#@ ${COMMITTED}
#@ thread
writer:
  movl    $42, data(%rip)  # the payload
+  clwb    data(%rip)
+  sfence
  movl    $1, commit(%rip)
  ret
${DATA}`,
      S,
    );
    expect(title).toBe("Insert clwb data(%rip) and sfence");
  });

  it("flushes through a register, in Intel syntax, and waits after the loop", () => {
    expectRepair(
      `#@ after crash: commit ==> ((int *)&cells)[0] && ((int *)&cells)[16]
\t.intel_syntax noprefix
#@ thread
writer:
\tlea\trdi, cells[rip]
\tmov\tecx, 2
1:\tmov\tDWORD PTR [rdi], 1
+\tclwb\tBYTE PTR [rdi]
\tadd\trdi, 64
\tdec\tecx
\tjnz\t1b
\tsfence
\tmov\tDWORD PTR commit[rip], 1
\tret
\t.data
cells: .zero 128
commit: .long 0`,
      S,
    );
  });

  it("writes NASM", () => {
    expectRepair(
      `;@ ${COMMITTED}
section .data
data: dd 0
commit: dd 0
section .text
;@ thread
writer:
    mov dword [rel data], 42 ; the payload
+    clwb [rel data]
+    sfence
    mov dword [rel commit], 1
    ret`,
      { path: "test.asm" },
    );
  });

  it("writes after a macro", () => {
    expectRepair(
      `#define SET(name, value) movl $0, %eax; movl $(value), name(%rip)
//@ ${COMMITTED}
//@ thread
writer:
  SET(data, 42)
+  clwb data(%rip)
+  sfence
  SET(commit, 1)
  ret
${DATA}`,
      { path: "test.S" },
    );
  });
});

describe("AArch64", () => {
  it("computes an address in a register that nobody needs, and asks for Armv8.2", () => {
    expectRepair(
      `//@ ${COMMITTED}
-  .arch armv8-a
+  .arch armv8.2-a
put:
  adrp x0, data
  mov w1, 42
  str w1, [x0, :lo12:data]
+  add x11, x0, :lo12:data
+  dc cvap, x11
+  dsb sy
  adrp x0, commit
  str w9, [x0, :lo12:commit]
  ret
//@ thread
writer:
  mov x10, x30
  mov w9, 1
  bl put
  mov x30, x10
  ret
${DATA}`,
      S,
    );
  });

  const messagePassing = (publish, receive) => `//@ forbidden: reader.w2 == 1 && reader.w3 == 0
//@ thread
writer:
  adr x0, data
  adr x1, commit
  mov w2, 1
  str w2, [x0]
${publish}
  ret
//@ thread
reader:
  adr x0, data
  adr x1, commit
${receive}
  ldr w3, [x0]
  ret
${DATA}`;

  it("strengthens a load and a store", () => {
    const text = messagePassing(
      "-  str w2, [x1]\n+  stlr w2, [x1]",
      "-  ldr w2, [x1]\n+  ldar w2, [x1]",
    );
    expect(expectRepair(text, S)).toBe("Change str to stlr and ldr to ldar");
  });

  it("strengthens atomics", () => {
    expectRepair(
      messagePassing(
        "-  stadd w2, [x1]\n+  staddl w2, [x1]",
        "-  swp wzr, w2, [x1]\n+  swpa wzr, w2, [x1]",
      ),
      S,
    );
  });

  it("uses barriers where the addressing has no stronger form", () => {
    expectRepair(
      messagePassing("+  dmb ishst\n  str w2, [x1, xzr]", "  ldr w2, [x1, xzr]\n+  dmb ishld"),
      S,
    );
  });
});

it("gives RISC-V a release bit and the lightest fence", () => {
  expectRepair(
    `#@ forbidden: reader.a2 == 1 && reader.a3 == 0
#@ thread
writer:
  la a1, commit
  li a2, 1
  sw a2, data, t0
-  amoswap.w zero, a2, (a1)
+  amoswap.w.rl zero, a2, (a1)
  ret
#@ thread
reader:
  lw a2, commit
+  fence r,r
  lw a3, data
  ret
${DATA}`,
    S,
  );
});
