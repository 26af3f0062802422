// Turns accesses into calls with small edits, so that those inside them can be edited too.
import type { Edit } from "../../source/edit";
import type { SourceFile } from "../../source/source-file";
import type { CodeSpan, Token } from "../../syntax/c/token";
import type { Expression, ExpressionOf } from "../../syntax/c/tree";
import { insertion } from "../text";
import { Inapplicable } from "./refactoring";
import { codeTokens, splitAtCommas } from "./tokens";

function inMacro(span: CodeSpan): Inapplicable {
  return new Inapplicable("it cannot rewrite an access that a macro makes", span);
}

/** Whether these tokens are the argument, in any number of parentheses. */
function spells(tokens: readonly Token[] | undefined, { span }: Expression): boolean {
  if (!tokens?.length || span.fromMacro) return false;
  const around = tokens.filter(({ start }) => start < span.start || start >= span.end);
  return around.length < tokens.length && around.every(({ text }) => "()".includes(text));
}

export class CodeEditor {
  readonly edits: Edit[] = [];
  /** A macro may expand its argument twice, but the text is changed once. */
  private readonly changes = new Set<string>();

  constructor(private readonly source: SourceFile) {}

  /** `opening` has a parenthesis, which this closes. Returns false if it had been done. */
  wrap(span: CodeSpan, opening: string): boolean {
    if (!this.isFirstChange(span, opening)) return false;
    this.edits.push(insertion(this.source, span.start, opening));
    this.edits.push(insertion(this.source, span.end, ")"));
    return true;
  }

  /** Calls `name` instead, with the first `kept` arguments and then `extra`. */
  redirect(
    call: ExpressionOf<"intrinsic" | "call">,
    name: string,
    kept: number,
    extra?: string,
  ): void {
    const { span } = call;
    if (!this.isFirstChange(span, "call")) return;
    const [callee, ...rest] = codeTokens(span);
    const args = splitAtCommas(rest.slice(1, -1));
    const isDirect = call.kind === "intrinsic" && callee.text === call.written;
    // A macro will do if it hands its first arguments on as they are.
    const handsOn = call.args.slice(0, kept).every((each, index) => spells(args.at(index), each));
    if (args.length < kept || !(isDirect || handsOn)) throw inMacro(span);
    this.replace(callee.start, callee.end, name);
    if (args.length === kept && !extra) return;
    // The closing parenthesis goes with it, to keep this apart from what ends the last argument.
    this.replace(args[kept - 1].at(-1)!.end, span.end, extra ? `, ${extra})` : ")");
  }

  /** Makes `name(&x)` of `x`, and `name(p)` of `*p`. */
  readByCall({ kind, span }: Expression, name: string): void {
    const hasStar = kind === "dereference" && this.source.text[span.start] === "*";
    if (!this.wrap(span, hasStar ? `${name}(` : `${name}(&`)) return;
    if (hasStar) this.replace(span.start, span.start + 1, "");
  }

  /** Makes `name(&x, v)` of `x = v`. */
  assignByCall({ target, span }: ExpressionOf<"assign">, name: string): void {
    if (!this.wrap(span, `${name}(&`)) return;
    const tokens = codeTokens(span);
    const sign = tokens.findIndex(({ text, start }) => text === "=" && start >= target.span.end);
    if (sign < 1) throw inMacro(span);
    this.replace(tokens[sign - 1].end, tokens[sign].end, ",");
  }

  private isFirstChange(span: CodeSpan, change: string): boolean {
    if (span.file !== this.source) throw new Inapplicable("it edits no included file", span);
    if (span.fromMacro) throw inMacro(span);
    const key = `${span.start} ${span.end} ${change}`;
    const isFirst = !this.changes.has(key);
    this.changes.add(key);
    return isFirst;
  }

  private replace(start: number, end: number, newText: string): void {
    this.edits.push({ span: this.source.span(start, end), newText });
  }
}
