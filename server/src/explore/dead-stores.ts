import type { Answer } from "../execution/action";
import type { Block, Memory } from "../execution/memory";
import type { Operand, Target } from "../program/instruction";
import { apply, wrap } from "../program/value";
import type { Machine } from "./machine";
import type { DeadTest } from "./private-memory";

const LOOKAHEAD = 400;

interface Bytes {
  address: number;
  bytes: number;
}

const overlap = (a: Bytes, b: Bytes): boolean =>
  a.address < b.address + b.bytes && b.address < a.address + a.bytes;

const covers = (a: Bytes, b: Bytes): boolean =>
  a.address <= b.address && b.address + b.bytes <= a.address + a.bytes;

/**
 * The private bytes that the thread is sure to overwrite from `start` on, before it reads them or
 * does anything that others can notice: `node->next` in a push that retries, or the stack
 * slots of unoptimised code. It looks only as far
 * as the path does not depend on what is read.
 */
export function overwrittenFrom(machine: Machine, start: Target, memory: Memory): DeadTest {
  const { routine } = machine.frame;
  const known = machine.frame.registers.slice();
  const valueOf = (operand: Operand): Answer =>
    "constant" in operand ? operand.constant : known[operand.register];
  const privateBlockAt = (address: Answer): Block | undefined => {
    const block = address === undefined ? undefined : memory.blockNear(address);
    return block && machine.privates.has(block) ? block : undefined;
  };
  const stores: (Bytes & { value: Answer })[] = [];
  /** What is read before it is overwritten. */
  const needed: Bytes[] = [];
  const loadPrivate = (block: Block, loaded: Bytes): Answer => {
    const store = stores.findLast((candidate) => overlap(candidate, loaded));
    if (!store || !covers(store, loaded)) needed.push(loaded);
    if (store)
      return store.address === loaded.address && covers(store, loaded) ? store.value : undefined;
    return machine.privates.read(block, loaded.address - block.address, loaded.bytes)?.value;
  };

  /** Gives the next instruction, or undefined where nothing more can be said. */
  const follow = (at: Target): Target | undefined => {
    const instruction = routine.func.code.at(at);
    switch (instruction?.op) {
      case "jump":
        return instruction.target;
      case "iterate":
      case "fence":
        break;
      case "move":
        known[instruction.to] = valueOf(instruction.value);
        break;
      case "unset":
        known[instruction.to] = undefined;
        break;
      case "convert": {
        const value = valueOf(instruction.value);
        known[instruction.to] = value === undefined ? undefined : wrap(value, instruction.type);
        break;
      }
      case "binary": {
        const { operator, type } = instruction;
        const [left, right] = [valueOf(instruction.left), valueOf(instruction.right)];
        const isKnown = left !== undefined && right !== undefined;
        known[instruction.to] = isKnown ? apply(operator, left, right, type) : undefined;
        break;
      }
      case "load": {
        const address = valueOf(instruction.address);
        if (address === undefined) return undefined;
        const { to, type } = instruction;
        const block = privateBlockAt(address);
        const value = block && loadPrivate(block, { address: Number(address), bytes: type.bytes });
        known[to] = value === undefined ? undefined : wrap(value, type);
        break;
      }
      case "store": {
        const address = valueOf(instruction.address);
        if (!privateBlockAt(address)) return undefined;
        const value = valueOf(instruction.value);
        stores.push({ address: Number(address), bytes: instruction.type.bytes, value });
        break;
      }
      default:
        return undefined;
    }
    return at + 1;
  };

  let at: Target | undefined = start;
  for (let steps = 0; at !== undefined && steps < LOOKAHEAD; steps++) at = follow(at);
  return (block, offset, bytes) => {
    const cell = { address: block.address + offset, bytes };
    return (
      stores.some((store) => covers(store, cell)) && !needed.some((read) => overlap(read, cell))
    );
  };
}
