import type { Span } from "../source/source-file";
import type { Architecture } from "./program";
import type { Shape } from "./shape";
import type { IntType, Operator, Value } from "./value";

/** An index into the frame. Reading one that was never set is a `memory-error`. */
export type Register = number;
export type Operand = { readonly register: Register } | { readonly constant: Value };
/** An index into the function's code. */
export type Target = number;

/** `plain` is a non-atomic access in C, and any access in assembly. */
export type Order = "plain" | "relaxed" | "acquire" | "release" | "acq_rel" | "seq_cst";

/** What an instruction set says of an access, as bits. The comments name the sets in `.cat`. */
export const Tag = {
  /** Arm `A`; RISC-V `.aq`. */
  Acquire: 1 << 0,
  /** Arm `Q`: `LDAPR`. */
  AcquirePc: 1 << 1,
  /** Arm `L`; RISC-V `.rl`. */
  Release: 1 << 2,
  /** Arm `NoRet`: an LSE atomic whose result goes to the zero register. */
  NoReturn: 1 << 3,
  /** x86 `NT`: a non-temporal store. */
  NonTemporal: 1 << 4,
  /** Part of an `update` or `cas`, a failed one too. Set by the thread runner. */
  Update: 1 << 5,
  /** Part of an exclusive pair. Set by the thread runner. */
  Exclusive: 1 << 6,
  /** Made by the network card, on the thread's node or the other. Set by the thread runner. */
  NicLocal: 1 << 7,
  NicRemote: 1 << 8,
  /** The update that `rdtscp` makes of its counter. It is ordered like a load, and durable at once. */
  Clock: 1 << 13,
  /** Part of how a model carries out a fence. The search has such events, and no snapshot does. */
  Hidden: 1 << 12,
} as const;

type RiscvSet = "r" | "w" | "rw";

export type HardwareFence =
  | "mfence"
  | "sfence"
  | "lfence"
  | `${"dmb" | "dsb"}.${"sy" | "ld" | "st"}`
  | "isb"
  | `fence.${RiscvSet}.${RiscvSet}`
  | "fence.tso"
  | "fence.i";

/** `c11` is `atomic_thread_fence`. `drain` is `pmem_drain`: `sfence`, or `dsb sy` on Arm. */
export type FenceKind = HardwareFence | "c11" | "drain";

/** `writeback` is `pmem_flush`'s: `clflushopt`, or `dc cvap` on Arm. */
export type FlushKind = "clflush" | "clflushopt" | "clwb" | "dc.cvap" | "writeback";

export interface Access {
  address: Operand;
  type: IntType;
  order: Order;
  /** Bits of `Tag`. On Arm an update's read takes the acquire bits and its write `Release`. */
  tags?: number;
  /** The accessed object as the source spells it, such as `n->next`. */
  text?: string;
  /** Of inline assembly in C. Under another architecture's model the access means nothing. */
  architecture?: Architecture;
}

interface Transfer {
  /** Where the queue pair leads. By default, to the node of `remote`. */
  node?: Operand;
  remote: Operand;
  bytes: Operand;
}

export type RuntimeCall = "beginWait" | "endWait" | "stall" | "atThreadExit";

