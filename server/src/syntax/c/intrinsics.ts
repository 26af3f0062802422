// To add an intrinsic, give its signature here and its meaning in program/c/intrinsics.ts.

/** `T` is the type that the first `object` parameter points to. */
export type ParameterKind =
  /** A `T *`. */
  | "object"
  /** A `T *` that is only read or written through, so that `&local` leaves `local` a register. */
  | "slot"
  | "value"
  /** A `T`, or where that is a pointer, a count of bytes or of elements. */
  | "bytes"
  | "elements"
  /** Any pointer, or an integer. */
  | "address"
  | "long"
  | "size"
  | "double"
  /** A scalar, tested against zero. */
  | "truth"
  | OrderKind
  /** Any number of arguments of any type. */
  | "rest";

export type OrderKind = "order" | "failureOrder" | "loadOrder" | "storeOrder";

export interface Signature {
  result: "void" | "value" | "bool" | "int" | "unsigned" | "long" | "size" | "double" | "pointer";
  parameters: ParameterKind[];
}

function signature(result: Signature["result"], ...parameters: ParameterKind[]): Signature {
  return { result, parameters };
}

const nullary = signature("void");
const flush = signature("void", "address");
const post = signature("void", "long", "size", "size", "size");

const SIGNATURES = {
  __atomic_load_n: signature("value", "object", "loadOrder"),
  __atomic_load: signature("void", "object", "slot", "loadOrder"),
  __atomic_store_n: signature("void", "object", "value", "storeOrder"),
  __atomic_store: signature("void", "object", "slot", "storeOrder"),
  __atomic_exchange_n: signature("value", "object", "value", "order"),
  __atomic_exchange: signature("void", "object", "slot", "slot", "order"),
  __atomic_compare_exchange_n: signature(
    "bool",
    "object",
    "slot",
    "value",
    "truth",
    "order",
    "failureOrder",
  ),
  __atomic_compare_exchange: signature(
    "bool",
    "object",
    "slot",
    "slot",
    "truth",
    "order",
    "failureOrder",
  ),
  __atomic_test_and_set: signature("bool", "address", "order"),
  __atomic_clear: signature("void", "address", "storeOrder"),
  __atomic_thread_fence: signature("void", "order"),
  __atomic_signal_fence: signature("void", "order"),
  __sync_val_compare_and_swap: signature("value", "object", "value", "value"),
  __sync_bool_compare_and_swap: signature("bool", "object", "value", "value"),
  __sync_lock_test_and_set: signature("value", "object", "value"),
  __sync_lock_release: signature("void", "object"),
  __sync_synchronize: nullary,

  __builtin_expect: signature("long", "long", "rest"),
  __builtin_expect_with_probability: signature("long", "long", "rest"),
  __builtin_assume_aligned: signature("pointer", "address", "rest"),
  __builtin_prefetch: signature("void", "rest"),
  __builtin_unreachable: nullary,
  __builtin_trap: nullary,
  __builtin_alloca: signature("pointer", "size"),
  /** Each takes the address of a `va_list`; the second, a pointer to the argument's type too. */
  __fenceline_va_start: signature("void", "object"),
  __fenceline_va_next: signature("pointer", "object", "rest"),
  __fenceline_sqrt: signature("double", "double"),
  __fenceline_fmod: signature("double", "double", "double"),

  __fenceline_init: signature("void", "object", "value"),
  __fenceline_copy: signature("value", "object"),
  __fenceline_cas: signature("value", "object", "value", "value", "order"),
  __fenceline_fetch_add: signature("value", "object", "elements", "order"),
  __fenceline_fetch_sub: signature("value", "object", "elements", "order"),
  __fenceline_ntstore: signature("void", "object", "value"),

  __fenceline_mfence: nullary,
  __fenceline_sfence: nullary,
  __fenceline_dsb: nullary,
  __fenceline_dmb: nullary,
  __fenceline_dmb_ld: nullary,
  __fenceline_dmb_st: nullary,
  __fenceline_isb: nullary,
  __fenceline_drain: nullary,
  __fenceline_clflush: flush,
  __fenceline_clflushopt: flush,
  __fenceline_clwb: flush,
  __fenceline_dc_cvap: flush,
  __fenceline_writeback: flush,

  /** For libpmem. The first takes a line's address, and the start and size of the whole range. */
  __fenceline_writeback_of: signature("void", "address", "address", "size"),
  __fenceline_bytes_in_use: signature("size", "address", "size"),
  __fenceline_may_stream: signature("long"),
  __fenceline_stream: signature("void", "object", "value"),
  __fenceline_find_file: signature("pointer", "address"),
  __fenceline_map_file: signature("pointer", "address", "size"),
  __fenceline_file_bytes: signature("pointer", "address", "size"),

  __fenceline_xbegin: signature("unsigned"),
  __fenceline_xend: nullary,
  __fenceline_xabort: signature("void", "long"),
  __fenceline_mcas: signature("int", "rest"),
  __fenceline_wbinvd: nullary,
  __fenceline_tick: signature("value", "object"),

  __fenceline_get: signature("void", "object", "object"),
  __fenceline_put: signature("void", "object", "object"),
  __fenceline_put_value: signature("void", "object", "value"),
  __fenceline_poll: signature("void", "long"),
  __fenceline_rfence: signature("void", "long"),
  /** For verbs.h. Each takes the node, the remote address, the local address or value, the size. */
  __fenceline_post_read: post,
  __fenceline_post_write: post,
  __fenceline_post_value: post,
  __fenceline_node_of: signature("long", "address"),
  __fenceline_signals_all: signature("long", "address"),
  __fenceline_idle_poll: signature("void", "long"),

  __fenceline_assume: signature("void", "truth"),
  __fenceline_assert: signature("void", "truth"),
  __fenceline_choose: signature("long", "long", "long"),
  __fenceline_fresh: signature("long"),
  __fenceline_thread_id: signature("long"),
  __fenceline_call_id: signature("long"),
  __fenceline_sync_from: signature("void", "long"),
  __fenceline_abort: nullary,
  /** Takes the message, as a string literal. */
  __fenceline_unsupported: signature("void", "address"),
  /** Evaluates its arguments. The first gives 0; the result of the second is not modelled. */
  __fenceline_nothing: signature("int", "rest"),
  __fenceline_output: signature("int", "rest"),

  __fenceline_malloc: signature("pointer", "size"),
  __fenceline_calloc: signature("pointer", "size", "size"),
  __fenceline_aligned_alloc: signature("pointer", "size", "size"),
  __fenceline_block_bytes: signature("size", "address"),
  __fenceline_free: signature("void", "address"),

  __fenceline_spawn: signature("size", "address", "address"),
  __fenceline_spawn_with: signature("size", "address", "rest"),
  __fenceline_join: signature("size", "size"),
  __fenceline_self: signature("size"),
  __fenceline_exit_thread: signature("void", "size"),
  __fenceline_exit: signature("void", "size"),
  __fenceline_at_thread_exit: signature("void", "address"),
  __fenceline_begin_wait: signature("int"),
  __fenceline_end_wait: signature("void", "long"),
  __fenceline_stall: nullary,
  __fenceline_begin_atomic: nullary,
  /** A `memory-error` unless the condition holds. Takes the message, as a string literal. */
  __fenceline_require: signature("void", "truth", "address"),
} satisfies Record<string, Signature>;

