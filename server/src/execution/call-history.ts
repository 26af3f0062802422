import type { Span } from "../source/source-file";

export interface CallEvent {
  /** Such as "read of `top` = 0". */
  text: string;
  span?: Span;
  /** Of a write that the crash undid. */
  isLost?: boolean;
}

export interface CallRecord {
  thread: string;
  /** How many crashes have come before. */
  era: number;
  isSetUp: boolean;
  /** Such as `push(&stack, 1)`. */
  text: string;
  result?: string;
  /** It never returned, or not durably before the crash. */
  isPending: boolean;
  span: Span;
  events: CallEvent[];
}

/** The calls of one execution, with the best order found for them. Numbers index `calls`. */
export interface CallHistory {
  /** By era and thread, each thread's in program order. */
  calls: CallRecord[];
  /** The client makes the first return before the second begins. */
  links: [number, number][];
  /** A legal order of all the calls that took effect, or else the longest that could be found. */
  order: number[];
  /** The calls that the order leaves out, as it may. */
  dropped: number[];
  /** The call at fault, why, and the other call that the reason names. */
  culprit?: { call: number; reason: string; other?: number; isUnplaced?: boolean };
}
