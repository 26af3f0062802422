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

test("no name that is reserved to our headers is suggested", () => {
  const text = "#include <time.h>\nint main(void) { my_read_clock(); }";
  expect(findings(text, { path: "a.c" })).toMatchObject([
    { message: "unknown name `my_read_clock`" },
  ]);
});

test("`-D` overrides a predefined macro", () => {
  const text = "_Static_assert(__GNUC__ == 4);";
  expect(codesOfC(text, { defines: { __GNUC__: "4" } })).toEqual([]);
  expect(codesOfC(text)).toEqual(["syntax"]);
});

test("clang's minimum and maximum compare by their name, or else by the object's type", () => {
  const text = `#include <assert.h>
    int n = 1; unsigned u = 1;
    int main(void) {
      assert(__sync_fetch_and_min(&n, -1) == 1 && __atomic_max_fetch(&n, -2, 0) == -1);
      assert(__sync_fetch_and_umax(&u, -1) == 1 && u == -1u);
      assert(__sync_fetch_and_umax(&n, 5) == -1 && n == -1);
      assert(__sync_fetch_and_max(&u, 5) == -1u && u == 5);
      assert(__atomic_min_fetch(&u, -1, 0) == 5);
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
    `int file = open("new", O_RDONLY | O_CREAT, 0600);
     assert(ftruncate(file, 8) == -1 && errno == EINVAL && posix_fallocate(file, 0, 8) == EBADF);
     assert(close(file) == 0 && close(1) == 0 && close(-1) == -1);`,
  ])("%s", (statements) => {
    expect(codesOfC(program(statements))).toEqual([]);
    expect(codesOfC(program(`${statements} assert(0);`))).toEqual(["assertion"]);
  });

  test("`read` in a program that maps nothing is refused, if it is reached", () => {
    const reading = 'read(open("source", O_RDONLY), to, 1);';
    expect(codesOfC(program(reading))).toEqual(["unsupported"]);
    expect(codesOfC(program(`if (!gettid()) ${reading}`))).toEqual([]);
  });

  test.each([
    ["close(42);", "unsupported"],
    ['open("source", 02000);', "unsupported"],
    ['int file = open("source", O_RDWR); close(file); close(file);', "memory-error"],
    ['int file = open("source", O_RDWR); close(file); ftruncate(file, 12);', "memory-error"],
  ])("`%s` does not pass", (statements, code) => {
    expect(codesOfC(program(statements))).toEqual([code]);
  });

  test("any other system call is refused", () => {
    expect(codesOfC(program("syscall(SYS_futex);"))).toEqual(["unsupported"]);
    expect(codesOfC(program("syscall(202);"))).toEqual(["unsupported"]);
  });
});
