// Back-off counters and delay loops. Lowering leaves them out: they would make each iteration of a
// spin loop differ from the last, and so keep the search from ending.
import type { FunctionDefinition, FunctionSymbol, Variable } from "../../../syntax/c/tree";
import { walk } from "../../../syntax/c/walk";
import { RANDOM } from "../open-values";
import type { Summary } from "./footprint";
import { Slice, type Part } from "./slice";

export type { Part };

/** Calls are followed this deep. */
const CALL_DEPTH = 16;

/** Without labels, the order of the text shows which locals are set. */
function hasLabels({ body }: FunctionDefinition): boolean {
  let found = false;
  walk(body, ({ kind }) => void (found ||= kind === "label"));
  return found;
}

export class Delays {
  private readonly summaries = new Map<FunctionDefinition, Summary | undefined>();
  private depth = 0;

  constructor(
    private readonly definitionOf: (symbol: FunctionSymbol) => FunctionDefinition | undefined,
    /** The functions whose calls a check records or counts, even if they do nothing. */
    private readonly watched: ReadonlySet<string>,
  ) {}

  idlePartsOf(definition: FunctionDefinition, observed: Variable[]): ReadonlySet<Part> {
    if (hasLabels(definition)) return new Set();
    return this.slice(definition, false).idleParts(observed);
  }

  private slice(definition: FunctionDefinition, asCallee: boolean): Slice {
    return new Slice(definition, (symbol) => this.summaryOf(symbol), asCallee);
  }

  private summaryOf(symbol: FunctionSymbol): Summary | undefined {
    const definition = this.definitionOf(symbol);
    if (!definition || this.watched.has(definition.name)) return undefined;
    if (!this.summaries.has(definition) && this.depth < CALL_DEPTH) {
      // A recursive call finds this.
      this.summaries.set(definition, undefined);
      this.depth++;
      this.summaries.set(definition, this.summarize(definition));
      this.depth--;
    }
    return this.summaries.get(definition);
  }

  private summarize(definition: FunctionDefinition): Summary | undefined {
    const { name, nameSpan, type, body } = definition;
    if (nameSpan.file.isLibrary && RANDOM.test(name))
      return { isUsed: type.parameters.map(() => false), isCostly: true };
    const givesResult = type.returns.kind === "void" || body.body.at(-1)?.kind === "return";
    if (!givesResult || type.lengths.length > 0) return undefined;
    const { footprint } = this.slice(definition, true);
    if (!footprint) return undefined;
    const isUsed = type.parameters.map((parameter) => footprint.has(parameter));
    return { isUsed, isCostly: footprint.isCostly };
  }
}
