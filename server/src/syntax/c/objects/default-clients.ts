// The alternatives of a `clients` line that lists none, as the C text that a user would write.
import type { Span } from "../../../source/source-file";
import type { Role } from "../../annotations/specifications";
import { syntaxError } from "../problems";
import type { Variable } from "../tree";
import { areCompatible, isScalar, pointerTo, typeName, unqualified } from "../types";
import type { OperationDefinition } from "./library";

const BY_ROLE: Partial<Record<Role, string>> = {
  value: "fresh",
  key: "choose(1, 2)",
  expected: "0",
};

class DefaultClients {
  constructor(
    private readonly operations: readonly OperationDefinition[],
    private readonly globals: readonly Variable[],
    private readonly span: Span,
  ) {}

  alternatives(operation: OperationDefinition): string[] {
    const { meaning } = operation;
    if (meaning.kind === "detector") return [];
    const name = meaning.kind === "built-in" && meaning.spec === "lock" && meaning.operation;
    if (name === "unlock") return [];
    return this.objectsOf(operation).map((object) => {
      const { declarations, call } = this.spell(operation, object);
      if (name !== "lock" && name !== "try_lock") return `{ ${declarations} ${call}; }`;
      const unlock = this.spell(this.unlockFor(operation), object).call;
      if (name === "lock") return `{ ${call}; ${unlock}; }`;
      const result = typeName(operation.definition.type.returns, "result");
      return `{ ${result} = ${call}; if (${operation.returnsText ?? "result"}) ${unlock}; }`;
    });
  }

  private refuse(why: string): never {
    const remedy = "list the calls, as in `clients 2 x 2: put(fresh) | take()`";
    throw syntaxError(`no default clients can be made, since ${why}; ${remedy}`, this.span);
  }

  private unlockFor(lock: OperationDefinition): OperationDefinition {
    const unlocks = this.operations.filter(
      ({ meaning }) => meaning.kind === "built-in" && meaning.operation === "unlock",
    );
    const objects = this.objectsOf(lock).join();
    const fitting = unlocks.filter((unlock) => this.objectsOf(unlock).join() === objects);
    if (fitting.length === 1) return fitting[0];
    return this.refuse(`no one function unlocks after \`${lock.definition.name}\``);
  }

  /** Each global that the operation can be called on. */
  private objectsOf({ definition, passes }: OperationDefinition): string[] {
    const index = passes.findIndex(({ kind }) => kind === "object");
    if (index < 0) return [""];
    const { name, type } = definition.type.parameters[index];
    const target = type.kind === "pointer" && pointerTo(unqualified(type.target));
    const objects = this.globals.flatMap((global) => {
      const own = unqualified(global.type);
      if (!target) return [];
      if (areCompatible(own, target)) return [global.name];
      return areCompatible(pointerTo(own), target) ? [`&${global.name}`] : [];
    });
    if (objects.length > 0) return objects;
    return this.refuse(`no global fits the parameter \`${name}\` of \`${definition.name}\``);
  }

  private spell({ definition, passes }: OperationDefinition, object: string) {
    let declarations = "";
    const args = definition.type.parameters.map(({ name, type }, index) => {
      const pass = passes[index];
      if (pass.kind === "object") return object;
      if (pass.kind === "out" && type.kind === "pointer" && isScalar(type.target)) {
        const held = type.target.kind === "pointer" ? "void *" : typeName(type.target);
        declarations += `${held} out${index} = 0;`;
        return `(void *)&out${index}`;
      }
      const text = pass.kind === "argument" ? BY_ROLE[pass.role] : undefined;
      if (text && type.kind === "integer") return text;
      if (text && type.kind === "pointer" && type.target.kind === "void") {
        return `(void *)(long)${text}`;
      }
      return this.refuse(`it is not known what to pass as \`${name}\` to \`${definition.name}\``);
    });
    return { declarations, call: `${definition.name}(${args.join(", ")})` };
  }
}

/** `span` is where to say that there are none. */
export function defaultAlternatives(
  operations: readonly OperationDefinition[],
  globals: readonly Variable[],
  span: Span,
): string[] {
  const clients = new DefaultClients(operations, globals, span);
  const alternatives = operations.flatMap((operation) => clients.alternatives(operation));
  if (alternatives.length > 0) return alternatives;
  throw syntaxError("the clients have nothing to call: add an `implements` line", span);
}
