import type { AsmInstruction, Expression, MachineRegister } from "../../../syntax/asm/statement";
import { constant, type Operand } from "../../instruction";
import type { Comparison } from "../../value";
import { signed, unsigned } from "../emitter";
import type { InstructionSet, Machine } from "../machine";
import {
  type Handler,
  handlerIn,
  type Handlers,
  nothing,
  Operands,
  unknownInstruction,
} from "../operands";
import { arithmeticHandler, CONSTANTS } from "./arithmetic";
import { memoryHandler } from "./memory";

const RETURN_ADDRESS = "x1";

/** Device input and output play no part in the model. */
function accessSet(o: Operands, index: number): "r" | "w" | "rw" | "" {
  const word = o.word(index);
  if (!/^(i?o?r?w?|0)$/.test(word)) throw o.mismatch(index, "some of the letters `iorw`");
  return word.replace(/[^rw]/g, "") as "r" | "w" | "rw" | "";
}

function linkRegister(o: Operands, isGiven: boolean): MachineRegister {
  return isGiven ? o.register(0) : { name: RETURN_ADDRESS, bytes: o.machine.word.bytes };
}

function call(o: Operands, link: MachineRegister, target: Expression | Operand): void {
  const m = o.machine;
  if (link.name !== RETURN_ADDRESS && !m.dialect.litmus)
    throw o.unsupported("with a link register other than `ra`");
  m.write(link, m.surroundings.returnAddress);
  m.surroundings.call(target, o.at(-1).span);
}

/** `rs`, `offset(rs)` or `rs, offset`. */
function targetAt(o: Operands, index: number): Operand {
  const m = o.machine;
  if (!o.is(index, "memory")) {
    return m.binary("add", o.read(index), o.length > index + 1 ? o.constant(index + 1) : 0);
  }
  const { base, displacement } = o.memory(index);
  return m.binary("add", base ? m.read(base) : 0, o.evaluate(displacement, index));
}

function jumpThrough(o: Operands, index: number): void {
  const operand = o.at(index);
  const base = operand.kind === "memory" ? operand.base : o.register(index);
  const { surroundings } = o.machine;
  if (base?.name === RETURN_ADDRESS) surroundings.return(targetAt(o, index));
  else surroundings.jumpTo(targetAt(o, index));
}

const jump: Handler = (m, o) => {
  o.expect(1, 2);
  m.jump(o.label(0));
};

const jumpAndLink: Handler = (m, o) => {
  o.expect(1, 2);
  const link = linkRegister(o, o.length === 2);
  if (link.kind === "zero") m.jump(o.label(-1));
  else call(o, link, o.expression(-1));
};

const SYSTEM: Handlers = {
  fence(m, o) {
    if (o.length > 0) o.expect(2);
    const [before, after] = [0, 1].map((index) => (o.length > 0 ? accessSet(o, index) : "rw"));
    if (before && after) m.emit({ op: "fence", kind: `fence.${before}.${after}` });
  },
  "fence.tso": (m) => m.emit({ op: "fence", kind: "fence.tso" }),
  "fence.i": (m) => m.emit({ op: "fence", kind: "fence.i" }),
  j: jump,
  jump,
  tail: jump,
  jal: jumpAndLink,
  call: jumpAndLink,
  jr: (_, o) => jumpThrough(o, 0),
  jalr(_, o) {
    o.expect(1, 3);
    const hasLink = o.length > 1 && !o.is(1, "immediate");
    const link = linkRegister(o, hasLink);
    if (link.kind === "zero") jumpThrough(o, 1);
    else call(o, link, targetAt(o, hasLink ? 1 : 0));
  },
  ret: (m) => m.surroundings.return(m.get(RETURN_ADDRESS)),
  nop: nothing,
  pause: nothing,
  ebreak: (m) => m.trap("ebreak"),
  unimp: (m) => m.trap("unimp"),
};

function branchHandler(mnemonic: string): Handler | undefined {
  const match = /^b(eq|ne|lt|le|gt|ge)([uz]?)$/.exec(mnemonic);
  if (!match) return undefined;
  const [, comparison, form] = match;
  return (m, o) => {
    o.expect(form === "z" ? 2 : 3);
    const type = (form === "u" ? unsigned : signed)(m.word.bytes);
    const right = form === "z" ? constant(0) : o.read(1);
    m.jumpIf(m.binary(comparison as Comparison, o.read(0), right, type), o.label(-1));
  };
}

function lower(m: Machine, instruction: AsmInstruction): void {
  const { mnemonic } = instruction;
  const handler =
    handlerIn([SYSTEM, CONSTANTS], mnemonic) ??
    memoryHandler(mnemonic) ??
    branchHandler(mnemonic) ??
    arithmeticHandler(mnemonic);
  if (!handler) throw unknownInstruction(instruction, [SYSTEM]);
  handler(m, new Operands(m, instruction));
}

export const RISCV: InstructionSet = { architecture: "riscv", stackPointer: "x2", lower };
