import { Refusal } from "../../source/diagnostic";
import { parseExpression } from "./expression";
import { placeholderRegister } from "./placeholder";
import type { Dialect, Expression, MachineRegister, Memory, OperandForm } from "./statement";
import type { Cursor } from "./tokens";

/** In the order in which herd7 lists them. */
export const X86_REGISTERS = "rax rbx rcx rdx rsi rdi rbp rsp r8 r9 r10 r11 r12 r13 r14 r15".split(
  " ",
);

export const X86_PREFIXES = "lock rep repe repz repne repnz notrack bnd data16".split(" ");

const SIZES = new Map(
  Object.entries({
    byte: 1,
    word: 2,
    dword: 4,
    qword: 8,
    oword: 16,
    xmmword: 16,
    ymmword: 32,
    zmmword: 64,
    tbyte: 10,
  }),
);
const SUFFIX_BYTES: Record<string, number> = { "": 8, d: 4, w: 2, b: 1, l: 1 };

export function x86Register(spelling: string): MachineRegister | undefined {
  const name = spelling.toLowerCase();
  let match = /^([re]?)([a-d]x|[sd]i|[sb]p)$/.exec(name);
  if (match) return { name: `r${match[2]}`, bytes: { r: 8, e: 4 }[match[1]] ?? 2 };
  match = /^(r(?:[89]|1[0-5]))([dwbl]?)$/.exec(name);
  if (match) return { name: match[1], bytes: SUFFIX_BYTES[match[2]] };
  if (/^[a-d]l$/.test(name)) return { name: `r${name[0]}x`, bytes: 1 };
  if (/^[a-d]h$/.test(name)) return { name: `r${name[0]}x`, bytes: 1, kind: "high" };
  if (/^([sd]i|[sb]p)l$/.test(name)) return { name: `r${name.slice(0, 2)}`, bytes: 1 };
  if (name === "rip") return { name, bytes: 8, kind: "pc" };
  if (/^xmm\d\d?$/.test(name)) return { name, bytes: 16, kind: "vector" };
  if (/^([yz]?mm\d\d?|[cd]r\d|[c-gs]s|eip)$/.test(name)) return { name, bytes: 8, kind: "foreign" };
  return undefined;
}

export function parseX86Operand(cursor: Cursor, dialect: Dialect, mnemonic: string): OperandForm {
  const isJump = /^(j|call|loop)/.test(mnemonic);
  return dialect.syntax === "att"
    ? parseAtt(cursor, dialect, isJump)
    : parseIntel(cursor, dialect, isJump);
}

function attRegister(cursor: Cursor, dialect: Dialect): MachineRegister {
  const start = cursor.position;
  cursor.expect("%");
  const { text } = cursor.word("a register");
  const register = x86Register(text) ?? placeholderRegister(text, dialect);
  if (register) return register;
  const span = cursor.spanSince(start);
  if (/^(st|k\d)$/.test(text)) {
    throw new Refusal("unsupported", `the register \`%${text}\` is not modelled`, span);
  }
  throw new Refusal("syntax", `\`%${text}\` is not a register`, span);
}

function parseAtt(cursor: Cursor, dialect: Dialect, isJump: boolean): OperandForm {
  if (cursor.accept("$")) return { kind: "immediate", value: parseExpression(cursor, "att") };
  const isIndirect = cursor.accept("*");
  const memory: Memory = { kind: "memory" };
  if (cursor.text() === "%") {
    const spelling = cursor.text(1);
    const register = attRegister(cursor, dialect);
    if (!cursor.accept(":")) return { kind: "register", register, spelling };
    memory.segment = register.name;
  }
  if (cursor.text() !== "(" || !["%", ","].includes(cursor.text(1))) {
    const isBareNumber = cursor.peek()?.kind === "number" || cursor.text() === "-";
    const value = parseExpression(cursor, "att");
    if (cursor.done && (isJump ? !isIndirect : dialect.litmus && isBareNumber)) {
      return { kind: "immediate", value };
    }
    memory.displacement = value;
  }
  if (cursor.accept("(")) {
    if (cursor.text() === "%") memory.base = attRegister(cursor, dialect);
    if (cursor.accept(",")) {
      memory.index = attRegister(cursor, dialect);
      if (cursor.accept(",")) memory.scale = scaleOf(parseExpression(cursor, "att"), cursor);
    }
    cursor.expect(")");
  }
  return memory;
}

