// `ignore CODE`: which codes it names, and which line it covers.
import { IGNORABLE_CODES, Refusal, SEVERITY, type Code } from "../../source/diagnostic";
import { encloses, textOf, type SourceFile, type Span } from "../../source/source-file";
import { closest, didYouMean } from "../../source/suggest";
import type { Annotation, AnnotationBody, Comment, Ignore } from "./annotation";
import type { Cursor } from "./cursor";
import { isOnlyMarks } from "./mark";

/** `@ignore` is a tag of JSDoc and others too. There it is ours only before one of our codes. */
export function isForeignIgnore(text: string): boolean {
  const match = /^ignor\w*[ \t]*([\w-]*)/i.exec(text);
  return match !== null && closest(match[1], Object.keys(SEVERITY)) === undefined;
}

function readCode(cursor: Cursor): Pick<Ignore, "code" | "span"> {
  const { text, span } = cursor.expect(/[a-z][\w-]*/, "the code of a finding");
  const code = text.toLowerCase() as Code;
  if (IGNORABLE_CODES.includes(code)) return { code, span };
  const message = Object.hasOwn(SEVERITY, code)
    ? `\`${code}\` cannot be ignored, since it is about the check and not about the program`
    : `unknown code \`${text}\`${didYouMean(text, IGNORABLE_CODES)}`;
  throw new Refusal("syntax", message, span);
}

/** Each covers its own code's span until `placeIgnores` has seen the whole file. */
export function readIgnore(cursor: Cursor): AnnotationBody {
  const codes = cursor.list(() => readCode(cursor));
  const reason = cursor.atEnd ? undefined : cursor.code("a reason").lines.map(textOf).join(" ");
  return { kind: "ignore", ignores: codes.map((code) => ({ ...code, reason, covers: code.span })) };
}

function wholeLines(file: SourceFile, from: number, to = from): Span {
  const start = from - file.position(from).character;
  return file.span(start, file.offset({ line: file.position(to).line, character: Infinity }));
}

/** Whether its line has code, or another annotation, before it. */
function isTrailing({ file, start }: Span): boolean {
  const before = file.text.slice(start - file.position(start).character, start);
  return !isOnlyMarks(before.replace(/\/\*(?!\s*@).*?\*\//g, ""));
}

function nextCode({ body, isBlock }: Comment): Span {
  const { text } = body.file;
  const blank = /\s+|\/\*[^]*?\*\/|(?:\/\/|;|#(?![ \t]*include))[^\r\n]*/y;
  let offset = (blank.lastIndex = body.end + (isBlock ? 2 : 0));
  while (blank.test(text)) offset = blank.lastIndex;
  return body.file.span(offset, offset);
}

/** These only lead up to a function, so no finding is placed on them. */
function isPreamble(annotation: Annotation): boolean {
  if (annotation.kind === "recovery") return !annotation.statements;
  return ["ignore", "thread", "memento", "implements", "point"].includes(annotation.kind);
}

/** Both lists are in the order of the text. */
export function placeIgnores(annotations: Annotation[], comments: readonly Comment[]): void {
  let comment = 0;
  let next = 0;
  /** The first code after the last comment that was asked about. */
  let found: Span | undefined;
  annotations.forEach((annotation, index) => {
    if (annotation.kind !== "ignore") return;
    const { span } = annotation;
    while (!encloses(comments[comment].body, span)) comment++;
    while (next < annotations.length && (next <= index || isPreamble(annotations[next]))) next++;
    const below = annotations.at(next)?.span;
    if (found?.file !== span.file || found.start < span.start) found = nextCode(comments[comment]);
    const code = isTrailing(span) ? span.start : found.start;
    const isOnAnnotation = below?.file === span.file && below.start < code;
    const covers = isOnAnnotation
      ? wholeLines(span.file, below.start, below.end)
      : wholeLines(span.file, code);
    for (const ignore of annotation.ignores) ignore.covers = covers;
  });
}
