import { check, runOf, spell, textAt } from "../support/check";

/** The outcomes of an assembly file, in a form that compares well. */
export function outcomesOf(text, path = "test.s", options = {}) {
  return spell(runOf(text, { path, ...options }).outcomes);
}

/** Each diagnostic as its code, the text that it is on, and its message. */
export function problemsOf(text, path = "test.s", options = {}) {
  const { diagnostics } = check(text, { path, repair: false, advice: false, ...options });
  return diagnostics.map(({ code, message, range }) => ({
    code,
    at: textAt(text, { range }),
    message,
  }));
}