export type FetchOperator = "add" | "sub" | "and" | "or" | "xor" | "nand" | "min" | "max";
export type FetchName =
  | `__atomic_fetch_${FetchOperator}`
  | `__atomic_${FetchOperator}_fetch`
  | `__sync_fetch_and_${FetchOperator}`
  | `__sync_${FetchOperator}_and_fetch`;
export type IntrinsicName = keyof typeof SIGNATURES | FetchName;

const FETCH = /^__(?:atomic_(?:fetch_(\w+)|(\w+)_fetch)|sync_(?:fetch_and_(\w+)|(\w+)_and_fetch))$/;

/** What a builtin such as `__atomic_add_fetch` does. */
export function fetchOperation(
  name: string,
): { operator: FetchOperator; yieldsOld: boolean; signed?: boolean } | undefined {
  const spelt = FETCH.exec(name)?.slice(1).join("");
  const operator = spelt?.replace(/^um/, "m");
  if (operator === undefined || !/^(add|sub|and|or|xor|nand|min|max)$/.test(operator))
    return undefined;
  // clang's `__sync` forms of `min` and `max` compare as their name says, whatever the object's type.
  const signed = /^__sync.*(min|max)/.test(name) ? spelt === operator : undefined;
  return { operator: operator as FetchOperator, yieldsOld: !name.endsWith("fetch"), signed };
}

export function findIntrinsic(name: string): IntrinsicName | undefined {
  const isKnown = Object.hasOwn(SIGNATURES, name) || fetchOperation(name) !== undefined;
  return isKnown ? (name as IntrinsicName) : undefined;
}

export function signatureOf(name: IntrinsicName): Signature {
  const listed = (SIGNATURES as Partial<Record<IntrinsicName, Signature>>)[name];
  const order: ParameterKind[] = name.startsWith("__atomic") ? ["order"] : [];
  return listed ?? signature("value", "object", "bytes", ...order);
}

/** The names that `.fence` files get. */
export const SHORT_INTRINSICS: Record<string, IntrinsicName> = {
  load: "__atomic_load_n",
  store: "__atomic_store_n",
  xchg: "__atomic_exchange_n",
  fetch_add: "__fenceline_fetch_add",
  fetch_or: "__atomic_fetch_or",
  cas: "__fenceline_cas",
  fence: "__atomic_thread_fence",
  mfence: "__fenceline_mfence",
  sfence: "__fenceline_sfence",
  flush: "__fenceline_clflush",
  flushopt: "__fenceline_clflushopt",
  clwb: "__fenceline_clwb",
  ntstore: "__fenceline_ntstore",
  dc_cvap: "__fenceline_dc_cvap",
  dsb: "__fenceline_dsb",
  dmb: "__fenceline_dmb",
  dmb_ld: "__fenceline_dmb_ld",
  dmb_st: "__fenceline_dmb_st",
  isb: "__fenceline_isb",
  xbegin: "__fenceline_xbegin",
  xend: "__fenceline_xend",
  xabort: "__fenceline_xabort",
  mcas: "__fenceline_mcas",
  wbinvd: "__fenceline_wbinvd",
  get: "__fenceline_get",
  put: "__fenceline_put",
  put_value: "__fenceline_put_value",
  poll: "__fenceline_poll",
  rfence: "__fenceline_rfence",
  assume: "__fenceline_assume",
  assert: "__fenceline_assert",
  choose: "__fenceline_choose",
};

/** By the values of `__ATOMIC_RELAXED` and the rest. */
export const ORDER_NAMES = [
  "relaxed",
  "consume",
  "acquire",
  "release",
  "acq_rel",
  "seq_cst",
] as const;

export const VALID_ORDERS: Record<OrderKind, number[]> = {
  order: [0, 1, 2, 3, 4, 5],
  // C forbids a release here, but compilers take it, and real code has it.
  failureOrder: [0, 1, 2, 3, 4, 5],
  loadOrder: [0, 1, 2, 5],
  storeOrder: [0, 3, 5],
};
