import { Refusal } from "../../../source/diagnostic";
import type { MachineRegister } from "../../../syntax/asm/statement";
import { constant, type Operand, Tag } from "../../instruction";
import type { Operator } from "../../value";
import { highHalf, join } from "../bit-tricks";
import { signed, unsigned } from "../emitter";
import type { Handler, Operands } from "../operands";
import { writeResult } from "./arithmetic";

const SIZES: Readonly<Record<string, number>> = { b: 1, h: 2, w: 4, d: 8, q: 16 };

/** `lw a0, x` and `sw a0, x, t0` are the assembler's short forms for a symbol. */
function addressAt(o: Operands, index: number): Operand {
  const m = o.machine;
  if (!o.is(index, "memory")) {
    o.expect(index + 1, index + 2);
    const address = o.constant(index);
    if (o.length > index + 1) m.write(o.register(index + 1), address);
    return constant(address);
  }
  o.expect(index + 1);
  const { base, displacement } = o.memory(index);
  return m.offset(base ? m.read(base) : constant(0), o.evaluate(displacement, index));
}

/** herd also takes a bare register for the address of an atomic. */
function atomicAddress(o: Operands, index: number): Operand {
  if (o.is(index, "register")) return o.read(index);
  o.memory(index);
  return addressAt(o, index);
}

/** The two registers from an even one. `x0` stands for a pair of zeros. */
function pairAt(o: Operands, index: number): MachineRegister[] {
  const low = o.register(index);
  if (low.kind === "zero") return [low, low];
  const number = Number(low.name.slice(1));
  if (number % 2 === 0) return [low, { ...low, name: `x${number + 1}` }];
  const message = `\`${o.instruction.mnemonic}\` works on register pairs, which start at an even register; this is \`${low.name}\``;
  throw new Refusal("syntax", message, o.at(index).span);
}

const compareAndSwap =
  (bytes: number, tags: number): Handler =>
  (m, o) => {
    const address = atomicAddress(o, 2);
    const half = m.word.bytes;
    if (bytes <= half)
      return writeResult(o, m.cas(address, o.read(0), o.read(1), signed(bytes), tags));
    if (bytes > 2 * half) throw new Refusal("syntax", "`amocas.q` needs RV64", o.instruction.span);
    const pairs = [pairAt(o, 0), pairAt(o, 1)];
    const [expected, desired] = pairs.map(([low, high]) =>
      join(m, m.read(low), m.read(high), half),
    );
    const old = m.cas(address, expected, desired, signed(bytes), tags);
    m.write(pairs[0][0], old, signed(half));
    m.write(pairs[0][1], highHalf(m, old, half), signed(half));
  };

function atomic(name: string, bytes: number, tags: number): Handler | undefined {
  const type = name.endsWith("u") ? unsigned(bytes) : signed(bytes);
  if (name === "amocas") return compareAndSwap(bytes, tags);
  if (bytes === 16) return undefined;
  if (name === "lr")
    return (m, o) => writeResult(o, m.loadExclusive(atomicAddress(o, 1), type, tags));
  if (name === "sc")
    return (m, o) => writeResult(o, m.storeExclusive(atomicAddress(o, 2), o.read(1), type, tags));
  const operator = name === "amoswap" ? undefined : (name.replace(/^amo|u$/g, "") as Operator);
  return (m, o) =>
    writeResult(o, m.update(atomicAddress(o, 2), operator, o.read(1), type, tags), bytes);
}

export function memoryHandler(mnemonic: string): Handler | undefined {
  const [, name, acquire, release] = /^(.*?)(?:\.(aq))?(?:\.?(rl))?$/.exec(mnemonic) ?? [];
  const tags = (acquire ? Tag.Acquire : 0) | (release ? Tag.Release : 0);
  let match = /^l([bhwd])(u?)$/.exec(name);
  if (match) {
    const type = (match[2] ? unsigned : signed)(SIZES[match[1]]);
    return (m, o) => writeResult(o, m.load(addressAt(o, 1), type, tags));
  }
  match = /^s([bhwd])$/.exec(name);
  if (match) {
    const type = signed(SIZES[match[1]]);
    return (m, o) => m.store(addressAt(o, 1), o.read(0), type, tags);
  }
  match = /^(lr|sc|amo(?:swap|add|and|or|xor|minu?|maxu?|cas))\.([bhwdq])$/.exec(name);
  return match ? atomic(match[1], SIZES[match[2]], tags) : undefined;
}
