import type { Operator } from "../../value";
import { bits, type Input } from "../emitter";
import type { Handler, Handlers, Operands } from "../operands";
import { fromLanes, lanesOf, laneWise, readVector, writeVector } from "../vectors";
import { modified } from "./arithmetic";

// The part of Neon that compilers use to copy, clear and pair up integers.

/** A general register, one lane, or the low bytes of a vector. */
function scalarAt(o: Operands, index: number): Input {
  if (!o.isVector(index)) return o.read(index);
  const source = o.vector(index);
  const lanes = lanesOf(o.machine, readVector(o.machine, source), Math.min(source.bytes, 8));
  const lane = lanes.at(source.lane ?? 0);
  if (!lane) throw o.unsupported("on this lane");
  return lane;
}

function fill(o: Operands, value: Input): void {
  const target = o.vector(0);
  const laneBytes = Math.min(target.laneBytes ?? target.bytes, 8);
  const lanes = Array.from({ length: target.bytes / laneBytes }, () => value);
  writeVector(o.machine, target, fromLanes(o.machine, lanes, laneBytes));
}

const move: Handler = (m, o) => {
  o.expect(2);
  if (!o.isVector(0)) return m.write(o.register(0), scalarAt(o, 1));
  const target = o.vector(0);
  if (target.bytes === 16) return writeVector(m, target, readVector(m, o.vector(1)));
  const value = scalarAt(o, 1);
  if (target.lane === undefined) return writeVector(m, target, fromLanes(m, [value], target.bytes));
  const lanes = lanesOf(m, readVector(m, target), target.bytes);
  writeVector(
    m,
    target,
    fromLanes(
      m,
      lanes.map((old, lane) => (lane === target.lane ? value : old)),
      target.bytes,
    ),
  );
};

const immediate =
  (inverts: boolean): Handler =>
  (m, o) => {
    o.expect(2, 3);
    const last = o.at(-1);
    const value = last.kind === "modifier" ? modified(o, 2, o.value(1), last, 8) : o.value(1);
    fill(o, inverts ? m.binary("xor", value, -1) : value);
  };

const lanes =
  (operator: Operator): Handler =>
  (m, o) => {
    o.expect(3);
    const target = o.vector(0);
    const [left, right] = [1, 2].map((index) => readVector(m, o.vector(index)));
    const [low, high] = laneWise(m, operator, left, right, Math.min(target.laneBytes ?? 8, 8));
    writeVector(m, target, [low, target.bytes === 16 ? high : 0]);
  };

export const VECTORS: Handlers = {
  mov: move,
  fmov: move,
  ins: move,
  umov: move,
  dup: (_, o) => fill(o, scalarAt(o, 1)),
  ld1r(m, o) {
    o.expect(2);
    const { base } = o.memory(1);
    if (base) fill(o, m.load(m.read(o.general(base, 1)), bits(o.vector(0).laneBytes ?? 8)));
  },
  addv(m, o) {
    const [target, source] = [o.vector(0), o.vector(1)];
    const parts = lanesOf(m, readVector(m, source), source.laneBytes ?? 8).slice(
      0,
      source.bytes / target.bytes,
    );
    const sum = parts.reduce<Input>((total, part) => m.binary("add", total, part), 0);
    writeVector(m, target, [m.convert(sum, bits(target.bytes)), 0]);
  },
  movi: immediate(false),
  mvni: immediate(true),
  add: lanes("add"),
  sub: lanes("sub"),
  and: lanes("and"),
  orr: lanes("or"),
  eor: lanes("xor"),
};
