import { Refusal, type Diagnostic } from "../../source/diagnostic";
import { MAX_THREADS, requireAtMost } from "../../source/limits";
import { textOf, type Span } from "../../source/source-file";
import type { Annotation, AnnotationBody, Comment, Name, PointRole } from "./annotation";
import { Cursor } from "./cursor";
import { entriesOf, type Entry } from "./entries";
import { placeIgnores, readIgnore } from "./ignore";
import {
  keywordStartingLike,
  leadingKeyword,
  nearKeyword,
  type KeywordMatch,
  type SupportedKeyword,
} from "./keywords";
import { isObjectKeyword, OBJECT_FORMS, readObjectAnnotation } from "./objects";

export { hasAnnotation } from "./entries";

/** How each annotation is written. */
export const FORMS: Record<SupportedKeyword, string> = {
  model: "model NAME, ...",
  thread: "thread [on N]` or `thread NAME [on N]: statements",
  init: "init: statements",
  recovery: "recovery` or `recovery: statements",
  node: "node N: x, y",
  cacheline: "cacheline x, y",
  memtype: "memtype wb|wt|wc|uc: x, y",
  transient: "transient x, y",
  observe: "observe x, thread.local",
  mark: "mark NAME",
  connect: "connect QP, CQ to N [signal all]",
  cost: "cost FUNCTION: condition",
  ignore: "ignore CODE, ... [: reason]",
  restart: "restart",
  memento: "memento [trusted]",
  point: "point linearization|publication",
  unroll: "unroll N",
  crashes: "crashes N",
  arguments: "arguments: WORD ...",
  "existing file": "existing file PATH BYTES",
  allowed: "allowed: condition",
  forbidden: "forbidden: condition",
  always: "always: condition",
  "after crash": "after crash: condition",
  "persists in order": "persists in order",
  robust: "robust",
  ...OBJECT_FORMS,
};

const MAX_ANNOTATIONS = 10_000;

const NODE = "a node number";

function globals(cursor: Cursor): Name[] {
  return cursor.list(() => cursor.name("the name of a global"));
}

/** Quotes allow spaces. */
function word(cursor: Cursor, what: string): string {
  return cursor.expect(/"[^"]*"|[^\s"]+/, what).text.replace(/"/g, "");
}

function readThread(cursor: Cursor): AnnotationBody {
  if (cursor.atEnd) return { kind: "thread" };
  if (cursor.accept(/on\b/)) return { kind: "thread", node: cursor.positive(NODE) };
  const name = cursor.expect(/[A-Za-z_]\w*/, "the thread's name");
  const node = cursor.accept(/on\b/) && cursor.positive(NODE);
  return { kind: "inline thread", name, node, statements: cursor.code("statements") };
}

function readConnect(cursor: Cursor): AnnotationBody {
  const queuePair = cursor.name("the name of a queue pair");
  cursor.expect(/,/, "`,`");
  const completionQueue = cursor.name("the name of a completion queue");
  cursor.expect(/to\b/, "`to`");
  const node = cursor.positive(NODE);
  const signalAll = cursor.accept(/signal\s+all\b/) !== undefined;
  return { kind: "connect", queuePair, completionQueue, node, signalAll };
}

