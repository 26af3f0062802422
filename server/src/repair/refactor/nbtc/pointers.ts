// Redeclares each pointer to a word, as in `struct node **link`, for the word's wider type.
import type { Edit } from "../../../source/edit";
import { encloses, type Span } from "../../../source/source-file";
import type { Token } from "../../../syntax/c/token";
import type { FunctionDefinition } from "../../../syntax/c/tree";
import { declarationAround, specifierCount } from "../declarations";
import type { Holder } from "../holders";
import { Inapplicable } from "../refactoring";
import { codeTokens, outermost, splitAtCommas, textOfTokens } from "../tokens";
import type { Declared } from "./aliases";
import { nodesOf, type Code } from "./code";
import type { Spelling } from "./spelling";
import type { WordPointer, Words } from "./words";

const isStorage = ({ text }: Token): boolean => /^(static|extern|inline|_Thread_local)$/.test(text);

function replacing(first: Token, end: number, newText: string): Edit {
  return { span: first.file.span(first.start, end), newText };
}

function cannotRewrite(name: string, span: Span): Inapplicable {
  return new Inapplicable(`it cannot rewrite the declaration of \`${name}\``, span);
}

export class PointerRewriter {
  constructor(
    private readonly code: Code,
    private readonly words: Words,
    private readonly spelling: Spelling,
  ) {}

  edits(): Edit[] {
    const edits = [...this.words.pointers].flatMap(([each, to]) => this.redeclare(each, to));
    // A declaration of several pointers has been rewritten for each.
    return [...new Map(edits.map((edit) => [edit.span.start, edit])).values()];
  }

  private redeclare(declared: Declared, pointer: WordPointer): Edit[] {
    const span = "body" in declared ? declared.nameSpan : declared.span;
    if (span.file !== this.code.unit.source)
      throw new Inapplicable("it edits no included file", span);
    if ("body" in declared) return this.result(declared, pointer);
    for (const owner of this.code.functions) {
      const index = owner.type.parameters.findIndex((each) => each === declared);
      if (index >= 0) return this.parameter(owner, index, pointer);
    }
    return this.declaration(declared);
  }

  /** The function's name, in its definition and in each prototype. */
  private headings({ name, nameSpan }: FunctionDefinition): number[] {
    const { tokens } = this.spelling;
    const names = outermost(tokens).filter(({ text }) => text === name);
    const headings = names
      .map((each) => tokens.indexOf(each))
      .filter((at) => tokens[at + 1].text === "(");
    if (headings.length === 0) throw cannotRewrite(name, nameSpan);
    return headings;
  }

  private result(owner: FunctionDefinition, pointer: WordPointer): Edit[] {
    const { spelling } = this;
    return this.headings(owner).map((at) => {
      const { start } = spelling.tokens[at];
      const type = spelling.tokens.slice(spelling.declarationStart(start));
      return replacing(
        type.find((each) => !isStorage(each))!,
        start,
        spelling.pointerType(pointer),
      );
    });
  }

  private parameter(owner: FunctionDefinition, index: number, pointer: WordPointer): Edit[] {
    const { name } = owner.type.parameters[index];
    return this.headings(owner).flatMap((at) => {
      const rest = this.spelling.tokens.slice(at + 1);
      const list = rest.slice(1, rest.indexOf(outermost(rest)[1]) - 1);
      const part = splitAtCommas(list).at(index);
      if (!part?.length) return [];
      return [replacing(part[0], part.at(-1)!.end, this.spelling.pointerType(pointer) + name)];
    });
  }

  private tokensDeclaring({ span }: Holder): Token[] {
    const statement = this.code.functions
      .flatMap(({ body }) => (encloses(body.span, span) ? nodesOf(body) : []))
      .findLast((node) => node.kind === "declaration" && encloses(node.span, span));
    if (statement) return statement.span.fromMacro ? [] : codeTokens(statement.span);
    const { tokens } = this.spelling;
    const index = tokens.findIndex(({ start }) => start === span.start);
    return index < 0 ? [] : declarationAround(tokens, index);
  }

  /** It is split wherever a pointer to a word has a neighbour. Initialisers stay where they are. */
  private declaration(holder: Holder): Edit[] {
    const tokens = this.tokensDeclaring(holder);
    const [first, ...others] = splitAtCommas(tokens);
    const specifiers = first.slice(0, Math.max(specifierCount(first), 0));
    if (specifiers.length === 0 || specifiers.some(({ text }) => text === "{")) {
      throw cannotRewrite(holder.name, holder.span);
    }
    const storage = specifiers
      .filter(isStorage)
      .map(({ text }) => `${text} `)
      .join("");
    const edits: Edit[] = [];
    let followsPointer = false;
    for (const part of [first, ...others]) {
      const comma = part === first ? undefined : tokens[tokens.indexOf(part[0]) - 1];
      const name = part.find((token) => this.pointerNamed(token));
      if (name) {
        const type = storage + this.spelling.pointerType(this.pointerNamed(name)!);
        edits.push(replacing(comma ?? part[0], name.start, comma ? `; ${type}` : type));
      } else if (comma && followsPointer) {
        edits.push(replacing(comma, comma.end, `; ${textOfTokens(specifiers)}`));
      }
      followsPointer = name !== undefined;
    }
    return edits;
  }

  private pointerNamed({ start }: Token): WordPointer | undefined {
    return [...this.words.pointers].find(
      ([each]) => "span" in each && each.span.start === start,
    )?.[1];
  }
}
