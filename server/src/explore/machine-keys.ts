import type { Answer } from "../execution/action";
import type { Block, Memory } from "../execution/memory";
import { liveRegisters, registersSet } from "../program/control-flow";
import type { Frame, Machine, Routine } from "./machine";

export function isPrivateLocal(block: Block | undefined): block is Block {
  return block?.kind === "local" && !block.site.escapes;
}

/** Spells a thread's live registers and private memory, so that states which behave alike are equal. */
export class MachineKeys {
  private readonly routineIds = new Map<Routine, number>();

  constructor(private readonly memory: Memory) {}

  /** `answers` are those that the current instruction has had. */
  of(machine: Machine, answers: readonly Answer[] = []): string {
    const spell = this.speller(machine);
    const { spawnCount, exports, threadLocals } = machine.extras;
    const parts: unknown[] = [answers.length, answers.map(spell), spawnCount, exports.map(spell)];
    for (const [global, { address }] of threadLocals) parts.push(`t${global}=${spell(address)}`);
    for (let frame: Frame | undefined = machine.frame; frame; frame = frame.caller) {
      parts.push(this.frameKey(frame, frame === machine.frame, spell));
    }
    for (const [block, cells] of machine.privates.contents()) {
      const inOrder = [...cells].sort(([a], [b]) => a - b);
      const values = inOrder.map(([at, { bytes, value }]) => `${at}:${bytes}=${spell(value)}`);
      parts.push(`${block.site.id}/${block.bytes}@${spell(block.address)}{${values.join()}}`);
    }
    return parts.join(" ");
  }

  /** Of a caller, only what it will read once the call has returned. */
  private frameKey(frame: Frame, isTop: boolean, spell: (value: Answer) => string): string {
    const { routine, at, registers, locals } = frame;
    if (!this.routineIds.has(routine)) this.routineIds.set(routine, this.routineIds.size);
    routine.live ??= liveRegisters(routine.func.code);
    const results = isTop ? [] : registersSet(routine.func.code[at]);
    const live = [...(routine.live.at(isTop ? at : at + 1) ?? [])];
    const values = live.filter((r) => !results.includes(r)).map((r) => spell(registers[r]));
    const blocks = locals.map(({ address }) => spell(address));
    return `f${this.routineIds.get(routine)}.${at}(${values.join()})[${blocks.join()}]`;
  }

  /** Each call gives its locals new addresses, so a pointer to one goes by its place on the stack. */
  private speller({ privates }: Machine): (value: Answer) => string {
    const stack = [...privates.contents()].map(([block]) => block).filter(isPrivateLocal);
    return (value) => {
      const block = value === undefined ? undefined : this.memory.blockNear(value);
      if (!isPrivateLocal(block)) return value === undefined ? "?" : String(value);
      return `&${stack.indexOf(block)}+${Number(value) - block.address}`;
    };
  }
}
