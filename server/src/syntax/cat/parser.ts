import { Refusal } from "../../source/diagnostic";
import type { SourceFile, Span } from "../../source/source-file";
import { closest, didYouMean } from "../../source/suggest";
import type {
  Binding,
  Definitions,
  Expression,
  InfixOperator,
  Name,
  Pattern,
  Statement,
} from "./ast";
import { tokenize, type Token } from "./lexer";

const MAX_CHARACTERS = 1 << 20;
const MAX_NESTING = 100;

/** From the loosest to the tightest. */
const INFIX: InfixOperator[] = ["|", ";", "\\", "&", "*"];
const POSTFIX = ["+", "*", "?", "^-1"] as const;
const TESTS = ["acyclic", "irreflexive", "empty"] as const;
const ROLES = ["flag", "undefined_unless", "assert"] as const;
const OPENERS = ["(", "[", "{", "_", "0", "begin"];
export const STATEMENTS = [
  ...TESTS,
  ...ROLES,
  "let",
  "include",
  "procedure",
  "call",
  "show",
  "with",
];

/** The parts of herd7's language that ours lacks, by the token that gives each away. */
const NOT_MODELLED = new Map([
  ["match", "`match`"],
  ["forall", "`forall`"],
  ["enum", "`enum`"],
  ["instructions", "`instructions`"],
  ["default", "`default`"],
  ["when", "`when`"],
  ["++", "`++`"],
  ["'", "a tag"],
]);

const notModelled = (what: string, span: Span): Refusal =>
  new Refusal("unsupported", `${what} is not supported in a model`, span);

class Parser {
  private position = 0;
  private nesting = 0;

  constructor(private readonly tokens: Token[]) {}

  model(): Statement[] {
    // The title: up to two words, of which the last may be quoted.
    const { kind, text } = this.peek();
    if (kind === "name" && !closest(text, TESTS)) this.position++;
    if (this.peek().kind === "string" || (this.position > 0 && this.peek().kind === "name")) {
      this.position++;
    }
    this.refuseLostStatement(0, [...TESTS, "let", "include"]);
    this.accept("catdep");
    const statements = this.statements();
    if (this.peek().kind !== "end") throw this.expected("a definition or a check");
    return statements;
  }

  /** The tokens since `first` are passed over, and so would be a keyword in capitals among them. */
  private refuseLostStatement(first: number, keywords: string[]): void {
    const lost = this.tokens
      .slice(first, this.position)
      .find(({ kind, text }) => kind === "name" && keywords.includes(text.toLowerCase()));
    if (!lost) return;
    this.position = this.tokens.indexOf(lost);
    throw this.expected("a definition or a check");
  }

  private peek(ahead = 0): Token {
    return this.tokens[Math.min(this.position + ahead, this.tokens.length - 1)];
  }

  private at(symbols: readonly string[], ahead = 0): boolean {
    const token = this.peek(ahead);
    return token.kind === "symbol" && symbols.includes(token.text);
  }

  private accept<Symbol extends string>(...symbols: Symbol[]): Symbol | undefined {
    return this.at(symbols) ? (this.tokens[this.position++].text as Symbol) : undefined;
  }

  private expect(symbol: string): void {
    if (!this.accept(symbol)) throw this.expected(`\`${symbol}\``);
  }

  private expectToken(kind: "name" | "string", what: string): Name {
    if (this.peek().kind !== kind) throw this.expected(what);
    return this.tokens[this.position++];
  }

  private name(): Name {
    return this.expectToken("name", "a name");
  }

