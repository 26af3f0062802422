import { describe, expect, test } from "vitest";
import { codesOf } from "../support/check";

const codes = (text) => codesOf(`#include <medley.h>\nnbtc(int) x, y;\n${text}`, { advice: false });

const SWAP = (word, from, to) => `nbtc_try_cas(&${word}, ${from}, ${to}, NBTC_LINEARIZES)`;

describe("medley.h", () => {
  test.each(["rc11", "tso"])("under %s, two transactions never both miss each other", (model) => {
    const text = (load) => `//@ model ${model}
      //@ thread a: tx_begin(); int set = !${load}(&x) && ${SWAP("y", 0, -1)}; int done = tx_end() && set;
      //@ thread b: tx_begin(); int set = !${load}(&y) && ${SWAP("x", 0, -1)}; int done = tx_end() && set;
      //@ forbidden: a.done && b.done
      //@ allowed: a.done`;
    expect(codes(text("nbtc_load_linearizing"))).toEqual([]);
    expect(codes(text("nbtc_load"))).toEqual(["impossible-invariant"]);
  });

  test("w critical CASes cost 2w + 2, and a word may be read and then written twice", () => {
    const text = `void both(void) {
        tx_begin();
        assert(nbtc_load_linearizing(&x) == 0);
        assert(${SWAP("x", 0, 1)} && ${SWAP("x", 1, 2)} && !${SWAP("x", 0, 3)} && ${SWAP("y", 0, 1)});
        assert(tx_is_valid() && tx_end() && nbtc_load(&x) == 2);
      }
      //@ thread a: both();
      //@ cost both: cas == 2 * 2 + 2`;
    expect(codes(text)).toEqual([]);
  });

  test("a CAS that fails is a read", () => {
    const text = `//@ thread a: tx_begin(); int missed = !${SWAP("x", 1, 2)}, seen = nbtc_load(&x), done = tx_end();
      //@ thread b: ${SWAP("x", 0, 1)};
      //@ forbidden: a.missed && a.seen == 1 && a.done`;
    expect(codes(text)).toEqual([]);
  });

  test("a transaction that knows of its abort takes no more words, and the next one does", () => {
    const text = `void step(nbtc_word *at) { nbtc_operation(); nbtc_cas(at, 0, 1, NBTC_LINEARIZES); }
      nbtc_word first, second;
      //@ thread a: tx_begin(); step(&first); int was_valid = tx_is_valid(); step(&second); long count = second.word.count; int done = tx_end(); tx_begin(); step(&second); int again = tx_end();
      //@ thread b: nbtc_load(&first);
      //@ allowed: !a.was_valid
      //@ always: !a.was_valid ==> a.count == 0 && !a.done
      //@ always: a.again && nbtc_load(&second) == 1 && nbtc_load(&first) == a.done`;
    expect(codes(`typedef nbtc(int) nbtc_word;\n${text}`)).toEqual([]);
  });

  test("cleanups run in order after a commit, and never after an abort", () => {
    const text = `long log;
      void note(void *digit) { log = log * 10 + (long)digit; }
      void both(void) { tx_begin(); nbtc_add_cleanup(note, (void *)1); nbtc_add_cleanup(note, (void *)2); }
      //@ thread a: both(); tx_abort(); both(); nbtc_add_cleanup(note, (void *)3); log = 9; tx_end();
      //@ always: log == 9123`;
    expect(codes(text)).toEqual([]);
  });

  test.each([
    ["tx_begin(); p = nbtc_malloc(4); tx_end();", []],
    ["tx_begin(); p = nbtc_malloc(4); tx_abort();", ["memory-error"]],
    ["tx_begin(); p = nbtc_malloc(4); nbtc_cas(&link, 0, p, NBTC_HELPS); tx_abort();", []],
    ["p = malloc(4); tx_begin(); nbtc_retire(p); tx_abort();", []],
    ["p = malloc(4); tx_begin(); nbtc_retire(p); tx_end();", ["memory-error"]],
    ["p = malloc(4); tx_begin(); nbtc_free(p); tx_abort();", []],
    ["p = malloc(4); tx_begin(); nbtc_free(p); tx_end();", ["memory-error"]],
  ])("whether a block outlives `%s`", (code, expected) => {
    const text = `nbtc(int *) link;\n//@ thread a: int *p; ${code} nbtc_reclaim(); *p = 1;`;
    expect(codes(text)).toEqual(expected);
  });

  test.each(["tx_begin(); tx_begin();", "tx_end();"])("`%s` fails an assertion", (code) => {
    expect(codes(`//@ thread a: ${code}`)).toEqual(["assertion"]);
  });
});
