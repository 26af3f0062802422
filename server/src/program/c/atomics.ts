// The intrinsics that take a memory order.
import { slotVariable } from "../../syntax/c/calls";
import {
  fetchOperation,
  VALID_ORDERS,
  type IntrinsicName,
  type OrderKind,
} from "../../syntax/c/intrinsics";
import { spell, spellTarget } from "../../syntax/c/spell";
import type { Expression, ExpressionOf } from "../../syntax/c/tree";
import { CHAR, unqualified, unsignedOf, type Type } from "../../syntax/c/types";
import { mismatch } from "../../syntax/c/typing";
import { constant, register, Tag, type Operand, type Order } from "../instruction";
import { I32, type Operator } from "../value";
import { operatorFor } from "./arithmetic";
import { ONE, ZERO } from "./builder";
import { truth, value, values } from "./expressions";
import { isInRegister, type Frame } from "./frame";
import { localPlace } from "./locals";
import {
  accessTo,
  initialize,
  inMemory,
  pack,
  read,
  unpack,
  wordOf,
  writeAtomic,
  type Place,
} from "./places";

export type Call = ExpressionOf<"intrinsic">;
export type Lowering = (f: Frame, call: Call) => Operand[] | void;

/** By the values of `__ATOMIC_RELAXED` and the rest; consume is acquire. */
const ORDERS: Order[] = ["relaxed", "acquire", "acquire", "release", "acq_rel", "seq_cst"];
const BYTE = unsignedOf(CHAR);

/** Evaluates an order. Gives a way to emit code for it, once for each value that it may have. */
function orderOf(
  f: Frame,
  argument: Expression | Order,
  kind: OrderKind,
): (emit: (order: Order) => void) => void {
  if (typeof argument === "string") return (emit) => emit(argument);
  const { span } = argument;
  const given = value(f, argument);
  return (emit) => {
    const after = f.label();
    for (const valid of VALID_ORDERS[kind]) {
      if ("constant" in given && given.constant !== valid) continue;
      f.when(f.binary("eq", given, constant(valid), I32, span), span, () => {
        // A failure cannot release. Relaxed is the weakest that a compiler makes of that.
        const isVoid = kind === "failureOrder" && !VALID_ORDERS.loadOrder.includes(valid);
        emit(isVoid ? "relaxed" : ORDERS[valid]);
        f.jump(after, span);
      });
    }
    f.refuse(`\`${spell(argument)}\` is not a memory order that this access can have`, span);
    f.place(after);
  };
}

export function objectAt(f: Frame, pointer: Expression, type?: Type): Place {
  const target = pointer.type.kind === "pointer" ? pointer.type.target : BYTE;
  return inMemory(value(f, pointer), type ?? target, spellTarget(pointer));
}

/** An argument that points at an ordinary copy of the object's value. */
interface Slot {
  isInMemory: boolean;
  read: () => Operand;
  write: (word: Operand) => void;
}

function slotAt(f: Frame, pointer: Expression, object: Place): Slot {
  const { span } = pointer;
  const type = unqualified(object.type);
  const variable = slotVariable(pointer, type);
  const place =
    variable && isInRegister(variable) ? localPlace(f, variable) : objectAt(f, pointer, type);
  const [own, word] = [place.type, type].map((each) => wordOf(each, span));
  return {
    isInMemory: place.home.kind === "memory",
    read: () => f.convert(pack(f, read(f, place, span), type, span), own, word, span),
    write: (whole) =>
      initialize(f, place, unpack(f, f.convert(whole, word, own, span), type, span), span),
  };
}

export function wordArgument(f: Frame, argument: Expression): Operand {
  return pack(f, values(f, argument), argument.type, argument.span);
}

function load(f: Frame, { span }: Call, object: Place, order: Expression): Operand {
  const to = f.temporary();
  orderOf(
    f,
    order,
    "loadOrder",
  )((known) => f.emit({ op: "load", to, ...accessTo(f, object, known, span) }, span));
  return register(to);
}

function store(
  f: Frame,
  { span }: Call,
  object: Place,
  word: Operand,
  order: Expression | Order,
): void {
  orderOf(
    f,
    order,
    "storeOrder",
  )((known) => f.emit({ op: "store", ...accessTo(f, object, known, span), value: word }, span));
}