function scaleOf(expression: Expression, cursor: Cursor): number {
  const scale = expression.kind === "number" ? Number(expression.value) : 0;
  if ([1, 2, 4, 8].includes(scale)) return scale;
  throw new Refusal("syntax", "an index is scaled by 1, 2, 4 or 8", cursor.span);
}

function acceptWord(cursor: Cursor, ...words: string[]): boolean {
  const found = cursor.peek(1) !== undefined && words.includes(cursor.text().toLowerCase());
  if (found) cursor.next();
  return found;
}

function parseIntel(cursor: Cursor, dialect: Dialect, isJump: boolean): OperandForm {
  const { syntax } = dialect;
  if (cursor.text() === "%") {
    return { kind: "register", spelling: cursor.text(1), register: attRegister(cursor, dialect) };
  }
  // gcc writes an indirect call as `[QWORD PTR [rax]]`.
  if (cursor.text() === "[" && cursor.text(2).toLowerCase() === "ptr") {
    cursor.next();
    const inner = parseIntel(cursor, dialect, isJump);
    cursor.expect("]");
    return inner;
  }
  if (isJump) acceptWord(cursor, "short", "near");
  if (acceptWord(cursor, "offset") || (dialect.litmus && cursor.accept("$"))) {
    if (acceptWord(cursor, "flat")) cursor.expect(":");
    return { kind: "immediate", value: parseExpression(cursor, syntax) };
  }

  const memory: Memory = { kind: "memory" };
  const size = cursor.text().toLowerCase();
  if (SIZES.has(size) && acceptWord(cursor, size)) {
    memory.bytes = SIZES.get(size);
    acceptWord(cursor, "ptr");
  }
  acceptSegment(cursor, memory);
  if (cursor.text() !== "[") {
    const value = parseExpression(cursor, syntax);
    if (acceptWord(cursor, "wrt")) cursor.expect("..plt");
    if (cursor.done && memory.segment === undefined) {
      const register = registerIn(value);
      if (register && value.kind === "symbol") {
        return { kind: "register", register, spelling: value.name };
      }
      const isAddress = syntax === "nasm" || (isJump && memory.bytes === undefined);
      if (isAddress || !namesSymbol(value)) return { kind: "immediate", value };
    }
    addTerm(memory, value, cursor);
  }
  while (cursor.accept("[")) {
    if (syntax === "nasm") acceptWord(cursor, "rel", "abs");
    acceptSegment(cursor, memory);
    if (cursor.text() === "%") memory.base = attRegister(cursor, dialect);
    if (cursor.text() !== "]") addTerm(memory, parseExpression(cursor, syntax), cursor);
    cursor.expect("]");
    if (["+", "-"].includes(cursor.text()))
      addTerm(memory, parseExpression(cursor, syntax), cursor);
  }
  return memory;
}

function acceptSegment(cursor: Cursor, memory: Memory): void {
  if (cursor.text(1) !== ":") return;
  memory.segment = cursor.next().text.toLowerCase();
  cursor.next();
}

function registerIn(expression: Expression): MachineRegister | undefined {
  return expression.kind === "symbol" ? x86Register(expression.name) : undefined;
}

function namesSymbol(expression: Expression): boolean {
  if (expression.kind === "binary") {
    return namesSymbol(expression.left) || namesSymbol(expression.right);
  }
  return expression.kind === "unary"
    ? namesSymbol(expression.operand)
    : expression.kind !== "number";
}

/** Sorts the terms of a sum into base, index and displacement. */
function addTerm(memory: Memory, term: Expression, cursor: Cursor): void {
  const setIndex = (index: MachineRegister, scale: number): void => {
    if (memory.index) throw new Refusal("syntax", "too many registers in an address", cursor.span);
    memory.index = index;
    memory.scale = scale;
  };
  const register = registerIn(term);
  if (register) {
    if (memory.base) setIndex(register, 1);
    else memory.base = register;
    return;
  }
  if (term.kind === "unary" && term.operator === "+") return addTerm(memory, term.operand, cursor);
  if (term.kind === "binary") {
    const { operator, left, right } = term;
    if (operator === "+" || operator === "-") {
      addTerm(memory, left, cursor);
      return addTerm(
        memory,
        operator === "+" ? right : { kind: "unary", operator, operand: right },
        cursor,
      );
    }
    const index = operator === "*" ? (registerIn(left) ?? registerIn(right)) : undefined;
    if (index) return setIndex(index, scaleOf(registerIn(left) ? right : left, cursor));
  }
  const left = memory.displacement;
  memory.displacement = left ? { kind: "binary", operator: "+", left, right: term } : term;
}
