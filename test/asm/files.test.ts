import { describe, expect, test } from "vitest";
import { runOf, spell } from "../support/check";
import { outcomesOf, problemsOf } from "./support";

const storeBuffering = (fence) => `
#@ observe left.eax, right.eax
#@ thread
left:
  movl $1, x(%rip)
  ${fence}
  movl y(%rip), %eax
#@ thread
right:
  movl $1, y(%rip)
  ${fence}
  movl x(%rip), %eax
  .data
x: .long 0
y: .long 0
`;

describe("memory order", () => {
  const bothZero = "left.eax=0 right.eax=0";

  test("a snippet's thread ends where the next begins", () => {
    expect(outcomesOf(storeBuffering(""))).toContain(bothZero);
  });

  test.each(["mfence", "lock orq $0, (%rsp)"])("`%s` keeps a store before a load", (fence) => {
    expect(outcomesOf(storeBuffering(fence))).toHaveLength(3);
  });

  test.each(["\r\n", "\r"])("line ends %j change nothing", (end) => {
    const text = storeBuffering("");
    expect(outcomesOf(text.replaceAll("\n", end))).toEqual(outcomesOf(text));
  });

  test.each([
    ["incl", ["n=1", "n=2"]],
    ["lock incl", ["n=2"]],
  ])("`%s` from two threads", (increment, outcomes) => {
    const thread = (name) => `#@ thread\n${name}: ${increment} n(%rip)\n ret\n`;
    expect(outcomesOf(`#@ observe n\n${thread("a")}${thread("b")}.comm n,4,4`)).toEqual(outcomes);
  });

  test("a spin on a flag ends, and acquires", () => {
    const text = (load) => `
      //@ observe reader.w0
      //@ thread
      writer: adr x1, data; mov w2, #42; str w2, [x1]; add x1, x1, #4; stlr w2, [x1]; ret
      //@ thread
      reader: adr x1, flag
      1: ${load} w2, [x1]; cbz w2, 1b; ldr w0, [x1, #-4]; ret
      .data
      data: .word 0
      flag: .word 0`;
    expect(runOf(text("ldar"), { path: "test.s" }).complete).toBe(true);
    expect(outcomesOf(text("ldar"))).toEqual(["reader.w0=42"]);
    expect(outcomesOf(text("ldr"))).toEqual(["reader.w0=0", "reader.w0=42"]);
  });
});

describe("persistency", () => {
  const crashesOf = (text) => spell(runOf(text, { path: "test.s" }).crashOutcomes);
  const torn = "a=0 b=1";
  const anchored = (between, annotation = "") => `
    //@ model parmv8
    //@ observe a, b
    ${annotation}
    //@ thread
    t: adrp x0, .LANCHOR0; add x0, x0, :lo12:.LANCHOR0
       mov w1, 1; str w1, [x0]; ${between}; str w1, [x0, 4]; ret
       .bss
       .set .LANCHOR0, . + 0
    a: .zero 4
    b: .zero 4`;

  test("neighbours under one anchor are on lines of their own", () => {
    expect(crashesOf(anchored("dmb sy"))).toContain(torn);
    expect(crashesOf(anchored("add x2, x0, 4; dc cvap, x2; dsb sy"))).toContain(torn);
    expect(crashesOf(anchored("dc cvap, x0; dsb sy"))).not.toContain(torn);
  });

  test("`cacheline` puts them on one", () => {
    const text = anchored("add x2, x0, 4; dc cvap, x2; dsb sy", "//@ cacheline a, b");
    expect(crashesOf(text)).not.toContain(torn);
  });

  const x86 = (first) => `#@ after crash: b == 1 ==> a == 1
    #@ thread
    t: movl $1, %eax; ${first}; movl %eax, b(%rip); ret
    .lcomm a, 4; .lcomm b, 4`;

  test.each([
    ["movl %eax, a; clflush a", true],
    ["movl %eax, a; .byte 0x66; clflush a", false],
    ["movl %eax, a; .byte 0x66; xsaveopt a; sfence", true],
    ["movnti %eax, a", false],
    ["movnti %eax, a; sfence", true],
  ])("%s", (first, holds) => {
    expect(runOf(x86(first), { path: "test.s" }).claims[0].holds).toBe(holds);
  });

  test("`mark` and recovery code", () => {
    const text = (flush) => `
      #@ after crash: acked ==> seen == 1
      #@ thread
      t: movl $1, a(%rip)
         ${flush}
         #@ mark acked
         ret
      #@ recovery
      r: movl a(%rip), %eax; movl %eax, seen(%rip); ret
      .data
      a: .long 0
      seen: .long 0`;
    const persist = "leaq a(%rip), %rdi; movl $4, %esi; call pmem_persist@PLT";
    expect(problemsOf(text(persist))).toEqual([]);
    expect(problemsOf(text("nop"))).toMatchObject([
      { code: "missing-flush", at: "movl $1, a(%rip)" },
    ]);
  });
});

