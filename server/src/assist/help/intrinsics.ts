// The help on the calls and orders that the models give a meaning. A test holds it complete.

export interface CallHelp {
  /** As a call is written, such as `&x, order`. */
  parameters: string;
  /** Markdown. */
  text: string;
}

const call = (parameters: string, text: string): CallHelp => ({ parameters, text });

const MFENCE =
  "The full fence of x86. Earlier stores become visible, and earlier flushes finish, before anything after it.";
const SFENCE =
  "Finishes the thread's earlier `clflushopt`, `clwb` and non-temporal stores before any later store. A load can still overtake it.";
const CLFLUSH =
  "Writes the cache line back (`clflush`). It keeps its place among the thread's stores, so it needs no fence.";
const UNFINISHED =
  "A later store can persist first, until `sfence`, `mfence` or a locked update finishes it.";
const CLFLUSHOPT = `Starts to write the cache line back (\`clflushopt\`). ${UNFINISHED}`;
const CLWB = `Starts to write the cache line back, and may keep it cached (\`clwb\`). ${UNFINISHED}`;
const STREAM =
  "A non-temporal store. It bypasses the cache, and later stores elsewhere can overtake it until a fence.";

/** The calls that a `.fence` file has with no header. */
export const INTRINSIC_HELP: Readonly<Record<string, CallHelp>> = {
  load: call("&x, order", "Reads `x` atomically."),
  store: call("&x, value, order", "Writes `x` atomically."),
  xchg: call("&x, value, order", "Writes `x` and returns its old value, in one step."),
  fetch_add: call("&x, value, order", "Adds to `x` and returns its old value, in one step."),
  fetch_or: call("&x, bits, order", "Sets bits of `x` and returns its old value, in one step."),
  cas: call(
    "&x, expected, desired, order",
    "Writes `desired` if `x` holds `expected`, and returns the **old value** either way. It never fails spuriously.",
  ),
  fence: call("order", "A C11 fence. On hardware it becomes the usual barrier for its order."),

  mfence: call("", MFENCE),
  sfence: call("", SFENCE),
  flush: call("&x", CLFLUSH),
  flushopt: call("&x", CLFLUSHOPT),
  clwb: call("&x", CLWB),
  ntstore: call("&x, value", STREAM),
  wbinvd: call("", "Flushes each line that this thread has written, between two full fences."),
  rdtscp: call("", "Reads a clock that gives 1, 2, 3 and so on, across threads and crashes."),
  xbegin: call(
    "",
    "Either starts a transaction and returns `~0u`, or aborts at once and returns 0. Both are explored.",
  ),
  xend: call("", "Commits the transaction, which is one step between two full fences."),
  xabort: call("code", "Undoes the transaction, whose `xbegin` then returns `code << 24 | 1`."),
  mcas: call(
    "&x, expected, desired, ...",
    "If every word holds its expected value, writes them all in one step and returns 1. Otherwise it returns 0.",
  ),

  dc_cvap: call("&x", "Starts to write the cache line back, on Arm. Only `dsb` finishes it."),
  dsb: call("", "Arm's `dsb sy`: a full barrier that also finishes the earlier `dc_cvap`s."),
  dmb: call("", "Arm's full barrier. It orders all accesses, but finishes no `dc_cvap`."),
  dmb_ld: call("", "Arm's load barrier: earlier loads stay before later loads and stores."),
  dmb_st: call("", "Arm's store barrier: earlier stores stay before later stores."),
  isb: call("", "On Arm, after a branch that depends on a load, keeps later loads behind it."),

  get: call(
    "&local, &remote",
    "Asks the network card to copy `remote` into `local`. The thread runs on; once polled, the copy has landed.",
  ),
  put: call(
    "&remote, &local",
    "Asks the network card to copy `local` into `remote`. Once polled, it has read `local`, but may not have landed.",
  ),
  put_value: call("&remote, value", "A `put` of a value, which needs no local buffer."),
  poll: call("node", "Waits for the **oldest** unpolled `get` or `put` towards the node."),
  rfence: call("node", "Holds later requests towards the node until the earlier gets have read."),

  assume: call("condition", "Leaves out the executions in which the condition is false here."),
  assert: call("condition", "Reports any execution in which the condition is false here."),
  choose: call("low, high", "Returns any value from `low` to `high`. Every one is explored."),
};

const RANGE = "address, bytes";

/** What real code calls for the same things. A C tool shows their types, and we their meaning. */
export const LIBRARY_HELP: Readonly<Record<string, CallHelp>> = {
  _mm_mfence: call("", MFENCE),
  _mm_sfence: call("", SFENCE),
  _mm_clflush: call("address", CLFLUSH),
  _mm_clflushopt: call("address", CLFLUSHOPT),
  _mm_clwb: call("address", CLWB),
  _mm_stream_si32: call("address, value", STREAM),
  _mm_stream_si64: call("address, value", STREAM),
  pmem_flush: call(
    RANGE,
    "Starts to write back each cache line of the range. Later stores can persist first, until `pmem_drain`.",
  ),
  pmem_drain: call("", "Waits for this thread's earlier flushes to reach persistent memory."),
  pmem_persist: call(RANGE, "`pmem_flush`, then `pmem_drain`: the range is durable on return."),
};

export const ORDER_HELP: Readonly<Record<string, string>> = {
  relaxed: "Atomic, but orders no other access.",
  consume: "Checked as `acquire`.",
  acquire: "A load that reads a release sees all that came before that release.",
  release: "An acquire that reads this store sees all that came before it.",
  acq_rel: "Both `acquire` and `release`, for an update or a fence.",
  seq_cst: "Acquires and releases, and takes a place in one order with all `seq_cst` events.",
};
