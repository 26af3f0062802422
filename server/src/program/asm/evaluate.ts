import { Refusal } from "../../source/diagnostic";
import type { Span } from "../../source/source-file";
import type { Expression } from "../../syntax/asm/statement";
import { BINARY_OPERATORS } from "../operators";
import { apply, fromBigInt, I64, type Value, wrap } from "../value";
import { entryOf } from "./operands";

export interface Symbols {
  /** Throws a `Refusal` if there is no such symbol. */
  valueOf(name: string, span: Span): Value;
  /** The address of a read-only word that holds `address`, as in the global offset table. */
  slotFor?(address: Value): Value;
  /** How far a thread-local symbol, at `address`, lies from the thread pointer. */
  threadOffset?(address: Value): Value;
}

const whole = (address: bigint): bigint => address;
const low12 = (address: bigint): bigint => address & 0xfffn;
const upper20 = (address: bigint): bigint => (address + 0x800n) >> 12n;
const signedLow12 = (address: bigint): bigint => BigInt.asIntN(12, address);

/** `pcrel_hi` gives `auipc` the whole address, which leaves nothing for `pcrel_lo` to add. */
const RELOCATIONS: Readonly<Record<string, (address: bigint) => bigint>> = {
  plt: whole,
  page: whole,
  pg_hi21: whole,
  pcrel_hi: whole,
  lo12: low12,
  pageoff: low12,
  hi: upper20,
  lo: signedLow12,
};
const THROUGH_TABLE: typeof RELOCATIONS = {
  got: whole,
  gotpcrel: whole,
  gotpage: whole,
  got_pcrel_hi: whole,
  gotpage_lo15: whole,
  got_lo12: low12,
  gotpageoff: low12,
};

export function evaluate(expression: Expression, symbols: Symbols, span: Span): Value {
  const of = (part: Expression): Value => evaluate(part, symbols, span);
  switch (expression.kind) {
    case "number":
      return wrap(fromBigInt(expression.value), I64);
    case "symbol":
      return symbols.valueOf(expression.name, span);
    case "unary": {
      const value = BigInt(of(expression.operand));
      const results = { "-": -value, "~": ~value, "!": value ? 0n : 1n };
      return fromBigInt(entryOf(results, expression.operator) ?? value);
    }
    case "binary": {
      const { operator } = expression;
      const [left, right] = [of(expression.left), of(expression.right)];
      if (operator === "&&") return Number(left !== 0 && right !== 0);
      if (operator === "||") return Number(left !== 0 || right !== 0);
      // To GNU as, a true comparison is -1 and `>>` brings in zeros.
      const type = { bytes: 8, signed: operator !== ">>" } as const;
      const result = apply(BINARY_OPERATORS[operator], left, right, type);
      if (result === undefined) throw new Refusal("syntax", "division by zero", span);
      return /^([=!]=|[<>]=?)$/.test(operator) && result === 1 ? -1 : result;
    }
    case "relocation":
      return relocate(expression.name, () => of(expression.operand), symbols, span);
  }
}

function relocate(name: string, target: () => Value, symbols: Symbols, span: Span): Value {
  // Where an offset comes in parts, one part takes all of it.
  if (/^(pcrel_lo|tprel_(hi|hi12|add))$/.test(name)) return 0;
  if (symbols.threadOffset && symbols.slotFor) {
    if (/^(tpoff|tprel_lo(12(_nc)?)?)$/.test(name)) return symbols.threadOffset(target());
    if (name === "gottpoff") return symbols.slotFor(symbols.threadOffset(target()));
  }
  const direct = entryOf(RELOCATIONS, name);
  if (direct) return fromBigInt(direct(BigInt(target())));
  const indirect = entryOf(THROUGH_TABLE, name);
  if (indirect && symbols.slotFor) return fromBigInt(indirect(BigInt(symbols.slotFor(target()))));
  const group = /^abs_g([0-3])(_nc)?$/.exec(name);
  if (group) return fromBigInt(BigInt(target()) & (0xffffn << BigInt(16 * Number(group[1]))));
  throw new Refusal("unsupported", `the relocation \`${name}\` is not modelled`, span);
}
