import type { Action } from "../../execution/action";
import type { Visitor } from "../../explore/explore";
import type { Leaf } from "../../explore/leaf";
import { isFullFence, nicKindOf } from "../../models/rdma-order";
import { Tag } from "../../program/instruction";
import {
  effectsFrom,
  junction,
  type Effect,
  type EffectKind,
  type Extent,
  type Flow,
} from "./flow";

/** Past this many effects no more paths are kept, so that memory stays bounded. */
const EFFECTS = 200_000;

function kindsOf(action: Action): EffectKind[] {
  const { kind, tags } = action;
  const nicKind = nicKindOf(action);
  if (nicKind) return [nicKind];
  if (kind === "read") return tags & Tag.Update ? ["F", "lR"] : ["lR"];
  if (kind === "write") return [tags & Tag.Update ? "CAS" : "lW"];
  if (kind === "poll") return ["P"];
  if (kind === "free") return ["release"];
  return isFullFence(action) ? ["F"] : [];
}

function extentOf({ location, block, instruction, kind }: Action): Extent | undefined {
  if (block) return { block, offset: 0, bytes: block.bytes };
  return instruction?.op === "putValue" && kind === "read" ? undefined : location;
}

/** The paths that the threads take in the executions of a search, as a tree for each. */
export class ExecutedPaths implements Visitor {
  private threads = new Map<number, Omit<Flow, "effects"> & { entry: Effect }>();
  /** The last effect up to each action that has been met. */
  private reached = new WeakMap<Action, Effect>();
  private size = 0;

  get isFull(): boolean {
    return this.size >= EFFECTS;
  }

  flows(): Flow[] {
    const byKey = [...this.threads].sort(([a], [b]) => a - b);
    return byKey.map(([, { entry, ...rest }]) => ({ ...rest, effects: effectsFrom(entry) }));
  }

  restart(): void {
    this.threads = new Map();
    this.reached = new WeakMap();
    this.size = 0;
  }

  visit({ graph, runner }: Leaf): void {
    for (const { identity, launch, next } of graph.schedule) {
      if (!next || identity.isSetUp || this.isFull) continue;
      let thread = this.threads.get(identity.key);
      if (!thread) {
        const entry = junction({ place: launch!.first.place });
        thread = { thread: launch!.name, node: launch!.node ?? 1, connections: new Map(), entry };
        this.threads.set(identity.key, thread);
      }
      const fresh: Action[] = [];
      let action = next.previous;
      for (; action && !this.reached.has(action); action = action.previous) fresh.push(action);
      let last = action ? this.reached.get(action)! : thread.entry;
      for (const step of fresh.reverse()) {
        for (const kind of kindsOf(step)) last = this.follow(last, kind, step);
        this.reached.set(step, last);
      }
      if (fresh.length > 0) thread.connections = runner.queuePairOwners.connectionsOf(identity.key);
      this.noteStarved(last, next);
    }
  }

  /** A poll that never completes is no event, but a repair has to know of it. */
  private noteStarved(last: Effect, stuck: Action): void {
    const { halt, instruction } = stuck;
    if (halt?.reason === "spin" && halt.pollsNode !== undefined && !halt.byChoice) {
      const idle = this.follow(last, "idle", stuck, halt.pollsNode);
      idle.next = [idle];
    } else if (
      halt?.reason === "fault" &&
      instruction?.op === "poll" &&
      "constant" in instruction.node
    ) {
      this.follow(last, "P", stuck, Number(instruction.node.constant));
    }
  }

  private follow(
    last: Effect,
    kind: EffectKind,
    action: Action,
    queuePair = action.queuePair ?? 0,
  ): Effect {
    const { place } = action;
    const extent = kind === "F" ? undefined : extentOf(action);
    const isSame = (effect: Effect): boolean =>
      effect.kind === kind &&
      effect.queuePair === queuePair &&
      effect.extent?.block === extent?.block &&
      effect.extent?.offset === extent?.offset &&
      effect.origin.place.span === place.span &&
      effect.origin.place.callers.every((span, depth) => span === place.callers[depth]);
    const known = last.next.find(isSame);
    if (known) return known;
    const effect = { kind, extent, queuePair, origin: { place }, isApproximate: false, next: [] };
    last.next.push(effect);
    this.size++;
    return effect;
  }
}
