import fc from "fast-check";
import { expect, test } from "vitest";
import { decode, MAX_FILE_BYTES } from "../server/src/source/encoding";

const TEXT = "int x; // café 😀\r\nint y;";
const bytes = (...parts) => Buffer.concat(parts.map((part) => Buffer.from(part)));
const utf16be = (text) => Buffer.from(text, "utf16le").swap16();

test.each([
  ["UTF-8", bytes(TEXT), TEXT],
  ["UTF-8 with a mark", bytes(`\ufeff${TEXT}`), TEXT],
  ["UTF-16 LE", Buffer.from(`\ufeff${TEXT}`, "utf16le"), TEXT],
  ["UTF-16 BE", utf16be(`\ufeff${TEXT}`), TEXT],
  ["UTF-16 LE with no mark", Buffer.from(TEXT, "utf16le"), TEXT],
  ["UTF-16 BE with no mark", utf16be(TEXT), TEXT],
  ["Latin-1", Buffer.from("// Größe, déjà\nint y;", "latin1"), "// Größe, déjà\nint y;"],
  ["Latin-1 that is valid Shift-JIS", Buffer.from("// tél", "latin1"), "// tél"],
  ["Shift-JIS", bytes("// ", [0x82, 0xcc, 0x95, 0x5c], "\nint y;"), "// の表\nint y;"],
  ["one kanji that ends in a backslash", bytes("// ", [0x95, 0x5c], "\nint y;"), "// 表\nint y;"],
  ["an empty file", bytes(""), ""],
])("%s is read, and written back byte for byte", (_name, saved, text) => {
  const decoded = decode(saved);
  expect(decoded.text).toBe(text);
  expect(Buffer.from(decoded.encode(text))).toEqual(saved);
});

test.each([
  ["a binary file", bytes([0x7f], "ELF", [2, 1, 1, 0, 0, 0, 0, 0]), /binary/],
  ["a stray zero", bytes("int x;\0 int y; int z;"), /binary/],
  ["UTF-32", bytes([0xff, 0xfe, 0, 0, 0x61, 0, 0, 0]), /UTF-32/],
  ["half a UTF-16 unit", bytes([0xff, 0xfe, 0x61, 0, 0x62]), /cut short/],
  ["a backslash that may be half a character", bytes("\n// ", [0xb3, 0x5c], "\nx = 1;"), /line 2/],
  ["a huge file", new Uint8Array(MAX_FILE_BYTES + 1), /limit of 32 MB/],
])("%s is refused", (_name, saved, problem) => {
  expect(decode(saved).problem).toMatch(problem);
});

test("a character that the code page may lack is not guessed at", () => {
  expect(decode(Buffer.from("// é", "latin1")).encode("// é→")).toBeUndefined();
});

test("any bytes are refused, or come back as they were", () => {
  const printableOrHigh = fc.oneof(
    fc.integer({ min: 0x20, max: 0x7e }),
    fc.integer({ min: 0x80, max: 0xff }),
  );
  fc.assert(
    fc.property(fc.array(printableOrHigh, { maxLength: 12 }), (list) => {
      const decoded = decode(Uint8Array.from(list));
      if (!decoded.problem) expect([...decoded.encode(decoded.text)]).toEqual(list);
    }),
    { seed: 1, numRuns: 2000 },
  );
});