describe("calls", () => {
  test("recursion, a tail call and a call through a pointer", () => {
    const text = `#@ observe t.rax
      .type sum, @function
      sum: testq %rdi, %rdi; jne 1f; xorl %eax, %eax; ret
      1:   pushq %rdi; decq %rdi; call sum; popq %rdi; addq %rdi, %rax; ret
      .type twice, @function
      twice: addq %rdi, %rdi; jmp sum
      #@ thread
      t: movl $2, %edi; call *pointer(%rip); ret
      .data
      pointer: .quad twice`;
    expect(outcomesOf(text)).toEqual(["t.rax=10"]);
  });

  test("a jump table of byte offsets", () => {
    const text = `//@ observe t.x0
      //@ thread
      t: adrp x1, .Ltable; add x1, x1, :lo12:.Ltable; mov w0, 1; ldrb w1, [x1, w0, uxtw]
         adr x2, .Lbase; add x1, x2, w1, sxtb #2; br x1
      .Lbase:
         .section .rodata
      .Ltable: .byte (.La - .Lbase) / 4, (.Lb - .Lbase) / 4
         .text
      .La: mov x0, 10; ret
      .Lb: mov x0, 20; ret`;
    expect(outcomesOf(text)).toEqual(["t.x0=20"]);
  });

  test("C statements drive labels, which may call the compiler's helpers", () => {
    const text = `
      //@ init: n = 5;
      //@ thread a: int old = bump(1);
      //@ thread b: bump(2);
      //@ observe n, a.old
      bump: adrp x1, :got:n; ldr x1, [x1, :got_lo12:n]; b __aarch64_ldadd4_relax
      .bss
      n: .zero 4`;
    expect(outcomesOf(text)).toEqual(["a.old=5 n=8", "a.old=7 n=8"]);
  });

  test("`main` starts threads", () => {
    const text = `#@ observe n
      work: amoadd.w zero, a0, (a1); ret
      start: la a1, n; tail work
      main: addi sp, sp, -16; sd ra, 8(sp)
        mv a0, sp; li a1, 0; lla a2, start; li a3, 7; call pthread_create@plt
        ld a0, 0(sp); li a1, 0; call pthread_join
        ld ra, 8(sp); addi sp, sp, 16; ret
      .data
      n: .word 1`;
    expect(outcomesOf(text)).toEqual(["n=8"]);
  });

  test("32-bit code", () => {
    const text = `#@ observe t.eax
      f: pushl %ebp; movl %esp, %ebp; movl 8(%ebp), %eax; addl n, %eax; leave; ret
      #@ thread
      t: pushl $4; call f; addl $4, %esp; ret
      .data
      n: .long 3`;
    expect(outcomesOf(text)).toEqual(["t.eax=7"]);
  });
});

