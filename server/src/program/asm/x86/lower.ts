import { Refusal } from "../../../source/diagnostic";
import type { AsmInstruction } from "../../../syntax/asm/statement";
import { bits, signed, unsigned } from "../emitter";
import { not, type Test, TESTS } from "../flags";
import type { InstructionSet, Machine } from "../machine";
import { entryOf, nothing, unknownInstruction } from "../operands";
import { ARITHMETIC } from "./arithmetic";
import { extend, fillStack, MEMORY, pop, push } from "./memory";
import { type X86Handler, type X86Handlers, X86Operands } from "./operands";
import { VECTORS } from "./vectors";

const SUFFIX_BYTES: Readonly<Record<string, number>> = { b: 1, w: 2, l: 4, q: 8 };
const LOCKABLE =
  /^(ad[cd]|and|bt[crs]|cmpxchg(8b|16b)?|dec|inc|neg|not|x?or|sbb|sub|xadd|xchg)[bwlq]?$/;

/** Assemblers that predate these instructions were given them as a prefix on an older one. */
const AFTER_DATA16: Readonly<Record<string, string>> = { clflush: "clflushopt", xsaveopt: "clwb" };

const CONDITIONS: Readonly<Record<string, Test>> = {
  e: TESTS.zero,
  z: TESTS.zero,
  s: TESTS.sign,
  o: TESTS.overflow,
  b: TESTS.carry,
  c: TESTS.carry,
  ae: not(TESTS.carry),
  be: TESTS.carryOrZero,
  a: not(TESTS.carryOrZero),
  l: TESTS.less,
  ge: not(TESTS.less),
  le: TESTS.lessOrEqual,
  g: not(TESTS.lessOrEqual),
};

function conditionOf(code: string): Test | undefined {
  const test = entryOf(CONDITIONS, code.replace(/^n/, ""));
  return test && code.startsWith("n") ? not(test) : test;
}

const trap: X86Handler = (m, o) => m.trap(o.instruction.mnemonic);

const ifCountZero =
  (bytes: number): X86Handler =>
  (m, o) =>
    m.jumpIf(m.binary("eq", m.get("rcx"), 0, bits(bytes)), o.label(0));

const CONTROL: X86Handlers = {
  jmp(m, o) {
    o.expect(1);
    if (o.is(0, "immediate")) m.jump(o.label(0));
    else m.surroundings.jumpTo(o.fetch(0, m.word.bytes));
  },
  call(m, o) {
    o.expect(1);
    const target = o.is(0, "immediate") ? o.expression(0) : m.copy(o.fetch(0, m.word.bytes));
    push(m, m.surroundings.returnAddress);
    m.surroundings.call(target, o.at(0).span);
  },
  ret(m, o) {
    o.expect(0, 1);
    const address = pop(m);
    if (o.length > 0) m.set("rsp", m.offset(m.get("rsp"), o.constant(0)));
    m.surroundings.return(address);
  },
  loop(m, o) {
    m.set("rcx", m.binary("sub", m.get("rcx"), 1, m.word));
    m.jumpIf(m.get("rcx"), o.label(0));
  },
  jrcxz: ifCountZero(8),
  jecxz: ifCountZero(4),
  nop: nothing,
  pause: nothing,
  endbr32: nothing,
  endbr64: nothing,
  vzeroupper: nothing,
  ud2: trap,
  int3: trap,
};

function conditional(mnemonic: string): X86Handler | undefined {
  const [, kind, code] = /^(j|set|cmov)(.*)/.exec(mnemonic) ?? [];
  const test = kind ? conditionOf(code) : undefined;
  if (!test) return undefined;
  return (m, o) => {
    o.expect(kind === "cmov" ? 2 : 1);
    if (kind === "j") return m.jumpIf(test(m), o.label(0));
    if (kind === "set") return o.put(0, test(m), 1);
    const bytes = o.pair();
    o.put(0, m.select(test(m), o.fetch(1, bytes), o.read(0)), bytes);
  };
}

function handlerOf(name: string): X86Handler | undefined {
  return (
    entryOf(MEMORY, name) ??
    entryOf(ARITHMETIC, name) ??
    entryOf(CONTROL, name) ??
    conditional(name)
  );
}

/** Folds the prefixes that only respell an instruction into its name. */
function nameOf({ mnemonic, prefixes, span }: AsmInstruction): string {
  let name = mnemonic;
  for (const prefix of prefixes) {
    if (prefix === "data16" && entryOf(AFTER_DATA16, name)) name = AFTER_DATA16[name];
    else if (prefix === "rep" && name.startsWith("bsf")) name = name.replace("bsf", "tzcnt");
    else if (prefix === "lock") {
      if (LOCKABLE.test(name)) continue;
      throw new Refusal("syntax", `\`${mnemonic}\` cannot be locked`, span);
    } else if (!/^(nop|ret|j|call)/.test(name)) {
      throw new Refusal("unsupported", `\`${prefix} ${mnemonic}\` is not modelled`, span);
    }
  }
  return name;
}

function lower(m: Machine, instruction: AsmInstruction): void {
  const filled = /^rep stos([bwldq])$/.exec(
    [...instruction.prefixes, instruction.mnemonic].join(" "),
  );
  if (filled) return fillStack(m, SUFFIX_BYTES[filled[1]] ?? 4);
  const name = nameOf(instruction);
  const o = new X86Operands(m, instruction);
  if (o.isLocked && !o.is(0, "memory") && !name.startsWith("xchg")) {
    throw new Refusal("syntax", "`lock` needs a destination in memory", instruction.span);
  }
  const extension = /^mov([sz])([bwl])[wlq]$/.exec(name);
  if (extension) {
    return extend(extension[1] === "s" ? signed : unsigned, SUFFIX_BYTES[extension[2]])(m, o);
  }
  const exact = o.usesVectors() ? entryOf(VECTORS, name.replace(/^v/, "")) : handlerOf(name);
  if (exact) return exact(m, o);
  const suffixBytes = entryOf(SUFFIX_BYTES, name.slice(-1));
  const sized = suffixBytes && handlerOf(name.slice(0, -1));
  if (!sized) throw unknownInstruction(instruction, [MEMORY, ARITHMETIC]);
  sized(m, new X86Operands(m, instruction, suffixBytes));
}

export const X86: InstructionSet = { architecture: "x86", stackPointer: "rsp", lower };
