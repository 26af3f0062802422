// What makes a comment an annotation, for every reader and for the choice of files to check.

/** Input methods for Chinese and Japanese give the wide form. */
const AT = "[@\\uff20]";

/** Text that is pasted from a web page or a paper has them. */
const INVISIBLE = "[\\u200b-\\u200d\\u2060]";

const GAP = `(?:[^\\S\\r\\n]|${INVISIBLE})*`;
const LINES = `(?:\\s|${INVISIBLE})*`;

/** A margin of stars is allowed only before `@ word`, since `* @word` is Doxygen's. */
const IN_BLOCK = `(?:[*!]?${LINES}${AT}|[\\s*]*${AT}(?=\\s))`;
const IN_LINE = `[/*!]?${GAP}${AT}`;

const MARK = new RegExp(
  `(?:(?<=\\*)${IN_BLOCK}|(?:(?<=#)#+|(?<=;);+)?${IN_LINE})${INVISIBLE}*`,
  "y",
);

const ANY_MARK = new RegExp(`(?:/\\*${IN_BLOCK}[\\s@*]*|(?://|[#;]|\\(\\*)${IN_LINE})${GAP}`, "g");

const MARK_CHARACTERS = new RegExp(`[\\s/*!#;]|${AT}|${INVISIBLE}`, "g");

/** The end of the mark of the comment whose body starts at `start`, or `start` if it has none. */
export function markEnd(text: string, start: number): number {
  MARK.lastIndex = start;
  return MARK.test(text) ? MARK.lastIndex : start;
}

/** Each mark of any language, with its comment's opening. It does not look at string quotes. */
export function marksIn(text: string): Iterable<RegExpExecArray> {
  return text.matchAll(ANY_MARK);
}

export function isOnlyMarks(text: string): boolean {
  return text.replace(MARK_CHARACTERS, "") === "";
}
