import { Refusal } from "../../source/diagnostic";
import type { Span } from "../../source/source-file";
import { parseAarch64Operand } from "./aarch64";
import { cursorOver } from "./expression";
import { nasmDirectives } from "./nasm";
import { parseRiscvOperand } from "./riscv";
import {
  type AsmOperand,
  type Dialect,
  isX86,
  type OperandForm,
  type Statement,
} from "./statement";
import { joinSpans, spanOfTokens, splitAtCommas, type Token } from "./tokens";
import { parseX86Operand, X86_PREFIXES } from "./x86";

/** Turns the tokens of one statement after another into labels, directives and instructions. */
export class StatementReader {
  private readonly statements: Statement[] = [];
  /** How often each numeric label has been defined so far. */
  private readonly numbered = new Map<string, number>();
  /** NASM's `.name` belongs to the label before it. */
  private owner = "";
  /** x86 prefixes that stood alone, waiting for their instruction. */
  private prefixes: Token[] = [];

  constructor(private dialect: Dialect) {}

  read(line: readonly Token[]): void {
    let start = 0;
    while (line[start + 1]?.text === ":" && ["word", "number"].includes(line[start].kind)) {
      this.label(line[start]);
      start += 2;
    }
    if (start === line.length) return;
    const tokens = line.slice(start);
    if (this.dialect.syntax === "nasm" && this.readNasm(tokens)) return;
    const [head] = tokens;
    if (head.kind !== "word") {
      throw new Refusal("syntax", `expected an instruction, found \`${head.text}\``, head.span);
    }
    const rest = tokens.slice(1).map((token) => this.qualified(token));
    const span = spanOfTokens(tokens);
    if (rest[0]?.text === "=") {
      this.add({ kind: "directive", span, name: ".set", args: [[head], rest.slice(1)] });
    } else if (head.text.startsWith(".")) this.directive(head, rest, span);
    else this.instruction([head, ...rest], span);
  }

  get count(): number {
    return this.statements.length;
  }

  finish(): Statement[] {
    this.refuseLonePrefix();
    return this.statements;
  }

  private add(statement: Statement): void {
    this.refuseLonePrefix();
    this.statements.push(statement);
  }

  private refuseLonePrefix(): void {
    const prefix = this.prefixes.pop();
    if (prefix?.text === "data16") {
      this.statements.push({
        kind: "directive",
        span: prefix.span,
        name: ".byte",
        args: [[{ ...prefix, kind: "number", text: "0x66" }]],
      });
    } else if (prefix) {
      throw new Refusal("syntax", `\`${prefix.text}\` needs an instruction after it`, prefix.span);
    }
  }

  private label(token: Token): void {
    let name = this.qualified(token).text;
    if (token.kind === "number") {
      const count = (this.numbered.get(name) ?? 0) + 1;
      this.numbered.set(name, count);
      name = numberedLabel(name, count);
    } else if (!token.text.startsWith(".")) this.owner = name;
    this.add({ kind: "label", span: token.span, name });
  }

  /** Gives a label that means different things in different places a name of its own. */
  private qualified(token: Token): Token {
    const { kind, text } = token;
    if (this.dialect.syntax === "nasm") {
      return kind === "word" && /^\.\w/.test(text)
        ? { ...token, text: `${text}#${this.owner}` }
        : token;
    }
    if (kind !== "number" || !/^\d+[bf]$/.test(text)) return token;
    const number = text.slice(0, -1);
    const count = (this.numbered.get(number) ?? 0) + (text.endsWith("f") ? 1 : 0);
    return { ...token, kind: "word", text: numberedLabel(number, count) };
  }

  private readNasm(tokens: readonly Token[]): boolean {
    const read = nasmDirectives(tokens, (token) => this.qualified(token));
    if (!read) return false;
    const previous = this.statements.at(-1);
    for (const directive of read.directives) {
      // `name: equ 1` was taken for a label.
      if (directive.name === ".set" && directive.args.length === 1 && previous?.kind === "label") {
        this.statements.pop();
        directive.args.unshift([{ kind: "word", text: previous.name, span: previous.span }]);
      }
    }
    if (read.label) this.label(read.label);
    for (const directive of read.directives) this.add(directive);
    return true;
  }

  private directive(head: Token, rest: Token[], span: Span): void {
    const name = head.text.toLowerCase();
    if (isX86(this.dialect.syntax)) {
      if (name === ".intel_syntax") this.dialect = { ...this.dialect, syntax: "intel" };
      if (name === ".att_syntax") this.dialect = { ...this.dialect, syntax: "att" };
      if (name === ".byte" && rest.length === 1 && rest[0].text === "0x66") {
        this.refuseLonePrefix();
        this.prefixes.push({ kind: "word", text: "data16", span });
        return;
      }
    }
    this.add({ kind: "directive", span, name, args: splitAtCommas(rest) });
  }

  private instruction(tokens: Token[], whole: Span): void {
    const { syntax } = this.dialect;
    while (isX86(syntax) && X86_PREFIXES.includes(tokens[0].text.toLowerCase())) {
      this.prefixes.push(...tokens.splice(0, 1));
      if (tokens.length === 0) return;
    }
    const span = this.prefixes.length > 0 ? joinSpans(this.prefixes[0].span, whole) : whole;
    const prefixes = this.prefixes.splice(0).map((prefix) => prefix.text.toLowerCase());
    const mnemonic = tokens[0].text.toLowerCase();
    const operands = splitAtCommas(tokens.slice(1)).map((part) =>
      this.operand(part, mnemonic, span),
    );
    if (syntax === "att") operands.reverse();
    this.add({ kind: "instruction", span, mnemonic, prefixes, operands, syntax });
  }

  private operand(tokens: Token[], mnemonic: string, whole: Span): AsmOperand {
    const { dialect } = this;
    const span = tokens.length > 0 ? spanOfTokens(tokens) : whole;
    try {
      const cursor = cursorOver(tokens, whole);
      let form: OperandForm;
      if (dialect.syntax === "aarch64") form = parseAarch64Operand(cursor, dialect);
      else if (dialect.syntax === "riscv") form = parseRiscvOperand(cursor, dialect);
      else form = parseX86Operand(cursor, dialect, mnemonic);
      cursor.expectEnd();
      return Object.assign(form, { span });
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      const code = error.diagnostic.code === "syntax" ? "syntax" : "unsupported";
      return { kind: "unreadable", code, message: error.message, span };
    }
  }
}

function numberedLabel(number: string, count: number): string {
  return `${number}#${count}`;
}

/** A label's name as the user wrote it. */
export function spelledName(name: string): string {
  return name.replace(/#.*/, "");
}
