// What names stand for. A template is kept as its tokens, and read again for each use, so code
// with dependent types is never typed. Whatever has to be read later is a function here.
import type { Refusal } from "../../source/diagnostic";
import type { Span } from "../../source/source-file";
import type { IntrinsicName } from "../c/intrinsics";
import type { CodeSpan } from "../c/token";
import type { Expression, FunctionSymbol, Variable } from "../c/tree";
import type { Field, FunctionType, RecordType, Type } from "../c/types";
import type { Initializer, Operand } from "./meaning/operands";
import type { Scope } from "./scope";
import type { ReferenceKind } from "./types";

export const CONSTRUCTOR = "(constructor)";
export const DESTRUCTOR = "(destructor)";

/** This header of ours leaves nothing out, so what fails with it is the code's fault. */
export function isOfWholeHeader({ file }: Span): boolean {
  return file.path === "<c++/type_traits>";
}

export interface Constant {
  kind: "constant";
  value: bigint;
  type: Type;
  /** It is given for `auto`, so its type is a part of what it is. */
  isForAuto?: boolean;
}

export type Argument = Type | Constant | Template;

/** What one parameter of a template is given: a list for a pack. */
export type Bound = Argument | Argument[];

export interface TemplateParameter {
  name: string;
  /** How many templates are open around it, and its place in its own. */
  depth: number;
  index: number;
  form: "type" | "value" | "template";
  isPack: boolean;
  /** These two take what the parameters before it are given. */
  valueType?: (earlier: Bound[]) => Type;
  fallback?: (earlier: Bound[]) => Argument;
}

/** `template <...>`, and the scope that it stands in. */
export interface Head {
  parameters: TemplateParameter[];
  scope: Scope;
  span: Span;
}

/** The body of a template, or of one of its specialisations. */
export interface TemplateDefinition {
  head: Head;
  /** Of a specialisation: its arguments, as patterns and as they come out in a scope. */
  special?: { patterns: Argument[]; read(scope: Scope): Argument[] };
  /** Completes a class, or makes the alias or variable. Absent while it is only declared. */
  read?(this: void, scope: Scope, instance?: ClassInfo): Entity;
}

/** A member of a class template that is defined outside it. */
export interface OutOfLine {
  head: Head;
  patterns: Argument[];
  read(scope: Scope): void;
}

/** A template of classes, aliases or variables. */
export interface Template {
  kind: "template";
  form: "class" | "union" | "alias" | "variable";
  name: string;
  head: Head;
  definitions: TemplateDefinition[];
  outOfLine: OutOfLine[];
  /** Deduction guides: each returns the instance. */
  guides: Callable[];
  impliedGuides?: () => Callable[];
  instances: Map<string, () => Entity>;
  /** Why one of its specialisations could not be read. */
  refusal?: Refusal;
}

export type Special = "default" | "copy" | "move";

export interface CppFunction {
  kind: "function";
  name: string;
  span: Span;
  place: number;
  /** Its parameters leave out `this`. An `auto` result is replaced once it is known. */
  type: FunctionType;
  symbol: FunctionSymbol;
  owner?: ClassInfo;
  /** Of a method or a destructor that is not static. */
  receiver?: { cv: number; reference?: ReferenceKind };
  defaults: ((() => Operand) | undefined)[];
  isExplicit?: boolean;
  isDeleted?: boolean;
  isDefaulted?: boolean;
  isImplicit?: boolean;
  isConstexpr?: boolean;
  /** Private or protected. */
  isHidden?: boolean;
  /** Other translation units cannot name it. */
  isInternal?: boolean;
  /** Declared by one of our C headers. */
  isOfC?: boolean;
  /** Of a constructor or an assignment. */
  special?: Special;
  isNoexcept: () => boolean;
  /** Puts the function's meaning in the place of a call, where it can. */
  expand?: (
    self: Expression | undefined,
    args: Expression[],
    span: CodeSpan,
  ) => Operand | undefined;
  template?: FunctionTemplate;
}

export interface FunctionTemplate {
  kind: "function template";
  place: number;
  head: Head;
  /** The function, with patterns for its types. */
  pattern: CppFunction;
  /** Reads the declaration, and the definition, with the parameters bound. */
  declare(bound: Bound[]): CppFunction;
  define?(bound: Bound[], instance: CppFunction): void;
  instances: Map<string, CppFunction | undefined>;
}

export interface Refused {
  kind: "refused";
  refusal: Refusal;
  place?: number;
}

/** A declaration that could not be read stays among the overloads, since it might be the best. */
export type Callable = CppFunction | FunctionTemplate | Refused;

export interface Member {
  kind: "member";
  field: Field;
  owner: ClassInfo;
  isMutable?: boolean;
  /** Its default initialiser, given `this`. */
  initializer?: (self: Expression) => Initializer;
  /** Of a member of an anonymous union or struct: that member of the class around it. */
  within?: Member;
}

export interface Base {
  field: Field;
  info: ClassInfo;
  /** It names a template's parameter, so unqualified names are not looked for in it first. */
  isDependent?: boolean;
}

export interface ClassInfo {
  type: RecordType;
  /** As its constructors are spelled. */
  name: string;
  span: Span;
  scope: Scope;
  bases: Base[];
  members: Member[];
  instanceOf?: {
    template: Template;
    args: Argument[];
    adopted: number;
    chosen?: TemplateDefinition;
  };
  /** Reads the body, if that was put off. */
  complete?: () => void;
  isDefined?: boolean;
  hasHiddenMembers?: boolean;
  isClosure?: boolean;
  /** A class of our headers that lacks no member of the real one. */
  isWhole?: boolean;
}

/** A variable, an enumerator, `this`, or any other name for an expression. */
export interface ObjectEntity {
  kind: "object";
  /** As it is declared. */
  type: Type;
  at: (span: CodeSpan) => Operand;
  variable?: Variable;
  /** Of an enumerator: its name. */
  span?: Span;
  /** A lambda must capture it. */
  isAutomatic?: boolean;
  /** It is a part of something else, so a `return` does not move from it. */
  isCaptured?: boolean;
  /** It is a constant of this value, and can be used without being captured. */
  value?: bigint;
  /** Of a template's parameter: what it is given. */
  argument?: Constant;
}

export type Entity =
  | { kind: "type"; type: Type }
  | { kind: "namespace"; scope: Scope }
  | { kind: "functions"; candidates: Callable[] }
  | { kind: "intrinsic"; name: IntrinsicName }
  | { kind: "pack"; items: Entity[] }
  /** A template's parameter that is a constant, before it is bound. */
  | { kind: "pattern"; type: Type }
  /** A static member of a template's instance, which is read when it is first named. */
  | { kind: "deferred"; read: () => Entity }
  | ObjectEntity
  | Member
  | Template
  | Refused;
