import fc from "fast-check";
import { expect, test } from "vitest";
import { builtInModel } from "../../server/src/models/built-in";
import { TooLarge } from "../naive/enumerate";
import { forRandom, TIME_LIMIT } from "../naive/families";
import { graphsOf } from "./support";

const CELLS = ["p.low", "p.high", "q.low", "q.high"];
const cell = fc.constantFrom(...CELLS, "p.low", "p.high");
const pair = fc.constantFrom("p", "p", "p", "q");
const digit = fc.constantFrom(0, 0, 1, 2);
const wide = fc.tuple(digit, digit).map(([low, high]) => `(struct pair){${low}, ${high}}`);
const format = (make, ...parts) => fc.tuple(...parts).map((drawn) => make(...drawn));

const narrow = fc.oneof(
  format((x) => `r = ${x};`, cell),
  format((x, n) => `${x} = ${n} + 1;`, cell, digit),
  format((x, y, n) => `if (${x} == ${n}) ${y} = r + 1;`, cell, cell, digit),
);

const statement = fc.oneof(
  narrow,
  narrow,
  format((p, a, b) => `r = cas(&${p}, ${a}, ${b}, relaxed).high;`, pair, wide, wide),
  format((p, a) => `r = xchg(&${p}, ${a}, relaxed).low;`, pair, wide),
  format((p, a) => `store(&${p}, ${a}, relaxed);`, pair, wide),
  format((p) => `r = load(&${p}, relaxed).high;`, pair),
  format((x, n) => `r = cas(&${x}, ${n}, r + 1, relaxed);`, cell, digit),
  format((a, b) => `r = mcas(&q.low, ${a}, 1, &p.high, ${b}, 2);`, digit, digit),
  format(
    (body, end) => `if (xbegin() == ~0u) { ${body.join(" ")} ${end} xend(); }`,
    fc.array(narrow, { minLength: 2, maxLength: 3 }),
    fc.constantFrom("", "", "", "if (r == 1) xabort(1);"),
  ),
  fc.oneof(
    fc.constant("mfence();"),
    format((x) => `while (${x} == 0) {}`, cell),
    format((p) => `while (load(&${p}, relaxed).high == 1) {}`, pair),
    format((x) => `while (cas(&${x}, 0, 1, relaxed)) {}`, cell),
  ),
);

const threads = (count, maxLength) =>
  fc.array(fc.array(statement, { minLength: 1, maxLength }), {
    minLength: count,
    maxLength: count,
  });

// The set-up cuts both pairs in two, so that no search has to restart to find that out.
const programs = fc
  .oneof(threads(2, 3), threads(3, 2), threads(4, 1))
  .map((bodies) =>
    [
      "struct pair { _Alignas(16) long low; long high; } p, q;",
      `//@ init: long sum = ${CELLS.join(" + ")};`,
      ...bodies.map((body, index) => `//@ thread t${index}: long r = 0; ${body.join(" ")}`),
    ].join("\n"),
  );

test.each(["sc", "tso"])(
  "under %s, keeping steps whole finds what dropping torn graphs at the end does",
  (name) => {
    const model = builtInModel(name)!;
    // With no word that it keeps writes in order, the model is searched in the plain way.
    const plain = { ...model, synchronisation: "none" as const };
    forRandom(programs, 60, (text) => {
      const expected = graphsOf(text, plain, 100_000);
      if (!expected) throw new TooLarge();
      expect(graphsOf(text, model)).toEqual(expected);
    });
  },
  TIME_LIMIT,
);
