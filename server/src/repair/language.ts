// What the repair by flushes, fences and orders needs to know of a source language.
import type { ExecutionEvent, ExecutionLocation } from "../execution/execution";
import type { Operation, Order } from "../program/instruction";
import type { Edit } from "../source/edit";
import type { Span } from "../source/source-file";

/** A place where code can be inserted. */
export interface Point {
  /** Rises along the text. */
  order: number;
  loopDepth: number;
}

/** An event of a witness, with where it stands in the text before any edit. */
export interface Placed {
  event: ExecutionEvent;
  /** The calls that led to it, outermost first, and then its own place. */
  frames: Span[];
}

/** A fence or flush, as one language spells it. */
export interface Code {
  /** As a title shows it. At one point, the same text is the same code. */
  text: string;
  /** What it does, before a model translates it. */
  operations: readonly Operation[];
  price: number;
}

export interface Flush<P extends Point> extends Code {
  /** The cache lines that it may cover, if it runs soon after the access that it is named from. */
  lines: { first: number; last: number };
  /** Whether it covers those same lines whenever, and in whichever thread, it runs. */
  isFixed: boolean;
  isValidAt(point: P): boolean;
}

/** What an access is raised to. It keeps whatever it had besides. */
export interface Strength {
  order?: Order;
  failureOrder?: Order;
  tags?: number;
}

export interface Strengthening {
  /** The same for all the strengthenings of one piece of text, and for no others. */
  site: object;
  strength: Strength;
  price: number;
}

/** A change of text, in the words of a title. */
export interface Replacement {
  from: string;
  to: string;
}

export interface Spelling {
  edits: Edit[];
  inserted: string[];
  replaced: Replacement[];
}

/** An access to a cache line that a crash lost, among the other writes to that line. */
export interface LostAccess extends Placed {
  location: ExecutionLocation;
  neighbours: readonly ExecutionLocation[];
}

export interface Language<P extends Point> {
  /** Cheapest first. */
  fencesAt(point: P): readonly Code[];
  /** For each event of one thread, the points passed since the event before it. */
  route(thread: readonly Placed[]): P[][];
  /** The ways to flush what the access touched. */
  flushesOf(access: LostAccess): Flush<P>[];
  /** Gives the same objects each time that it is asked about one piece of text. */
  strengtheningsOf(access: Placed): readonly Strengthening[];
  /** There is one strengthening for each site. */
  spell(
    insertions: ReadonlyMap<P, readonly Code[]>,
    strengthenings: ReadonlyMap<object, Strength>,
  ): Spelling;
}
