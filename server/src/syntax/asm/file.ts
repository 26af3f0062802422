import { type Diagnostic, Refusal } from "../../source/diagnostic";
import { encloses, type SourceFile, type Span } from "../../source/source-file";
import type { Annotation, Comment } from "../annotations/annotation";
import { readAnnotations } from "../annotations/read";
import type { PreprocessOptions } from "../c/preprocess/preprocessor";
import { Problems } from "../c/problems";
import { COMMENT_MARK, type CommentStyle, stripComments } from "./comments";
import { detectDialect } from "./dialect";
import { requireFewLines, requireFewTokens } from "./limits";
import { preprocess, type Preprocessed } from "./preprocess";
import { StatementReader } from "./reader";
import type { Dialect, Statement } from "./statement";
import { type MappedText, type Token, tokenize } from "./tokens";

export interface AssemblyFile {
  source: SourceFile;
  dialect: Dialect;
  /** In a `.S` file, after preprocessing: a statement from a macro has the span of its use. */
  statements: Statement[];
  /** `position` is the index of the statement after it. */
  annotations: { annotation: Annotation; position: number }[];
  expand?: Preprocessed["expand"];
  diagnostics: Diagnostic[];
}

/** Gives the tokens of each statement in turn: they end at a line's end or at a `;`. */
function* statementsIn(mapped: MappedText): Generator<Token[]> {
  for (const line of mapped.text.matchAll(/[^\r\n]+/g)) {
    let statement: Token[] = [];
    for (const token of tokenize(mapped, line.index, line.index + line[0].length)) {
      if (token.text !== ";") statement.push(token);
      else {
        yield statement;
        statement = [];
      }
    }
    yield statement;
  }
}

/** Reads a piece of assembly that has no comments and stands, all of it, for the text at `span`. */
export function readFragment(text: string, dialect: Dialect, span: Span): Statement[] {
  const reader = new StatementReader(dialect);
  for (const tokens of statementsIn({ text, spanOf: () => span })) reader.read(tokens);
  return reader.finish();
}

function commentStyleOf({ path, text }: SourceFile, { syntax }: Dialect): CommentStyle {
  const isGnu = syntax === "att" || /^[ \t]*(#|\/\/)/m.test(text);
  const semicolons =
    syntax === "nasm" || /^[ \t]*;[ \t;@]/m.test(text) || (/\.asm$/i.test(path) && !isGnu);
  return { syntax, semicolons, isPreprocessed: path.endsWith(".S") };
}

export function readAssembly(source: SourceFile, options: PreprocessOptions = {}): AssemblyFile {
  requireFewLines(source);
  const dialect = detectDialect(source.text);
  const style = commentStyleOf(source, dialect);
  const { text, comments } = stripComments(source, style);
  requireFewTokens(source, text);
  const preprocessed = style.isPreprocessed ? preprocess(source, text, style, options) : undefined;
  const mapped = preprocessed ?? {
    text,
    spanOf: (start: number, end: number) => source.span(start, end),
  };

  const problems = new Problems();
  const reader = new StatementReader(dialect);
  const placed: (Comment & { position: number })[] = [];
  for (const tokens of statementsIn(mapped)) {
    const code = tokens.filter((token) => token.text !== COMMENT_MARK);
    const before = reader.count;
    problems.attempt(() => {
      if (style.semicolons) refuseCommentedInstruction(code, tokens, comments);
      reader.read(code);
    });
    for (const mark of tokens) {
      const comment = mark.text === COMMENT_MARK && comments.get(mark.span.start);
      if (comment)
        placed.push({ ...comment, position: mark === tokens[0] ? before : reader.count });
    }
  }
  const statements = problems.attempt(() => reader.finish()) ?? [];
  const read = readAnnotations(placed);
  let next = 0;
  const annotations = read.annotations.map((annotation) => {
    while (!encloses(placed[next].body, annotation.span)) next++;
    return { annotation, position: placed[next].position };
  });
  const diagnostics = [
    ...(preprocessed?.diagnostics ?? []),
    ...problems.diagnostics,
    ...read.diagnostics,
  ];
  return { source, dialect, statements, annotations, expand: preprocessed?.expand, diagnostics };
}

/** `lock; incl x` would lock the instruction on the line below. */
function refuseCommentedInstruction(
  code: Token[],
  tokens: Token[],
  comments: Map<number, Comment>,
): void {
  const prefix = code.at(-1);
  const mark = tokens.at(-1);
  if (!prefix || !mark || !/^(lock|rep)$/i.test(prefix.text) || code.length > 1) return;
  if (!comments.has(mark.span.start) || mark.span.file.text[mark.span.start] !== ";") return;
  throw new Refusal(
    "syntax",
    `\`;\` starts a comment in this file; write \`${prefix.text}\` without it`,
    mark.span,
  );
}