export type Operation =
  // Registers. Each result carries the dependencies of its operands.
  | { op: "move"; to: Register; value: Operand }
  /** A declaration with no initial value: the register is as if it had never been set. */
  | { op: "unset"; to: Register }
  | { op: "convert"; to: Register; value: Operand; type: IntType }
  /** See `apply`. Division by zero is a fault of the program. */
  | { op: "binary"; to: Register; operator: Operator; left: Operand; right: Operand; type: IntType }
  /** Arm's `CSEL`: no branch, and only a pick dependency on the condition. */
  | { op: "select"; to: Register; condition: Operand; ifTrue: Operand; ifFalse: Operand }

  // Control. Loops are found from the jumps; running off the end returns nothing.
  | { op: "jump"; target: Target }
  | { op: "branch"; condition: Operand; ifTrue: Target; ifFalse: Target }
  /** Starts the body of a C loop, for `unroll` to count. Its span is the loop's header. */
  | { op: "iterate" }
  /** `callee` is a `functionAddress`. The arguments become the registers from 0 up. */
  | { op: "call"; callee: Operand; args: Operand[]; results: Register[] }
  | { op: "return"; values: Operand[] }
  | { op: "assume"; condition: Operand }
  /** Where it guards against the misuse of a library call, `text` is the whole message. */
  | { op: "assert"; condition: Operand; text: string; isMisuse?: boolean }
  /** `ofCopy` asks whether a library's copy streams. It is 0 under all models but `pex86`. */
  | { op: "choose"; to: Register; low: Operand; high: Operand; ofCopy?: boolean }
  /** Refuses the file if, and only if, a thread gets here. */
  | { op: "unsupported"; message: string }

  // Storage.
  /** A local in memory. It costs no event unless its address leaves the thread. */
  | { op: "local"; to: Register; name: string; bytes: Operand; shape?: Shape; zeroed?: boolean }
  /** Ends a `local` at the end of its block. A return ends all that remain. */
  | { op: "endLocal"; address: Operand }
  /** The address of this thread's copy of `Program.globals[global]`. */
  | { op: "threadLocal"; to: Register; global: number }
  /** Page-aligned and never null. `shape` is that of one element, if known. */
  | { op: "malloc"; to: Register; bytes: Operand; shape?: Shape; zeroed?: boolean }
  | { op: "free"; address: Operand }
  /** The size of the `malloc` block that starts at `address`. */
  | { op: "blockBytes"; to: Register; address: Operand }
  /** The address of the word in which the file system keeps the size of the file at a path. */
  | { op: "findFile"; to: Register; path: Operand }
  /** The address of that file's bytes, which start as zeros. `ofRead`: only `read` will see it. */
  | { op: "mapFile"; to: Register; entry: Operand; bytes: Operand; shape?: Shape; ofRead?: boolean }
  /** `bytes`, or fewer where no execution touches the rest of the range. */
  | { op: "bytesInUse"; to: Register; address: Operand; bytes: Operand }

  // Memory.
  /** A `copy` may read bytes that were never written, as `memcpy` does, and gets zeros. */
  | (Access & { op: "load"; to: Register; copy?: boolean })
  /**
   * A store `ofCopy` is reached only through the `choose` of that name. Where `isRewrite` is
   * non-zero it puts back the value that was just read there, which keeps no loop from spinning.
   */
  | (Access & { op: "store"; value: Operand; ofCopy?: boolean; isRewrite?: Operand })
  /** `to` gets the old value. With no operator it is an exchange. `copy` is as for a load. */
  | (Access & { op: "update"; to: Register; operator?: Operator; value: Operand; copy?: boolean })
  /** `to` gets the old value, and `succeeded` 1 or 0. */
  | (Access & {
      op: "cas";
      to: Register;
      succeeded: Register;
      expected: Operand;
      desired: Operand;
      failureOrder: Order;
      weak?: boolean;
    })
  | (Access & { op: "loadExclusive"; to: Register })
  /** `status` gets 0 on success and 1 on failure, which is always possible. */
  | (Access & { op: "storeExclusive"; status: Register; value: Operand })
  /** `order` is for the `c11` kind. */
  | { op: "fence"; kind: FenceKind; order?: Order }
  /** `start` and `bytes` are the range that a library call was asked to flush. */
  | { op: "flush"; kind: FlushKind; address: Operand; start?: Operand; bytes?: Operand }

  // Hardware transactions. Nesting flattens.
  /** `to` gets all ones, or on an abort, a status. One that `isCertain` never aborts by itself. */
  | { op: "xbegin"; to: Register; isCertain?: boolean; name?: string }
  | { op: "xend" }
  | { op: "xabort"; code: Operand }
  /** Flushes every line that the thread has written, between two full fences. */
  | { op: "wbinvd" }

  // Threads.
  /** `to` gets a non-zero 64-bit handle. */
  | { op: "spawn"; to: Register; callee: Operand; args: Operand[] }
  /** `to` gets what the thread returned, or 0. */
  | { op: "join"; to: Register; handle: Operand }
  | { op: "self"; to: Register }
  | { op: "exitThread"; value: Operand; endsProcess?: boolean }
  /** What the thread library cannot say in C. See explore/runtime.ts. */
  | { op: "runtime"; to: Register; call: RuntimeCall; value: Operand }
  /** Leaves a local's final value for conditions. An unset register exports 0. */
  | { op: "export"; slot: number; value: Operand }
  /** In a condition: what `Program.threads[thread]` last exported, or 0. */
  | { op: "import"; to: Register; thread: number; slot: number }

  // Clients and specifications of a library.
  | { op: "clientValue"; to: Register; name: "fresh" | "thread_id" | "call_id" }
  /** In a specification: the call with this `call_id` must publish to the present one. */
  | { op: "syncFrom"; id: Operand }

  // RDMA.
  | (Transfer & { op: "get"; local: Operand })
  | (Transfer & { op: "put"; local: Operand })
  | (Transfer & { op: "putValue"; value: Operand })
  | { op: "poll"; node: Operand }
  | { op: "rfence"; node: Operand }
  /** `handle` points to a libibverbs queue pair or completion queue, which the thread now uses. */
  | { op: "connection"; to: Register; handle: Operand; property: "node" | "signalsAll" }
  /** A look at a completion queue on which nothing is due. To spin on it is an unmatched poll. */
  | { op: "idlePoll"; node: Operand };

/** `span` is where the code is written; inside a macro, the outermost use or its argument. */
export type Instruction = Operation & { span: Span };

export type InstructionOf<Op extends Operation["op"]> = Extract<Instruction, { op: Op }>;

export const constant = (value: Value): Operand => ({ constant: value });
export const register = (index: Register): Operand => ({ register: index });
