// What each intrinsic does. syntax/c/intrinsics.ts has the signatures.
import { fetchOperation, type FetchName, type IntrinsicName } from "../../syntax/c/intrinsics";
import { sizeOf } from "../../syntax/c/layout";
import { decodeText } from "../../syntax/c/parse/literals";
import { spell } from "../../syntax/c/spell";
import { withoutConversions, type Expression } from "../../syntax/c/tree";
import type { FloatOperator } from "../float";
import {
  constant,
  type FenceKind,
  type FlushKind,
  type Operand,
  type RuntimeCall,
} from "../instruction";
import { U64 } from "../value";
import { beginAtomic } from "./atomic-sections";
import { ATOMICS, fetchAndApply, wordArgument, type Call, type Lowering } from "./atomics";
import { ONE, ZERO } from "./builder";
import { vaNext, vaStart } from "./calls";
import { effect, truth, value, values } from "./expressions";
import type { Frame } from "./frame";
import { exportLocals } from "./locals";
import { multiWordCas } from "./mcas";

/** Every allocation is aligned to this. */
const PAGE_BYTES = 4096;

function operands(f: Frame, { args }: Call): Operand[] {
  return args.map((argument) => value(f, argument));
}

function fence(kind: FenceKind): Lowering {
  return (f, { span }) => f.emit({ op: "fence", kind }, span);
}

function flush(kind: FlushKind): Lowering {
  return (f, { args, span }) => f.emit({ op: "flush", kind, address: value(f, args[0]) }, span);
}

function targetBytes({ type, span }: Expression): Operand {
  return constant(sizeOf(type.kind === "pointer" ? type.target : type, span));
}

function post(op: "get" | "put" | "putValue"): Lowering {
  return (f, call) => {
    const [node, remote, near, bytes] = operands(f, call);
    const source = op === "putValue" ? { op, value: near } : { op, local: near };
    f.emit({ ...source, node, remote, bytes }, call.span);
  };
}

function connection(property: "node" | "signalsAll"): Lowering {
  return (f, call) => {
    const [handle] = operands(f, call);
    return [f.compute((to) => ({ op: "connection", to, handle, property }), call.span)];
  };
}

function clientValue(name: "fresh" | "thread_id" | "call_id"): Lowering {
  return (f, { span }) => [f.compute((to) => ({ op: "clientValue", to, name }), span)];
}

function onDoubles(operator: FloatOperator): Lowering {
  return (f, call) => {
    const [left, right = ZERO] = operands(f, call);
    return [f.binary(operator, left, right, U64, call.span)];
  };
}

function runtime(name: RuntimeCall): Lowering {
  return (f, call) => {
    const [value = ZERO] = operands(f, call);
    return [f.compute((to) => ({ op: "runtime", to, call: name, value }), call.span)];
  };
}

function literalText(argument: Expression): string {
  const text = withoutConversions(argument);
  const literal = text.kind === "address" && text.operand.kind === "variable" && text.operand;
  return decodeText((literal && literal.variable.characters) || []);
}

const ignore: Lowering = (f, { args }) => {
  for (const argument of args) effect(f, argument);
  return [ZERO];
};

const firstArgument: Lowering = (f, { args }) => {
  const result = value(f, args[0]);
  for (const hint of args.slice(1)) effect(f, hint);
  return [result];
};

const fail: Lowering = (f, { written, span }) => {
  f.emit({ op: "assert", condition: ZERO, text: `${written}()` }, span);
};

const exitThread: Lowering = (f, { args, span }) => {
  const result = value(f, args[0]);
  exportLocals(f, span);
  f.emit({ op: "exitThread", value: result }, span);
};

