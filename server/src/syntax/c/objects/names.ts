// The names that a file with object annotations has without declaring them.
import { SourceFile } from "../../../source/source-file";
import { intrinsicCall } from "../calls";
import type { IntrinsicName } from "../intrinsics";
import type { Parser } from "../parse/parser";
import type { NameResolver, Scope } from "../scope";
import { newVariable } from "../tree";
import { INT, LONG, VOID, type FunctionType, type Type } from "../types";
import { convert } from "../typing";

const CLIENT_VALUES = new Map<string, IntrinsicName>([
  ["fresh", "__fenceline_fresh"],
  ["thread_id", "__fenceline_thread_id"],
  ["call_id", "__fenceline_call_id"],
]);

export function functionType(returns: Type, parameters: FunctionType["parameters"]): FunctionType {
  return {
    kind: "function",
    returns,
    parameters,
    lengths: [],
    isVariadic: false,
    hasPrototype: true,
  };
}

/** As functions, so that a C file can declare them too, and still compile. */
export function declareSpecificationNames(library: Scope): void {
  const span = new SourceFile("specification", "", true).span(0, 0);
  const declare = (name: string, intrinsic: IntrinsicName, returns: Type, count: number): void => {
    if (library.bindings.has(name)) return;
    const parameters = Array.from({ length: count }, () =>
      newVariable("", LONG, span, "automatic"),
    );
    const type = functionType(returns, parameters);
    library.bindings.set(name, { kind: "function", name, type, span, intrinsic });
  };
  declare("sync_from", "__fenceline_sync_from", VOID, 1);
  declare("assume", "__fenceline_assume", VOID, 1);
  declare("choose", "__fenceline_choose", LONG, 2);
}

/** The user's own definition of such a name wins; a mere `extern` declaration does not. */
export function clientValueResolver(p: Parser): NameResolver {
  return (name, member, span) => {
    const intrinsic = member === undefined ? CLIENT_VALUES.get(name) : undefined;
    const own = intrinsic && p.scope.lookup(name);
    if (!intrinsic || (own && !(own.kind === "variable" && own.isExternal))) return undefined;
    return convert(intrinsicCall(intrinsic, name, [], span), INT);
  };
}
