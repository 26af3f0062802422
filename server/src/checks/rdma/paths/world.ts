import { Memory, Sites, type Block, type BlockDescription } from "../../../execution/memory";
import { QueuePairOwners } from "../../../explore/queue-pair-owners";
import type { Func, Program } from "../../../program/program";
import { rewriteFunction, type Rewriter } from "../../../program/rewrite";
import { Routine } from "./path";
import { Sharing } from "./sharing";

/** What the paths of all threads have in common. */
export class World {
  readonly memory: Memory;
  readonly sharing = new Sharing();
  readonly queuePairOwners = new QueuePairOwners();
  private readonly routines = new Map<Func, Routine>();
  private readonly siteIds = new Map<object, number>();

  constructor(
    readonly program: Program,
    private readonly translate: Rewriter,
  ) {
    this.memory = new Memory(program, new Sites());
  }

  routineOf(func: Func): Routine {
    let routine = this.routines.get(func);
    if (!routine) {
      routine = new Routine(rewriteFunction(func, this.translate));
      this.routines.set(func, routine);
    }
    return routine;
  }

  /** The same block for the same source, owner, ordinal and size. */
  allocate(source: object, description: Omit<BlockDescription, "site">): Block {
    if (!this.siteIds.has(source)) this.siteIds.set(source, this.siteIds.size + 1);
    const site = this.memory.sites.of(source, this.siteIds.get(source)!);
    return this.memory.allocate({ ...description, site });
  }
}