describe("data", () => {
  const withData = (annotation, data) =>
    `#@ ${annotation}\n#@ thread\nt: movl $1, %eax\n.data\n${data}`;

  test("directives give values and types", () => {
    const data = `.equ N, 3\na: .short 1, -N\ns: .ascii "A\\n"\n.balign 8\np: .quad len\nlen = . - p`;
    expect(outcomesOf(withData("observe a, s[1], p", data))).toEqual([
      "a[0]=1 a[1]=-3 p=8 s[1]=10",
    ]);
  });

  test("an object of unknown type is read through a cast", () => {
    const data = "a: .long 1\n.quad 2";
    expect(outcomesOf(withData("observe ((int *)&a)[1]", data))).toEqual(["((int*)&a)[1]=2"]);
    expect(problemsOf(withData("observe a", data))).toMatchObject([
      { code: "unsupported", at: "a" },
    ]);
  });
});

describe("what compilers do", () => {
  test("objects merged into one keep their names", () => {
    const text = `//@ observe a, b
      //@ thread
      t: adrp x8, .L_MergedGlobals+4; mov w9, #2; str w9, [x8, :lo12:.L_MergedGlobals+4]; ret
      .comm .L_MergedGlobals,8,4
      .set a, .L_MergedGlobals; .size a, 4
      .set b, .L_MergedGlobals+4; .size b, 4`;
    expect(outcomesOf(text)).toEqual(["a=0 b=2"]);
    expect(problemsOf(text.replace(".size b, 4", ""))).toMatchObject([
      { code: "unsupported", at: "b" },
    ]);
  });

  test.each([
    ["movq %fs:0, %rax; incl own@tpoff(%rax); movl %fs:own@tpoff, %eax", "eax"],
    [
      "mrs x1, tpidr_el0; add x1, x1, #:tprel_hi12:own, lsl #12; add x1, x1, #:tprel_lo12_nc:own; ldr w0, [x1]; add w0, w0, 1; str w0, [x1]",
      "w0",
    ],
    [
      "lui a1, %tprel_hi(own); add a1, a1, tp, %tprel_add(own); lw a0, %tprel_lo(own)(a1); addi a0, a0, 1; sw a0, %tprel_lo(own)(a1)",
      "a0",
    ],
  ])("each thread has its own thread-local data: %s", (code, register) => {
    const text = `//@ observe a.${register}, b.${register}
      //@ thread
      a: ${code}
      //@ thread
      b: ${code}
      .section .tbss,"awT",@nobits
      other: .zero 4
      .section .tdata,"awT"
      own: .long 4`;
    expect(outcomesOf(text)).toEqual([`a.${register}=5 b.${register}=5`]);
  });

  test("`rep stos` fills a local array", () => {
    const text = `#@ observe t.ebx, t.edx
      #@ thread
      t: leaq -16(%rsp), %rdi; movl $3, %ecx; movl $9, %eax; rep stosl
         movl -8(%rsp), %ebx; movl -4(%rsp), %edx; ret`;
    expect(outcomesOf(text)).toEqual(["t.ebx=9 t.edx=0"]);
  });

  test("a flush of an address that is rounded down reaches its object", () => {
    const text = `#@ after crash: a == 1 ==> b == 1
      #@ thread
      t: movl $1, b(%rip); leaq b(%rip), %rax; andq $-64, %rax; clflush (%rax); movl $1, a(%rip); ret
      .bss
      a: .zero 4
      b: .zero 4
      .ident "a compiler"`;
    expect(problemsOf(text)).toEqual([]);
  });

  test("an exchange may be the first write to allocated memory, but a load may not come first", () => {
    const text = (access) =>
      `#@ thread\nt: movl $4, %edi; call malloc; ${access} (%rax), %ecx; ret`;
    expect(problemsOf(text("xchgl"))).toEqual([]);
    expect(problemsOf(text("movl"))).toMatchObject([{ code: "memory-error" }]);
  });
});

