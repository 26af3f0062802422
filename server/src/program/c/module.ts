import { spanKey, type Span } from "../../source/source-file";
import { forwardingDefinition } from "../../syntax/c/parse/functions";
import { unsupported, type Problems } from "../../syntax/c/problems";
import type { Scope } from "../../syntax/c/scope";
import type { FunctionDefinition, FunctionSymbol, Variable } from "../../syntax/c/tree";
import { constant, register, type Operand } from "../instruction";
import { functionAddress, type Func, type FunctionId } from "../program";
import type { IntType } from "../value";
import { atomicIfNamedSo } from "./atomic-sections";
import { ZERO } from "./builder";
import type { Delays } from "./delays";
import { Frame, isInRegister, type Export } from "./frame";
import { Globals } from "./globals";
import { allocate, define, localPlace } from "./locals";
import { readsClock } from "./open-values";
import { Stopwatches } from "./open-values/stopwatches";
import { initialize } from "./places";
import { leavesOf } from "./representation";
import { closingSpan, lowerReturn, lowerStatement } from "./statements";

/** Returns how many registers the arguments take. */
function receiveArguments(f: Frame, { type }: FunctionDefinition): number {
  const given = type.parameters.map(({ type, span }) =>
    leavesOf(type, span).map(() => f.variable()),
  );
  if (type.isVariadic) f.restArguments = f.variable();
  const count = f.registerCount;
  type.parameters.forEach((parameter, index) => {
    if (isInRegister(parameter)) return f.assignRegister(parameter, given[index][0]);
    allocate(f, parameter);
    return initialize(f, localPlace(f, parameter), given[index].map(register), parameter.span);
  });
  for (const length of type.lengths) define(f, length);
  return count;
}

function lacksDefinition({ name, whyUndefined }: FunctionSymbol): string {
  return `\`${name}\` has no definition to run${whyUndefined ? `; ${whyUndefined}` : ""}`;
}

/** The functions and globals of a program, each lowered once something refers to it. */
export class Module {
  readonly globals = new Globals(this);
  /** Whether a thread may end inside a call. */
  mayExitThreads = false;
  /** The `main` that is a process, with what runs before its body and when it ends. */
  main?: FunctionDefinition;
  constructors: FunctionDefinition[] = [];
  destructors: FunctionDefinition[] = [];
  /** Set where whole threads are lowered, and not single functions for their own sake. */
  delays?: Delays;
  /** The functions whose calls a check records or counts. */
  watched: ReadonlySet<string> = new Set();
  readonly stopwatches = new Stopwatches(readsClock);
  private readonly ids = new Map<FunctionDefinition | FunctionSymbol, FunctionId>();
  private readonly queue: [FunctionId, FunctionDefinition][] = [];
  private readonly exports = new Map<number, Export[]>();
  private readonly threadOf = new Map<FunctionDefinition, number>();
  private readonly firstCopies = new Map<string, FunctionSymbol>();
  private slotCount = 0;

  constructor(
    readonly problems: Problems,
    /** Has the definitions of what the user only declares. */
    private readonly library?: Scope,
    readonly functions: Func[] = [],
  ) {}

  add(func: Func): FunctionId {
    return this.functions.push(func) - 1;
  }

  idOf(definition: FunctionDefinition, thread?: number): FunctionId {
    if (thread !== undefined) this.threadOf.set(definition, thread);
    let id = this.ids.get(definition);
    if (id === undefined) {
      id = this.add(new Frame(this).toFunction(definition.name, definition.nameSpan));
      this.ids.set(definition, id);
      this.queue.push([id, definition]);
    }
    return id;
  }

  /** Makes a function that is lowered already the meaning of `symbol`. */
  link(symbol: FunctionSymbol, id: FunctionId): void {
    this.ids.set(symbol, id);
  }

  definitionOf(symbol: FunctionSymbol): FunctionDefinition | undefined {
    if (symbol.definition) return symbol.definition();
    if (symbol.intrinsic) return forwardingDefinition(symbol);
    const ours = this.library?.lookup(symbol.name);
    return ours?.kind === "function" && ours !== symbol ? this.definitionOf(ours) : undefined;
  }

