import { createService } from "../../server/src/service";

export function positionOf(text, needle) {
  const offset = text.indexOf(needle);
  if (offset < 0) throw new Error(`no ${needle} in the text`);
  const lines = text.slice(0, offset).split(/\r\n?|\n/);
  return { line: lines.length - 1, character: lines.at(-1).length };
}

/** The Markdown of the hover at the start of the first `needle`. */
export function hover(text, needle, { path = "test.fence", files = {}, ...options } = {}) {
  const service = createService({ readFile: (name) => files[name] });
  return service.hover({ path, text }, positionOf(text, needle), options)?.markdown;
}

/** The rows of all its tables, headers too, without markup. */
export function rowsOf(markdown) {
  return markdown
    .split("\n")
    .filter((line) => line.startsWith("|") && !line.includes(":--"))
    .map((line) => line.replace(/[`*]/g, "").replace(/^[| ]+|[| ]+$/g, ""));
}

/** The relations along the numbered steps. */
export function relationsOf(markdown) {
  return [...markdown.matchAll(/step \d+ \(`(.*?)`\)/g)].map(([, relation]) => relation);
}

/** Each hint after the line's text up to it. */
export function inlays(text, { path = "test.fence", ...options } = {}) {
  const lines = text.split(/\r\n?|\n/);
  return createService()
    .inlayHints({ path, text }, options)
    .map(({ position, label }) => {
      return `${lines[position.line].slice(0, position.character).trim()} ${label}`;
    });
}