function readBody(kind: SupportedKeyword, cursor: Cursor): AnnotationBody {
  if (isObjectKeyword(kind)) return readObjectAnnotation(kind, cursor);
  switch (kind) {
    case "model": {
      // A path may hold spaces; a name may not.
      const model = /[^\s,:][^,]*?\.cat(?=\s*(?:,|$))|[^\s,:][^\s,]*/;
      return { kind, models: cursor.list(() => cursor.expect(model, "the name of a model")) };
    }
    case "thread":
      return readThread(cursor);
    case "init":
      return { kind, statements: cursor.code("statements") };
    case "recovery":
      return cursor.atEnd ? { kind } : { kind, statements: cursor.code("statements") };
    case "node": {
      const node = cursor.positive(NODE);
      cursor.expect(/:/, "`:`");
      return { kind, node, names: globals(cursor) };
    }
    case "memtype": {
      const { text } = cursor.expect(/(?:wb|wt|wc|uc)\b/, "a memory type");
      cursor.expect(/:/, "`:`");
      const memoryType = text.toLowerCase() as "wb" | "wt" | "wc" | "uc";
      return { kind, memoryType, names: globals(cursor) };
    }
    case "cacheline":
    case "transient":
      return { kind, names: globals(cursor) };
    case "observe":
      return { kind, items: cursor.list(() => cursor.item("a variable")) };
    case "mark":
      return { kind, name: cursor.expect(/[A-Za-z_]\w*/, "a name") };
    case "connect":
      return readConnect(cursor);
    case "cost":
      return {
        kind,
        name: cursor.name("the name of a function"),
        test: cursor.code("a condition"),
      };
    case "ignore":
      return readIgnore(cursor);
    case "memento":
      return { kind, isTrusted: cursor.accept(/trusted\b/) !== undefined };
    case "point": {
      const { text } = cursor.expect(
        /(?:linearization|publication)\b/,
        "`linearization` or `publication`",
      );
      return { kind, role: text.toLowerCase() as PointRole };
    }
    case "unroll":
      return { kind, count: cursor.positive("a number of iterations") };
    case "crashes":
      return { kind, count: cursor.positive("a number of crashes") };
    case "arguments": {
      cursor.expect(/:/, "`:`");
      const words: string[] = [];
      while (!cursor.atEnd) words.push(word(cursor, "an argument"));
      return { kind, words };
    }
    case "existing file":
      return { kind, path: word(cursor, "a path"), bytes: cursor.positive("a number of bytes") };
    case "allowed":
    case "forbidden":
    case "always":
    case "after crash":
      return { kind, condition: cursor.code("a condition") };
    case "robust":
    case "restart":
    case "persists in order":
      return { kind };
  }
}

function prefix(line: Span, length: number): Span {
  return line.file.span(line.start, line.start + length);
}

function readEntry({ lines }: Entry, match: KeywordMatch): Annotation {
  const keyword = prefix(lines[0], match.length);
  const cursor = new Cursor(lines, match.length, FORMS[match.keyword]);
  const body = readBody(match.keyword, cursor);
  cursor.expectEnd();
  return { ...body, span: cursor.span, keyword };
}

function unknownKeyword(line: Span, near: KeywordMatch | undefined): Diagnostic {
  const span = prefix(line, near?.length ?? /^\w*/.exec(textOf(line))?.[0].length ?? 0);
  const word = textOf(span);
  if (word === "") return { code: "syntax", message: "expected a keyword after `@`", span: line };
  const suggestion = near?.keyword ?? keywordStartingLike(word);
  const tail = suggestion === undefined ? "" : `; did you mean \`${suggestion}\`?`;
  return { code: "syntax", message: `unknown annotation \`${word}\`${tail}`, span };
}

function repeatedBounds(annotations: Annotation[]): Diagnostic[] {
  return (["unroll", "crashes", "arguments"] as const).flatMap((kind) => {
    const [first, ...later] = annotations.filter((annotation) => annotation.kind === kind);
    return later.map(({ span }) => ({
      code: "syntax",
      message: `\`${kind}\` is given twice; it applies to the whole file`,
      span,
      related: [{ span: first.span, message: "first given here" }],
    }));
  });
}

export interface Annotations {
  /** In the order of their comments. */
  annotations: Annotation[];
  diagnostics: Diagnostic[];
}

/** Give it all of a file's comments at once: what is reported of one depends on the others. */
export function readAnnotations(comments: readonly Comment[]): Annotations {
  const entries = comments.flatMap(entriesOf);
  const matches = entries.map((entry) => leadingKeyword(textOf(entry.lines[0])));
  const annotatedFiles = new Set(entries.flatMap((e, i) => (matches[i] ? [e.lines[0].file] : [])));
  const annotations: Annotation[] = [];
  const diagnostics: Diagnostic[] = [];
  entries.forEach((entry, index) => {
    const match = matches[index];
    const line = entry.lines[0];
    if (!match) {
      const near = nearKeyword(textOf(line));
      const isOurs = near !== undefined || (annotatedFiles.has(line.file) && !entry.isLoose);
      if (isOurs) diagnostics.push(unknownKeyword(line, near));
      return;
    }
    try {
      annotations.push(readEntry(entry, match));
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      diagnostics.push(error.diagnostic);
    }
  });
  requireAtMost(MAX_ANNOTATIONS, "annotations", annotations);
  const threads = annotations.filter(({ kind }) => kind.endsWith("thread"));
  requireAtMost(MAX_THREADS, "threads", threads);
  placeIgnores(annotations, comments);
  return { annotations, diagnostics: [...diagnostics, ...repeatedBounds(annotations)] };
}
