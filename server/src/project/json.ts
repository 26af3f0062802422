import { parseTree, type Node, type ParseError } from "jsonc-parser";
import { Refusal } from "../source/diagnostic";
import type { SourceFile, Span } from "../source/source-file";

/** By jsonc-parser's `ParseErrorCode`. The others are faults within one token. */
const EXPECTED: Record<number, string> = {
  3: "a key in double quotes",
  4: "a value",
  5: "`:`",
  6: "`,`",
  7: "`}`",
  8: "`]`",
  9: "the end of the file",
};

export const spanOf = (
  file: SourceFile,
  { offset, length }: Pick<Node, "offset" | "length">,
): Span => file.span(offset, offset + length);

/** The message names the file and line, since it is shown on the file that was being checked. */
export function settingsError(
  message: string,
  span: Span,
  code: "syntax" | "unsupported" = "syntax",
): Refusal {
  const { file, start } = span;
  return new Refusal(code, `${file.path}:${file.position(start).line + 1}: ${message}`, span);
}

/** Gives nothing for a file that holds only white space and comments. */
export function parseJson(file: SourceFile): Node | undefined {
  const errors: ParseError[] = [];
  let root: Node | undefined;
  try {
    root = parseTree(file.text, errors, { allowTrailingComma: true, allowEmptyContent: true });
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    throw settingsError("this JSON is nested too deeply", file.span(0, 0));
  }
  const first = errors.at(0);
  if (!first) return root;
  const expected = EXPECTED[first.error];
  throw settingsError(expected ? `expected ${expected}` : "this is not JSON", spanOf(file, first));
}
