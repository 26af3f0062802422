// The typed syntax tree. Conversions and reads of lvalues, implicit in C, are nodes of their own,
// with the span of their operand. Parentheses leave no node.
import type { Refusal } from "../../source/diagnostic";
import type { Span } from "../../source/source-file";
import type { IntrinsicName } from "./intrinsics";
import type { CodeSpan } from "./token";
import type { Bits, Field, FunctionType, Type } from "./types";

/** How a name is shared with other translation units. */
export interface Linkage {
  /** What the linker knows it by. */
  name: string;
  /** A `weak` definition gives way to a `strong` one. An `inline` one may be in many units. */
  strength: "strong" | "weak" | "inline";
  /** A word that the text of a unit which defines it will have, if not `name`. */
  searchFor?: string;
}

export interface Variable {
  kind: "variable";
  /** Empty for one that the source does not name. */
  name: string;
  type: Type;
  span: Span;
  storage: "automatic" | "static" | "thread";
  /** How often its address is taken. A scalar local with none is a register. */
  addressUses: number;
  initializer?: Initializer[];
  /** Of a struct whose flexible array has initial values: the type with that array's length. */
  storedType?: Type;
  align?: number;
  /** Declared `extern`, and not defined so far. */
  isExternal?: boolean;
  linkage?: Linkage;
  /** From the `alias` attribute: it is another name for this one of the same unit. */
  aliasOf?: string;
  /** Set by linking, where the object is that of another declaration. */
  definedAs?: Variable;
  /** Of a local: evaluated once it has been made, and given any `initializer`. */
  construction?: Expression;
  /** Of a local: evaluated whenever its scope is left. */
  cleanup?: Expression;
  /** Of a string literal: its characters, without the final zero. */
  characters?: number[];
  /** The global of a `mark`. */
  isGhost?: boolean;
  /** Why it cannot be used. */
  refusal?: Refusal;
  /** Links the automatic variables that are in scope, so that a jump can tell which it leaves. */
  previousLocal?: Variable;
  localDepth?: number;
}

/** One scalar, or one whole struct, of an object's initial value. The rest of it is zero. */
export interface Initializer {
  offset: number;
  type: Type;
  bits?: Bits;
  value: Expression;
}

export interface FunctionSymbol {
  kind: "function";
  name: string;
  type: FunctionType;
  /** Its name, in its definition if it has one. */
  span: Span;
  /** Gives the definition. Those of our headers are parsed only when asked for. */
  definition?: () => FunctionDefinition;
  /** In our headers, `__asm__("name")` says that a call is this intrinsic. */
  intrinsic?: IntrinsicName;
  linkage?: Linkage;
  /** As for a variable. */
  aliasOf?: string;
  /** Set by linking: what kept a unit that names it from being read. */
  whyUndefined?: string;
  /** The priorities given by the `constructor` and `destructor` attributes. */
  runsFirst?: number;
  runsLast?: number;
}

export interface FunctionDefinition {
  name: string;
  nameSpan: Span;
  type: FunctionType;
  body: StatementOf<"block">;
}

export type BinaryOperator =
  | "+"
  | "-"
  | "*"
  | "/"
  | "%"
  | "<<"
  | ">>"
  | "&"
  | "|"
  | "^"
  | "=="
  | "!="
  | "<"
  | "<="
  | ">"
  | ">=";

type ExpressionBody =
  /** `spelling` is where a literal or an enumerator is written, be that in a `#define`. */
  | { kind: "integer"; value: bigint; spelling?: Span }
  /** Never a NaN. Of a `long double`, only the nearest `double`. */
  | { kind: "float"; value: number }
  | { kind: "variable"; variable: Variable }
  /** `thread.local`, in a condition. */
  | { kind: "threadVariable"; thread: number; variable: Variable }
  | { kind: "function"; symbol: FunctionSymbol }
  | { kind: "compoundLiteral"; variable: Variable }
  | { kind: "dereference"; pointer: Expression }
  | { kind: "member"; object: Expression; field: Field }
  /** Also an array or function that decays to a pointer. */
  | { kind: "address"; operand: Expression }
  | { kind: "read"; operand: Expression }
  | { kind: "convert"; operand: Expression }
  /**
   * The operands have one type, except in a shift. Unary operators are binary with a constant: a
   * float is negated by `^` with -0.
   */
  | { kind: "binary"; operator: BinaryOperator; left: Expression; right: Expression }
  /** `pointer ± index`, in elements of `stride` bytes. */
  | {
      kind: "offset";
      operator: "+" | "-";
      pointer: Expression;
      index: Expression;
      stride: Expression;
    }
  | { kind: "logical"; operator: "&&" | "||"; left: Expression; right: Expression }
  /** With no `ifTrue` it is GNU's `a ?: b`. */
  | { kind: "conditional"; condition: Expression; ifTrue?: Expression; ifFalse: Expression }
  | { kind: "comma"; left: Expression; right: Expression }
  | { kind: "assign"; target: Expression; value: Expression }
  /** `+=` and its kin, `++` and `--`. It computes in `operandType`; a pointer's `value` is bytes. */
  | {
      kind: "modify";
      operator: BinaryOperator;
      target: Expression;
      value: Expression;
      operandType: Type;
      yieldsOld: boolean;
    }
  | { kind: "call"; callee: Expression; args: Expression[] }
  /** `written` is the name that it was called by, once macros are expanded. */
  | { kind: "intrinsic"; name: IntrinsicName; written: string; args: Expression[] }
  /** GNU's `({ ...; result; })`. */
  | { kind: "statements"; body: Statement[]; result?: Expression };

