import type { Span } from "../../../source/source-file";
import type { Annotation } from "../../annotations/annotation";
import { unsupported } from "../problems";
import type { Scope } from "../scope";
import { siteOf } from "../token";
import type { FunctionSymbol } from "../tree";
import { declareFunction, parseDeclaration, UnclosedFunction } from "./declarations";
import { parseDefinition } from "./functions";
import { canonical, STATEMENT_KEYWORDS } from "./keywords";
import type { Parser } from "./parser";
import { recover } from "./recovery";
import { startsDeclaration } from "./specifiers";

/** An annotation about the next function. */
export interface Attachment {
  annotation: Annotation;
  position: number;
  symbol?: FunctionSymbol;
}

class TopLevel {
  /** How many of the attachments have been dealt with. */
  private settled = 0;
  private open?: { name: string; brace: Span };

  constructor(
    private readonly p: Parser,
    private readonly attachments: Attachment[],
  ) {}

  private takeAttachments(): Attachment[] {
    const first = this.settled;
    while (
      this.attachments.at(this.settled) &&
      this.attachments[this.settled].position <= this.p.position
    )
      this.settled++;
    return this.attachments.slice(first, this.settled);
  }

  private parseOne(): void {
    const { p } = this;
    if (p.accept(";")) return;
    if (canonical(p.token.text) === "asm") {
      throw unsupported("assembly outside a function is not supported", siteOf(p.token));
    }
    if (this.atStatement()) return this.skipStrayStatements();
    parseDeclaration(p, (declarator, type) => {
      const symbol = declareFunction(p, declarator, type);
      if (!declarator.span.file.isLibrary) {
        for (const attachment of this.takeAttachments()) attachment.symbol = symbol;
      }
      if (!p.at("{")) return false;
      this.open = { name: symbol.name, brace: siteOf(p.token) };
      parseDefinition(p, symbol, declarator, type);
      if (!declarator.span.file.isLibrary) this.refuseInside();
      return true;
    });
  }

  private atStatement(): boolean {
    const { p } = this;
    const kind = p.scope.lookup(p.token.text)?.kind;
    return STATEMENT_KEYWORDS.has(p.token.text) || (kind !== undefined && kind !== "typedef");
  }

  /** Up to the next line that starts in the margin with a declaration. */
  private skipStrayStatements(): void {
    const { p } = this;
    const advice = p.peek(-1).text === "}" ? "; is there a `}` too many before it?" : "";
    p.problems.syntax(`this statement is outside any function${advice}`, siteOf(p.token));
    const inMargin = ({ file, start }: Span) => file.position(start).character === 0;
    do p.advance();
    while (!p.atEnd && !(inMargin(siteOf(p.token)) && startsDeclaration(p)));
  }

  private refuseInside(): void {
    const { p, attachments } = this;
    while (attachments.at(this.settled) && attachments[this.settled].position < p.position) {
      const { kind, span } = attachments[this.settled++].annotation;
      p.problems.syntax(`\`${kind}\` must stand before a function, not inside one`, span);
    }
  }

  private recoverFrom(error: unknown, start: number, errorsBefore: number): void {
    const { p } = this;
    if (error instanceof UnclosedFunction) {
      // An earlier error in the function may well be what lost the brace.
      if (this.open && p.problems.diagnostics.length === errorsBefore) {
        p.problems.syntax(
          `the body of \`${this.open.name}\` has no closing \`}\``,
          this.open.brace,
        );
      }

      p.seek(error.resumeAt);
      return;
    }
    const refusal = recover(p, start, error);
    const losesMain = p.tokens.slice(start, p.position).some(({ text }) => text === "main");
    if (losesMain) p.problems.add(refusal.diagnostic);
    // The annotation must not slide on to a later function.
    const isAnnotated =
      this.attachments.at(this.settled) && this.attachments[this.settled].position < p.position;
    if (isAnnotated) {
      p.problems.add(refusal.diagnostic);
      this.settled++;
    }
  }

  parse(library: Scope, file: Scope): void {
    const { p } = this;
    while (!p.atEnd) {
      const start = p.position;
      const errorsBefore = p.problems.diagnostics.length;
      p.scope = siteOf(p.token).file.isLibrary ? library : file;
      p.depth = 0;
      try {
        this.parseOne();
      } catch (error) {
        this.recoverFrom(error, start, errorsBefore);
      }
    }
    if (p.problems.isFull) return;
    for (const { annotation } of this.takeAttachments()) {
      p.problems.syntax(
        `no function follows this \`${annotation.kind}\` annotation`,
        annotation.span,
      );
    }
  }
}

/** Our headers declare into `library`, so that the user's own names in `file` can hide theirs. */
export function parseTopLevel(
  p: Parser,
  library: Scope,
  file: Scope,
  attachments: Attachment[],
): void {
  new TopLevel(p, attachments).parse(library, file);
}
