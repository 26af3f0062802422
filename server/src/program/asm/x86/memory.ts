import { type FlushKind, type HardwareFence, type Operand, Tag } from "../../instruction";
import type { IntType } from "../../value";
import { highHalf, join } from "../bit-tricks";
import { bits, type Input, signed, unsigned } from "../emitter";
import { setSumFlags } from "../flags";
import { type Machine, STACK_BYTES } from "../machine";
import { nothing } from "../operands";
import { modify, subtract } from "./arithmetic";
import { writeRegister, type X86Handler, type X86Handlers, type X86Operands } from "./operands";

/** A leaf function may use this much below its stack pointer. */
const RED_ZONE_BYTES = 128;

export function push(m: Machine, value: Input): void {
  const top = m.offset(m.get("rsp"), -m.word.bytes);
  m.store(top, value, m.word);
  m.set("rsp", top);
}

export function pop(m: Machine): Operand {
  const value = m.load(m.get("rsp"), m.word);
  m.set("rsp", m.offset(m.get("rsp"), m.word.bytes));
  return value;
}

function stackSize(m: Machine, o: X86Operands): number {
  o.expect(1);
  if (o.size(1, m.word.bytes) !== m.word.bytes) throw o.unsupported("of less than a word");
  return m.word.bytes;
}

const move: X86Handler = (_, o) => {
  const bytes = o.pair();
  o.put(0, o.fetch(1, bytes), bytes);
};

export const extend =
  (typeOf: (bytes: number) => IntType, from?: number): X86Handler =>
  (m, o) => {
    o.expect(2);
    const bytes = from ?? o.bytesOf(1) ?? o.suffixBytes;
    if (bytes === undefined) throw o.mismatch(1, "an operand of known size");
    o.put(0, m.convert(o.fetch(1, bytes), typeOf(bytes)), o.register(0).bytes);
  };

const widenAccumulator =
  (bytes: number): X86Handler =>
  (m) =>
    writeRegister(m, { name: "rax", bytes }, m.convert(m.get("rax"), signed(bytes / 2)));

const spreadSign =
  (bytes: number): X86Handler =>
  (m) =>
    writeRegister(
      m,
      { name: "rdx", bytes },
      m.binary("shr", m.get("rax"), 8 * bytes - 1, signed(bytes)),
    );

/** Gives the old value. Without `lock` it is a load and then, on success, a store. */
function compareExchange(
  o: X86Operands,
  expected: Operand,
  desired: Operand,
  bytes: number,
): Operand {
  const m = o.machine;
  const type = bits(bytes);
  if (o.isLocked) return m.cas(o.address(0), expected, desired, type);
  const old = m.copy(o.fetch(0, bytes));
  m.when(m.binary("eq", old, expected, type), () => o.put(0, desired, bytes));
  return old;
}

const compareExchangePair =
  (bytes: number): X86Handler =>
  (m, o) => {
    o.expect(1);
    o.memory(0);
    const expected = join(m, m.get("rax"), m.get("rdx"), bytes);
    const old = compareExchange(o, expected, join(m, m.get("rbx"), m.get("rcx"), bytes), 2 * bytes);
    const differs = m.binary("ne", old, expected, bits(2 * bytes));
    m.setFlag("zero", () => m.binary("xor", differs, 1));
    m.set("rax", m.select(differs, m.convert(old, bits(bytes)), m.get("rax")));
    m.set("rdx", m.select(differs, m.convert(highHalf(m, old, bytes), bits(bytes)), m.get("rdx")));
  };

/** The stores of a string instruction have no set order, which matters only off the stack. */
export function fillStack(m: Machine, bytes: number): void {
  const offStack = m.binary(
    "ge",
    m.binary("sub", m.get("rdi"), m.offset(m.get("rsp"), -RED_ZONE_BYTES)),
    STACK_BYTES,
    unsigned(8),
  );
  m.when(offStack, () =>
    m.emit({ op: "unsupported", message: "`rep stos` is modelled only on the thread's stack" }),
  );
  const top = m.label();
  m.place(top);
  m.when(m.get("rcx"), () => {
    m.store(m.get("rdi"), m.get("rax"), bits(bytes));
    m.set("rdi", m.offset(m.get("rdi"), bytes));
    m.set("rcx", m.binary("sub", m.get("rcx"), 1));
    m.jump(top);
  });
}

const fence =
  (kind: HardwareFence): X86Handler =>
  (m, o) => {
    o.expect(0);
    m.emit({ op: "fence", kind });
  };

const flush =
  (kind: FlushKind): X86Handler =>
  (m, o) => {
    o.expect(1);
    m.emit({ op: "flush", kind, address: o.address(0) });
  };

export const MEMORY: X86Handlers = {
  mov: move,
  movabs: move,
  movzx: extend(unsigned),
  movsx: extend(signed),
  movsxd: extend(signed, 4),
  movnti(_, o) {
    const bytes = o.pair();
    o.memory(0);
    o.put(0, o.value(1), bytes, Tag.NonTemporal);
  },
  lea(_, o) {
    o.expect(2);
    o.put(0, o.address(1), o.register(0).bytes);
  },
  push: (m, o) => push(m, o.fetch(0, stackSize(m, o))),
  pop(m, o) {
    const bytes = stackSize(m, o);
    o.put(0, pop(m), bytes);
  },
  leave(m) {
    m.set("rsp", m.get("rbp"));
    m.set("rbp", pop(m));
  },
  cbw: widenAccumulator(2),
  cbtw: widenAccumulator(2),
  cwde: widenAccumulator(4),
  cwtl: widenAccumulator(4),
  cdqe: widenAccumulator(8),
  cltq: widenAccumulator(8),
  cwd: spreadSign(2),
  cwtd: spreadSign(2),
  cdq: spreadSign(4),
  cltd: spreadSign(4),
  cqo: spreadSign(8),
  cqto: spreadSign(8),
  xchg(m, o) {
    const bytes = o.pair();
    const [other, own] = o.is(1, "memory") ? [1, 0] : [0, 1];
    if (o.is(other, "memory")) {
      return o.put(own, m.update(o.address(other), undefined, o.read(own), bits(bytes)), bytes);
    }
    const saved = m.copy(o.read(other));
    o.put(other, o.read(own), bytes);
    o.put(own, saved, bytes);
  },
  xadd(m, o) {
    const bytes = o.pair();
    const right = o.read(1);
    modify(o, "add", right, bytes, (left, result) => {
      setSumFlags(m, { operator: "add", left, right, bytes }, result, "borrow");
      o.put(1, left, bytes);
    });
  },
  cmpxchg(m, o) {
    const bytes = o.pair();
    const expected = m.copy(m.get("rax"));
    const old = compareExchange(o, expected, o.read(1), bytes);
    m.when(subtract(m, expected, old, bytes), () => writeRegister(m, { name: "rax", bytes }, old));
  },
  cmpxchg8b: compareExchangePair(4),
  cmpxchg16b: compareExchangePair(8),
  mfence: fence("mfence"),
  sfence: fence("sfence"),
  lfence: fence("lfence"),
  clflush: flush("clflush"),
  clflushopt: flush("clflushopt"),
  clwb: flush("clwb"),
  prefetcht0: nothing,
  prefetcht1: nothing,
  prefetcht2: nothing,
  prefetchnta: nothing,
  prefetchw: nothing,
};
