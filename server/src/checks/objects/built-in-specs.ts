// The sequential meaning of each built-in specification.
import { apply, I64, type Value } from "../../program/value";
import { EMPTY, type SpecificationName } from "../../syntax/annotations/specifications";
import type { Call } from "./history";

/** `by` is the `call_id` of the call that put it there, or 0. */
export interface Item {
  key: Value;
  value: Value;
  by: number;
}

/** Every built-in state is a list of items. A register, counter or lock has the one with key 0. */
export type Items = readonly Item[];

export interface Effect {
  items: Items;
  result?: Value;
  /** The items whose makers must publish to this call. */
  sees?: (Item | undefined)[];
}

/** Undefined where the operation has to wait. */
type Meaning = (items: Items, call: Call) => Effect | undefined;

function find(items: Items, key: Value): Item | undefined {
  return items.find((item) => item.key === key);
}

function without(items: Items, key: Value): Items {
  return items.filter((item) => item.key !== key);
}

/** Sorted, so that equal states look equal. */
function put(items: Items, key: Value, value: Value, by: number): Items {
  return [...without(items, key), { key, value, by }].sort((a, b) => (a.key < b.key ? -1 : 1));
}

const read: Meaning = (items) => ({ items, result: items.at(0)?.value ?? 0, sees: [items.at(0)] });

const append: Meaning = (items, { args, callId }) => ({
  items: [...items, { key: 0, value: args[0], by: callId }],
});

function take(index: 0 | -1): Meaning {
  return (items) => {
    const item = items.at(index);
    return { items: items.toSpliced(index, 1), result: item?.value ?? EMPTY, sees: [item] };
  };
}

/** An operation on one key. It sees the old item only through its result. */
function keyed(
  change: (items: Items, call: Call, old: Item | undefined) => Items,
  result: (old: Item | undefined) => Value,
): Meaning {
  return (items, call) => {
    const old = find(items, call.args[0]);
    const sees = call.operation.returns === undefined ? [] : [old];
    return { items: change(items, call, old), result: result(old), sees };
  };
}

const keep = (items: Items): Items => items;
const remove = (items: Items, { args }: Call): Items => without(items, args[0]);
const isPresent = (old: Item | undefined): Value => Number(old !== undefined);
const valueOf = (old: Item | undefined): Value => old?.value ?? EMPTY;

const isHeld = (items: Items): boolean => items.at(0)?.value === 1;

const acquire: Meaning = (items) =>
  isHeld(items) ? undefined : { items: put(items, 0, 1, 0), result: 1, sees: [items.at(0)] };

const mcas: Meaning = (items, { args, initial, callId }) => {
  const words = initial!.map((start, index) => {
    const [address, old, desired] = args.slice(3 * index);
    const item = find(items, address);
    return { address, desired, item, matches: (item?.value ?? start) === old };
  });
  if (!words.every(({ matches }) => matches)) return { items, result: 0 };
  const after = words.reduce((all, word) => put(all, word.address, word.desired, callId), items);
  return { items: after, result: 1, sees: words.map(({ item }) => item) };
};

const MEANINGS: Record<SpecificationName, Record<string, Meaning>> = {
  register: {
    write: (items, { args, callId }) => ({ items: put(items, 0, args[0], callId) }),
    read,
    cas: (items, call) => {
      const old = read(items, call)!;
      const [expected, desired] = call.args;
      return old.result === expected ? { ...old, items: put(items, 0, desired, call.callId) } : old;
    },
  },
  counter: {
    add: (items, { args }) => {
      const old = items.at(0)?.value ?? 0;
      return { items: put(items, 0, apply("add", old, args[0], I64)!, 0), result: old };
    },
    read,
  },
  stack: { push: append, pop: take(-1) },
  queue: { enqueue: append, dequeue: take(0) },
  set: {
    add: keyed(
      (items, { args, callId }, old) => (old ? items : put(items, args[0], 1, callId)),
      (old) => Number(old === undefined),
    ),
    remove: keyed(remove, isPresent),
    contains: keyed(keep, isPresent),
  },
  map: {
    put: keyed((items, { args, callId }) => put(items, args[0], args[1], callId), valueOf),
    get: keyed(keep, valueOf),
    remove: keyed(remove, valueOf),
  },
  lock: {
    lock: acquire,
    try_lock: (items, call) => acquire(items, call) ?? { items, result: 0 },
    unlock: (items, { callId }) =>
      isHeld(items) ? { items: put(items, 0, 0, callId) } : undefined,
  },
  mcas: {
    read: (items, { args, initial }) => {
      const item = find(items, args[0]);
      return { items, result: item?.value ?? initial![0], sees: [item] };
    },
    mcas,
  },
};

export function effectOf(
  { spec, operation }: { spec: SpecificationName; operation: string },
  items: Items,
  call: Call,
): Effect | undefined {
  if (operation === "sync") return { items };
  const effect = MEANINGS[spec][operation](items, call);
  return call.operation.isBlocking && effect?.result === EMPTY ? undefined : effect;
}
