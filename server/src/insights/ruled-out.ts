// Why a model rules an outcome out: the axiom, in the model's own text, and the cycle.
import { builtInCatModel, type Violation } from "../models/cat";
import type { Model } from "../models/model";
import { findCandidates, type Candidate, type Goal } from "./candidates";
import { cycleSteps } from "./cycle";
import { heading, text, warning, type Block } from "./insight";
import type { Study } from "./study";
import { listed, modelNames, placeName } from "./words";

/** `what` names the outcome. Models with the same reason share one explanation. */
export function whyRuledOut(
  study: Study,
  answers: readonly { model: Model }[],
  goal: Goal,
  what: string,
): Block[] {
  const reasons = new Map<string, { blocks: Block[]; sharers: { model: Model }[] }>();
  for (const { model } of answers) {
    const blocks = reasonUnder(study, model, goal);
    const key = JSON.stringify(blocks);
    reasons.set(key, { blocks, sharers: [...(reasons.get(key)?.sharers ?? []), { model }] });
  }
  return [...reasons.values()].flatMap(({ blocks, sharers }) => {
    const verb = sharers.length === 1 ? "rules" : "rule";
    const title = heading(`Why ${modelNames(sharers)} ${verb} out ${what}`);
    return blocks.length > 0 ? [title, ...blocks] : [];
  });
}

function reasonUnder(study: Study, model: Model, goal: Goal): Block[] {
  const statement = model.statement ?? builtInCatModel(model.name);
  if (!statement) return [];
  const { found, isCut } = findCandidates(study, model, statement, goal);
  if (found.length === 0) {
    return isCut
      ? [warning("The search for an execution that would end so was cut before it found one.")]
      : [text("The code alone does: no reordering of its accesses would end so.")];
  }
  const { execution, violation } = found.reduce((a, b) => (length(b) < length(a) ? b : a));
  const { source } = study.program;
  const place = violation.span.file.isLibrary ? "" : ` (${placeName(violation.span, source)})`;
  const others = new Set(found.map((candidate) => candidate.violation.axiom));
  others.delete(violation.axiom);
  const otherNames = listed([...others].map((axiom) => `\`${axiom}\``));
  return [
    text(`Here is an execution that would end so. It breaks ${axiomName(violation)}${place}:`),
    { kind: "quotation", language: "cat", text: violation.text },
    ...(hasCycle(violation) ? [cycleSteps(execution, violation.cycle, source)] : []),
    ...(others.size > 0 ? [text(`Other ways to end so break ${otherNames}.`)] : []),
  ];
}

function length({ violation }: Candidate): number {
  return hasCycle(violation) ? violation.cycle.length : Infinity;
}

/** An edge from an event to itself says only that the relation is reflexive there. */
function hasCycle({ cycle }: Violation): boolean {
  return cycle.some(({ from, to }) => from !== to);
}

function axiomName({ axiom, text }: Violation): string {
  return axiom === text ? "this axiom" : `the axiom \`${axiom}\``;
}
