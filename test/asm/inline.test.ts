import { expect, test } from "vitest";
import { runOf } from "../support/check";
import { outcomesOf, problemsOf } from "./support";

const commit = (statements) => `
  long data, flag;
  //@ thread
  void t(void) { ${statements} flag = 1; }
  //@ after crash: flag == 1 ==> data == 1`;

test.each([
  [`data = 1; asm volatile("clflush %0" : "+m"(data));`, "px86", true],
  [`data = 1; asm volatile("clwb (%0)" :: "r"(&data));`, "px86", false],
  [`data = 1; asm volatile("clwb %0\\n\\tsfence # wait" :: "m"(data) : "memory");`, "px86", true],
  [
    `data = 1; asm volatile(".byte 0x66; clflush %0" : "+m"(*(volatile char *)&data));`,
    "px86",
    false,
  ],
  [`data = 1; asm volatile(".byte 0x66; xsaveopt %0" : "+m"(data)); asm("sfence");`, "px86", true],
  [`data = 1; asm("clwb %0; lock; addl $0,-4(%%rsp)" :: "m"(data));`, "px86", true],
  [`asm("movnti %1, %0" : "=m"(data) : "r"(1L));`, "pex86", false],
  [`asm("movnti %1, %0; sfence" : "=m"(data) : "r"(1L));`, "pex86", true],
  [`data = 1; asm("dc cvap, %0" :: "r"(&data)); asm("dsb sy");`, "parmv8", true],
  [`data = 1; asm("dc cvap, %0" :: "r"(&data)); asm("dmb sy");`, "parmv8", false],
])("%s", (statements, model, holds) => {
  expect(runOf(commit(statements))).toMatchObject({ model, claims: [{ holds }] });
});

const twice = (model, body) => `
  //@ model ${model}
  int n;
  int step(void) { int r = 0; ${body} return r; }
  //@ thread a: int r = step();
  //@ thread b: int r = step();
  //@ observe n, a.r`;

test.each([
  ["tso", `r = 1; asm volatile("lock xaddl %0, %1" : "+r"(r), "+m"(n));`],
  ["tso", `asm volatile("lock; xadd %[old], %[n]" : [old] "=r"(r), [n] "+m"(n) : "0"(1));`],
  ["rc11", `asm volatile("lock; xadd %0, %1" : "=r"(r), "+m"(n) : "0"(1));`],
  [
    "tso",
    `_Bool ok; do asm volatile("lock cmpxchgl %3, %1" : "=@ccz"(ok), "+m"(n), "+a"(r) : "r"(r + 1)); while (!ok);`,
  ],
  [
    "armv8",
    `int s, t; asm volatile("1: ldxr %w0, %3\\n add %w1, %w0, %4\\n stxr %w2, %w1, %3\\n cbnz %w2, 1b"
       : "=&r"(r), "=&r"(t), "=&r"(s), "+Q"(n) : "I"(1));`,
  ],
  ["riscv", `asm volatile("amoadd.w %0, %2, %1" : "=r"(r), "+A"(n) : "r"(1));`],
])("an atomic increment under %s: %s", (model, body) => {
  expect(problemsOf(twice(model, body), "test.fence")).toEqual([]);
  expect(outcomesOf(twice(model, body), "test.fence")).toEqual(["a.r=0 n=2", "a.r=1 n=2"]);
});

test("an increment without `lock` can be lost", () => {
  expect(outcomesOf(twice("tso", `asm("incl %0" : "+m"(n));`), "test.fence")).toContain(
    "a.r=0 n=1",
  );
});

test.each(["pause", "rep; nop", "yield"])("`%s` leaves a spin loop one", (hint) => {
  const text = `_Atomic int go;
    //@ thread a: go = 1;
    //@ thread b: while (!go) asm volatile("${hint}" ::: "memory");`;
  expect(runOf(text)).toMatchObject({ model: "rc11", complete: true });
});

test("an instruction with no fence in it still picks the model, and suits no other", () => {
  const text = `int n;\n//@ thread a: int r; asm("ldar %w0, %1" : "=r"(r) : "Q"(n));`;
  expect(runOf(text).model).toBe("armv8");
  for (const model of ["tso", "rc11"]) {
    expect(problemsOf(`//@ model ${model}\n${text}`, "test.fence")).toMatchObject([
      { code: "unsupported" },
    ]);
  }
});

test.each([
  [`asm("rdtsc" : "=a"(r))`, "`rdtsc`"],
  [`asm("movl %%ebx, %0" : "=r"(r))`, "`rbx`"],
  [`asm("nop" : "=r"(r))`, "`%0`"],
  [`asm("incl %3" : "+r"(r))`, "`%3`"],
  [`asm("incl n(%rip)")`, "`n`"],
  [`asm goto("jmp %l0" :::: out)`, "`asm goto`"],
])("%s is refused", (statement, words) => {
  const text = `int n;\n//@ thread\nvoid t(void) {\n  int r = 0;\n  ${statement};\n  out:;\n}`;
  expect(problemsOf(text, "test.fence")).toMatchObject([
    {
      code: "unsupported",
      at: expect.stringContaining(statement),
      message: expect.stringContaining(words),
    },
  ]);
});
