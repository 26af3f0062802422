// Flushes, fences and stronger orders as remedies, in any language.
import type { Fix } from "../checks/result";
import type { Model } from "../models/model";
import { textOf, type Span } from "../source/source-file";
import type { Memory, Remedies, Requirement } from "./candidate";
import type { Code, Language, Point, Strength } from "./language";
import { Catalogue, isInsertion, joinStrengths, SLOTS, type Change, type Part } from "./parts";
import { titleOf } from "./title";
import type { Failure } from "./verify";
import { Obstacle } from "./witness/obstacle";
import { racingPair } from "./witness/step";
import type { Setting } from "./witness/trace";

function partsOf<P extends Point>(chosen: readonly Change<P>[]): Part<P>[] {
  return [...new Set(chosen.flatMap(({ parts }) => parts))];
}

export class BarrierRemedies<P extends Point> implements Remedies<Change<P>>, Memory<Change<P>> {
  readonly memory = this;
  private readonly setting: Setting<P>;
  /** The latest first. */
  private readonly obstacles: Obstacle<P>[] = [];
  private readonly harmful = new Set<Part<P>>();

  constructor(language: Language<P>, models: readonly Model[]) {
    this.setting = { language, models, catalogue: new Catalogue(models) };
  }

  against(failure: Failure, chosen: readonly Change<P>[]): Requirement<Change<P>> {
    const given = this.culprits(failure, chosen);
    for (const part of partsOf(given)) this.harmful.add(part);
    const needed = this.obstacleOf(failure, chosen)?.needsBeyond(partsOf(chosen));
    return { given, oneOf: this.setting.catalogue.changesWith(needed ?? []) };
  }

  keep(failure: Failure, chosen: readonly Change<P>[]): boolean {
    const isOwnFault = this.culprits(failure, chosen).length > 0;
    const obstacle = isOwnFault ? undefined : this.obstacleOf(failure, chosen);
    if (obstacle) this.obstacles.unshift(obstacle);
    return obstacle !== undefined;
  }

  foresee(chosen: readonly Change<P>[]): Requirement<Change<P>> | undefined {
    const parts = partsOf(chosen);
    for (const obstacle of this.obstacles) {
      const needed = obstacle.needsBeyond(parts);
      if (needed) return { given: [], oneOf: this.setting.catalogue.changesWith(needed) };
    }
    return undefined;
  }

  suggest(chosen: readonly Change<P>[]): Change<P>[] | undefined {
    const parts = this.obstacles.at(0)?.removal(partsOf(chosen), this.harmful);
    return parts?.map((part) => this.setting.catalogue.alone(part));
  }

  private obstacleOf(failure: Failure, chosen: readonly Change<P>[]): Obstacle<P> | undefined {
    const { finding, model } = failure;
    if (!finding.witness || !model) return undefined;
    const original = (span: Span): Span | undefined => failure.original(span);
    return new Obstacle(finding.witness, model, original, this.setting, partsOf(chosen));
  }

  spell(chosen: readonly Change<P>[]): Fix {
    const parts = partsOf(chosen);
    const inOrder = parts
      .filter((part) => isInsertion(part))
      .sort(
        (a, b) =>
          a.point.order - b.point.order ||
          SLOTS.indexOf(a.slot) - SLOTS.indexOf(b.slot) ||
          Number(a.code.text > b.code.text) - Number(a.code.text < b.code.text),
      );
    const insertions = new Map<P, Code[]>();
    for (const { point, code } of inOrder) {
      insertions.set(point, [...(insertions.get(point) ?? []), code]);
    }
    const strengths = new Map<object, Strength>();
    for (const part of parts) {
      if (isInsertion(part)) continue;
      strengths.set(part.site, joinStrengths(part.strength, strengths.get(part.site)));
    }
    const spelling = this.setting.language.spell(insertions, strengths);
    return { title: titleOf(spelling), edits: spelling.edits };
  }

  /** The changes whose own text is at fault, as where the address of a flush cannot be computed. */
  private culprits(failure: Failure, chosen: readonly Change<P>[]): readonly Change<P>[] {
    const { code, span, witness } = failure.finding;
    const isRefused = code === "syntax" || code === "unsupported";
    const race = witness && racingPair(witness);
    const racing = race ? [race.from, race.to].map((id) => witness.execution.events[id].span!) : [];
    const suspects = code === "not-robust" || code === "incomplete" ? [] : [span, ...racing];
    const inserted = suspects.find((suspect) => !failure.original(suspect));
    if (!inserted) return isRefused ? chosen : [];
    const offset = failure.original(inserted.file.span(0, inserted.end))!.end;
    const authors = chosen.filter((change) =>
      this.spell([change]).edits.some(
        (edit) => edit.span.end === offset && edit.newText.includes(textOf(inserted)),
      ),
    );
    return authors.length > 0 ? authors : chosen;
  }
}
