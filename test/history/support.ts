import { checkHistory } from "../../server/src/report/history/build";

export const init = (values) => ({ type: "init", values });
export const crash = { type: "crash" };
export const ok = (process, ...values) => ({ type: "ok", process, values });
export const fail = (process, at?) => ({ type: "fail", process, at });
export const read = (process, ...addrs) => ({ type: "invoke", process, f: "read", addrs });

const update = (f) => (process, words) => {
  return { type: "invoke", process, f, addrs: Object.keys(words), desired: Object.values(words) };
};
export const swap = update("swap");
export const write = update("write");

/** `words` maps each word to `[expected, desired]`. */
export const mcas = (process, words) => ({
  ...update("mcas")(process, words),
  expected: Object.values(words).map(([expected]) => expected),
  desired: Object.values(words).map(([, desired]) => desired),
});

export const jsonLines = (steps) => steps.map((step) => `${JSON.stringify(step)}\n`).join("");

export function check(history, condition?, timeoutSeconds?) {
  const text = typeof history === "string" ? history : jsonLines(history);
  return checkHistory("history", [text], { condition, timeoutSeconds });
}

/** `holds`, or the code of the diagnostic. */
export function verdictOf(history, condition?) {
  return check(history, condition).diagnostics[0]?.code ?? "holds";
}

/** The lines, from 1, that the diagnostic marks. */
export function markedLines({ diagnostics: [diagnostic] }) {
  const marks = [diagnostic, ...diagnostic.related];
  return marks.map(({ range }) => range.start.line + 1).sort((a, b) => a - b);
}
