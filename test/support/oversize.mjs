// An input past each limit of docs/limits.md. A test holds each refusal, and the benchmark times it.

/** `count` pieces, each made from its index. */
export const many = (count, piece) => Array.from({ length: count }, (_, i) => piece(i)).join("");

const nested = (open, inner, close) => open.repeat(100_000) + inner + close.repeat(100_000);
const thread = (body) => `int x;\n//@ thread\nvoid t(void) {\n${body}\n}\n`;
const routine = (body) => `.data\nx: .long 0\n.text\n#@ thread\nt:\n${body}\nret\n`;
const litmus = (rows, condition = "x=1") => `X86_64 big\n{ }\n${rows}\nexists (${condition})\n`;
const doubling = (count, first, next) =>
  `#define M0 ${first}\n${many(count, (i) => `#define M${i + 1} ${next(`M${i}`)}\n`)}`;

const main = (before, body) => ({ "a.cpp": `${before}\nint main() {\n${body}\n}\n` });

/** `T0` is given, and each further type is made of the one before it. */
const types = (count, first, next) =>
  main(`${first}\n${many(count, (i) => `${next(`T${i + 1}`, `T${i}`)}\n`)}`, `T${count} t{};`);

const busyThreads = (count) => ({
  "a.fence": `int x[${count}];
void fill(int *p) { for (int i = 0; i < 39000; i++) store(p, i, relaxed); }
${many(count, (i) => `//@ thread t${i}: fill(&x[${i}]);\n`)}`,
});

