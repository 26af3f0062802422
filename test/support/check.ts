import { createService } from "../../server/src/service";

/** Checks source text. `files` are the headers and models that it may read. */
export function check(text, { path = "test.fence", files = {}, ...options } = {}) {
  return createService({ readFile: (name) => files[name] }).check({ path, text }, options);
}

export function codesOf(text, options = {}) {
  return check(text, { repair: false, ...options }).diagnostics.map(({ code }) => code);
}

/** The run under the file's one model. Throws if the file was refused. */
export function runOf(text, options = {}) {
  const { runs, diagnostics } = check(text, { repair: false, advice: false, ...options });
  if (runs.length === 0) throw new Error(diagnostics.map(({ message }) => message).join("\n"));
  return runs[0];
}

/** States in a form that compares well, such as `["a=0 b=1", "a=1 b=1"]`. */
export function spell(states) {
  const spellOne = (state) => Object.entries(state).map(([name, value]) => `${name}=${value}`);
  return states.map((state) => spellOne(state).sort().join(" ")).sort();
}

/** The source text that a diagnostic or label is placed on, if that is within one line. */
export function textAt(text, { range: { start, end } }) {
  return text.split(/\r\n?|\n/)[start.line].slice(start.character, end.character);
}