  private resolve(symbol: FunctionSymbol): FunctionId | undefined {
    const definition = !this.ids.has(symbol) && this.definitionOf(symbol);
    if (definition) this.link(symbol, this.idOf(definition));
    return this.ids.get(symbol);
  }

  callTarget(symbol: FunctionSymbol, span: Span): Operand {
    const id = this.resolve(symbol);
    if (id === undefined) throw unsupported(lacksDefinition(symbol), span);
    return constant(functionAddress(id));
  }

  /** Each unit has its own copy of our C headers, but `free` has one address. */
  private firstCopyOf(symbol: FunctionSymbol): FunctionSymbol {
    const { file } = symbol.span;
    if (!file.isLibrary || !file.path.endsWith(".h>")) return symbol;
    const key = `${symbol.name} ${spanKey(symbol.span)}`;
    if (!this.firstCopies.has(key)) this.firstCopies.set(key, symbol);
    return this.firstCopies.get(key)!;
  }

  /** A function with no definition still has an address; only a call of it is refused. A weak one is null. */
  pointerTo(named: FunctionSymbol, span: Span): Operand {
    const symbol = this.firstCopyOf(named);
    let id = this.resolve(symbol);
    if (id === undefined && symbol.linkage?.strength === "weak") return ZERO;
    if (id === undefined) {
      const f = new Frame(this);
      f.refuse(lacksDefinition(symbol), span);
      id = this.add(f.toFunction(symbol.name, symbol.span));
      this.link(symbol, id);
    }
    return constant(functionAddress(id));
  }

  /** Must be asked before the thread's body is lowered. `slot` fixes the answer. */
  exportSlot(
    thread: number,
    variable: Variable,
    offset: number,
    type: IntType,
    slot?: number,
  ): number {
    const exports = this.exports.get(thread) ?? [];
    this.exports.set(thread, exports);
    const same = exports.find(
      (other) =>
        other.variable === variable &&
        other.offset === offset &&
        other.type.bytes === type.bytes &&
        other.type.signed === type.signed,
    );
    if (same) return same.slot;
    exports.push({ slot: slot ?? this.slotCount++, variable, offset, type });
    return exports[exports.length - 1].slot;
  }

  /** With zeros for arguments. Each call is at `span`, or else at its function's name. */
  callEach(f: Frame, definitions: FunctionDefinition[], span?: Span): void {
    for (const definition of definitions) {
      const { type, nameSpan } = definition;
      const args = type.parameters.flatMap((parameter) =>
        leavesOf(parameter.type, nameSpan).map(() => ZERO),
      );
      const callee = constant(functionAddress(this.idOf(definition)));
      f.emit({ op: "call", callee, args, results: [] }, span ?? nameSpan);
    }
  }

  /** One function that calls each in turn. */
  sequence(definitions: FunctionDefinition[]): FunctionId | undefined {
    if (definitions.length <= 1)
      return definitions.map((definition) => this.idOf(definition)).at(0);
    const f = new Frame(this);
    this.callEach(f, definitions);
    return this.add(f.toFunction(definitions[0].name, definitions[0].nameSpan));
  }

  private lower(definition: FunctionDefinition): Func {
    const { name, nameSpan, body, type } = definition;
    const f = new Frame(this);
    f.exports = this.exports.get(this.threadOf.get(definition) ?? -1) ?? [];
    f.body = body;
    const observed = f.exports.map(({ variable }) => variable);
    if (this.delays) f.idle = this.delays.idlePartsOf(definition, observed);
    let parameterCount = 0;
    f.guarded(nameSpan, () => (parameterCount = receiveArguments(f, definition)));
    if (definition === this.main) {
      this.callEach(f, this.constructors, nameSpan);
      f.destructors = this.destructors;
    }
    for (const statement of body.body) lowerStatement(f, statement);
    const returnsZero = name === "main" && type.returns.kind === "integer";
    lowerReturn(f, returnsZero ? [ZERO] : [], closingSpan(body.span));
    return atomicIfNamedSo(f.toFunction(name, nameSpan, parameterCount));
  }

  /** Lowers all that has been referred to, and all that that refers to. */
  complete(): void {
    for (let next = this.queue.pop(); next; next = this.queue.pop()) {
      this.functions[next[0]] = this.lower(next[1]);
    }
  }
}
