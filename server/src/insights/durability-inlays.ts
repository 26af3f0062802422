// The hint after each persistent write: by which line it is durable.
import { Durability, persistentWrites } from "../execution/durability";
import type { ExecutionEvent } from "../execution/execution";
import { exploreEveryRun } from "../explore/every-run";
import type { Leaf } from "../explore/leaf";
import type { Model } from "../models/model";
import type { Instruction } from "../program/instruction";
import { lineOf, spanKey, type SourceFile, type Span } from "../source/source-file";
import type { Inlay } from "./insight";
import type { Answer, Searched, Study } from "./study";
import { listed, placeNames } from "./words";

/** What becomes of the writes made at one place, over all executions. */
interface Fates {
  span: Span;
  /** Where they become durable, by `spanKey`. */
  points: Map<string, Span>;
  isDurableAtThreadEnd: boolean;
  isUnfenced: boolean;
  isUnflushed: boolean;
}

type Wording = Omit<Inlay, "span">;

export function durabilityInlays(study: Study): Inlay[] {
  const { source } = study.program;
  const models = study.models.filter(({ hasPersistency }) => hasPersistency);
  const { answers } = study.underEach("fates", (model) => findFates(study, model), models);
  const places = new Map(answers.flatMap(({ value }) => [...value]));
  return [...places].map(([key, { span }]) => {
    const wordings = answers
      .filter(({ value }) => value.has(key))
      .map((answer) => ({ ...word(answer.value.get(key)!, answer, source), ...answer }));
    const isAgreed = wordings.every(({ label }) => label === wordings[0].label);
    const labels = wordings.map(({ label, model }) => `${model.name}: ${label}`);
    return {
      span,
      label: isAgreed && wordings.length === answers.length ? wordings[0].label : labels.join("; "),
      tooltip: wordings.map(({ tooltip }) => tooltip).join(" "),
    };
  });
}

function findFates(study: Study, model: Model): Searched<Map<string, Fates>> {
  const { program } = study;
  const places = new Map<string, Fates>();
  const fatesAt = (span: Span): Fates => {
    const key = spanKey(span);
    const unknown = { isDurableAtThreadEnd: false, isUnfenced: false, isUnflushed: false };
    if (!places.has(key)) places.set(key, { span, points: new Map(), ...unknown });
    return places.get(key)!;
  };
  const visit = (leaf: Leaf): void => {
    // Most recoveries only read, and there is one for each crash state.
    if (!leaf.graph.liveEvents().some(({ kind }) => kind === "write")) return;
    const { execution } = leaf.crashSnapshot();
    const durability = new Durability(execution);
    for (const id of persistentWrites(execution)) {
      leaf.spend();
      const write = execution.events[id];
      if (isBookkeeping(write)) continue;
      const fate = durability.of(id);
      // An execution that is blocked or cut might still have gone on to flush.
      if (fate.kind !== "durable" && !leaf.isFinished) continue;
      const fates = fatesAt(write.span!);
      if (fate.kind === "unfenced") fates.isUnfenced = true;
      else if (fate.kind === "unflushed") fates.isUnflushed = true;
      else if (execution.events[fate.by].kind === "end") fates.isDurableAtThreadEnd = true;
      else {
        const point = seenFrom(write, execution.events[fate.by]);
        fates.points.set(spanKey(point), point);
      }
    }
  };
  const cuts = exploreEveryRun(program, model, { visit, concerns: mayWrite }, study.bounds());
  return { value: places, cut: study.describeCuts(cuts) };
}

function mayWrite({ op }: Instruction): boolean {
  return ["store", "storeExclusive", "update", "cas"].includes(op);
}

/** The word of a mutex, say, which is not the user's data. */
function isBookkeeping({ instruction }: ExecutionEvent): boolean {
  if (!instruction?.span.file.isLibrary) return false;
  return "order" in instruction && instruction.order !== "plain";
}

/** An event's place in the innermost function that it shares with the write: not inside a helper. */
function seenFrom(write: ExecutionEvent, event: ExecutionEvent): Span {
  const stackOf = ({ span, callers }: ExecutionEvent): Span[] => [span!, ...callers].reverse();
  const [ours, theirs] = [stackOf(write), stackOf(event)];
  return theirs.find((span, depth) => span !== ours[depth]) ?? event.span!;
}

function word(fates: Fates, { model, cut }: Answer<unknown>, source: SourceFile): Wording {
  const { label, tooltip } = wordFates(fates, source);
  const under = `Under ${model.name}, ${tooltip}`;
  if (cut === undefined) return { label, tooltip: under };
  return { label: `${label} (incomplete)`, tooltip: `${under} But ${cut.replaceAll("`", "")}.` };
}

function wordFates(fates: Fates, source: SourceFile): Wording {
  const { span, points, isDurableAtThreadEnd, isUnfenced, isUnflushed } = fates;
  const places = placeNames(points.values(), source).map((name) => name.replaceAll("`", ""));
  if (isDurableAtThreadEnd) places.push("the end of its thread");
  const gaps = [
    ...(isUnflushed ? ["no flush of its cache line follows it"] : []),
    ...(isUnfenced ? ["it is on its way to memory, but no fence waits for it"] : []),
  ].join(", or ");
  if (places.length === 0) {
    return {
      label: `never durable: ${isUnflushed ? "not flushed" : "no fence"}`,
      tooltip: `a crash at any later point can lose this write: ${gaps}.`,
    };
  }
  const by = listed(places, "or").replace(/(?<=\d(?:,| or) )line /g, "");
  if (gaps) {
    return {
      label: `only sometimes durable, by ${by}`,
      tooltip: `this write is sometimes durable by ${by}. At other times ${gaps}.`,
    };
  }
  const isHere = (point: Span): boolean =>
    point.file === span.file && lineOf(point) === lineOf(span);
  const isImmediate = !isDurableAtThreadEnd && [...points.values()].every(isHere);
  return {
    label: isImmediate ? `durable by this line` : `durable by ${by}`,
    tooltip: `in every execution, a crash after ${by} leaves this write or a later one to the same place.`,
  };
}
