import { completionsAt, definitionAt, helpAt, outlineOf } from "../../server/src/assist";
import { SourceFile } from "../../server/src/source/source-file";

/** `marked` has a `‸` at the cursor. `files` are the others that can be read. */
export function at(marked, name = "a.fence", files = {}) {
  const source = new SourceFile(name, marked.replace("‸", ""));
  const position = source.position(Math.max(0, marked.indexOf("‸")));
  const options = { readFile: (path) => files[path] };
  const textAt = ({ start, end }, file = source) =>
    file.text.slice(file.offset(start), file.offset(end));
  const completions = () => completionsAt(source, position, options);
  return {
    completions,
    labels: (kind?) =>
      completions()
        .filter((each) => kind === undefined || each.kind === kind)
        .map((each) => each.label),
    /** The text once `label` has been chosen, with its tab stops still in it. */
    choose(label) {
      const { range, snippet } = completions().find((each) => each.label === label);
      const [start, end] = [range.start, range.end].map((place) => source.offset(place));
      return source.text.slice(0, start) + (snippet ?? label) + source.text.slice(end);
    },
    help() {
      const help = helpAt(source, position);
      return help && { word: textAt(help.range), markdown: help.markdown };
    },
    /** Such as "a.fence:3 count", with the line from 1. */
    definition() {
      const found = definitionAt(source, position, options);
      if (!found) return undefined;
      const file = found.path === name ? source : new SourceFile(found.path, files[found.path]);
      return `${found.path}:${found.range.start.line + 1} ${textAt(found.range, file)}`;
    },
    outline: () => outlineOf(source, options).map((item) => `${item.kind} ${item.name}`),
  };
}

/** What an editor makes of a snippet whose defaults are all accepted. */
export function expand(snippet) {
  const values = new Map();
  const stop = /\\([$\\}])|\$\{(\d+)(?::([^}]*)|\|([^,|]*)[^}]*)\}|\$(\d+)/g;
  const fill = (text) =>
    text.replace(stop, (_, escaped, number, given, choice, again) => {
      if (number) values.set(number, fill(given ?? choice));
      return escaped ?? values.get(number ?? again) ?? "";
    });
  // A stop may be used before the place that gives its default.
  fill(snippet);
  return fill(snippet);
}
