import type { MachineRegister } from "../../../syntax/asm/statement";
import { constant, type Operand, Tag } from "../../instruction";
import { I64, type IntType, type Operator } from "../../value";
import { highHalf, join } from "../bit-tricks";
import { bits, signed, unsigned } from "../emitter";
import type { Machine } from "../machine";
import type { Handler, Operands } from "../operands";
import { loadVector, readVector, storeVector, writeVector } from "../vectors";
import { modified } from "./arithmetic";

const SIZES: Readonly<Record<string, number>> = { b: 1, h: 2, w: 4 };
const UPDATES: Readonly<Record<string, Operator>> = {
  add: "add",
  clr: "andnot",
  eor: "xor",
  set: "or",
  smax: "max",
  smin: "min",
  umax: "max",
  umin: "min",
};

/** Non-zero if the halves of the last `ldxp` were read apart, which dooms its `stxp`. */
const TORN = "torn pair";

/** Runs `access` on the address in operand `index`, and then updates the base if asked to. */
function withAddress(o: Operands, index: number, access: (address: Operand) => void): void {
  const m = o.machine;
  o.expect(index + 1, index + 2);
  if (!o.is(index, "memory")) return access(constant(o.constant(index)));
  const memory = o.memory(index);
  if (!memory.base) throw o.mismatch(index, "a base register");
  const base = o.general(memory.base, index);
  let offset: Operand = constant(o.evaluate(memory.displacement, index));
  if (memory.index) {
    const extension = memory.index.bytes === 4 ? "sxtw" : "lsl";
    const value = m.read(o.general(memory.index, index));
    offset = modified(o, index, value, memory.modifier ?? { name: extension }, 8);
  }
  const address = m.binary("add", m.read(base), offset);
  access(address);
  if (memory.writeBack) m.write(base, address);
  else if (o.length > index + 1) m.write(base, m.binary("add", address, o.value(index + 1)));
}

function typeOf(target: MachineRegister, size: string, isSigned = false): IntType {
  return (isSigned ? signed : bits)(SIZES[size] ?? target.bytes);
}

function bytesAt(o: Operands, index: number, size: string): number {
  return o.isVector(index) ? o.vector(index).bytes : typeOf(o.register(index), size).bytes;
}

function loadInto(
  o: Operands,
  index: number,
  address: Operand,
  size: string,
  isSigned: boolean,
  tags: number,
): void {
  const m = o.machine;
  if (o.isVector(index)) {
    return writeVector(m, o.vector(index), loadVector(m, address, o.vector(index).bytes, tags));
  }
  const target = o.register(index);
  m.write(target, m.load(address, typeOf(target, size, isSigned), tags));
}

function storeFrom(o: Operands, index: number, address: Operand, size: string, tags: number): void {
  const m = o.machine;
  const bytes = bytesAt(o, index, size);
  if (o.isVector(index)) storeVector(m, address, readVector(m, o.vector(index)), bytes, tags);
  else m.store(address, o.read(index), bits(bytes), tags);
}

const load =
  (size: string, isSigned: boolean, tags: number): Handler =>
  (m, o) => {
    const source = o.at(1);
    if (source.kind === "immediate" && source.pooled) return m.write(o.register(0), o.constant(1));
    withAddress(o, 1, (address) => loadInto(o, 0, address, size, isSigned, tags));
  };

const store =
  (size: string, tags: number): Handler =>
  (_, o) => {
    o.memory(1);
    withAddress(o, 1, (address) => storeFrom(o, 0, address, size, tags));
  };

const pair =
  (isLoad: boolean, size: string): Handler =>
  (m, o) =>
    withAddress(o, 2, (first) =>
      [first, m.offset(first, bytesAt(o, 0, size))].forEach((address, index) => {
        if (isLoad) loadInto(o, index, address, size, size !== "", 0);
        else storeFrom(o, index, address, size, 0);
      }),
    );

function writePair(m: Machine, low: MachineRegister, high: MachineRegister, whole: Operand): void {
  m.write(low, whole);
  m.write(high, highHalf(m, whole, low.bytes));
}

/** Two doublewords are read at once only if the `stxp` that follows succeeds. */
const loadExclusivePair =
  (tags: number): Handler =>
  (m, o) =>
    withAddress(o, 2, (address) => {
      const halves = [o.register(0), o.register(1)];
      const together = (): void =>
        writePair(
          m,
          halves[0],
          halves[1],
          m.loadExclusive(address, bits(2 * halves[0].bytes), tags),
        );
      const apart = (order: number[]) => (): void => {
        for (const half of order)
          m.write(halves[half], m.load(m.offset(address, 8 * half), I64, tags));
      };
      if (halves[0].bytes === 4) return together();
      const ways = tags === 0 ? 1 : 2;
      m.set(
        TORN,
        m.compute((to) => ({ op: "choose", to, low: constant(0), high: constant(ways) })),
      );
      m.when(
        m.get(TORN),
        () => m.when(m.binary("eq", m.get(TORN), 1), apart([0, 1]), apart([1, 0])),
        together,
      );
    });

