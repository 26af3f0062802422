import type { Location } from "../execution/memory";
import { constant, Tag, type InstructionOf, type Operand } from "../program/instruction";
import { extractBytes } from "../program/value";
import {
  describeTarget,
  escape,
  locationsOf,
  requireOwnNode,
  resolve,
  type Target,
} from "./addressing";
import { fault, unsupported } from "./machine";
import type { Context, Operation } from "./operation";
import { nextBlock } from "./storage";

type Transfer = InstructionOf<"get" | "put" | "putValue">;

const WORD_SIZES = [1, 2, 4, 8];

/** One end of a transfer, which must be a single location. */
function endOf(context: Context, target: Target): Location {
  if (target.isPrivate) escape(target.block);
  const locations = WORD_SIZES.includes(target.bytes) ? locationsOf(context, target) : [];
  if (locations.length === 1) return locations[0];
  const what = `${target.bytes} bytes at ${describeTarget(target)}`;
  throw unsupported(`a request over several locations (${what}) is not modelled`);
}

function requireRunning({ machine }: Context): void {
  if (!machine.thread.identity.isSetUp) return;
  throw unsupported("`init` runs on no node, so it has no queue pairs; move this into a thread");
}

function otherNode(context: Context, node: Operand): number {
  const { machine } = context;
  const number = Number(machine.frame.read(node));
  requireRunning(context);
  if (number < 1) throw unsupported(`there is no node ${number}: nodes count from 1`);
  if (number !== machine.thread.node) return number;
  throw unsupported(`a queue pair towards the thread's own node, ${number}, is not modelled`);
}

function queuePairOf(context: Context, instruction: Transfer, remote: Target): number {
  const { node } = remote.block;
  const wanted = instruction.node && otherNode(context, instruction.node);
  const what = `the remote end, ${describeTarget(remote)},`;
  if (node === undefined) throw unsupported(`${what} needs a \`node\` annotation`);
  if (node === context.machine.thread.node)
    throw unsupported(`${what} is on the thread's own node`);
  if (wanted !== undefined && wanted !== node) {
    throw unsupported(`${what} is on node ${node}, but the queue pair leads to node ${wanted}`);
  }
  return node;
}

/** The fresh private location from which `put_value` sends. */
function scratch(context: Context, instruction: InstructionOf<"putValue">, bytes: number): Target {
  const value = context.machine.frame.read(instruction.value);
  const initial = Uint8Array.from({ length: bytes }, (_, at) => Number(extractBytes(value, at, 1)));
  const allocation = { kind: "local", name: "(value)", bytes, initial } as const;
  const block = nextBlock(context, instruction, allocation, String(value));
  return { block, offset: 0, bytes, isPrivate: false };
}

export function* transfer(context: Context, instruction: Transfer): Operation {
  const { machine } = context;
  const { frame } = machine;
  const isGet = instruction.op === "get";
  requireRunning(context);
  const bytes = Number(frame.read(instruction.bytes));
  const far = resolve(context, frame.read(instruction.remote), bytes, isGet ? "read" : "write");
  const remote = { location: endOf(context, far), tags: Tag.NicRemote };
  const near =
    instruction.op === "putValue"
      ? scratch(context, instruction, bytes)
      : resolve(context, frame.read(instruction.local), bytes, isGet ? "write" : "read");
  const local = { location: endOf(context, near), tags: Tag.NicLocal };
  const queuePair = queuePairOf(context, instruction, far);
  requireOwnNode(context, near);

  const pairedRead = context.index;
  const value = yield { kind: "read", queuePair, ...(isGet ? remote : local) };
  yield { kind: "write", queuePair, value, pairedRead, ...(isGet ? local : remote) };
  if (instruction.op === "putValue") machine.allocations++;
  // The network card now writes or reads the buffer behind the thread's back.
  machine.privates.remove(near.block);
  machine.effects++;
  machine.reads++;
  machine.change({
    posted: [...machine.extras.posted, { node: queuePair, write: pairedRead + 1 }],
  });
}

export function waitsForEverOn(node: number): string {
  return `this poll waits for ever: nothing towards node ${node} is outstanding`;
}

export function* poll(context: Context, instruction: InstructionOf<"poll">): Operation {
  const { machine } = context;
  const queuePair = otherNode(context, instruction.node);
  const { posted } = machine.extras;
  const oldest = posted.find(({ node }) => node === queuePair);
  if (!oldest) throw fault("rdma-unmatched-poll", waitsForEverOn(queuePair));
  yield { kind: "poll", queuePair, polled: oldest.write };
  machine.effects++;
  machine.change({ posted: posted.filter((operation) => operation !== oldest) });
}

export function* remoteFence(context: Context, instruction: InstructionOf<"rfence">): Operation {
  yield { kind: "rfence", queuePair: otherNode(context, instruction.node) };
}

export function useConnection(context: Context, instruction: InstructionOf<"connection">): void {
  const { runner, machine } = context;
  const { frame, thread } = machine;
  const connection = runner.memory.blockNear(frame.read(instruction.handle))?.global?.connection;
  if (!connection) {
    throw unsupported("this queue is not connected; name it in a `//@ connect QP, CQ to N`");
  }
  otherNode(context, constant(connection.node));
  const refusal = runner.queuePairOwners.claim(connection, thread.identity.key);
  if (refusal) throw unsupported(refusal);
  frame.set(instruction.to, Number(connection[instruction.property]));
}

export function idlePoll({ machine }: Context, { node }: InstructionOf<"idlePoll">): void {
  machine.change({ idlePoll: { node: Number(machine.frame.read(node)) } });
}
