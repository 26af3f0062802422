// `unpersisted-write` and `unfenced-flush`: what is still at risk when a thread or function ends.
import { spanKey, type Span } from "../../source/source-file";
import type { Finding } from "../result";
import type { WrongFlush } from "../wrong-flush";

/** Of the objects that nothing ever flushes, this many are mentioned. */
const NEVER_FLUSHED_SHOWN = 3;

export interface Risk {
  /** The write's place, and then the calls that led there. */
  write: readonly Span[];
  /** In backticks. */
  name: string;
  /** The thread or function that ends. */
  owner: string;
  /** Likewise, the flush that nothing waits for. A non-temporal store is its own. */
  flush?: readonly Span[];
  /** Stands for the written object, if no flush anywhere touches it. */
  neverFlushed?: unknown;
  wrongFlush?: WrongFlush;
}

export interface Advice extends Finding {
  risk: Risk;
}

function reachedFrom(frames: readonly Span[]): Finding["related"] & object {
  return frames.slice(1, 2).map((span) => ({ span, message: "reached from this call" }));
}

function unpersisted(risk: Risk): Advice {
  const { write, name, owner, wrongFlush, neverFlushed } = risk;
  const message = `${name} may still be lost when \`${owner}\` ends`;
  const isScratch = neverFlushed !== undefined && !wrongFlush;
  return {
    code: "unpersisted-write",
    message: wrongFlush ? `${message}: ${wrongFlush.reason}` : message,
    span: write[0],
    label: "no flush follows this write",
    related: [...(wrongFlush ? [wrongFlush.label] : []), ...reachedFrom(write)],
    notes: isScratch ? ["nothing ever flushes it; a global in DRAM can be marked `transient`"] : [],
    risk,
  };
}

function unfenced(risk: Risk, flush: readonly Span[]): Advice {
  const { write, name, owner } = risk;
  const isOneStep = spanKey(flush[0]) === spanKey(write[0]);
  const written = { span: write[0], message: "so this write can still be lost" };
  return {
    code: "unfenced-flush",
    message: `the write-back of ${name} may be unfinished when \`${owner}\` ends`,
    span: flush[0],
    label: "no fence waits for this",
    related: [...(isOneStep ? [] : [written]), ...reachedFrom(flush)],
    risk,
  };
}

/** One for each place. */
export function adviceOn(risks: readonly Risk[]): Advice[] {
  const byPlace = new Map<string, Advice>();
  for (const risk of risks) {
    const advice = risk.flush ? unfenced(risk, risk.flush) : unpersisted(risk);
    const key = `${advice.code} ${spanKey(advice.span)}`;
    if (!byPlace.has(key)) byPlace.set(key, advice);
  }
  return [...byPlace.values()].sort((a, b) => a.span.start - b.span.start);
}

/** What nobody flushes may well be scratch data, so it gets one mention, and only a few do. */
export function worthShowing(all: readonly Advice[]): Advice[] {
  const mentioned = new Set<unknown>();
  return all.filter(({ risk: { neverFlushed, wrongFlush } }) => {
    if (neverFlushed === undefined || wrongFlush) return true;
    if (mentioned.has(neverFlushed) || mentioned.size >= NEVER_FLUSHED_SHOWN) return false;
    mentioned.add(neverFlushed);
    return true;
  });
}