const storeExclusivePair =
  (tags: number): Handler =>
  (m, o) =>
    withAddress(o, 3, (address) => {
      const { bytes } = o.register(1);
      const attempt = (): void => {
        const value = join(m, o.read(1), o.read(2), bytes);
        m.write(o.register(0), m.storeExclusive(address, value, bits(2 * bytes), tags));
      };
      if (bytes === 4) attempt();
      else m.when(m.get(TORN), () => m.write(o.register(0), 1), attempt);
    });

/** An atomic whose result goes nowhere does not acquire. */
function atomicTags(suffix: string, target: MachineRegister | undefined): number {
  const release = suffix.includes("l") ? Tag.Release : 0;
  if (!target || target.kind === "zero") return release | Tag.NoReturn;
  return release | (suffix.includes("a") ? Tag.Acquire : 0);
}

const update =
  (name: string | undefined, returns: boolean, suffix: string, size: string): Handler =>
  (m, o) =>
    withAddress(o, returns ? 2 : 1, (address) => {
      const target = returns ? o.register(1) : undefined;
      const { bytes } = typeOf(o.register(0), size);
      const type = /^sm/.test(name ?? "")
        ? signed(bytes)
        : /^um/.test(name ?? "")
          ? unsigned(bytes)
          : bits(bytes);
      const old = m.update(
        address,
        name ? UPDATES[name] : undefined,
        o.read(0),
        type,
        atomicTags(suffix, target),
      );
      if (target) m.write(target, old, bits(bytes));
    });

const cas =
  (suffix: string, size: string): Handler =>
  (m, o) =>
    withAddress(o, 2, (address) => {
      const target = o.register(0);
      m.write(
        target,
        m.cas(address, o.read(0), o.read(1), typeOf(target, size), atomicTags(suffix, target)),
      );
    });

const casPair =
  (suffix: string): Handler =>
  (m, o) =>
    withAddress(o, 4, (address) => {
      const low = o.register(0);
      const [expected, desired] = [0, 2].map((at) =>
        join(m, o.read(at), o.read(at + 1), low.bytes),
      );
      writePair(
        m,
        low,
        o.register(1),
        m.cas(address, expected, desired, bits(2 * low.bytes), atomicTags(suffix, low)),
      );
    });

const loadExclusive =
  (size: string, tags: number): Handler =>
  (m, o) =>
    withAddress(o, 1, (address) =>
      m.write(o.register(0), m.loadExclusive(address, typeOf(o.register(0), size), tags)),
    );

const storeExclusive =
  (size: string, tags: number): Handler =>
  (m, o) =>
    withAddress(o, 2, (address) =>
      m.write(
        o.register(0),
        m.storeExclusive(address, o.read(1), typeOf(o.register(1), size), tags),
      ),
    );

const acquireIf = (mark: string): number => (mark ? Tag.Acquire : 0);
const releaseIf = (mark: string): number => (mark ? Tag.Release : 0);

/** Each family of mnemonics, and its handler from the parts of the name. */
const FAMILIES: [RegExp, (parts: string[]) => Handler][] = [
  [/^ld[ut]?r([bh]?)$/, ([size]) => load(size, false, 0)],
  [/^ld[ut]?rs([bhw])$/, ([size]) => load(size, true, 0)],
  [/^st[ut]?r([bh]?)$/, ([size]) => store(size, 0)],
  [/^ldar([bh]?)$/, ([size]) => load(size, false, Tag.Acquire)],
  [/^ldapu?r([bh]?)$/, ([size]) => load(size, false, Tag.AcquirePc)],
  [/^ldapurs([bhw])$/, ([size]) => load(size, true, Tag.AcquirePc)],
  [/^stlu?r([bh]?)$/, ([size]) => store(size, Tag.Release)],
  [/^ld(a?)xr([bh]?)$/, ([mark, size]) => loadExclusive(size, acquireIf(mark))],
  [/^st(l?)xr([bh]?)$/, ([mark, size]) => storeExclusive(size, releaseIf(mark))],
  [/^ld(a?)xp$/, ([mark]) => loadExclusivePair(acquireIf(mark))],
  [/^st(l?)xp$/, ([mark]) => storeExclusivePair(releaseIf(mark))],
  [/^ldp(?:s(w))?$/, ([size = ""]) => pair(true, size)],
  [/^stn?p$/, () => pair(false, "")],
  [/^swp(a?l?)([bh]?)$/, ([suffix, size]) => update(undefined, true, suffix, size)],
  [/^cas(a?l?)([bh]?)$/, ([suffix, size]) => cas(suffix, size)],
  [/^casp(a?l?)$/, ([suffix]) => casPair(suffix)],
  [
    /^(ld|st)(add|clr|eor|set|[su]max|[su]min)(a?l?)([bh]?)$/,
    ([kind, name, suffix, size]) => update(name, kind === "ld", suffix, size),
  ],
];

export function memoryHandler(mnemonic: string): Handler | undefined {
  for (const [pattern, make] of FAMILIES) {
    const match = pattern.exec(mnemonic);
    if (match) return make(match.slice(1));
  }
  return undefined;
}