describe("dialects", () => {
  test("NASM", () => {
    const text = `; counts up to LIMIT
      ;@ observe n
      default rel
      LIMIT equ 0ah
      section .bss
      n resd 1
      section .text
      global t
      ;@ thread
      t:     mov rbx, n ; the address
      .again: inc dword [rbx]
             cmp dword [rel n], LIMIT
             jb .again
             ret`;
    expect(outcomesOf(text, "test.asm")).toEqual(["n=10"]);
  });

  test("a `.S` file is preprocessed, annotations too", () => {
    const text = `#include "values.h"
#define PUT(to, n) movl $n, to(%rip)
# a remark that isn't a directive
#ifdef WIDE
#@ always: x == 0
#else
#@ always: x == VALUE
#endif
#@ thread
t: PUT(x, VALUE)
   PUT(y, 1); ret
.data
x: .long 0
y: .long 0`;
    const files = { "/p/values.h": "#define VALUE 6" };
    expect(problemsOf(text, "/p/test.S", { files })).toEqual([]);
    expect(problemsOf(text, "/p/test.S", { files, defines: { WIDE: "1" } })).toHaveLength(1);
  });

  test("Arm's `#` survives in a macro, and a fault is placed on the macro's use", () => {
    const text = `#define SET(r) mov r, #3; frob r\n//@ thread\nt: SET(w0)\n dmb ish`;
    expect(problemsOf(text, "test.S")).toMatchObject([{ code: "unsupported", at: "SET(w0)" }]);
  });
});

describe("refusals", () => {
  const thread = (code) => `//@ thread\nt:\n${code}\nret\n.data\nx: .long 0\n`;

  test.each([
    ["cpuid", "unsupported", "cpuid", "`cpuid` is not modelled"],
    ["mfense", "unsupported", "mfense", "did you mean `mfence`"],
    ["rep stosq", "unsupported", "rep stosq", "only on the thread's stack"],
    ["rep movsb", "unsupported", "rep movsb", "`rep movsb`"],
    ["movl $1, y(%rip)", "unsupported", "movl $1, y(%rip)", "`y` has no definition"],
    ["call launch", "unsupported", "call launch", "`launch` has no definition"],
    ["movl %fs:8, %eax", "unsupported", "movl %fs:8, %eax", "`fs:8`"],
    ["nop; .byte 0x0f, 0x05", "unsupported", ".byte 0x0f, 0x05", "as code"],
    ["pushq $1", "unsupported", "ret", "other than its caller"],
    ["dc cvac, x0", "unsupported", "dc cvac, x0", "`dc cvap`"],
    ["dmb nsh", "unsupported", "dmb nsh", "`dmb nsh`"],
    ['.include "a.s"', "unsupported", '.include "a.s"', "`.include`"],
    [".data; .zero 1 << 40", "unsupported", ".zero 1 << 40", "at most"],
    ["mov $1, x(%rip)", "syntax", "mov $1, x(%rip)", "size"],
    ["movl %eax, %rbx", "syntax", "movl %eax, %rbx", "differ in size"],
    ["movl $1, %eux", "syntax", "%eux", "not a register"],
    ["lock movl $1, x(%rip)", "syntax", "lock movl $1, x(%rip)", "cannot be locked"],
    ["jne 1f", "syntax", "1f", "`1` has no definition"],
    ["t: nop", "syntax", "t", "defined twice"],
    [".set a, a + 1; movl $a, %eax", "syntax", ".set a, a + 1", "by itself"],
    ["ldr w0, [x1", "syntax", "[x1", "expected `]`"],
    ["amocas.q a1, a2, (a4)", "syntax", "a1", "even register"],
  ])("%s", (code, kind, at, words) => {
    const [problem, ...others] = problemsOf(thread(code));
    expect(problem).toMatchObject({ code: kind, at, message: expect.stringContaining(words) });
    expect(others).toEqual([]);
  });

  test("what no thread reaches may be anything", () => {
    expect(problemsOf(`${thread("movl $1, x(%rip)")}.text\nother: fsqrt\nret`)).toEqual([]);
  });

  test("`thread` needs a label after it", () => {
    expect(problemsOf("t:\n#@ thread\nmfence")).toMatchObject([{ code: "syntax", at: "thread" }]);
  });

  test("a register does not survive a crash", () => {
    const [problem] = problemsOf(`//@ after crash: t.rax == 0\n${thread("sfence")}`);
    expect(problem).toMatchObject({ code: "syntax", at: "t.rax" });
  });
});
