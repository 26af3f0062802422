import { readdirSync, readFileSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { runOf } from "../support/check";
import { findings, hasGcc, runWithGcc } from "./support";

const folder = new URL("programs/", import.meta.url);

describe.each(readdirSync(folder))("%s", (name) => {
  const text = readFileSync(new URL(name, folder), "utf8");

  test("runs to its end with every assertion true", () => {
    expect(findings(text, { path: name })).toEqual([]);
    expect(runOf(text, { path: name })).toMatchObject({ complete: true, executions: 1 });
  });

  test.skipIf(!hasGcc)("does so under gcc too", () => {
    expect(() => runWithGcc(text)).not.toThrow();
  });
});

/** Each case is statements that end by calling RESULT any number of times. */
function expectSameAsGcc(declarations, cases) {
  const body = cases.map((statements) => `{ ${statements} }`).join("\n");
  const program = (prelude) => `${prelude}\n${declarations}\nint main(void) {\n${body}\n}`;
  const printing =
    '#include <stdio.h>\n#define RESULT(e) printf("%lluULL,", (unsigned long long)(e))';
  const expected = runWithGcc(program(printing));
  const asserting = `#include <assert.h>
    const unsigned long long expected[] = {${expected}};
    #define RESULT(e) assert((unsigned long long)(e) == expected[__COUNTER__])`;
  const text = program(asserting);
  const faults = findings(text, { path: "random.c", models: ["sc"] });
  expect(faults.map(({ message, line }) => `${message} in ${text.split("\n")[line - 1]}`)).toEqual(
    [],
  );
}

const NARROW = ["char", "unsigned char", "short", "unsigned short", "int", "unsigned"];
const FIELD_TYPES = [...NARROW, "long", "unsigned long"];
const TYPES = [...FIELD_TYPES, "_Bool", "long long", "__int128", "unsigned __int128"];
const LITERALS =
  "0 1 2 7 -1 -128 255 65535u 0x7fffffff 0x80000000 4294967296 -5L 9007199254740993 0x8000000000000000 -3ULL".split(
    " ",
  );

describe.skipIf(!hasGcc)("against gcc", () => {
  test("arithmetic and conversions, on constants, registers and memory", () => {
    const type = fc.constantFrom(...TYPES);
    const literal = fc.constantFrom(...LITERALS);
    const operator = fc.constantFrom(..."+ - * & | ^ < <= > >= == != && ||".split(" "));
    const { expression } = fc.letrec((tie) => {
      const inner = tie("expression");
      const form = (parts, write) => fc.tuple(...parts).map((chosen) => `(${write(...chosen)})`);
      return {
        expression: fc.oneof(
          { maxDepth: 3, depthIdentifier: "expression" },
          fc.oneof(form([literal], String), fc.constantFrom("a", "b", "m[0]")),
          form([inner, operator, inner], (a, op, b) => `${a} ${op} ${b}`),
          form(
            [inner, fc.constantFrom("/", "%"), inner],
            (a, op, b) => `${a} ${op} (${b} & ~3 | 2)`,
          ),
          form([inner, fc.constantFrom("<<", ">>"), inner], (a, op, b) => `${a} ${op} (${b} & 31)`),
          form([fc.constantFrom("-", "~", "!", "+"), inner], (op, a) => op + a),
          form([type, inner], (to, a) => `(${to})${a}`),
          form([inner, inner, inner], (c, a, b) => `${c} ? ${a} : ${b}`),
        ),
      };
    });
    const assignment = fc.constantFrom("=", "+=", "-=", "*=", "&=", "|=", "^=");
    const oneCase = fc
      .tuple(type, type, type, literal, literal, literal, expression, assignment)
      .map(
        ([a, b, m, x, y, z, e, assign]) =>
          `${a} a = ${x}; ${b} b = ${y}; ${m} m[1] = {${z}}; RESULT(${e}); RESULT(sizeof ${e}); ` +
          `RESULT((__int128)${e} >> 64); RESULT(a ${assign} m[0]); RESULT(m[0] ${assign} b); RESULT(b--); RESULT(b); RESULT(++m[0]);`,
      );
    expectSameAsGcc("", fc.sample(oneCase, { seed: 1, numRuns: 500 }));
  });

  test("floating point, on constants and in memory, bit for bit", () => {
    const real = fc.constantFrom("float", "double");
    const literal = fc.oneof(
      fc.constantFrom(...LITERALS, "0.1", "0.1f", "-0.0", "1e-45f", "3e38f", "1e308", "16777217"),
      fc
        .tuple(
          fc.bigInt(1n, 10n ** 25n),
          fc.integer({ min: -70, max: 20 }),
          fc.constantFrom("", "f"),
        )
        .map(([digits, exponent, suffix]) => `${digits}e${exponent}${suffix}`),
    );
    const operator = fc.constantFrom(..."+ - * / + - * / < <= == != && ||".split(" "));
    const whole = fc.constantFrom(...TYPES);
    const oneCase = fc
      .tuple(real, real, whole, literal, literal, operator, fc.constantFrom(...LITERALS))
      .map(
        ([s, t, i, x, y, op, n]) =>
          `volatile ${s} a = ${x}; volatile ${t} b = ${y}; volatile ${i} n = ${n}; BITS(a); BITS(-b); ` +
          `BITS(a ${op} b); BITS((${s})${x} ${op} (${t})${y}); BITS(a ${op} n); BITS((${s})(n * n)); ` +
          `RESULT(a > -1 && a < 128 ? (${i})a : 0); RESULT(sizeof(a ${op} b)); BITS(a += b);`,
      );
    // The sign of a NaN is up to the compiler.
    const bits = `#define BITS(e) RESULT(bits(e))
      unsigned long bits(double x) { return x != x ? 1 : *(unsigned long *)&x; }`;
    expectSameAsGcc(bits, fc.sample(oneCase, { seed: 4, numRuns: 300 }));
  });

  test("the layout of structs and unions, and the bytes of their fields", () => {
    const member = fc.record({
      type: fc.constantFrom(...FIELD_TYPES),
      form: fc.constantFrom(
        "plain",
        "plain",
        "bits",
        "bits",
        "bits",
        "gap",
        "array",
        "aligned",
        "packed",
      ),
      size: fc.nat(64),
    });
    const record = fc.record({
      keyword: fc.constantFrom("struct", "struct", "struct", "union"),
      attribute: fc.constantFrom("", "", "__attribute__((packed))", "__attribute__((aligned(32)))"),
      members: fc.array(member, { minLength: 1, maxLength: 6 }),
    });
    const declare = ({ type, form, size }, index) => {
      const bits = { char: 8, short: 16, long: 64 }[type.split(" ").at(-1)] ?? 32;
      return {
        plain: `${type} f${index};`,
        bits: `${type} f${index} : ${(size % bits) + 1};`,
        gap: `${type} : ${size % 2 ? 0 : size % bits}; char f${index};`,
        array: `${type} pad${index}[${size % 3}], f${index};`,
        aligned: `_Alignas(16) ${type} f${index};`,
        packed: `${type} f${index} __attribute__((packed));`,
      }[form];
    };
    const cases = fc
      .sample(record, { seed: 2, numRuns: 150 })
      .map(({ keyword, attribute, members }) => {
        const fields = members.map((_, index) => `u.s.f${index}`);
        return `typedef ${keyword} ${attribute} { ${members.map(declare).join(" ")} } S;
        union { unsigned char bytes[sizeof(S)]; S s; } u = {{0}};
        RESULT(sizeof(S)); RESULT(_Alignof(S));
        ${fields.map((field, index) => `${field} = 0x9e3779b97f4a7c15 * ${index + 1};`).join(" ")}
        ${fields.map((field) => `RESULT(${field});`).join(" ")}
        RESULT(hash(u.bytes, sizeof(S)));`.replace(/\s+/g, " ");
      });
    const hash = `unsigned hash(unsigned char *bytes, int count) {
      unsigned sum = 0;
      while (count--) sum = 31 * sum + bytes[count];
      return sum;
    }`;
    expectSameAsGcc(hash, cases);
  });
});
