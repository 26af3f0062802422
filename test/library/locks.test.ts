import { describe, expect, test } from "vitest";
import { runOf } from "../support/check";
import { alone, codes, threads, verdict } from "./support";

const LOCK = "pthread_mutex_lock(&m)";
const UNLOCK = "pthread_mutex_unlock(&m)";
const DESTROY = "pthread_mutex_destroy(&m)";

describe("a mutex", () => {
  const M = "pthread_mutex_t m = PTHREAD_MUTEX_INITIALIZER; int n;";
  const ofKind = (kind) => `
    pthread_mutexattr_t a;
    pthread_mutexattr_init(&a);
    pthread_mutexattr_settype(&a, PTHREAD_MUTEX_${kind});
    pthread_mutex_init(&m, &a);`;

  test.each([
    [`${UNLOCK};`, UNLOCK, "this unlocks a mutex that the thread does not hold"],
    [
      `${LOCK}; ${UNLOCK}; ${UNLOCK};`,
      UNLOCK,
      "this unlocks a mutex that the thread does not hold",
    ],
    [`${DESTROY}; ${LOCK};`, LOCK, "this lock is used after it has been destroyed"],
    [`${LOCK}; ${DESTROY};`, DESTROY, "this lock is destroyed while a thread holds it"],
    [`${DESTROY}; ${DESTROY};`, DESTROY, "this lock has been destroyed already"],
  ])("is misused by %s", (body, at, message) => {
    expect(verdict(alone(M, body))).toEqual([`memory-error at ${at}: ${message}`]);
  });

  test("cannot be unlocked by another thread", () => {
    expect(codes(threads(M, [`${UNLOCK};`], { before: `${LOCK};` }))).toEqual(["memory-error"]);
  });

  test("can be made again, and unlocked in any order", () => {
    const body = `${DESTROY}; pthread_mutex_init(&m, 0);
      ${LOCK}; pthread_mutex_lock(&other); ${UNLOCK}; pthread_mutex_unlock(&other); ${DESTROY};`;
    expect(codes(alone(`${M} pthread_mutex_t other;`, body))).toEqual([]);
  });

  test("that is locked twice deadlocks", () => {
    expect(codes(alone(M, `${LOCK}; ${LOCK};`))).toEqual(["deadlock"]);
  });

  test("has one execution for each order of its holders, however it is taken", () => {
    for (const take of [`${LOCK};`, "while (pthread_mutex_trylock(&m));"]) {
      const text = threads(`#include <pthread.h>\n${M}`, Array(4).fill(`${take} n++; ${UNLOCK};`));
      expect(runOf(text, { path: "test.c" }).executions).toBe(24);
    }
  });

  test("that is recursive is free after as many unlocks as locks", () => {
    const twice = `${LOCK}; assert(!pthread_mutex_trylock(&m)); ${LOCK}; ${UNLOCK}; ${UNLOCK}; n++; ${UNLOCK};`;
    const rest = { before: ofKind("RECURSIVE"), after: `assert(n == 2 && ${UNLOCK} == EPERM);` };
    expect(codes(threads(M, [twice, twice], rest))).toEqual([]);
    const initialized = "pthread_mutex_t m = PTHREAD_RECURSIVE_MUTEX_INITIALIZER_NP; int n;";
    expect(codes(threads(initialized, [twice, `${LOCK}; ${LOCK}; ${UNLOCK};`]))).toEqual([
      "deadlock",
    ]);
    const c11 =
      "mtx_init(&m, mtx_plain | mtx_recursive); mtx_lock(&m); mtx_lock(&m); mtx_unlock(&m); mtx_unlock(&m);";
    expect(codes(alone("mtx_t m;", c11))).toEqual([]);
  });

  test("that checks errors returns them", () => {
    const body = `${ofKind("ERRORCHECK")} assert(${UNLOCK} == EPERM); ${LOCK};
      assert(${LOCK} == EDEADLK); assert(pthread_mutex_trylock(&m) == EBUSY); assert(!${UNLOCK});`;
    expect(codes(alone(M, body))).toEqual([]);
  });

  test("with a deadline can time out only while it is held", () => {
    const timed = `struct timespec t = {0}; assert(pthread_mutex_timedlock(&m, &t) != ETIMEDOUT); ${UNLOCK};`;
    expect(codes(threads(M, [timed]))).toEqual([]);
    expect(codes(threads(M, [timed, `${LOCK}; ${UNLOCK};`]))).toEqual(["assertion"]);
  });
});

describe("a read-write lock", () => {
  const L = "pthread_rwlock_t l = PTHREAD_RWLOCK_INITIALIZER; int n; atomic_int inside;";
  const as = (mode, code) => `pthread_rwlock_${mode}lock(&l); ${code} pthread_rwlock_unlock(&l);`;
  const [reader, writer] = [as("rd", "assert(n % 2 == 0);"), as("wr", "n++; n++;")];

  test("keeps a writer apart from everyone", () => {
    const after = "assert(n == 4); pthread_rwlock_destroy(&l);";
    expect(codes(threads(L, [reader, writer, reader, writer], { after }))).toEqual([]);
  });

  test("lets readers in together", () => {
    const meet = as("rd", "inside++; while (inside < 2);");
    expect(codes(threads(L, [meet, meet]))).toEqual([]);
    expect(codes(threads(L, [as("rd", "n++;"), as("rd", "n++;")]))).toEqual(["data-race"]);
  });

  test("cannot be upgraded, or unlocked twice", () => {
    expect(codes(alone(L, as("rd", "assert(pthread_rwlock_trywrlock(&l) == EBUSY);")))).toEqual([]);
    expect(codes(alone(L, as("rd", writer)))).toEqual(["deadlock"]);
    expect(codes(alone(L, `${reader} pthread_rwlock_unlock(&l);`))).toEqual(["memory-error"]);
  });
});

