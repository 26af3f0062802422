import type { Span } from "../../source/source-file";
import type { IntrinsicName } from "./intrinsics";
import type { Expression, FunctionSymbol, Variable } from "./tree";
import type { Type } from "./types";

export type Binding =
  | Variable
  | FunctionSymbol
  | { kind: "typedef"; type: Type; span?: Span }
  | { kind: "enumerator"; value: bigint; type: Type; span?: Span }
  /** A short intrinsic of `.fence` files. */
  | { kind: "intrinsic"; name: IntrinsicName; span?: Span };

/** Lets a condition give its own meaning to `name`, or to `name.member`. */
export type NameResolver = (
  name: string,
  member: string | undefined,
  span: Span,
) => Expression | undefined;

export class Scope {
  readonly bindings = new Map<string, Binding>();
  /** From `__label__`: the key of each such label among those of its function. */
  localLabels?: Map<string, string>;

  constructor(
    readonly parent?: Scope,
    /** The names of structs, unions and enums. */
    readonly tags = new Map<string, Type>(),
  ) {}

  child(): Scope {
    return new Scope(this);
  }

  lookup(name: string): Binding | undefined {
    return this.bindings.get(name) ?? this.parent?.lookup(name);
  }

  lookupTag(name: string): Type | undefined {
    return this.tags.get(name) ?? this.parent?.lookupTag(name);
  }

  labelKey(name: string): string {
    return this.localLabels?.get(name) ?? this.parent?.labelKey(name) ?? name;
  }

  /** The outermost first. */
  names(): string[] {
    return [...(this.parent?.names() ?? []), ...this.bindings.keys()];
  }
}
