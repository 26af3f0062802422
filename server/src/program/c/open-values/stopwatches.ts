// Functions of the user's that read a clock and return the time. Whether that matters depends on
// the caller, so a call where it does not goes to a twin, in which `return` is the end of the matter.
import type { FunctionDefinition, FunctionSymbol, Statement } from "../../../syntax/c/tree";
import { walk, type Node } from "../../../syntax/c/walk";

export class Stopwatches {
  private readonly twins = new Map<FunctionDefinition, FunctionSymbol | undefined>();
  private readonly byBody = new Map<Statement, FunctionDefinition>();

  constructor(private readonly readsClock: (node: Node) => boolean) {}

  /** Nothing, unless the function reads a clock itself. */
  twinOf(symbol: FunctionSymbol, definition: FunctionDefinition): FunctionSymbol | undefined {
    if (!this.twins.has(definition)) this.twins.set(definition, this.copy(symbol, definition));
    return this.twins.get(definition);
  }

  twinWith(body: Statement): FunctionDefinition | undefined {
    return this.byBody.get(body);
  }

  private copy(symbol: FunctionSymbol, definition: FunctionDefinition): FunctionSymbol | undefined {
    const clockReads: Node[] = [];
    walk(definition.body, (node) => {
      if (this.readsClock(node)) clockReads.push(node);
    });
    if (clockReads.length === 0) return undefined;
    const twin = { ...definition, body: { ...definition.body } };
    this.byBody.set(twin.body, twin);
    return { ...symbol, definition: () => twin };
  }
}
