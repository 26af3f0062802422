import { describe, expect, test } from "vitest";
import { alone, codes, threads, verdict } from "./support";

const SHARED = `
pthread_mutex_t m = PTHREAD_MUTEX_INITIALIZER;
pthread_cond_t c = PTHREAD_COND_INITIALIZER;
struct timespec soon;
int ready, data;`;
const locked = (code) => `pthread_mutex_lock(&m);\n${code}\npthread_mutex_unlock(&m);`;
const WAIT = "pthread_cond_wait(&c, &m)";
const TIMED = "pthread_cond_timedwait(&c, &m, &soon)";
const waiter = locked(`while (!ready) ${WAIT}; assert(data == 1);`);
const announce = (call) => `data = 1; ${locked("ready = 1;")} pthread_cond_${call}(&c);`;

describe.each(["rc11", "sc", "tso", "ra", "armv8", "riscv"])("under %s", (model) => {
  const under = (bodies, rest = {}) => codes(threads(SHARED, bodies, rest), { models: [model] });

  test("a wait in a loop is woken, and the search ends", () => {
    expect(under([waiter, announce("signal")], { after: "pthread_cond_destroy(&c);" })).toEqual([]);
  });

  test("a signal that comes before the wait is lost", () => {
    const careless = `if (!atomic_load((atomic_int *)&ready)) { ${locked(`${WAIT};`)} }`;
    const signaller = `atomic_store((atomic_int *)&ready, 1); ${locked("pthread_cond_signal(&c);")}`;
    expect(under([careless, signaller])).toEqual(["deadlock"]);
  });

  test("a signal wakes one waiter, and a broadcast all", () => {
    expect(under([waiter, waiter, announce("signal")])).toEqual(["deadlock"]);
    expect(under([waiter, waiter, announce("broadcast")])).toEqual([]);
  });
});

test("a lost wake-up is shown at the wait", () => {
  expect(verdict(threads(SHARED, [waiter, `data = 1; ${locked("ready = 1;")}`]))).toEqual([
    `deadlock at ${WAIT}: \`t0\` can wait here for ever: \`c.woken[0]\` stays 0`,
  ]);
});

test("a signal can go to any waiter", () => {
  // The signal comes once both wait, in a known order, and only one of them passes it on.
  const arrive = (turn) => `__VERIFIER_assume(data == ${turn}); data++;`;
  const wait = (turn, passes) =>
    locked(`${arrive(turn)} while (!ready) ${WAIT}; ${passes ? "pthread_cond_signal(&c);" : ""}`);
  const signaller = locked(`${arrive(2)} ready = 1; pthread_cond_signal(&c);`);
  const outcome = (first, second) =>
    codes(threads(SHARED, [wait(0, first), wait(1, second), signaller]));
  expect(outcome(true, true)).toEqual([]);
  expect(outcome(true, false)).toEqual(["deadlock"]);
  expect(outcome(false, true)).toEqual(["deadlock"]);
});

test("a wait can end spuriously, any number of times", () => {
  const tries = (count) =>
    locked(`for (int i = 0; i < ${count} && !ready; i++) ${WAIT}; assert(ready);`);
  for (const count of [1, 4]) {
    expect(codes(threads(SHARED, [tries(count), announce("signal")]))).toEqual(["assertion"]);
  }
});

test("a spurious wake-up can come after the condition is true and before the signal", () => {
  const leaving = locked(`data = 1; while (!ready) ${WAIT}; data = 2;`);
  const trusting = `${locked("int waits = data == 1; ready = 1;")} ${locked("assert(!waits || data == 1);")}`;
  expect(codes(threads(SHARED, [leaving, `${trusting} pthread_cond_signal(&c);`]))).toEqual([
    "assertion",
  ]);
});

test("a loop that counts its wake-ups is cut, not passed", () => {
  const counting = locked(`while (!ready) { data++; ${WAIT}; }`);
  const text = threads(SHARED, [counting, locked("ready = 1; pthread_cond_signal(&c);")]);
  expect(codes(text, { unroll: 3 })).toEqual(["incomplete"]);
});

