import { SourceFile } from "../../server/src/source/source-file";
import { check } from "../support/check";

const HEADERS = ["assert", "immintrin", "libpmem", "stdint", "stdlib", "string"];

export const withHeaders = (text) => HEADERS.map((h) => `#include <${h}.h>\n`).join("") + text;

/** Checks C that has the usual headers. */
export function checkC(text, options = {}) {
  return check(withHeaders(text), { path: "test.c", repair: false, ...options });
}

export const codesOfC = (text, options) => checkC(text, options).diagnostics.map((d) => d.code);

export function applyFix(text, { edits }) {
  const file = new SourceFile("", text);
  return edits.toReversed().reduce((edited, { range, newText }) => {
    return (
      edited.slice(0, file.offset(range.start)) + newText + edited.slice(file.offset(range.end))
    );
  }, text);
}