  private expected(what: string): Refusal {
    const { kind, text, span } = this.peek();
    const feature = kind === "symbol" && NOT_MODELLED.get(text);
    if (feature) return notModelled(feature, span);
    const found = { end: "the end of the file", string: "a string" }[kind as string];
    const advice = kind === "name" ? didYouMean(text, STATEMENTS) : "";
    return new Refusal(
      "syntax",
      `expected ${what}, found ${found ?? `\`${text}\``}${advice}`,
      span,
    );
  }

  /** From `start` to the last token taken. */
  private since(start: Span): Span {
    return start.file.span(start.start, this.tokens[this.position - 1].span.end);
  }

  private nested<Result>(parse: () => Result): Result {
    if (++this.nesting > MAX_NESTING) {
      throw notModelled(`nesting more than ${MAX_NESTING} deep`, this.peek().span);
    }
    const result = parse();
    this.nesting--;
    return result;
  }

  private separated<Item>(separator: string, parse: () => Item): Item[] {
    const items = [parse()];
    while (this.accept(separator)) items.push(parse());
    return items;
  }

  private statements(): Statement[] {
    const parts: Statement[][] = [];
    while (this.peek().kind !== "end" && !this.at(["end", "else"])) {
      parts.push(this.nested(() => this.statement()));
    }
    return parts.flat();
  }

  private statement(): Statement[] {
    const start = this.peek().span;
    if (this.accept("let")) {
      const definitions = this.definitions();
      this.accept("in");
      return [{ kind: "let", definitions, span: this.since(start) }];
    }
    if (this.accept("include")) {
      const file = this.expectToken("string", "a file name in quotes");
      return [{ kind: "include", file, span: this.since(start) }];
    }
    if (this.accept("procedure")) {
      if (this.at(["rec"])) throw notModelled("a recursive procedure", this.peek().span);
      const name = this.name();
      const parameters = this.parameters();
      this.expect("=");
      const body = this.statements();
      this.expect("end");
      return [{ kind: "procedure", name, parameters, body, span: this.since(start) }];
    }
    if (this.accept("call")) {
      const procedure = this.name();
      const argument = this.atom();
      return [{ kind: "call", procedure, argument, name: this.alias(), span: this.since(start) }];
    }
    if (this.accept("with")) {
      const name = this.name();
      this.expect("from");
      return [{ kind: "with", name, choices: this.expression(), span: this.since(start) }];
    }
    if (this.accept("if")) {
      const isSet = this.variant();
      const ifSet = this.statements();
      const otherwise = this.accept("else") ? this.statements() : [];
      this.expect("end");
      return isSet ? ifSet : otherwise;
    }
    if (this.accept("show", "unshow", "debug")) {
      // These steer herd7's pictures, and herd7 lets them name what does not exist.
      const first = this.position;
      this.expression();
      this.alias();
      this.refuseLostStatement(first + 1, [...TESTS, "include"]);
      return [];
    }
    return [this.check()];
  }

  private check(): Statement {
    const start = this.peek().span;
    const role = this.accept(...ROLES) ?? "axiom";
    const negated = this.accept("~") !== undefined;
    const test = this.accept(...TESTS);
    if (!test) {
      const isBare = role === "axiom" && !negated;
      throw this.expected(
        isBare ? "a definition or a check" : "`acyclic`, `irreflexive` or `empty`",
      );
    }
    const subject = this.expression();
    const name = this.alias();
    return { kind: "check", role, test, negated, subject, name, span: this.since(start) };
  }

  private alias(): string | undefined {
    return this.accept("as") && this.name().text;
  }

  /** Decides a condition on variants, none of which is ever set. */
  private variant(): boolean {
    const conjunction = (): boolean => this.separated("&&", () => this.literal()).every(Boolean);
    return this.separated("||", conjunction).some(Boolean);
  }

  private literal(): boolean {
    if (this.accept("not")) return !this.nested(() => this.literal());
    if (this.accept("(")) {
      const isSet = this.nested(() => this.variant());
      this.expect(")");
      return isSet;
    }
    if (this.peek().kind === "name") {
      throw notModelled("an `if` that tests anything but a variant", this.peek().span);
    }
    this.accept("variant");
    this.expectToken("string", "a variant in quotes");
    return false;
  }

  private definitions(): Definitions {
    const recursive = this.accept("rec") !== undefined;
    return { recursive, bindings: this.separated("and", () => this.binding()) };
  }

  private binding(): Binding {
    const start = this.peek().span;
    const isFunction = this.peek().kind === "name" && this.startsParameters(1);
    if (!isFunction) {
      const pattern = this.at(["("]) ? this.parameters() : this.separated(",", () => this.bound());
      this.expect("=");
      return { pattern, value: this.expression() };
    }
    const name = this.name();
    const parameters = this.parameters();
    this.expect("=");
    const body = this.expression();
    return {
      pattern: [name],
      value: { kind: "function", parameters, body, span: this.since(start) },
    };
  }

  private startsParameters(ahead: number): boolean {
    return this.peek(ahead).kind === "name" || this.at(["(", "_"], ahead);
  }

  private parameters(): Pattern {
    if (!this.accept("(")) return [this.bound()];
    const names = this.at([")"]) ? [] : this.separated(",", () => this.bound());
    this.expect(")");
    return names;
  }

  private bound(): Name {
    const { span } = this.peek();
    // No expression can spell the empty name.
    return this.accept("_") ? { text: "", span } : this.name();
  }

  private expression(): Expression {
    return this.nested((): Expression => {
      const start = this.peek().span;
      if (this.accept("let")) {
        const definitions = this.definitions();
        this.expect("in");
        return { kind: "let", definitions, body: this.expression(), span: this.since(start) };
      }
      if (this.accept("fun")) {
        const parameters = this.parameters();
        this.expect("->");
        return { kind: "function", parameters, body: this.expression(), span: this.since(start) };
      }
      if (this.accept("try")) {
        const attempt = this.expression();
        this.expect("with");
        return { kind: "try", attempt, fallback: this.expression(), span: this.since(start) };
      }
      if (this.accept("if")) {
        const isSet = this.variant();
        this.expect("then");
        const ifSet = this.expression();
        this.expect("else");
        const otherwise = this.expression();
        return isSet ? ifSet : otherwise;
      }
      const items = this.separated(",", () => this.infix(0));
      return items.length === 1 ? items[0] : { kind: "tuple", items, span: this.since(start) };
    });
  }

  private infix(level: number): Expression {
    if (level === INFIX.length) return this.unary();
    const start = this.peek().span;
    const operator = INFIX[level];
    const operands = this.separated(operator, () => this.infix(level + 1));
    if (operands.length === 1) return operands[0];
    return { kind: "infix", operator, operands, span: this.since(start) };
  }

  private startsAtom(ahead = 0): boolean {
    return this.peek(ahead).kind === "name" || this.at(OPENERS, ahead);
  }

  /** A star is a product where an operand follows it, and else a closure. */
  private atProduct(): boolean {
    if (!this.at(["*"])) return false;
    return this.startsAtom(1) || (this.at(["~"], 1) && !this.at(TESTS, 2));
  }

  private unary(): Expression {
    const start = this.peek().span;
    if (this.accept("~")) {
      const operand = this.nested(() => this.unary());
      return { kind: "unary", operator: "~", operand, span: this.since(start) };
    }
    let operand = this.application();
    for (;;) {
      const operator = this.atProduct() ? undefined : this.accept(...POSTFIX);
      if (!operator) return operand;
      operand = { kind: "unary", operator, operand, span: this.since(start) };
    }
  }

  private application(): Expression {
    const start = this.peek().span;
    const isNamed = this.peek().kind === "name";
    let callee = this.atom();
    while (isNamed && this.startsAtom()) {
      callee = { kind: "apply", callee, argument: this.atom(), span: this.since(start) };
    }
    return callee;
  }

  private atom(): Expression {
    const { kind, text, span } = this.peek();
    if (kind === "name" || this.at(["_"])) {
      this.position++;
      return { kind: "name", text, span };
    }
    if (this.accept("0")) return { kind: "empty", span };
    if (this.accept("{")) {
      if (!this.accept("}")) throw notModelled("a set with listed members", span);
      return { kind: "empty", span: this.since(span) };
    }
    const opener = this.accept("(", "[", "begin");
    if (!opener) throw this.expected("a set or a relation");
    if (opener === "(" && this.accept(")")) {
      return { kind: "tuple", items: [], span: this.since(span) };
    }
    const inner = this.expression();
    this.expect({ "(": ")", "[": "]", begin: "end" }[opener]);
    if (opener !== "[") return inner;
    return { kind: "unary", operator: "[]", operand: inner, span: this.since(span) };
  }
}

/** Throws a `Refusal` at the first error. */
export function parseCat(file: SourceFile): Statement[] {
  if (file.text.length > MAX_CHARACTERS) {
    throw new Refusal("unsupported", "a model may be at most 1 MiB long", file.span(0, 0));
  }
  return new Parser(tokenize(file)).model();
}