export type Expression = ExpressionBody & { type: Type; span: CodeSpan };
export type ExpressionOf<Kind extends Expression["kind"]> = Extract<Expression, { kind: Kind }>;

/** Where a `goto` or a `switch` can land. */
export interface JumpTarget {
  /** The latest automatic variable in scope there. */
  lastLocal?: Variable;
  /** The value of `&&label`, once that has been taken. */
  address?: bigint;
  /** Set if the target lies in code that could not be read. */
  refusal?: Refusal;
}

export interface Case {
  /** Absent from `default`. */
  range?: { low: bigint; high: bigint };
  target: JumpTarget;
  span: CodeSpan;
}

export interface AsmOperand {
  name?: string;
  constraint: string;
  /** An lvalue if it is an output or may be in memory, else a value. */
  expression: Expression;
}

export interface InlineAsm {
  template: string;
  templateSpan: CodeSpan;
  /** With no colon, `%` has no special meaning in the template. */
  isBasic: boolean;
  outputs: AsmOperand[];
  inputs: AsmOperand[];
  clobbers: string[];
  labels: { name: string; target: JumpTarget }[];
}

type StatementBody =
  | { kind: "empty" }
  | { kind: "expression"; expression: Expression }
  /** Its automatic variables, hidden ones included. */
  | { kind: "declaration"; variables: Variable[] }
  /** A label and the statement that it is on are neighbours in a block, `isImplicit` if need be. */
  | { kind: "block"; body: Statement[]; isImplicit?: boolean }
  | { kind: "label"; target: JumpTarget }
  | { kind: "if"; condition: Expression; then: Statement; otherwise?: Statement }
  /** `header` runs from `for` or `while` to the closing parenthesis. */
  | {
      kind: "loop";
      form: "for" | "while" | "do";
      header: CodeSpan;
      start?: Statement;
      condition?: Expression;
      step?: Expression;
      body: Statement;
    }
  | { kind: "switch"; subject: Expression; cases: Case[]; body: Statement }
  | { kind: "goto"; target: JumpTarget }
  /** `goto *address`. `targets` gives the function's labels, once it has all been read. */
  | { kind: "computedGoto"; address: Expression; targets: () => JumpTarget[] }
  | { kind: "break" }
  | { kind: "continue" }
  | { kind: "return"; value?: Expression }
  | { kind: "asm"; asm: InlineAsm }
  /** A `mark` annotation, with the span of its text. */
  | { kind: "mark"; variable: Variable }
  | { kind: "unsupported"; refusal: Refusal };

export type Statement = StatementBody & { span: CodeSpan };
export type StatementOf<Kind extends Statement["kind"]> = Extract<Statement, { kind: Kind }>;

export function newVariable(
  name: string,
  type: Type,
  span: Span,
  storage: Variable["storage"],
): Variable {
  return { kind: "variable", name, type, span, storage, addressUses: 0 };
}

export function objectOf(variable: Variable): Variable {
  return variable.definedAs ? objectOf(variable.definedAs) : variable;
}

export function isLvalue(expression: Expression): boolean {
  if (expression.kind === "member") return isLvalue(expression.object);
  return /^(variable|threadVariable|dereference|compoundLiteral)$/.test(expression.kind);
}

export function withoutConversions(expression: Expression): Expression {
  return expression.kind === "convert" ? withoutConversions(expression.operand) : expression;
}
