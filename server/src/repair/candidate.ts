// How a kind of edit plugs in to the search for a repair.
import type { Fix } from "../checks/result";
import type { Failure } from "./verify";

/** One change that a repair may make. Candidates are compared by identity, so make each once. */
export interface Candidate {
  /** How many changes it counts as. A flush with the fence right after it is one. */
  changes: number;
  /** What its instructions cost: a positive integer, which decides only between as many changes. */
  price: number;
  /** What is left of it when one of its parts is dropped. */
  lighter?: readonly Candidate[];
}

/** Every repair that has all of `given` must have one of `oneOf` too. */
export interface Requirement<C extends Candidate> {
  /**
   * Empty where an edit can only remove executions, as a fence does. Where it can also add some,
   * as a poll does, this is the set that failed.
   */
  given: readonly C[];
  /** Empty where nothing can help. */
  oneOf: readonly C[];
}

/** Failures that are kept, so that other sets can be tried on them without a search. */
export interface Memory<C extends Candidate> {
  /** Says whether it is kept. If so, `against` need not be asked. */
  keep(failure: Failure, chosen: readonly C[]): boolean;
  /** A requirement that `chosen` does not meet, if a kept failure shows one. */
  foresee(chosen: readonly C[]): Requirement<C> | undefined;
  /** A few more changes, which remove a kept failure that `chosen` leaves. Far quicker. */
  suggest(chosen: readonly C[]): C[] | undefined;
}

/** The changes that can be made to one file. */
export interface Remedies<C extends Candidate> {
  /** What the failure of the text with `chosen` applied teaches. `chosen` must not meet it. */
  against(failure: Failure, chosen: readonly C[]): Requirement<C>;
  memory?: Memory<C>;
  /** The title, and the edits of the original text. They are made together, to share braces. */
  spell(chosen: readonly C[]): Fix;
}
