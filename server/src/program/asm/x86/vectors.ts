import { Tag } from "../../instruction";
import type { Operator } from "../../value";
import { bits } from "../emitter";
import {
  fromLanes,
  type Halves,
  lanesOf,
  laneWise,
  loadVector,
  readVector,
  storeVector,
  writeVector,
} from "../vectors";
import type { X86Handler, X86Handlers, X86Operands } from "./operands";

// The part of SSE that compilers use to copy, clear and pair up integers.

function source(o: X86Operands, index: number, bytes = 16): Halves {
  const m = o.machine;
  if (o.is(index, "memory")) return loadVector(m, o.address(index), bytes);
  const [low, high] = o.isVector(index) ? readVector(m, o.vector(index)) : [o.read(index), 0];
  return bytes === 16 ? [low, high] : [m.convert(low, bits(bytes)), 0];
}

const move =
  (bytes: number, tags = 0): X86Handler =>
  (m, o) => {
    o.expect(2);
    const value = source(o, 1, bytes);
    if (o.is(0, "memory")) storeVector(m, o.address(0), value, bytes, tags);
    else if (o.isVector(0)) writeVector(m, o.vector(0), value);
    else o.put(0, value[0], bytes);
  };

/** AVX's form has a destination apart from its two sources. */
const combine =
  (make: (o: X86Operands, left: Halves, right: Halves) => Halves, bytes = 16): X86Handler =>
  (m, o) => {
    o.expect(2, 3);
    writeVector(m, o.vector(0), make(o, source(o, o.length - 2), source(o, o.length - 1, bytes)));
  };

const lanes = (operator: Operator, laneBytes = 8): X86Handler =>
  combine((o, left, right) => laneWise(o.machine, operator, left, right, laneBytes));

const xor: X86Handler = (m, o) => {
  o.expect(2, 3);
  const clears = o.isVector(-1) && o.vector(-1).name === o.vector(-2).name;
  if (clears) writeVector(m, o.vector(0), [0, 0]);
  else lanes("xor")(m, o);
};

const moveHigh: X86Handler = (m, o) => {
  if (!o.is(0, "memory")) return combine((_, left, right) => [left[0], right[0]], 8)(m, o);
  o.put(0, readVector(m, o.vector(1))[1], 8);
};

const moveLow: X86Handler = (m, o) => {
  if (o.is(0, "memory")) move(8)(m, o);
  else combine((_, left, right) => [right[0], left[1]], 8)(m, o);
};

const interleaveLow = combine((_, left, right) => [left[0], right[0]]);

const equal = (laneBytes: number): X86Handler =>
  combine((o, left, right) =>
    laneWise(
      o.machine,
      "sub",
      [0, 0],
      laneWise(o.machine, "eq", left, right, laneBytes),
      laneBytes,
    ),
  );

export const VECTORS: X86Handlers = {
  movd: (m, o) =>
    move(o.is(0, "register") && o.is(1, "register") ? o.register(o.isVector(0) ? 1 : 0).bytes : 4)(
      m,
      o,
    ),
  movq: move(8),
  movaps: move(16),
  movups: move(16),
  movapd: move(16),
  movupd: move(16),
  movdqa: move(16),
  movdqu: move(16),
  movntdq: move(16, Tag.NonTemporal),
  movntps: move(16, Tag.NonTemporal),
  movntpd: move(16, Tag.NonTemporal),
  movsd: (m, o) => (o.is(1, "memory") ? move(8) : moveLow)(m, o),
  movlps: moveLow,
  movhps: moveHigh,
  movlhps: interleaveLow,
  movhlps: combine((_, left, right) => [right[1], left[1]]),
  punpcklqdq: interleaveLow,
  punpckldq: combine(({ machine: m }, left, right) => {
    const [a, b] = [lanesOf(m, left, 4), lanesOf(m, right, 4)];
    return fromLanes(m, [a[0], b[0], a[1], b[1]], 4);
  }),
  pshufd(m, o) {
    o.expect(3);
    const from = lanesOf(m, source(o, 1), 4);
    const order = o.below(2, 256);
    writeVector(
      m,
      o.vector(0),
      fromLanes(
        m,
        from.map((_, lane) => from[(order >> (2 * lane)) & 3]),
        4,
      ),
    );
  },
  psrldq(m, o) {
    o.expect(2, 3);
    const kept = lanesOf(m, source(o, o.length - 2), 1).slice(o.below(o.length - 1, 256));
    writeVector(m, o.vector(0), fromLanes(m, kept, 1));
  },
  pxor: xor,
  xorps: xor,
  xorpd: xor,
  pand: lanes("and"),
  por: lanes("or"),
  paddd: lanes("add", 4),
  paddq: lanes("add"),
  psubd: lanes("sub", 4),
  psubq: lanes("sub"),
  pcmpeqd: equal(4),
};
