import { expect, test } from "vitest";
import { runOf } from "../support/check";

const notesOn = (text) => runOf(`#include <stdlib.h>\n${text}`, { path: "a.c" }).notes;

test.each([
  "int main(void) { return 1; }",
  "void die(void) { exit(2); }\nint main(void) { if (rand() % 2) die(); }",
])("a `main` that fails by its status gets a note: %s", (text) => {
  expect(notesOn(text)).toEqual([expect.stringMatching(/status other than 0.*as a fault$/)]);
});

test.each([
  "int main(void) { return 256; }",
  "int n;\nint main(void) { n = 5; }",
  "int n;\nvoid main(void) { n = 5; }",
  "//@ thread\nint other(void) { return 1; }",
])("no other program does: %s", (text) => {
  expect(notesOn(text)).toEqual([]);
});

test("one that may have stopped at its usage message is told of `arguments`", () => {
  const text = "int main(int argc, char **argv) { return argc != 2; }";
  expect(notesOn(text)).toEqual([expect.stringContaining("//@ arguments")]);
  expect(notesOn(`${text}\n//@ arguments: 7`)).toEqual([]);
});
