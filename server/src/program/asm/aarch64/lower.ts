import { Refusal } from "../../../source/diagnostic";
import { textOf } from "../../../source/source-file";
import type { AsmInstruction, Expression } from "../../../syntax/asm/statement";
import type { Operand } from "../../instruction";
import { bits } from "../emitter";
import type { InstructionSet, Machine } from "../machine";
import {
  entryOf,
  type Handler,
  handlerIn,
  type Handlers,
  nothing,
  Operands,
  unknownInstruction,
} from "../operands";
import { ARITHMETIC, conditionNamed } from "./arithmetic";
import { memoryHandler } from "./memory";
import { VECTORS } from "./vectors";

/** By name and by encoding. The non-shareable domain is not modelled. */
const BARRIERS: Readonly<Record<string, "sy" | "ld" | "st">> = {
  sy: "sy",
  ish: "sy",
  osh: "sy",
  15: "sy",
  11: "sy",
  3: "sy",
  ld: "ld",
  ishld: "ld",
  oshld: "ld",
  13: "ld",
  9: "ld",
  1: "ld",
  st: "st",
  ishst: "st",
  oshst: "st",
  14: "st",
  10: "st",
  2: "st",
};

/** `nop`, `yield`, and the marks of branch protection, which sign nothing here. */
const IDLE_HINTS = [0, 1, 25, 27, 29, 31, 32, 34, 36, 38];

const barrier =
  (name: "dmb" | "dsb"): Handler =>
  (m, o) => {
    o.expect(1);
    const option = o.word(0);
    const strength = entryOf(BARRIERS, option);
    if (!strength)
      throw new Refusal("unsupported", `\`${name} ${option}\` is not modelled`, o.instruction.span);
    m.emit({ op: "fence", kind: `${name}.${strength}` });
  };

const onZero =
  (when: boolean): Handler =>
  (m, o) => {
    o.expect(2);
    m.jumpIf(m.binary("eq", o.read(0), 0, bits(o.register(0).bytes)), o.label(1), when);
  };

const onBit =
  (when: boolean): Handler =>
  (m, o) => {
    o.expect(3);
    const bit = o.below(1, 8 * o.register(0).bytes);
    m.jumpIf(m.binary("and", m.binary("shr", o.read(0), bit), 1), o.label(2), when);
  };

function call(m: Machine, o: Operands, target: Expression | Operand): void {
  o.expect(1);
  m.set("x30", m.surroundings.returnAddress);
  m.surroundings.call(target, o.at(0).span);
}

const ret: Handler = (m, o) => {
  o.expect(0, 1);
  m.surroundings.return(o.length > 0 ? o.read(0) : m.get("x30"));
};

const trap: Handler = (m, o) => m.trap(textOf(o.instruction.span));

const SYSTEM: Handlers = {
  dmb: barrier("dmb"),
  dsb: barrier("dsb"),
  isb: (m) => m.emit({ op: "fence", kind: "isb" }),
  dc(m, o) {
    o.expect(2);
    const operation = o.word(0);
    if (operation === "cvap" || operation === "cvadp") {
      m.emit({ op: "flush", kind: "dc.cvap", address: o.read(1) });
      return;
    }
    const hint = /^ci?vac$/.test(operation) ? "; only `dc cvap` is sure to reach persistence" : "";
    throw new Refusal(
      "unsupported",
      `\`dc ${operation}\` is not modelled${hint}`,
      o.instruction.span,
    );
  },
  b(m, o) {
    o.expect(1);
    m.jump(o.label(0));
  },
  br: (m, o) => m.surroundings.jumpTo(o.read(0)),
  bl: (m, o) => call(m, o, o.expression(0)),
  blr: (m, o) => call(m, o, m.copy(o.read(0))),
  ret,
  retaa: ret,
  retab: ret,
  cbz: onZero(true),
  cbnz: onZero(false),
  tbz: onBit(false),
  tbnz: onBit(true),
  mrs(m, o) {
    o.expect(2);
    if (o.word(1) !== "tpidr_el0") throw o.unsupported(`from \`${o.word(1)}\``);
    m.write(o.register(0), m.surroundings.threadPointer());
  },
  hint(_, o) {
    if (!IDLE_HINTS.includes(o.below(0, 128))) throw o.unsupported(`#${o.word(0)}`);
  },
  nop: nothing,
  yield: nothing,
  bti: nothing,
  prfm: nothing,
  prfum: nothing,
  paciasp: nothing,
  autiasp: nothing,
  pacibsp: nothing,
  autibsp: nothing,
  // An event may wake a waiter at any time, so waiting for one orders nothing.
  wfe: nothing,
  sev: nothing,
  sevl: nothing,
  brk: trap,
};

function conditionalBranch(mnemonic: string): Handler | undefined {
  const test = conditionNamed(/^b\.?(..)$/.exec(mnemonic)?.[1] ?? "");
  if (!test) return undefined;
  return (m, o) => {
    o.expect(1);
    m.jumpIf(test(m), o.label(0));
  };
}

function lower(m: Machine, instruction: AsmInstruction): void {
  const { mnemonic } = instruction;
  const o = new Operands(m, instruction);
  // A label or a data symbol may be spelled like a vector register.
  const isVector = o.isVector(0) || (/^[fu]?mov$/.test(mnemonic) && o.isVector(1));
  const handler =
    (isVector ? entryOf(VECTORS, mnemonic) : undefined) ??
    handlerIn([ARITHMETIC, SYSTEM], mnemonic) ??
    memoryHandler(mnemonic) ??
    conditionalBranch(mnemonic);
  if (!handler) throw unknownInstruction(instruction, []);
  handler(m, o);
}

export const AARCH64: InstructionSet = { architecture: "aarch64", stackPointer: "sp", lower };
