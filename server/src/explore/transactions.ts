// Hardware transactions. Their writes wait in the thread until the commit, and all their events
// form one group, which a whole execution must then be able to treat as a single step.
import type { Request } from "../execution/action";
import type { Location } from "../execution/memory";
import type { InstructionOf, Register } from "../program/instruction";
import type { Value } from "../program/value";
import { fault, unsupported, type Frame, type Machine } from "./machine";
import { chooseAmong, type Context, type Operation } from "./operation";
import type { StepRequest } from "./step";

const STARTED = 2 ** 32 - 1;
const ABORTED_EXPLICITLY = 1;

export interface Transaction {
  /** The index of its opening fence. */
  group: number;
  /** How many `xbegin`s are open: nesting flattens. */
  depth: number;
  /** The latest value for each location, and the frame that wrote it. */
  writes: ReadonlyMap<Location, { value: Value; origin: Frame }>;
  /** The thread at the outermost `xbegin`, and where that puts its result. */
  saved: Machine;
  status: Register;
}

export function fullFence({ runner }: Context): Request {
  return runner.isX86
    ? { kind: "fence", fence: "mfence" }
    : { kind: "fence", fence: "c11", order: "seq_cst" };
}

export function* begin(context: Context, instruction: InstructionOf<"xbegin">): Operation {
  const { runner, machine } = context;
  const { transaction } = machine.extras;
  if (!runner.hasTransactions) {
    const what = instruction.isCertain
      ? `${instruction.name ?? "`mcas`"} is`
      : "hardware transactions are";
    throw unsupported(`${what} modelled only under \`sc\` and the x86 models`);
  }
  if (transaction) {
    machine.change({ transaction: { ...transaction, depth: transaction.depth + 1 } });
  } else if (!instruction.isCertain && (yield* chooseAmong(context, 2)).value === 1) {
    machine.freeChoices++;
    machine.failedUpdates++;
    return machine.frame.set(instruction.to, 0);
  } else {
    const group = context.index;
    runner.hasGroups = true;
    yield { ...fullFence(context), group };
    const opened = { group, depth: 1, writes: new Map(), status: instruction.to };
    machine.change({ transaction: { ...opened, saved: machine.copy() } });
  }
  machine.frame.set(instruction.to, STARTED);
}

export function* commit(context: Context): Operation {
  const { machine } = context;
  const { transaction } = machine.extras;
  if (!transaction) throw fault("assertion", "`xend` outside a transaction");
  if (transaction.depth > 1) {
    return machine.change({ transaction: { ...transaction, depth: transaction.depth - 1 } });
  }
  for (const [location, { value, origin }] of transaction.writes) {
    const write: StepRequest = { kind: "write", location, value, origin };
    yield write;
  }
  yield fullFence(context);
  machine.change({ transaction: undefined });
}

/** Leaves the thread at its `xbegin`, which returns `status`. Its reads stay in the graph. */
export function rollBack({ machine }: Context, status: number): void {
  const { transaction } = machine.extras;
  if (!transaction) return;
  const saved = transaction.saved.copy();
  machine.frame = saved.frame;
  machine.privates = saved.privates;
  machine.extras = saved.extras;
  machine.effects = saved.effects;
  machine.failedUpdates++;
  machine.frame.set(transaction.status, status);
}

export function abort(context: Context, { code }: InstructionOf<"xabort">): void {
  const byte = Number(context.machine.frame.read(code)) & 0xff;
  rollBack(context, byte * 2 ** 24 + ABORTED_EXPLICITLY);
}

/** Keeps a write of the open transaction until it commits. */
export function buffer(machine: Machine, location: Location, value: Value): void {
  const transaction = machine.extras.transaction!;
  const writes = new Map(transaction.writes);
  // Put last, so that the commit makes its writes in the order of their last stores.
  writes.delete(location);
  writes.set(location, { value, origin: machine.frame.copy() });
  machine.change({ transaction: { ...transaction, writes } });
}

const TRANSACTIONAL = new Set<Request["kind"]>(["read", "write", "fence", "choose", "halt"]);

/** Makes a request part of the open transaction. */
export function enclose(request: Request, { group }: Transaction): void {
  const { kind } = request;
  if (kind === "end") throw unsupported("the thread ends inside a transaction: it needs an `xend`");
  if (!TRANSACTIONAL.has(kind)) {
    const article = kind === "import" || kind === "rfence" ? "an" : "a";
    throw unsupported(`${article} ${kind} inside a transaction is not modelled`);
  }
  request.group = group;
}
