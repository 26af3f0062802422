import { incomplete } from "../checks/incomplete";
import type { Subject } from "../checks/subject";
import type { Cut } from "../explore/explore";
import type { Model } from "../models/model";
import type { Program } from "../program/program";
import { Refusal } from "../source/diagnostic";
import { text, warning, type Block } from "./insight";
import { modelNames } from "./words";

/** How many documents keep their searches. */
const STUDIES_KEPT = 4;

/** Somebody waits for a hover, so by default its searches get less time than a check. */
const DEFAULT_SECONDS = 30;

export interface Searched<Value> {
  value: Value;
  /** The message of the `incomplete` warning, if the search was cut. */
  cut?: string;
}

export interface Answer<Value> extends Searched<Value> {
  model: Model;
}

export interface Answers<Value> {
  /** For each model that could search the program. */
  answers: Answer<Value>[];
  /** What the reader must be told of the searches that were cut or refused. */
  caveats: Block[];
}

/** One text under one set of settings, with the searches that its hovers and hints share. */
export class Study {
  constructor(
    private readonly subject: Subject,
    private readonly seconds: number,
    private readonly results: Map<string, unknown>,
  ) {}

  get program(): Program {
    return this.subject.program;
  }

  get models(): Model[] {
    return this.subject.models;
  }

  /** For a search that starts now. Each has its own time, so that one cannot starve the next. */
  bounds(seconds = this.seconds): Subject["bounds"] {
    const deadline = Date.now() + 1000 * Math.min(seconds, this.seconds);
    // A hover names threads, and symmetry would let one stand for its twins.
    return { ...this.subject.bounds, deadline, symmetry: false };
  }

  /** Computes a value once. What a cancelled search leaves behind is not kept. */
  remember<Value>(key: string, compute: () => Value): Value {
    if (this.results.has(key)) return this.results.get(key) as Value;
    const value = compute();
    if (!this.subject.bounds.isCancelled?.()) this.results.set(key, value);
    return value;
  }

  /** Words the result of `explore` for `Searched.cut`. */
  describeCuts(cuts: readonly Cut[]): string | undefined {
    const unroll = this.subject.bounds.unroll ?? this.program.unroll;
    return cuts.length > 0 ? incomplete(this.program, cuts[0], unroll).message : undefined;
  }

  /** Searches under each of the file's models, once for each `key`. */
  underEach<Value>(
    key: string,
    search: (model: Model) => Searched<Value>,
    models = this.models,
  ): Answers<Value> {
    const answers: Answer<Value>[] = [];
    const caveats: Block[] = [];
    for (const model of models) {
      const result = this.remember(`${key} ${model.name}`, () => attempt(() => search(model)));
      if (result instanceof Refusal) {
        caveats.push(text(`There is no answer under \`${model.name}\`: ${result.message}.`));
      } else answers.push({ ...result, model });
    }
    for (const cut of new Set(answers.flatMap((answer) => answer.cut ?? []))) {
      const under = modelNames(answers.filter((answer) => answer.cut === cut));
      caveats.push(warning(`Incomplete: under ${under}, ${cut}. There may be more than is shown.`));
    }
    return { answers, caveats };
  }
}

/** Gives the refusal, where a search meets what is not modelled. */
export function attempt<Value>(search: () => Value): Value | Refusal {
  try {
    return search();
  } catch (error) {
    if (error instanceof Refusal) return error;
    throw error;
  }
}

interface Kept {
  fingerprint: string;
  subject: Subject;
  results: Map<string, unknown>;
}

/** Keeps the latest study of each of the last few documents. */
export class Studies {
  private readonly byPath = new Map<string, Kept>();

  /** `inputs` is all that the answers depend on besides the text: settings, and other files. */
  of(subject: Subject, inputs: unknown, seconds = DEFAULT_SECONDS): Study {
    const { path, text } = subject.program.source;
    const fingerprint = JSON.stringify([text, inputs, seconds]);
    const known = this.byPath.get(path);
    const kept: Kept =
      known?.fingerprint === fingerprint ? known : { fingerprint, subject, results: new Map() };
    this.byPath.delete(path);
    this.byPath.set(path, kept);
    const [oldest] = this.byPath.keys();
    if (this.byPath.size > STUDIES_KEPT) this.byPath.delete(oldest);
    // The results point into the program that they came from, but it is this caller who may cancel.
    return new Study({ ...kept.subject, bounds: subject.bounds }, seconds, kept.results);
  }
}
