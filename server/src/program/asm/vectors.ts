import type { MachineRegister } from "../../syntax/asm/statement";
import type { Operand } from "../instruction";
import { I64, type Operator, U64 } from "../value";
import { insertBits } from "./bit-tricks";
import { bits, type Input, unsigned } from "./emitter";
import type { Machine } from "./machine";

/** A 16-byte register is kept as two words, the low one first. */
export type Halves = readonly [Input, Input];

export function readVector(m: Machine, { name }: MachineRegister): Halves {
  return [m.copy(m.get(name)), m.copy(m.get(`${name}.high`))];
}

export function writeVector(m: Machine, { name }: MachineRegister, [low, high]: Halves): void {
  m.set(name, low);
  m.set(`${name}.high`, high);
}

/** Neither architecture promises that 16 bytes move at once, so they are two accesses. */
export function loadVector(m: Machine, address: Operand, bytes: number, tags = 0): Halves {
  const type = bits(Math.min(bytes, 8));
  // These copy whole structs, padding and all.
  const half = (at: Operand): Operand =>
    m.compute((to) => ({ op: "load", to, address: at, type, order: "plain", tags, copy: true }));
  return [half(address), bytes > 8 ? half(m.offset(address, 8)) : 0];
}

export function storeVector(
  m: Machine,
  address: Operand,
  [low, high]: Halves,
  bytes: number,
  tags = 0,
): void {
  m.store(address, low, bits(Math.min(bytes, 8)), tags);
  if (bytes > 8) m.store(m.offset(address, 8), high, I64, tags);
}

export function lanesOf(m: Machine, halves: Halves, laneBytes: number): Operand[] {
  return halves.flatMap((half) =>
    Array.from({ length: 8 / laneBytes }, (_, lane) =>
      m.convert(m.binary("shr", half, 8 * laneBytes * lane, U64), unsigned(laneBytes)),
    ),
  );
}

/** Lanes that are not given are zero. */
export function fromLanes(m: Machine, lanes: readonly Input[], laneBytes: number): Halves {
  const perHalf = 8 / laneBytes;
  const pack = (part: readonly Input[]): Input =>
    part.reduce<Input>(
      (word, lane, at) => insertBits(m, word, lane, 8 * laneBytes * at, 8 * laneBytes),
      0,
    );
  return [pack(lanes.slice(0, perHalf)), pack(lanes.slice(perHalf, 2 * perHalf))];
}

export function laneWise(
  m: Machine,
  operator: Operator,
  left: Halves,
  right: Halves,
  laneBytes: number,
): Halves {
  const others = lanesOf(m, right, laneBytes);
  const lanes = lanesOf(m, left, laneBytes).map((lane, at) =>
    m.binary(operator, lane, others[at], bits(laneBytes)),
  );
  return fromLanes(m, lanes, laneBytes);
}
