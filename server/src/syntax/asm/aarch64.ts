import { Refusal } from "../../source/diagnostic";
import { parseExpression } from "./expression";
import { placeholderRegister } from "./placeholder";
import type {
  Dialect,
  Expression,
  MachineRegister,
  Memory,
  Modifier,
  OperandForm,
} from "./statement";
import type { Cursor } from "./tokens";

const ALIASES = new Map(Object.entries({ fp: "x29", lr: "x30", ip0: "x16", ip1: "x17" }));
const VECTOR_BYTES: Record<string, number> = { b: 1, h: 2, s: 4, d: 8, q: 16 };
const MODIFIER = /^(ls[lr]|asr|ror|msl|[su]xt[bhwx])$/i;

export function aarch64Register(spelling: string): MachineRegister | undefined {
  const lower = spelling.toLowerCase();
  const name = ALIASES.get(lower) ?? lower;
  const bytes = name[0] === "w" ? 4 : 8;
  if (/^[wx]([12]?\d|30)$/.test(name)) return { name: `x${name.slice(1)}`, bytes };
  if (name === "wzr" || name === "xzr") return { name: "xzr", bytes, kind: "zero" };
  if (name === "sp" || name === "wsp") return { name: "sp", bytes };
  let match = /^([bhsdq])([12]?\d|3[01])$/.exec(name);
  if (match) return { name: `v${match[2]}`, bytes: VECTOR_BYTES[match[1]], kind: "vector" };
  match = /^(v\d\d?)\.(\d*)([bhsd])$/.exec(name);
  if (match) {
    const laneBytes = VECTOR_BYTES[match[3]];
    return { name: match[1], bytes: laneBytes * Number(match[2] || 1), kind: "vector", laneBytes };
  }
  if (/^([zp]\d\d?(\.[bhsdq])?|[cv]\d\d?)$/.test(name)) return { name, bytes, kind: "foreign" };
  return undefined;
}

function acceptRegister(cursor: Cursor, dialect: Dialect): MachineRegister | undefined {
  // herd spells the halves of a symbolic register `W%r` and `X%r`.
  const width = /^[wx]$/i.test(cursor.text()) && cursor.text(1) === "%" ? cursor.next().text : "";
  if (cursor.accept("%")) {
    const { text, span } = cursor.word("a register");
    const register = placeholderRegister(text, dialect);
    if (!register) throw new Refusal("syntax", `\`%${text}\` is not a register`, span);
    return width.toLowerCase() === "w" ? { ...register, bytes: 4 } : register;
  }
  // In `adrp x0, x2+8`, the second is a symbol.
  if (["+", "-", "@"].includes(cursor.text(1))) return undefined;
  const register = aarch64Register(cursor.text());
  if (!register) return undefined;
  cursor.next();
  if (register.kind === "vector" && cursor.accept("[")) {
    register.lane = Number(cursor.next().text);
    cursor.expect("]");
  }
  return register;
}

function parseImmediate(cursor: Cursor): Expression {
  cursor.accept("#");
  return parseExpression(cursor, "aarch64");
}

function parseModifier(cursor: Cursor): Modifier {
  if (!MODIFIER.test(cursor.text())) throw cursor.expected("a shift or an extension");
  const name = cursor.next().text.toLowerCase();
  return {
    name,
    amount: cursor.done || cursor.text() === "]" ? undefined : parseImmediate(cursor),
  };
}

export function parseAarch64Operand(cursor: Cursor, dialect: Dialect): OperandForm {
  if (cursor.accept("[")) return parseAddress(cursor, dialect);
  if (cursor.accept("=")) return { kind: "immediate", value: parseImmediate(cursor), pooled: true };
  if (cursor.accept("{")) {
    const spelling = cursor.text();
    const register = acceptRegister(cursor, dialect);
    if (register && cursor.accept("}") && cursor.done)
      return { kind: "register", register, spelling };
    throw new Refusal("unsupported", "lists of vector registers are not modelled", cursor.span);
  }
  if (MODIFIER.test(cursor.text())) return { kind: "modifier", ...parseModifier(cursor) };
  const spelling = cursor.text();
  const register = acceptRegister(cursor, dialect);
  if (register) return { kind: "register", register, spelling };
  return { kind: "immediate", value: parseImmediate(cursor) };
}

function parseAddress(cursor: Cursor, dialect: Dialect): Memory {
  const memory: Memory = { kind: "memory", base: acceptRegister(cursor, dialect) };
  if (!memory.base) throw cursor.expected("a base register");
  if (cursor.accept(",")) {
    memory.index = acceptRegister(cursor, dialect);
    if (!memory.index) memory.displacement = parseImmediate(cursor);
    else if (cursor.accept(",")) memory.modifier = parseModifier(cursor);
  }
  cursor.expect("]");
  memory.writeBack = cursor.accept("!");
  return memory;
}
