// The names, types and places of the declarations that the refactoring writes.
import type { Edit } from "../../../source/edit";
import { encloses } from "../../../source/source-file";
import { tokenize } from "../../../syntax/c/lexer";
import type { Token } from "../../../syntax/c/token";
import type { FunctionDefinition, Variable } from "../../../syntax/c/tree";
import { typeName, unqualified, type RecordInfo, type Type } from "../../../syntax/c/types";
import type { TranslationUnit } from "../../../syntax/c/unit";
import { insertion } from "../../text";
import { recordName, valueTypeOf } from "../declarations";
import { codeTokens, nesting } from "../tokens";
import { WRAPPER, type WordPointer, type Words } from "./words";

/** The comments that end a line of code, but for annotations, and the blank lines after it. */
const END_OF_LINE = /^(?:[ \t]*(?:\/\*(?!@)[^]*?\*\/|\/\/(?!@).*))*\s*/;

function recordIn(type: Type): RecordInfo | undefined {
  if (type.kind === "pointer") return recordIn(type.target);
  return type.kind === "record" ? type.record : undefined;
}

export class Spelling {
  readonly tokens: Token[];
  private readonly taken: Set<string>;
  /** Each `nbtc(T)` is a type of its own, so one that is pointed to needs a name. By T's text. */
  private readonly aliases = new Map<string, string>();

  constructor(
    private readonly unit: TranslationUnit,
    private readonly words: Words,
  ) {
    const { source } = unit;
    this.tokens = codeTokens(source.span(0, source.text.length));
    this.taken = new Set(source.text.match(/\w+/g));
    for (const { valueType } of words.pointers.values()) {
      const text = valueTypeOf(unit, valueType);
      const noun = text
        .replace(/^(const )?(struct|union) /, "")
        .match(/\w+/g)!
        .join("_");
      if (!this.aliases.has(text)) this.aliases.set(text, this.unused(`${noun}_word`));
    }
  }

  /** A name for the file's scope. */
  unused(wanted: string): string {
    let name = wanted;
    for (let n = 2; this.taken.has(name) || this.unit.scope.lookup(name); n++) name = wanted + n;
    this.taken.add(name);
    return name;
  }

  /** A name that hides none that the function uses. */
  unusedIn(owner: FunctionDefinition, wanted: string): string {
    const isUsed = codeTokens(owner.body.span).some(({ text }) => text === wanted);
    return isUsed ? this.unusedIn(owner, `${wanted}_`) : wanted;
  }

  aliasOf(valueType: Type): string | undefined {
    return this.aliases.get(valueTypeOf(this.unit, valueType));
  }

  /** What stands before the name in a declaration. */
  pointerType({ valueType, depth }: WordPointer): string {
    return `${this.aliasOf(valueType)} ${"*".repeat(depth)}`;
  }

  /** Of a copy of the variable. */
  declaration(variable: Variable): string {
    const pointer = this.words.pointers.get(variable);
    if (pointer) return this.pointerType(pointer) + variable.name;
    const text = typeName(unqualified(variable.type), variable.name);
    const record = recordIn(variable.type);
    return record ? text.replace(/\w+ \{\.\.\.\}/, () => recordName(this.unit, record)) : text;
  }

  /** Each comes before the first of `uses` that names it. */
  typedefs(uses: readonly Edit[]): Edit[] {
    return [...this.aliases].map(([type, alias]) => {
      const users = uses.filter(({ newText }) => newText.split(/\W/).includes(alias));
      const first = Math.min(...users.map(({ span }) => span.start));
      return this.linesBeforeDeclarationAt(first, [`typedef ${WRAPPER}(${type}) ${alias};`]);
    });
  }

  /** The index of the first token of the top-level declaration or function around the offset. */
  declarationStart(offset: number): number {
    let start = 0;
    let depth = 0;
    let isInFunction = false;
    for (const [index, token] of this.tokens.entries()) {
      if (token.start >= offset) break;
      if (depth === 0 && token.text === "{") isInFunction = this.tokens[index - 1].text === ")";
      depth += nesting(token);
      const ends = token.text === ";" || (token.text === "}" && isInFunction);
      if (depth === 0 && ends) start = index + 1;
    }
    return start;
  }

  linesBeforeDeclarationAt(offset: number, lines: readonly string[]): Edit {
    const { source } = this.unit;
    const start = this.startOfComments(this.tokens[this.declarationStart(offset)].start);
    return insertion(source, start, lines.map((line) => line + source.newline).join(""));
  }

  /** Of those that lead up to a declaration. Those that open the file are not its own. */
  private startOfComments(declaration: number): number {
    const { source, annotations } = this.unit;
    const earlier = tokenize(source.span(0, declaration)).filter(({ kind }) => kind !== "end");
    const previous = earlier.findLast(({ kind }) => kind !== "comment");
    if (previous) {
      const gap = source.text.slice(previous.end, declaration);
      return previous.end + END_OF_LINE.exec(gap)![0].length;
    }
    const role = earlier.find((comment) =>
      annotations.some(({ kind, span }) => kind === "implements" && encloses(comment, span)),
    );
    return role ? role.start - role.text.length : declaration;
  }
}
