// Flushes, fences and stronger orders as remedies, in any language.
import type { Fix } from "../checks/result";
import type { Model } from "../models/model";
import { textOf, type Span } from "../source/source-file";
import type { Remedies, Requirement } from "./candidate";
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

export class BarrierRemedies<P extends Point> implements Remedies<Change<P>> {
  private readonly setting: Setting<P>;
  private readonly obstacles: Obstacle<P>[] = [];

  constructor(language: Language<P>, models: readonly Model[]) {
    this.setting = { language, models, catalogue: new Catalogue(models) };
  }

  against(failure: Failure, chosen: readonly Change<P>[]): Requirement<Change<P>> {
    const { finding, model } = failure;
    const given = this.culprits(failure, chosen);
    if (!finding.witness || !model) return { given, oneOf: [] };
    const tried = partsOf(chosen);
    const original = (span: Span): Span | undefined => failure.original(span);
    const obstacle = new Obstacle(finding.witness, model, original, this.setting, tried);
    if (given.length === 0) this.obstacles.push(obstacle);
    return { given, oneOf: this.setting.catalogue.changesWith(obstacle.needsBeyond(tried)!) };
  }

  foresee(chosen: readonly Change<P>[]): Requirement<Change<P>> | undefined {
    const parts = partsOf(chosen);
    for (const obstacle of this.obstacles.toReversed()) {
      const needed = obstacle.needsBeyond(parts);
      if (needed) return { given: [], oneOf: this.setting.catalogue.changesWith(needed) };
    }
    return undefined;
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
