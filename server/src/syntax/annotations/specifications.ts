/** The `mcas` roles `address`, `old` and `new` are evaluated once for each `i < count`. */
export type Role = "value" | "key" | "expected" | "count" | "address" | "old" | "new";

export interface OperationSignature {
  parameters: readonly Role[];
  /** `item` is a value or empty. */
  result?: "value" | "truth" | "item";
  /** A function that returns nothing may stand for it. Its result then goes unchecked. */
  mayDropResult?: boolean;
}

const sync: OperationSignature = { parameters: [] };

/** The built-in specifications. checks/objects/built-in-specs.ts says what each operation does. */
export const SPECIFICATIONS = {
  register: {
    write: { parameters: ["value"] },
    read: { parameters: [], result: "value" },
    cas: { parameters: ["expected", "value"], result: "value" },
    sync,
  },
  counter: {
    add: { parameters: ["value"], result: "value", mayDropResult: true },
    read: { parameters: [], result: "value" },
    sync,
  },
  stack: { push: { parameters: ["value"] }, pop: { parameters: [], result: "item" }, sync },
  queue: { enqueue: { parameters: ["value"] }, dequeue: { parameters: [], result: "item" }, sync },
  set: {
    add: { parameters: ["key"], result: "truth", mayDropResult: true },
    remove: { parameters: ["key"], result: "truth", mayDropResult: true },
    contains: { parameters: ["key"], result: "truth" },
    sync,
  },
  map: {
    put: { parameters: ["key", "value"], result: "item", mayDropResult: true },
    get: { parameters: ["key"], result: "item" },
    remove: { parameters: ["key"], result: "item", mayDropResult: true },
    sync,
  },
  lock: {
    lock: { parameters: [] },
    try_lock: { parameters: [], result: "truth" },
    unlock: { parameters: [] },
    sync,
  },
  mcas: {
    read: { parameters: ["address"], result: "value" },
    mcas: { parameters: ["count", "address", "old", "new"], result: "truth" },
    sync,
  },
} as const satisfies Record<string, Record<string, OperationSignature>>;

export type SpecificationName = keyof typeof SPECIFICATIONS;

export function isSpecification(name: string): name is SpecificationName {
  return Object.hasOwn(SPECIFICATIONS, name);
}

export function signatureOf(spec: SpecificationName, operation: string): OperationSignature {
  return (SPECIFICATIONS[spec] as Record<string, OperationSignature>)[operation];
}

/** What `empty` stands for in an annotation: a number that no program is likely to store. */
export const EMPTY = 0x1f_e3d7_5eed_0001;

/** What the function of `detectable` is taken to report of a call that did not take effect. */
export const NOT_DETECTED = EMPTY + 1;
