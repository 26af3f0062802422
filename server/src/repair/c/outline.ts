// The statements of a C file as blocks, with the points between them where code can go.
import { spanKey, type SourceFile, type Span } from "../../source/source-file";
import { constantValue } from "../../syntax/c/constant";
import type { CodeSpan } from "../../syntax/c/token";
import { type FunctionDefinition, type Statement, type StatementOf } from "../../syntax/c/tree";
import type { TranslationUnit } from "../../syntax/c/unit";
import type { Point as AnyPoint } from "../language";

/** Right before `entry`. */
export interface Point extends AnyPoint {
  entry: Entry;
}

export interface Entry {
  statement: Statement;
  block: Block;
  index: number;
  /** The bodies and branches of the statement. */
  children: Block[];
  /** Missing where nothing can be inserted: in a macro, or in another file. */
  point?: Point;
}

export interface Block {
  definition: FunctionDefinition;
  /** Missing from a function's body. */
  owner?: Entry;
  span: Span;
  /** False of a lone statement under an `if`, an `else` or a loop. */
  hasBraces: boolean;
  /** The last is no statement of the user's: it stands for the block's end. */
  entries: Entry[];
}

export function isWritten({ fromMacro, inMacroArgument }: CodeSpan): boolean {
  return !fromMacro && !inMacroArgument;
}

/** `do ... while (0)` is no loop. */
export function isLoop(statement: Statement): boolean {
  if (statement.kind !== "loop") return false;
  return !statement.condition || constantValue(statement.condition) !== 0n;
}

/** The entry, and then the statements around it from the inside out. */
export function lineage(entry: Entry | undefined): Entry[] {
  return entry ? [entry, ...lineage(entry.block.owner)] : [];
}

/** In C++, a header may declare variables, which the tree has in a block around what follows. */
function hasPrologue(statement: Statement): statement is StatementOf<"block"> {
  if (statement.kind !== "block" || !statement.isImplicit) return false;
  return statement.body.length > 1 && statement.body[0].kind !== "label";
}

function asWritten(statement: Statement): Statement {
  return hasPrologue(statement) ? statement.body[statement.body.length - 1] : statement;
}

function bodiesOf(statement: Statement): Statement[] {
  switch (statement.kind) {
    case "block":
      return hasPrologue(statement) ? bodiesOf(asWritten(statement)) : [statement];
    case "if":
      return statement.otherwise ? [statement.then, statement.otherwise] : [statement.then];
    case "loop":
    case "switch":
      return [asWritten(statement.body)];
    default:
      return [];
  }
}

export class Outline {
  readonly source: SourceFile;
  readonly bodies: Block[];
  private readonly located = new Map<string, Entry | undefined>();
  private pointCount = 0;

  constructor(readonly unit: TranslationUnit) {
    this.source = unit.source;
    this.bodies = unit.functions
      .toSorted((a, b) => a.body.span.start - b.body.span.start)
      .map((definition) => this.blockOf(definition.body, definition, undefined, 0));
  }

  /** The innermost statement that holds the span. There is none in an annotation. */
  locate(span: Span): Entry | undefined {
    const key = spanKey(span);
    if (!this.located.has(key)) this.located.set(key, innermost(this.bodies, span));
    return this.located.get(key);
  }

  before(span: Span): Point | undefined {
    return this.locate(span)?.point;
  }

  after(span: Span): Point | undefined {
    const entry = this.locate(span);
    const following = entry?.block.entries.slice(entry.index + 1);
    // One use of a macro may be several statements.
    return following?.find(({ point }) => point)?.point;
  }

  private blockOf(
    body: Statement,
    definition: FunctionDefinition,
    owner: Entry | undefined,
    loopDepth: number,
  ): Block {
    const { span } = body;
    const hasBraces = body.kind === "block" && !body.isImplicit;
    const block: Block = { definition, owner, span, hasBraces, entries: [] };
    const { file, start, end } = span;
    const isOpen = hasBraces
      ? file.text[start] + file.text[end - 1] === "{}"
      : body.kind !== "empty";
    const isEditable = file === this.source && isWritten(span) && isOpen;
    const last: Statement = { kind: "empty", span: file.span(end - Number(hasBraces), end) };
    // What C++ runs before a body, such as a constructor's initialisers, is not between its braces.
    const isInside = (each: Statement): boolean =>
      !hasBraces || each.span.file !== file || each.span.start >= start;
    const statements = [...(body.kind === "block" ? body.body.filter(isInside) : [body]), last];
    statements.forEach((statement, index) => {
      const entry: Entry = { statement, block, index, children: [] };
      block.entries.push(entry);
      const previous = index > 0 ? statements[index - 1].span : file.span(start, start);
      const isApart = previous.file === file && previous.end <= statement.span.start;
      if (isEditable && isApart) entry.point = { entry, order: this.pointCount++, loopDepth };
      const depth = loopDepth + Number(isLoop(statement));
      entry.children = bodiesOf(statement)
        .filter((child) => isWritten(child.span))
        .map((child) => this.blockOf(child, definition, entry, depth));
    });
    return block;
  }
}

function innermost(blocks: readonly Block[], span: Span): Entry | undefined {
  // By path, since each reading of a text has its own copy of a header.
  const holds = ({ file, start, end }: Span): boolean =>
    start <= span.start && span.end <= end && file.path === span.file.path;
  // A lambda's body is inside another, and starts later.
  const block = blocks.findLast((candidate) => holds(candidate.span));
  const entry = block?.entries.find(({ statement }) => holds(statement.span));
  return entry && (innermost(entry.children, span) ?? entry);
}
