import { check, textAt } from "../support/check";

const HEADERS = "assert errno pthread semaphore stdatomic stdio stdlib string threads".split(" ");

/** Checks C that has the common headers, and gives each diagnostic as one line. */
export function verdict(code, options = {}) {
  const text = HEADERS.map((name) => `#include <${name}.h>\n`).join("") + code;
  const settings = { path: "test.c", repair: false, advice: false, timeoutSeconds: 20, ...options };
  const { diagnostics, runs } = check(text, settings);
  if (diagnostics.length === 0 && runs[0].executions === 0) return ["no execution finishes"];
  return diagnostics.map((d) => `${d.code} at ${textAt(text, d)}: ${d.message}`);
}

export const codes = (code, options = {}) => [
  ...new Set(verdict(code, options).map((line) => line.replace(/ at .*/, ""))),
];

/** A `main` that runs `before`, then each body in a thread of its own, joins them, and runs `after`. */
export function threads(globals, bodies, { before = "", after = "" } = {}) {
  return `${globals}
${bodies.map((body, i) => `void *t${i}(void *arg) {\n${body}\nreturn 0; }`).join("\n")}
int main(void) {
  pthread_t t[${bodies.length + 1}];
  ${before}
  ${bodies.map((_, i) => `pthread_create(&t[${i}], 0, t${i}, 0);`).join("\n")}
  ${bodies.map((_, i) => `pthread_join(t[${i}], 0);`).join("\n")}
  ${after}
}`;
}

export const alone = (globals, body) => `${globals}\nint main(void) {\n${body}\n}`;