function update(
  f: Frame,
  { span }: Call,
  object: Place,
  operator: Operator | undefined,
  word: Operand,
  order: Expression | Order,
): Operand {
  const to = f.temporary();
  orderOf(
    f,
    order,
    "order",
  )((known) =>
    f.emit({ op: "update", to, ...accessTo(f, object, known, span), operator, value: word }, span),
  );
  return register(to);
}

function loadHalf(order: Order): Order {
  return order === "release" ? "relaxed" : order === "acq_rel" ? "acquire" : order;
}

interface Exchange {
  object: Place;
  expected: Operand;
  desired: Operand;
  order: Expression | Order;
  /** By default, the load half of `order`. */
  failureOrder?: Expression | Order;
  weak?: Operand;
}

function compareExchange(
  f: Frame,
  { span }: Call,
  exchange: Exchange,
): { old: Operand; succeeded: Operand } {
  const { object, expected, desired, weak = ZERO } = exchange;
  const [to, succeeded] = [f.temporary(), f.temporary()];
  const onSuccess = orderOf(f, exchange.order, "order");
  const onFailure = exchange.failureOrder && orderOf(f, exchange.failureOrder, "failureOrder");
  const attempt = (isWeak: boolean) =>
    onSuccess((order) =>
      (onFailure ?? orderOf(f, loadHalf(order), "loadOrder"))((failureOrder) => {
        const access = accessTo(f, object, order, span);
        f.emit(
          { op: "cas", to, succeeded, ...access, expected, desired, failureOrder, weak: isWeak },
          span,
        );
      }),
    );
  const [ifWeak, ifStrong, after] = [f.label(), f.label(), f.label()];
  f.branch(weak, ifWeak, ifStrong, span);
  for (const label of [ifWeak, ifStrong]) {
    f.place(label);
    attempt(label === ifWeak);
    f.jump(after, span);
  }
  f.place(after);
  return { old: register(to), succeeded: register(succeeded) };
}

const gnuCompareExchange: Lowering = (f, call) => {
  const [pointer, expectedAt, third, weakness, order, failureOrder] = call.args;
  const object = objectAt(f, pointer);
  const slot = slotAt(f, expectedAt, object);
  const desired = call.name.endsWith("_n")
    ? wordArgument(f, third)
    : slotAt(f, third, object).read();
  const weak = truth(f, weakness);
  const expected = slot.read();
  const { old, succeeded } = compareExchange(f, call, {
    object,
    expected,
    desired,
    weak,
    order,
    failureOrder,
  });
  const [failed, after] = [f.label(), f.label()];
  f.branch(succeeded, after, failed, call.span);
  f.place(failed);
  const isStrong = "constant" in weak && weak.constant === 0;
  const isSpurious =
    slot.isInMemory && !isStrong
      ? f.binary("eq", old, expected, wordOf(object.type, call.span), call.span)
      : undefined;
  const start = f.code.length;
  slot.write(old);
  for (const instruction of f.code.slice(start)) {
    if (isSpurious && instruction.op === "store") instruction.isRewrite = isSpurious;
  }
  f.place(after);
  return [succeeded];
};

/** The forms that take the expected value itself. */
const compareAndSwap: Lowering = (f, call) => {
  const object = objectAt(f, call.args[0]);
  const [expected, desired] = call.args.slice(1, 3).map((argument) => wordArgument(f, argument));
  const { old, succeeded } = compareExchange(f, call, {
    object,
    expected,
    desired,
    order: call.args.at(3) ?? "seq_cst",
  });
  return call.name === "__sync_bool_compare_and_swap"
    ? [succeeded]
    : unpack(f, old, object.type, call.span);
};

const exchange: Lowering = (f, call) => {
  const object = objectAt(f, call.args[0]);
  const old = update(
    f,
    call,
    object,
    undefined,
    wordArgument(f, call.args[1]),
    call.args.at(2) ?? "acquire",
  );
  return unpack(f, old, object.type, call.span);
};

