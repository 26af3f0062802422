import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { SEVERITY } from "../server/src/source/diagnostic";
import { check } from "./support/check";

const page = readFileSync(new URL("../docs/diagnostics.md", import.meta.url), "utf8");
const examples = [...page.matchAll(/^## `([a-z-]+)`$[^]*?^```c\n([^]*?)^```$/gm)].map(
  ([, code, text]) => ({ code, text }),
);

test("the page explains every code, and no other", () => {
  expect(examples.map(({ code }) => code).sort()).toEqual(Object.keys(SEVERITY).sort());
});

test.each(examples)("the example of $code gets it on the marked line", ({ code, text }) => {
  const marked = text.split("\n").findIndex((line) => line.endsWith("// here"));
  const { diagnostics } = check(text, { hints: true, repair: false });
  const found = diagnostics.map((each) => `${each.code} at ${each.range.start.line}`);
  expect(found).toContain(`${code} at ${marked}`);
});
