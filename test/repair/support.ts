import { expect } from "vitest";
import { createService } from "../../server/src/service";
import { check } from "../support/check";

export function fix(text, { path = "test.fence", files = {}, ...options } = {}) {
  return createService({ readFile: (name) => files[name] }).fix({ path, text }, options);
}

export function checksClean(text, options = {}) {
  const { diagnostics } = check(text, { repair: false, advice: false, ...options });
  return diagnostics.every(
    ({ code, severity }) =>
      code === "impossible-outcome" || !["error", "warning"].includes(severity),
  );
}

/** A file before and after its repair, from one text in which `+` and `-` open the lines that differ. */
export function sidesOf(diff) {
  const side = (dropped) =>
    diff
      .split("\n")
      .filter((line) => !line.startsWith(dropped))
      .map((line) => line.replace(/^[-+]/, ""))
      .join("\n");
  return { before: side("+"), after: side("-") };
}

/** Expects the repair that the text shows, and gives its title. */
export function expectRepair(diff, options = {}) {
  const { before, after } = sidesOf(diff);
  const result = fix(before, options);
  expect(result.kind === "repaired" ? result.text : result).toBe(after);
  expect(checksClean(after, options)).toBe(true);
  return result.fix.title;
}