describe("a timed wait", () => {
  const silent = `data = 1; ${locked("ready = 1;")}`;
  const polling = locked(`while (!ready) ${TIMED}; assert(data == 1);`);

  test("needs no signal", () => expect(codes(threads(SHARED, [polling, silent]))).toEqual([]));

  test("can time out, however soon the signal comes", () => {
    const text = threads(SHARED, [
      locked(`if (!ready) assert(${TIMED} != ETIMEDOUT);`),
      announce("signal"),
    ]);
    expect(codes(text)).toEqual(["assertion"]);
  });

  test("that gives up is no deadlock", () => {
    expect(codes(threads(SHARED, [locked(`while (!ready && ${TIMED} != ETIMEDOUT);`)]))).toEqual(
      [],
    );
  });

  test("that retries for ever is one", () => {
    expect(verdict(threads(SHARED, [polling, locked("data = 1;")]))).toEqual([
      `deadlock at ${TIMED}: \`t0\` can wait here for ever: \`ready\` stays 0`,
    ]);
  });

  test("can take the signal that another waiter needs", () => {
    const thief = locked(`${TIMED};`);
    expect(codes(threads(SHARED, [waiter, thief, announce("signal")]))).toEqual(["deadlock"]);
  });

  test("may have its deadline in a helper's local", () => {
    const helper = `${SHARED}
      void nap(void) {
        struct timespec until;
        clock_gettime(CLOCK_REALTIME, &until);
        until.tv_nsec += 5000000;
        if (until.tv_nsec >= 1000000000) until.tv_sec++, until.tv_nsec -= 1000000000;
        pthread_cond_timedwait(&c, &m, &until);
      }`;
    expect(codes(threads(helper, [locked("while (!ready) nap();"), silent]))).toEqual([]);
  });
});

test("a condition variable may be freed straight after a broadcast", () => {
  const globals = "pthread_mutex_t m; pthread_cond_t *c; int ready;";
  const wait = locked("while (!ready) pthread_cond_wait(c, &m);");
  const end = `${locked("ready = 1; pthread_cond_broadcast(c);")} pthread_cond_destroy(c); free(c);`;
  const before = "c = malloc(sizeof *c); pthread_cond_init(c, 0);";
  expect(codes(threads(globals, [wait, end], { before }))).toEqual([]);
});

test.each([
  [alone(SHARED, `${WAIT};`), "a mutex that the thread does not hold"],
  [
    alone(SHARED, "pthread_cond_destroy(&c); pthread_cond_signal(&c);"),
    "after it has been destroyed",
  ],
  [
    threads(SHARED, [locked(`${TIMED};`), locked("pthread_cond_destroy(&c);")]),
    "while a thread waits on it",
  ],
])("misuse %#", (text, message) => {
  expect(verdict(text)).toContainEqual(expect.stringMatching(`^memory-error .*${message}`));
});

test("C11's condition variables are the same", () => {
  const program = (wake) => `
    mtx_t m; cnd_t c; int ready; struct timespec soon;
    int wait(void *arg) { mtx_lock(&m); while (!ready) cnd_wait(&c, &m); return mtx_unlock(&m); }
    int main(void) {
      thrd_t t;
      mtx_init(&m, mtx_plain); cnd_init(&c);
      thrd_create(&t, wait, 0);
      mtx_lock(&m); ready = 1; ${wake} mtx_unlock(&m);
      thrd_join(t, 0);
      mtx_lock(&m);
      int status = cnd_timedwait(&c, &m, &soon);
      assert(status == thrd_success || status == thrd_timedout);
      mtx_unlock(&m); cnd_destroy(&c); mtx_destroy(&m);
    }`;
  expect(codes(program("cnd_signal(&c);"))).toEqual([]);
  expect(codes(program(""))).toEqual(["deadlock"]);
});
