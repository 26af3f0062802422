// The bodies of functions. Each is read when it is first needed.
import {
  newVariable,
  type FunctionDefinition,
  type Statement,
  type StatementOf,
  type Variable,
} from "../../c/tree";
import { INT, pointerTo, qualified, VOID, VOID_POINTER, type Type } from "../../c/types";
import * as typing from "../../c/typing";
import {
  CONSTRUCTOR,
  DESTRUCTOR,
  type ClassInfo,
  type CppFunction,
  type ObjectEntity,
} from "../entities";
import { notSupported } from "../errors";
import { ATOMIC_MEMBERS } from "../library";
import { hiddenVariable, implied, read, sequence } from "../meaning/build";
import { isPassedInMemory } from "../meaning/classes";
import { hasAuto } from "../meaning/deduction";
import { finishDefinition, refusingDefinition } from "../meaning/definitions";
import { variableEntity } from "../meaning/locals";
import { pointee } from "../meaning/operands";
import { destroyParts } from "../meaning/special-members";
import { replay, type Code, type CppParser, type Frame } from "../parser";
import { Scope } from "../scope";
import { isDependent, referenceTo, withCv } from "../types";
import type { Captures } from "./captures";
import { parseMemberInitializers } from "./member-initializers";
import { blamed } from "./recovery";
import { setResult } from "./returns";
import { declareParameters, type Parameter, type Signature } from "./signatures";
import { skipBody } from "./skip";
import { lookingAhead } from "./lookahead";
import { parseBlock } from "./statements";
import { type CodeSpan } from "../../c/token";

/** The members of a `std::atomic` get the atomic object itself. */
export function thisTypeOf(owner: ClassInfo, cv = 0): Type {
  const atomic =
    owner.instanceOf?.template.name === ATOMIC_MEMBERS
      ? (owner.instanceOf.args[0] as Type)
      : undefined;
  return pointerTo(withCv(atomic ? qualified(atomic, { isAtomic: true }) : owner.type, cv));
}

/** Runs `parse` with the marks between the cursor and `end`, which it must all use or pass on. */
export function withMarks<T>(p: CppParser, end: number, parse: () => T): T {
  const marks = new Map(
    [...p.shared.marks].filter(([position]) => position > p.position && position < end),
  );
  const result = p.with({ marks }, parse);
  for (const [{ span }] of marks.values())
    p.problems.syntax("`mark` must stand between the statements of a block", span);
  return result;
}

function receive({ name, type, span }: Parameter, variables: Variable[]): ObjectEntity {
  const isInMemory = isPassedInMemory(type, span);
  const variable = newVariable(name, isInMemory ? referenceTo(type) : type, span, "automatic");
  variables.push(variable);
  const { at } = variableEntity(variable);
  return { kind: "object", type, isAutomatic: true, at };
}

/** A destructor ends the members however it returns, as a local would be ended. */
function endingMembers(owner: ClassInfo, self: Variable): Statement[] {
  const span = implied(self.span);
  const steps = destroyParts(owner, pointee(read(self, span), span));
  if (steps.length === 0) return [];
  const guard = { ...hiddenVariable(typing.integer(0, INT, span)), cleanup: sequence(steps, span) };
  return [{ kind: "declaration", variables: [guard], span }];
}

function settleResult(func: CppFunction, { first }: Frame): void {
  if (!hasAuto(func.type.returns)) return;
  setResult(
    func,
    first.losesReturn && first.refusal ? { kind: "unknown", refusal: first.refusal } : VOID,
  );
}

function missingReturn({ file, end }: CodeSpan): Statement {
  const span = implied(file.span(end - 1, end));
  return {
    kind: "unsupported",
    refusal: notSupported("ending with no `return` of the object", span),
    span,
  };
}

function checkLabels({ labels, first }: Frame, p: CppParser): void {
  for (const [label, { target, firstUse, isDefined }] of labels) {
    if (isDefined) continue;
    target.refusal = first.refusal;
    if (!first.refusal) p.problems.syntax(`there is no label \`${label}\``, firstUse);
  }
}

function parseDefinition(
  p: CppParser,
  func: CppFunction,
  signature: Signature,
  captures?: Captures,
): FunctionDefinition {
  const { name, symbol, owner, receiver } = func;
  const { span } = symbol;
  const self =
    owner && (receiver || name === CONSTRUCTOR)
      ? newVariable("this", thisTypeOf(owner, receiver?.cv), span, "automatic")
      : undefined;
  const entered = captures?.enter(p.names, self);
  p.names = new Scope("block", entered?.scope ?? p.names);
  if (self && !captures)
    p.names.declare("this", {
      kind: "object",
      type: self.type,
      isAutomatic: true,
      at: (use) => read(self, use),
    });
  const parameters: Variable[] = [];
  declareParameters(p.names, signature, (parameter) => receive(parameter, parameters));
  const result = newVariable("", VOID_POINTER, span, "automatic");
  const frame: Frame = {
    name: symbol.name,
    returns: VOID,
    labels: new Map(),
    inLoop: false,
    func,
    result,
    first: {},
  };
  p.function = frame;
  const opening =
    owner && self && name === CONSTRUCTOR ? parseMemberInitializers(p, owner, self) : [];
  const body: StatementOf<"block"> = p.at("default")
    ? { kind: "block", body: [], isImplicit: true, span: p.here }
    : parseBlock(p);
  const closing = owner && self && name === DESTRUCTOR ? endingMembers(owner, self) : [];
  body.body.unshift(...(entered?.prologue() ?? []), ...opening, ...closing);
  checkLabels(frame, p);
  settleResult(func, frame);
  const { returns } = func.type;
  const isInMemory = isPassedInMemory(returns, span);
  // The caller would take the object to have been made.
  if (isInMemory) body.body.push(missingReturn(body.span));
  const type = {
    ...func.type,
    returns: isInMemory ? VOID : returns,
    parameters: [...(isInMemory ? [result] : []), ...(self ? [self] : []), ...parameters],
  };
  return finishDefinition({ name: symbol.name, nameSpan: span, type, body });
}

function readDefinition(
  p: CppParser,
  func: CppFunction,
  signature: Signature,
  captures?: Captures,
): FunctionDefinition {
  const { name, span } = func.symbol;
  const end = p.at("default") ? p.position : lookingAhead(p, () => (skipBody(p), p.position));
  try {
    return withMarks(p, end, () => parseDefinition(p, func, signature, captures));
  } catch (error) {
    const refusal = blamed(p, error, span);
    if (isDependent(func.type.returns)) setResult(func, { kind: "unknown", refusal });
    return refusingDefinition(name, span, refusal);
  }
}

/** `code` is at the body, or at a constructor's initialisers. */
export function defineAt(
  code: Code,
  func: CppFunction,
  signature: Signature,
  captures?: Captures,
): void {
  const { symbol } = func;
  let definition: FunctionDefinition | undefined;
  symbol.definition = () => {
    if (definition) return definition;
    // A constant that calls the function from inside its own body finds this.
    definition = refusingDefinition(
      symbol.name,
      symbol.span,
      notSupported("a function that is needed to read itself", symbol.span),
    );
    return (definition = replay(code, (p) => readDefinition(p, func, signature, captures)));
  };
}