const LOWERINGS: Record<Exclude<IntrinsicName, FetchName>, Lowering> = {
  ...ATOMICS,
  __atomic_signal_fence: ignore,

  __builtin_expect: firstArgument,
  __builtin_expect_with_probability: firstArgument,
  __builtin_assume_aligned: firstArgument,
  __builtin_prefetch: ignore,
  __fenceline_va_start: (f, call) => vaStart(f, call),
  __fenceline_va_next: (f, call) => vaNext(f, call),
  __fenceline_sqrt: onDoubles("f.sqrt"),
  __fenceline_fmod: onDoubles("f.rem"),
  __builtin_unreachable: fail,
  __builtin_trap: fail,
  __builtin_alloca: (f, call) => {
    const [bytes] = operands(f, call);
    return [f.compute((to) => ({ op: "local", to, name: "(alloca)", bytes }), call.span)];
  },

  __fenceline_mfence: fence("mfence"),
  __fenceline_sfence: fence("sfence"),
  __fenceline_dsb: fence("dsb.sy"),
  __fenceline_dmb: fence("dmb.sy"),
  __fenceline_dmb_ld: fence("dmb.ld"),
  __fenceline_dmb_st: fence("dmb.st"),
  __fenceline_isb: fence("isb"),
  __fenceline_drain: fence("drain"),
  __fenceline_clflush: flush("clflush"),
  __fenceline_clflushopt: flush("clflushopt"),
  __fenceline_clwb: flush("clwb"),
  __fenceline_dc_cvap: flush("dc.cvap"),
  __fenceline_writeback: flush("writeback"),

  __fenceline_writeback_of: (f, call) => {
    const [address, start, bytes] = operands(f, call);
    f.emit({ op: "flush", kind: "writeback", address, start, bytes }, call.span);
  },
  __fenceline_bytes_in_use: (f, call) => {
    const [address, bytes] = operands(f, call);
    return [f.compute((to) => ({ op: "bytesInUse", to, address, bytes }), call.span)];
  },
  __fenceline_may_stream: (f, { span }) => [
    f.compute((to) => ({ op: "choose", to, low: ZERO, high: ONE, ofCopy: true }), span),
  ],
  __fenceline_stream: (f, call) => {
    ATOMICS.__fenceline_ntstore(f, call);
    Object.assign(f.code[f.code.length - 1], { ofCopy: true });
  },
  __fenceline_find_file: (f, call) => {
    const [path] = operands(f, call);
    return [f.compute((to) => ({ op: "findFile", to, path }), call.span)];
  },
  __fenceline_map_file: (f, call) => {
    const [entry, bytes] = operands(f, call);
    return [f.compute((to) => ({ op: "mapFile", to, entry, bytes }), call.span)];
  },
  __fenceline_file_bytes: (f, call) => {
    const [entry, bytes] = operands(f, call);
    return [f.compute((to) => ({ op: "mapFile", to, entry, bytes, ofRead: true }), call.span)];
  },

  __fenceline_xbegin: (f, { span }) => [f.compute((to) => ({ op: "xbegin", to }), span)],
  __fenceline_xend: (f, { span }) => f.emit({ op: "xend" }, span),
  __fenceline_xabort: (f, { args, span }) =>
    f.emit({ op: "xabort", code: value(f, args[0]) }, span),
  __fenceline_mcas: multiWordCas,
  __fenceline_wbinvd: (f, { span }) => f.emit({ op: "wbinvd" }, span),

  __fenceline_get: (f, call) => {
    const [local, remote] = operands(f, call);
    f.emit({ op: "get", local, remote, bytes: targetBytes(call.args[0]) }, call.span);
  },
  __fenceline_put: (f, call) => {
    const [remote, local] = operands(f, call);
    f.emit({ op: "put", local, remote, bytes: targetBytes(call.args[0]) }, call.span);
  },
  __fenceline_put_value: (f, { args, span }) => {
    const remote = value(f, args[0]);
    f.emit(
      { op: "putValue", remote, value: wordArgument(f, args[1]), bytes: targetBytes(args[0]) },
      span,
    );
  },
  __fenceline_poll: (f, { args, span }) => f.emit({ op: "poll", node: value(f, args[0]) }, span),
  __fenceline_rfence: (f, { args, span }) =>
    f.emit({ op: "rfence", node: value(f, args[0]) }, span),
  __fenceline_post_read: post("get"),
  __fenceline_post_write: post("put"),
  __fenceline_post_value: post("putValue"),
  __fenceline_node_of: connection("node"),
  __fenceline_signals_all: connection("signalsAll"),
  __fenceline_idle_poll: (f, { args, span }) =>
    f.emit({ op: "idlePoll", node: value(f, args[0]) }, span),

  __fenceline_assume: (f, { args, span }) =>
    f.emit({ op: "assume", condition: truth(f, args[0]) }, span),
  __fenceline_assert: (f, { args, span }) => {
    f.emit({ op: "assert", condition: truth(f, args[0]), text: spell(args[0]) }, span);
  },
  __fenceline_choose: (f, call) => {
    const [low, high] = operands(f, call);
    return [f.compute((to) => ({ op: "choose", to, low, high }), call.span)];
  },
  __fenceline_fresh: clientValue("fresh"),
  __fenceline_thread_id: clientValue("thread_id"),
  __fenceline_call_id: clientValue("call_id"),
  __fenceline_sync_from: (f, { args, span }) =>
    f.emit({ op: "syncFrom", id: value(f, args[0]) }, span),
  __fenceline_abort: fail,
  __fenceline_unsupported: (f, { args, span }) => f.refuse(literalText(args[0]), span),
  __fenceline_require: (f, { args, span }) => {
    const text = literalText(args[1]);
    f.emit({ op: "assert", condition: truth(f, args[0]), text, isMisuse: true }, span);
  },
  __fenceline_nothing: ignore,
  __fenceline_output: ignore,

  __fenceline_malloc: (f, call) => {
    const [bytes] = operands(f, call);
    return [f.compute((to) => ({ op: "malloc", to, bytes }), call.span)];
  },
  __fenceline_calloc: (f, call) => {
    const [count, size] = operands(f, call);
    const bytes = f.binary("mul", count, size, U64, call.span);
    return [f.compute((to) => ({ op: "malloc", to, bytes, zeroed: true }), call.span)];
  },
  __fenceline_aligned_alloc: (f, call) => {
    const { span } = call;
    const [align, bytes] = operands(f, call);
    const lowBits = f.binary("sub", align, ONE, U64, span);
    const condition = f.binary(
      "gt",
      f.binary("xor", align, lowBits, U64, span),
      lowBits,
      U64,
      span,
    );
    const text = "the alignment of this allocation is not a power of two";
    f.emit({ op: "assert", condition, text, isMisuse: true }, span);
    f.when(f.binary("gt", align, constant(PAGE_BYTES), U64, span), span, () =>
      f.refuse(`an alignment of more than ${PAGE_BYTES} bytes is not supported`, span),
    );
    return [f.compute((to) => ({ op: "malloc", to, bytes }), span)];
  },
  __fenceline_block_bytes: (f, call) => {
    const [address] = operands(f, call);
    return [f.compute((to) => ({ op: "blockBytes", to, address }), call.span)];
  },
  __fenceline_free: (f, { args, span }) => f.emit({ op: "free", address: value(f, args[0]) }, span),

  __fenceline_spawn: (f, call) => {
    const [callee, argument] = operands(f, call);
    return [f.compute((to) => ({ op: "spawn", to, callee, args: [argument] }), call.span)];
  },
  __fenceline_spawn_with: (f, { args: [entry, ...rest], span }) => {
    const callee = value(f, entry);
    const args = rest.flatMap((argument) => values(f, argument));
    return [f.compute((to) => ({ op: "spawn", to, callee, args }), span)];
  },
  __fenceline_join: (f, call) => {
    const [handle] = operands(f, call);
    return [f.compute((to) => ({ op: "join", to, handle }), call.span)];
  },
  __fenceline_self: (f, { span }) => [f.compute((to) => ({ op: "self", to }), span)],
  __fenceline_at_thread_exit: runtime("atThreadExit"),
  __fenceline_begin_wait: runtime("beginWait"),
  __fenceline_end_wait: runtime("endWait"),
  __fenceline_stall: runtime("stall"),
  __fenceline_begin_atomic: (f, { span }) => f.emit(beginAtomic(f.temporary()), span),
  __fenceline_exit_thread: exitThread,
  __fenceline_exit: (f, call) => {
    const status = f.snapshot(value(f, call.args[0]), call.span);
    if (call.written === "exit") f.module.callEach(f, f.module.destructors, call.span);
    exportLocals(f, call.span);
    f.emit({ op: "exitThread", value: status, endsProcess: true }, call.span);
  },
};

export function lowerIntrinsic(f: Frame, call: Call): Operand[] {
  const lower = fetchOperation(call.name)
    ? fetchAndApply
    : LOWERINGS[call.name as keyof typeof LOWERINGS];
  const result = lower(f, call);
  return (call.type.kind !== "void" && result) || [];
}
