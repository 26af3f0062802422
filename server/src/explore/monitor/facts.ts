// What a thread may not have seen yet. Each fact gets its bit when it first comes about.
import type { Action, Answer } from "../../execution/action";
import { Restart, type Block, type Location, type Site } from "../../execution/memory";
import { bitOf, type Unseen } from "./state";

/** A write that has been overwritten. It is free unless an update took it. */
export interface StaleWrite {
  bit: Unseen;
  value: Answer;
  isFree: boolean;
}

/** Where atomic accesses must be tracked too, by address and by site. It outlives a restart. */
export interface Watched {
  addresses: Set<number>;
  freedSites: Set<Site>;
}

interface Accesses {
  all: Unseen;
  writes: Unseen;
  plain: Unseen;
  hasUntracked: boolean;
}

export class Facts {
  private readonly bits = new Map<string, Unseen>();
  private readonly stale = new Map<Location, { all: Unseen; writes: StaleWrite[] }>();
  private readonly accesses = new Map<Location, Accesses>();

  constructor(
    private readonly watched: Watched,
    private readonly hasRaces: boolean,
  ) {}

  overwritten(location: Location, value: Answer, isFree: boolean): Unseen {
    const bit = this.bit(`stale ${location.id} ${value} ${isFree}`);
    const known = this.stale.get(location) ?? { all: 0n, writes: [] };
    this.stale.set(location, known);
    if (!(known.all & bit)) known.writes.push({ bit, value, isFree });
    known.all |= bit;
    return bit;
  }

  allOverwritten(location: Location): Unseen {
    return this.stale.get(location)?.all ?? 0n;
  }

  /** The stale writes that coherence still lets a thread with this view read, or write after. */
  readable(location: Location, view: Unseen): StaleWrite[] {
    if (!(view & this.allOverwritten(location))) return [];
    return this.stale.get(location)!.writes.filter(({ bit }) => view & bit);
  }

  /** The thread's latest access of this kind. Nothing where it could not be at fault. */
  accessed(thread: number, { location, kind, order }: Action): Unseen {
    const { address, block } = location!;
    const known = this.accessesTo(location!);
    const isPlain = this.hasRaces && order === "plain";
    if (isPlain) this.watched.addresses.add(address);
    if (isPlain && known.hasUntracked) throw new Restart();
    if (!this.watched.addresses.has(address) && !this.watched.freedSites.has(block.site)) {
      known.hasUntracked = true;
      return 0n;
    }
    const bit = this.bit(`${kind} ${location!.id} ${thread} ${isPlain}`);
    known.all |= bit;
    if (kind === "write") known.writes |= bit;
    if (isPlain) known.plain |= bit;
    return bit;
  }

  /** What must happen before an access: those that would race with it, and its allocation. */
  neededBy({ location, kind, order }: Action): Unseen {
    if (!this.hasRaces) return 0n;
    const { all, writes, plain } = this.accessesTo(location!);
    const { owner, ordinal } = location!.block;
    const conflicts = (kind === "write" ? all : writes) & (order === "plain" ? all : plain);
    return conflicts | (owner === undefined ? 0n : this.allocated(owner, ordinal!));
  }

  /** Every access to a block must happen before it is freed. */
  neededToFree(block: Block): Unseen {
    const known = [...block.locations.values()].map((location) => this.accessesTo(location));
    this.watched.freedSites.add(block.site);
    if (known.some(({ hasUntracked }) => hasUntracked)) throw new Restart();
    return known.reduce((needed, { all }) => needed | all, 0n);
  }

  allocated(owner: number, ordinal: number): Unseen {
    return this.hasRaces ? this.bit(`allocated ${owner} ${ordinal}`) : 0n;
  }

  freed({ kind, address }: Block): Unseen {
    return kind === "global" ? 0n : this.bit(`freed ${address}`);
  }

  private accessesTo(location: Location): Accesses {
    const known = this.accesses.get(location);
    if (known) return known;
    const fresh = { all: 0n, writes: 0n, plain: 0n, hasUntracked: false };
    this.accesses.set(location, fresh);
    return fresh;
  }

  private bit(name: string): Unseen {
    if (!this.bits.has(name)) this.bits.set(name, bitOf(this.bits.size));
    return this.bits.get(name)!;
  }
}