export const fetchAndApply: Lowering = (f, call) => {
  const {
    operator: named,
    yieldsOld,
    signed,
  } = fetchOperation(call.name.replace("__fenceline", "__atomic")) ?? {};
  const object = objectAt(f, call.args[0]);
  if (object.type.kind === "float" && named !== "add" && named !== "sub")
    throw mismatch("the address of an integer", call.args[0]);
  const operator = named && operatorFor(named, object.type);
  const { type } = object;
  const { span } = call;
  const computed = type.kind === "integer" && signed !== undefined ? { ...type, signed } : type;
  const [own, word] = [type, computed].map((each) => wordOf(each, span));
  const operand = f.convert(value(f, call.args[1]), own, word, span);
  const order = call.args.at(2) ?? "seq_cst";
  const old = update(f, call, { ...object, type: computed }, operator, operand, order);
  const result = yieldsOld || !operator ? old : f.binary(operator, old, operand, word, span);
  return [f.convert(result, word, own, span)];
};

const fence: Lowering = (f, { args, span }) => {
  orderOf(
    f,
    args.at(0) ?? "seq_cst",
    "order",
  )((order) => {
    if (order !== "relaxed") f.emit({ op: "fence", kind: "c11", order }, span);
  });
};

export const ATOMICS = {
  __atomic_load_n: (f, call) =>
    unpack(f, load(f, call, objectAt(f, call.args[0]), call.args[1]), call.type, call.span),
  __atomic_load: (f, call) => {
    const object = objectAt(f, call.args[0]);
    slotAt(f, call.args[1], object).write(load(f, call, object, call.args[2]));
  },
  __atomic_store_n: (f, call) =>
    store(f, call, objectAt(f, call.args[0]), wordArgument(f, call.args[1]), call.args[2]),
  __atomic_store: (f, call) => {
    const object = objectAt(f, call.args[0]);
    store(f, call, object, slotAt(f, call.args[1], object).read(), call.args[2]);
  },
  __atomic_exchange_n: exchange,
  __atomic_exchange: (f, call) => {
    const object = objectAt(f, call.args[0]);
    const [given, result] = call.args.slice(1, 3).map((pointer) => slotAt(f, pointer, object));
    result.write(update(f, call, object, undefined, given.read(), call.args[3]));
  },
  __atomic_compare_exchange_n: gnuCompareExchange,
  __atomic_compare_exchange: gnuCompareExchange,
  __atomic_test_and_set: (f, call) => {
    const old = update(f, call, objectAt(f, call.args[0], BYTE), undefined, ONE, call.args[1]);
    return [f.binary("ne", old, ZERO, BYTE, call.span)];
  },
  __atomic_clear: (f, call) => store(f, call, objectAt(f, call.args[0], BYTE), ZERO, call.args[1]),
  __atomic_thread_fence: fence,
  __sync_val_compare_and_swap: compareAndSwap,
  __sync_bool_compare_and_swap: compareAndSwap,
  __sync_lock_test_and_set: exchange,
  __sync_lock_release: (f, call) => store(f, call, objectAt(f, call.args[0]), ZERO, "release"),
  __sync_synchronize: fence,
  __fenceline_cas: compareAndSwap,
  __fenceline_fetch_add: fetchAndApply,
  __fenceline_fetch_sub: fetchAndApply,
  __fenceline_init: (f, { args, span }) =>
    writeAtomic(f, objectAt(f, args[0]), values(f, args[1]), "plain", span),
  __fenceline_copy: (f, { args, span }) => {
    const access = accessTo(f, objectAt(f, args[0]), "plain", span);
    return [f.compute((to) => ({ op: "load", to, ...access, text: undefined, copy: true }), span)];
  },
  __fenceline_tick: (f, { args, span }) => {
    const access = { ...accessTo(f, objectAt(f, args[0]), "relaxed", span), tags: Tag.Clock };
    return [
      f.compute((to) => ({ op: "update", to, ...access, operator: "add", value: ONE }), span),
    ];
  },
  __fenceline_ntstore: (f, { args, span }) => {
    const access = accessTo(f, objectAt(f, args[0]), "plain", span);
    f.emit(
      { op: "store", ...access, tags: Tag.NonTemporal, value: wordArgument(f, args[1]) },
      span,
    );
  },
} satisfies Partial<Record<IntrinsicName, Lowering>>;