describe("a barrier", () => {
  const B = "pthread_barrier_t b; int x[2]; atomic_int serial;";
  const WAIT = "pthread_barrier_wait(&b)";
  const before = "pthread_barrier_init(&b, 0, 2);";

  test("orders each round, and picks one thread", () => {
    const body = (i) =>
      `x[${i}] = 1; if (${WAIT}) serial++; assert(x[${1 - i}]); ${WAIT}; x[${i}] = 0;`;
    expect(
      codes(threads(B, [body(0), body(1)], { before, after: "assert(serial == 1);" })),
    ).toEqual([]);
  });

  test("can be destroyed by the first to pass", () => {
    const body = `if (${WAIT} == PTHREAD_BARRIER_SERIAL_THREAD) pthread_barrier_destroy(&b);`;
    expect(codes(threads(B, [body, body], { before }))).toEqual([]);
  });

  test("is made again only after it has been destroyed", () => {
    expect(codes(alone(B, before + before))).toEqual(["memory-error"]);
    expect(codes(alone(B, `${before} pthread_barrier_destroy(&b); ${before}`))).toEqual([]);
  });

  test("may be for many threads", () => {
    const many = "pthread_barrier_init(&b, 0, 100);";
    expect(codes(alone(B, `${many} pthread_barrier_destroy(&b);`))).toEqual([]);
    expect(codes(alone(B, `${many} ${WAIT};`))).toEqual(["deadlock"]);
  });

  test("that too few reach, or that was never made, is a fault", () => {
    expect(codes(threads(B, [`${WAIT};`], { before }))).toEqual(["deadlock"]);
    expect(codes(alone(B, `${WAIT};`))).toEqual(["memory-error"]);
  });
});

test("a semaphore counts, and publishes", () => {
  const program = (takers) =>
    threads(
      "sem_t s; int n;",
      ["n = 1; sem_post(&s); sem_post(&s);", ...Array(takers).fill("sem_wait(&s); assert(n);")],
      {
        before: "sem_init(&s, 0, 0);",
        after: "assert(sem_trywait(&s) == -1 && errno == EAGAIN); sem_destroy(&s);",
      },
    );
  expect(codes(program(2))).toEqual([]);
  expect(codes(program(3))).toEqual(["deadlock"]);
});

test("`pthread_once` runs once, before anyone goes on", () => {
  const body = "pthread_once(&once, set_up); assert(n == 1);";
  const globals = "pthread_once_t once = PTHREAD_ONCE_INIT; int n; void set_up(void) { n++; }";
  expect(codes(threads(globals, [body, body, body]))).toEqual([]);
  const c11 = "once_flag once = ONCE_FLAG_INIT; int n; void set_up(void) { n++; }";
  expect(
    codes(alone(c11, "call_once(&once, set_up); call_once(&once, set_up); assert(n == 1);")),
  ).toEqual([]);
});

describe("a thread-specific key", () => {
  const K = "pthread_key_t k; atomic_long sum; void add(void *value) { sum += (long)value; }";
  const before = "pthread_key_create(&k, add);";
  const set = (n) => `assert(!pthread_getspecific(k)); pthread_setspecific(k, (void *)${n});`;

  test("has a value for each thread, which is destroyed however the thread ends", () => {
    const bodies = [set(1), `${set(2)} pthread_exit(0);`, `${set(4)} pthread_setspecific(k, 0);`];
    expect(codes(threads(K, bodies, { before, after: "assert(sum == 3);" }))).toEqual([]);
  });

  test("leaves the thread's result alone", () => {
    const body = `${before} pthread_t t; void *result;
      pthread_create(&t, 0, run, 0); pthread_join(t, &result); assert(result == &k && sum == 1);`;
    expect(codes(alone(`${K} void *run(void *arg) { ${set(1)} return &k; }`, body))).toEqual([]);
  });

  test("must exist", () => {
    expect(codes(alone(K, "pthread_getspecific(k);"))).toEqual(["memory-error"]);
    expect(codes(alone(K, `${before} pthread_key_delete(k); ${set(1)}`))).toEqual(["memory-error"]);
  });
});

test("the calls that name a clock are the timed ones", () => {
  const globals = "pthread_mutex_t m; pthread_rwlock_t l; sem_t s; struct timespec t;";
  const twice = (call, object) =>
    `assert(${call}(&${object}, CLOCK_MONOTONIC, &t) == 0 && ${call}(&${object}, CLOCK_MONOTONIC, &t) != 0);`;
  const body = `sem_init(&s, 0, 1); ${twice("sem_clockwait", "s")}
    ${twice("pthread_mutex_clocklock", "m")} ${twice("pthread_rwlock_clockwrlock", "l")}
    assert(pthread_rwlock_clockrdlock(&l, CLOCK_MONOTONIC, &t) != 0);`;
  expect(codes(alone(globals, body))).toEqual([]);
});
