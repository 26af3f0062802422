import { describe, expect, test } from "vitest";
import { findings } from "./support";

const codesOfC = (text, options = {}) =>
  findings(text, { path: "a.c", ...options }).map(({ code }) => code);

test.each([
  ["pthread_cond_signal", "pthread.h"],
  ["pthread_mutex_lock", "pthread.h"],
  ["strstr", "string.h"],
  ["snprintf", "stdio.h"],
  ["malloc", "stdlib.h"],
])("`%s` with no header points to <%s>", (name, header) => {
  expect(findings(`int main(void) { ${name}(); }`, { path: "a.c" })).toMatchObject([
    { message: expect.stringContaining(`include <${header}>`) },
  ]);
});

test("a builtin or a prototype finds a function that is read on demand", () => {
  const text = `#include <assert.h>
    int atoi(const char *);
    int main(void) { assert(atoi(__builtin_strstr("a12", "1")) == EXPECTED); }`;
  expect(codesOfC(text, { defines: { EXPECTED: "12" } })).toEqual([]);
  expect(codesOfC(text, { defines: { EXPECTED: "2" } })).toEqual(["assertion"]);
});

test("`-D` overrides a predefined macro", () => {
  const text = "_Static_assert(__GNUC__ == 4);";
  expect(codesOfC(text, { defines: { __GNUC__: "4" } })).toEqual([]);
  expect(codesOfC(text)).toEqual(["syntax"]);
});

test("clang's minimum and maximum follow the object's type", () => {
  const text = `#include <assert.h>
    int n = 1; unsigned u = 1;
    int main(void) {
      assert(__sync_fetch_and_min(&n, -1) == 1 && __atomic_max_fetch(&n, -2, 0) == -1);
      assert(__sync_fetch_and_umax(&u, -1) == 1 && u == -1u);
    }`;
  expect(codesOfC(text)).toEqual([]);
});

describe("unistd.h", () => {
  const program = (statements) => `//@ existing file source 12
    #include <assert.h>
    #include <errno.h>
    #include <fcntl.h>
    #include <libpmem.h>
    #include <pthread.h>
    #include <sys/syscall.h>
    #include <unistd.h>
    void *own_id(void *unused) { return (void *)syscall(SYS_gettid); }
    int main(void) { char to[8]; ${statements} }`;

  test.each([
    `pthread_t t; void *other; pthread_create(&t, 0, own_id, 0); pthread_join(t, &other);
     assert(gettid() > 0 && own_id(0) == (void *)(long)gettid() && other != own_id(0));`,
    `pmem_map_file("pool", 8, PMEM_FILE_CREATE, 0600, 0, 0);
     int a = open("source", O_RDONLY), b = open("source", O_RDONLY);
     assert(a != b && read(a, to, 8) == 8 && read(b, to, 8) == 8 && to[7] == 0);
     assert(read(a, to, 8) == 4 && read(a, to, 8) == 0 && pread(a, to, 8, 10) == 2);`,
    `char *bytes = pmem_map_file("source", 0, 0, 0, 0, 0); bytes[9] = 5;
     assert(pread(open("source", O_RDWR), to, 2, 8) == 2 && to[1] == 5);
     assert(read(open("source", O_WRONLY), to, 1) == -1 && errno == EBADF);`,
  ])("%s", (statements) => {
    expect(codesOfC(program(statements))).toEqual([]);
    expect(codesOfC(program(`${statements} assert(0);`))).toEqual(["assertion"]);
  });

  test("`read` in a program that maps nothing is refused, if it is reached", () => {
    const reading = 'read(open("source", O_RDONLY), to, 1);';
    expect(codesOfC(program(reading))).toEqual(["unsupported"]);
    expect(codesOfC(program(`if (!gettid()) ${reading}`))).toEqual([]);
  });

  test("any other system call is refused", () => {
    expect(codesOfC(program("syscall(SYS_futex);"))).toEqual(["unsupported"]);
    expect(codesOfC(program("syscall(202);"))).toEqual(["unsupported"]);
  });
});
