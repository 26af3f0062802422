// `wra`, `ra` and `sra` differ only where two writes to one location are not ordered by `hb`.
import { causalOrder } from "../execution/cycles";
import { ancestors } from "../execution/digraph";
import type { EventId, Witness } from "../execution/execution";
import { Stop } from "../explore/budget";
import { builtInModel } from "../models/built-in";
import { Refusal } from "../source/diagnostic";
import { lineOf, spanKey } from "../source/source-file";
import type { Finding, Run } from "./result";
import { runModel } from "./run";
import type { Subject } from "./subject";
import { labelOn, nameOf, threadOf } from "./words";

/** Weakest first: each allows all that the next does. */
const MODELS = ["wra", "ra", "sra"];

/** A search under a model that the file did not ask for gets this many looks at the clock. */
const LOOKS = 25;

/** What all such searches may take, with those that trace a failure to its cause. */
const MILLISECONDS = 3_000;

/** Something that one model lets happen: an allowed outcome, a broken claim or a fault. */
interface Behaviour {
  witness: Witness;
  /** Undefined where a run was cut before it could tell. */
  isIn(run: Run): boolean | undefined;
  subject: string;
}

export function writeWriteRaces(subject: Subject, runs: readonly Run[]): Finding[] {
  const own = runs.filter(({ model }) => MODELS.includes(model));
  const isPartial = own.some(({ share }) => share && !share.isWhole);
  if (own.length === 0 || isPartial || subject.program.question) return [];
  const deadline = Math.min(Date.now() + MILLISECONDS, subject.bounds.deadline ?? Infinity);
  const known = new Map<string, Run | undefined>(own.map((run) => [run.model, run]));
  const under = (name: string): Run | undefined => {
    if (!known.has(name)) known.set(name, tryModel(subject, name, deadline));
    return known.get(name);
  };
  const hints = new Map<string, Finding>();
  for (const weakest of MODELS.slice(0, -1)) {
    const run = under(weakest);
    const behaviours = run ? behavioursOf(run) : [];
    if (run?.complete && behaviours.length === 0) break;
    for (const behaviour of behaviours) {
      const pair = racingWrites(behaviour.witness);
      const stronger = MODELS.slice(MODELS.indexOf(weakest) + 1);
      const lacks = (name: string): boolean => {
        const other = under(name);
        return other !== undefined && behaviour.isIn(other) === false;
      };
      const first = pair && stronger.find(lacks);
      if (!pair || !first) continue;
      const hint = hintOn(behaviour, pair, MODELS.indexOf(first));
      hint.models = own.map(({ model }) => model);
      if (!hints.has(spanKey(hint.span))) hints.set(spanKey(hint.span), hint);
    }
  }
  return [...hints.values()];
}

function tryModel({ program, bounds }: Subject, name: string, deadline: number): Run | undefined {
  const model = { ...builtInModel(name)!, isMonitored: false };
  let looks = 0;
  const onProgress = (): void => {
    if (++looks > LOOKS) throw new Stop("hopeless");
  };
  try {
    return runModel(program, model, { ...bounds, deadline, onProgress });
  } catch (error) {
    if (error instanceof Refusal) return undefined;
    throw error;
  }
}

function behavioursOf({ claims, findings }: Run): Behaviour[] {
  const ofClaims = claims.flatMap(({ claim, verdict }, index): Behaviour[] => {
    const witness = verdict.kind === "holds" ? verdict.witness : verdict.finding.witness;
    if (!witness) return [];
    const isIn = (run: Run): boolean | undefined => {
      const { kind } = run.claims[index].verdict;
      return kind === "incomplete" ? undefined : kind === verdict.kind;
    };
    const result = verdict.kind === "holds" ? "holds" : "fails";
    return [{ witness, isIn, subject: `the claim on line ${lineOf(claim.span)} ${result}` }];
  });
  const ofFaults = findings.flatMap((finding): Behaviour[] => {
    const { code, span, witness } = finding;
    const isOfClaim = ofClaims.some((behaviour) => behaviour.witness === witness);
    if (!witness || isOfClaim) return [];
    const isSame = (other: Finding): boolean =>
      other.code === code && spanKey(other.span) === spanKey(span);
    const isIn = (run: Run): boolean | undefined =>
      run.findings.some(isSame) || (run.complete || run.settled ? false : undefined);
    return [{ witness, isIn, subject: `there is the \`${code}\` on line ${lineOf(span)}` }];
  });
  return [...ofClaims, ...ofFaults];
}

/** Of the pairs of writes that race, one that the witness draws attention to if there is one. */
function racingWrites({ execution, focus }: Witness): [EventId, EventId] | undefined {
  const order = causalOrder(execution);
  const isShown = (id: EventId): number => Number(focus.includes(id));
  let best: [EventId, EventId] | undefined;
  for (const { coherence } of execution.locations) {
    // If each write happens before the next, no two race.
    for (let position = 2; position < coherence.length; position++) {
      const [a, b] = [coherence[position - 1], coherence[position]];
      if (best && isShown(a) + isShown(b) <= isShown(best[0]) + isShown(best[1])) continue;
      if (ancestors(order, [b]).has(a) || ancestors(order, [a]).has(b)) continue;
      best = [Math.min(a, b), Math.max(a, b)];
    }
  }
  return best;
}

function hintOn({ witness, subject }: Behaviour, pair: EventId[], boundary: number): Finding {
  const { execution } = witness;
  const [first, second] = pair;
  const spell = (names: string[]): string => names.map((name) => `\`${name}\``).join(" or ");
  const weaker = spell([MODELS[boundary - 1]]);
  const other = `nothing orders it with this write in ${threadOf(execution, second)}`;
  return {
    code: "write-write-race",
    message: `two writes to ${nameOf(execution, first)} race, so the verdict depends on the model`,
    span: execution.events[first].span!,
    label: `this write in ${threadOf(execution, first)}`,
    related: labelOn(execution, second, other),
    notes: [
      `${subject} under ${weaker}, but not under ${spell(MODELS.slice(boundary))}`,
      "the three models agree on a program in which no two writes race",
    ],
  };
}