/** Each is `[what, the files, what the refusal says]`. The first file is the one to check. */
export const OVERSIZE = [
  ["a file's bytes", () => ({ "a.c": " ".repeat(2 ** 25 + 1) }), /limit of 32 MB/],
  ["C: characters", () => ({ "a.c": "int x;\n".repeat(4_000_000) }), /limit is 16000000/],
  ["C: tokens", () => ({ "a.c": "int x;\n".repeat(2_000_000) }), /tokens.*limit is/],
  ["C: brackets", () => ({ "a.c": thread(`x = ${nested("(", "1", ")")};`) }), /limit is 256/],
  ["C: blocks", () => ({ "a.c": thread(nested("{", "", "}")) }), /limit is 256/],
  ["C: operators", () => ({ "a.c": thread(`x = 1${" + x".repeat(100_000)};`) }), /limit is/],
  [
    "C: macro expansion",
    () => ({ "a.c": doubling(40, "x++;", (m) => `${m} ${m}`) + thread("M40") }),
    /macro.*limit is/,
  ],
  [
    "C: macro calls",
    () => ({ "a.c": `#define F(a) a\n${thread(`x = ${nested("F(", "1", ")")};`)}` }),
    /limit is/,
  ],
  ["C: depth of includes", () => ({ "a.c": '#include "a.c"\n' }), /limit is 100/],
  [
    "C: includes",
    () => ({
      "a.c": '#include "a.h"\n'.repeat(1000),
      "a.h": '#include "b.h"\n'.repeat(1000),
      "b.h": "",
    }),
    /limit is 10000/,
  ],
  ["C: one global", () => ({ "a.c": `char big[1L << 40];\n${thread("big[0] = 1;")}` }), /limit/],
  ["C++: brackets", () => main("", `int x = ${nested("(", "1", ")")};`), /limit is 256/],
  [
    "C++: template arguments",
    () => main("template <class T> struct A {};", `${nested("A<", "int", ">")} a;`),
    /limit is 256/,
  ],
  [
    "C++: depth of templates",
    () => main("template <int n> struct A : A<n + 1> {};", "A<0> a;"),
    /limit is 128/,
  ],
  [
    "C++: functions from templates",
    () => main("template <long n> void f() { f<2 * n>(); f<2 * n + 1>(); }", "f<1>();"),
    /limit is 2000/,
  ],
  [
    "C++: classes from a template",
    () =>
      main(
        `template <int n, long k> struct A { enum { v = A<n - 1, 2 * k>::v + A<n - 1, 2 * k + 1>::v }; };
template <long k> struct A<0, k> { enum { v }; };`,
        "return A<40, 0>::v;",
      ),
    /limit is 1000/,
  ],
  [
    "C++: a pack",
    () => main("template <class... T> void f(T... a) { f(a..., a...); }", "f(1);"),
    /limit is 1024/,
  ],
  [
    "C++: parts of a class",
    () => types(60, "struct T0 {};", (name, part) => `struct ${name} { ${part} a, b; };`),
    /limit is 20000/,
  ],
  [
    "C++: parts of a function's type",
    () =>
      types(13, "using T0 = int;", (name, part) => `using ${name} = void (*)(${part}, ${part});`),
    /limit is 20000/,
  ],
  [
    "C++: bases",
    () => types(2000, "struct T0 { int a; };", (name, base) => `struct ${name} : ${base} {};`),
    /limit is 256/,
  ],
  [
    "C++: clean-ups",
    () =>
      main(
        "struct G { ~G() {} }; int x;",
        many(1000, (i) => `G g${i}; if (x) return 1;\n`),
      ),
    /limit is 250000/,
  ],
  ["one allocation", () => ({ "a.fence": thread("malloc(1L << 40);") }), /limit of 1 GiB/],
  [
    "allocations",
    () => ({ "a.fence": thread("for (int i = 0; i < 9000000; i++) malloc(8);") }),
    /limit on allocation/,
  ],
  [
    "allocations, each written",
    () => ({ "a.fence": thread("for (int i = 0; i < 9000000; i++) *(int *)malloc(8) = i;") }),
    /limit of 40,000 events/,
  ],
  [
    "bytes allocated",
    () => ({ "a.fence": thread("for (int i = 0; i < 9000; i++) malloc(1 << 30);") }),
    /limit on allocation/,
  ],
  [
    "threads, declared",
    () => ({ "a.fence": `int x;\n${many(5000, (i) => `//@ thread t${i}: load(&x, relaxed);\n`)}` }),
    /limit.* 1,?000/,
  ],
  [
    "threads, started",
    () => ({
      "a.c": `#include <pthread.h>\nvoid *f(void *p) { return p; }
int main(void) { for (int i = 0; i < 5000; i++) { pthread_t t; pthread_create(&t, 0, f, 0); } }`,
    }),
    /limit of 1,000 threads/,
  ],
  [
    "events of one thread",
    () => ({ "a.fence": thread("for (int i = 0; i < 9000000; i++) store(&x, i, relaxed);") }),
    /limit of 40,000 events/,
  ],
  ["events of one execution", () => busyThreads(8), /limit of 80,000 events/],
  ["events of many threads", () => busyThreads(900), /limit of 80,000 events/],
  [
    "events of a huge function",
    () => ({ "a.c": thread("x = x + 1;\n".repeat(5000)) }),
    /limit of 40,000,000/,
  ],
  [
    "calls",
    () => ({ "a.c": `int f(int n) { return 1 + f(n + 1); }\n${thread("f(0);")}` }),
    /2,000/,
  ],
  ["an endless loop", () => ({ "a.c": thread("for (long i = 0; ; i++);") }), /limit on iterations/],
  ["`choose`", () => ({ "a.fence": thread("x = choose(0, 2000000000);") }), /100,?000/],
  [
    "annotations",
    () => ({ "a.c": thread("") + "//@ observe x\n".repeat(50_000) }),
    /limit is 10000/,
  ],
  ["assembly: lines", () => ({ "a.s": routine("incl x\n".repeat(2_000_000)) }), /lines: the limit/],
  [
    "assembly: tokens",
    () => ({ "a.s": routine("incl x;".repeat(2_000_000)) }),
    /tokens: the limit/,
  ],
  ["assembly: brackets", () => ({ "a.s": routine(`incl ${nested("(", "x", ")")}`) }), /400 tokens/],
  [
    "assembly: macro expansion",
    () => ({ "a.S": doubling(40, "nop;", (m) => `${m} ${m}`) + routine("M40") }),
    /macro.*limit is/,
  ],
  [
    "assembly: symbols in a chain",
    () => ({
      "a.s": `${many(5000, (i) => `.set a${i}, a${i + 1} + 1\n`)}${routine("movl $a0, x")}`,
    }),
    /limit is 100/,
  ],
  ["assembly: data", () => ({ "a.s": ".data\nx: .fill 4000000000, 8, 1\n" }), /at most 16777216/],
  [
    "litmus: characters",
    () => ({ "a.litmus": litmus(`P0;\n${"movl $1,(x);\n".repeat(2_000_000)}`) }),
    /limit/,
  ],
  [
    "litmus: threads",
    () => ({ "a.litmus": litmus(`P0${many(5000, (i) => `|P${i + 1}`)};`) }),
    /limit.* 1,?000/,
  ],
  [
    "litmus: locations",
    () => ({ "a.litmus": litmus("P0;\nnop;", `${many(50_000, (i) => `v${i}=0 /\\ `)}true`) }),
    /limit is 1000/,
  ],
  [
    "litmus: brackets",
    () => ({ "a.litmus": litmus("P0;\nmovl $1,(x);", nested("(", "x=1", ")")) }),
    /200 deep/,
  ],
  ["cat: characters", () => ({ "a.cat": "acyclic po\n".repeat(2_000_000) }), /1 MiB/],
  ["cat: brackets", () => ({ "a.cat": `acyclic ${nested("(", "po", ")")}` }), /100/],
  [
    "cat: expansion",
    () => ({
      "a.cat": `let f0(r) = r;r\n${many(40, (i) => `let f${i + 1}(r) = f${i}(f${i}(r))\n`)}acyclic f40(po)`,
    }),
    /50,?000|500/,
  ],
];
