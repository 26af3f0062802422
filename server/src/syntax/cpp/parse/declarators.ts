// Declarators: the name that is declared, and what its type adds to the specifiers'.
import { LIMITS } from "../../c/limits";
import { syntaxError } from "../../c/problems";
import type { CodeSpan } from "../../c/token";
import { pointerTo, VOID, type Type } from "../../c/types";
import { CONSTRUCTOR } from "../entities";
import { notSupported } from "../errors";
import { CONVERSION } from "../meaning/user-conversions";
import type { CppParser } from "../parser";
import { nameOf } from "../type-names";
import { addCv, isReference, referenceTo, withCv, withExtras } from "../types";
import { atAttribute, parseAttributes, type Attributes } from "./attributes";
import { skipIfDependent } from "./dependence";
import { parseConstant } from "./expressions";
import { atMemberPointer, atParameters, lookingAhead } from "./lookahead";
import { atName, parseName, type Name } from "./names";
import { parseSignature, typeWith, type Signature } from "./signatures";
import { isSpecialName, parseCv, parseSpecifiers, typeNamed, type Specifiers } from "./specifiers";

export interface Declarator extends Attributes {
  name?: Name;
  /** The name's last part, or what a constructor goes by; empty if there is none. */
  text: string;
  span: CodeSpan;
  type: Type;
  /** Set if it is a function's, and its parameters are written out. */
  signature?: Signature;
}

/** A parameter's may have a name or not. */
export type Naming = "named" | "abstract" | "either";

type Wrap = (type: Type) => Type;

/** The `const` of each function type that has one, until a `C::*` takes it. */
const methodQualifiers = new WeakMap<Type, number>();

function requireObject(type: Type, what: string, span: CodeSpan): Type {
  if (!isReference(type)) return type;
  throw syntaxError(`there is no ${what} \`${nameOf(type)}\``, span);
}

function parseMemberPointer(p: CppParser): Wrap {
  const name = parseName(p);
  const owner = typeNamed(p, name);
  p.seek(p.position + 2);
  const cv = parseCv(p);
  return (type) => {
    if (type.kind !== "function") throw notSupported("a pointer to a data member", name.span);
    return addCv(
      pointerTo(withExtras(type, { methodOf: withCv(owner, methodQualifiers.get(type) ?? 0) })),
      cv,
    );
  };
}

function parsePointerOperator(p: CppParser): Wrap | undefined {
  const span = p.here;
  if (atMemberPointer(p)) return parseMemberPointer(p);
  if (!/^(\*|&|&&)$/.test(p.token.text)) return undefined;
  const { text } = p.advance();
  const cv = parseCv(p);
  if (text === "*") return (type) => addCv(pointerTo(requireObject(type, "pointer to", span)), cv);
  return (type) => {
    if (type.kind === "void") throw syntaxError("there is no reference to `void`", span);
    return referenceTo(type, text === "&" ? "lvalue" : "rvalue");
  };
}

export function parsePointers(p: CppParser): Wrap {
  const wraps: Wrap[] = [];
  for (let wrap = parsePointerOperator(p); wrap; wrap = parsePointerOperator(p)) {
    if (wraps.push(wrap) > LIMITS.nesting) throw notSupported("a type with so many `*`", p.here);
  }
  return (type) => wraps.reduce((inner, wrap) => wrap(inner), type);
}

export function parseArraySuffix(p: CppParser): Wrap {
  const span = p.here;
  p.expect("[");
  const lengthPattern = skipIfDependent(p);
  const given = lengthPattern || p.at("]") ? undefined : p.bracketed(() => parseConstant(p).value);
  p.expect("]");
  if (given !== undefined && given < 0n)
    throw syntaxError("an array's length cannot be negative", span);
  const length = given === undefined ? undefined : Number(given);
  return (type) =>
    withExtras<Type>(
      { kind: "array", element: requireObject(type, "array of", span), length },
      { lengthPattern },
    );
}

class DeclaratorReader {
  name?: Name;
  signature?: Signature;
  isConstructor = false;

  constructor(
    private readonly p: CppParser,
    private readonly naming: Naming,
    private readonly specifiers: Specifiers,
    private readonly attributes: Attributes,
  ) {}

  private atGroup(): boolean {
    const { p, naming } = this;
    if (!p.at("(")) return false;
    const startsPointer = (): boolean =>
      !!p.advance() && (/^(\*|&|&&)$/.test(p.token.text) || atMemberPointer(p));
    return (
      naming === "named" ||
      lookingAhead(p, startsPointer) ||
      (naming === "either" && !atParameters(p))
    );
  }

  private readName(): void {
    const { p, naming } = this;
    if (naming === "abstract" || (naming === "either" && !p.atName)) return;
    if (!atName(p) && !p.at("~")) throw p.expected("a name");
    const name = parseName(p, { isDeclared: true });
    this.name = name;
    this.isConstructor =
      !this.specifiers.type && isSpecialName(p, name) && !name.text.startsWith("(");
    // What follows a qualified name is read in the scope that it names.
    if (name.scope && !this.specifiers.words.has("friend")) p.names = p.names.movedInto(name.scope);
  }

  /** At `(`: it may also open a variable's initial value. */
  private atSignature(isOutermost: boolean): boolean {
    const { p, name } = this;
    const mayBeVariable =
      isOutermost &&
      this.naming === "named" &&
      !!this.specifiers.type &&
      !name?.text.startsWith("operator");
    const isMember = !name?.scope && p.names.home.kind === "class";
    if (!mayBeVariable || isMember) return true;
    return name?.scope && name.entity ? name.entity.kind === "functions" : atParameters(p);
  }

  private readSuffixes(isOutermost: boolean, followsName: boolean): Wrap {
    const { p } = this;
    parseAttributes(p, this.attributes);
    if (p.at("[")) {
      const wrap = parseArraySuffix(p);
      const rest = p.nested(() => this.readSuffixes(isOutermost, false));
      return (type) => wrap(rest(type));
    }
    if (!p.at("(") || !this.atSignature(isOutermost)) return (type) => type;
    const signature = parseSignature(p, this.attributes);
    if (followsName) this.signature = signature;
    return (returns) => {
      const type = typeWith(signature, returns);
      methodQualifiers.set(type, signature.cv);
      return type;
    };
  }

  read(isOutermost = true): Wrap {
    const { p } = this;
    const pointers = parsePointers(p);
    parseAttributes(p, this.attributes);
    if (this.naming === "either") p.accept("...");
    let inner: Wrap | undefined;
    let isBare = true;
    if (this.atGroup()) {
      p.advance();
      const start = p.position;
      inner = p.bracketed(() => this.read(false));
      isBare = p.position === start + 1;
      p.expect(")");
    } else {
      this.readName();
    }
    const suffixes = this.readSuffixes(isOutermost && isBare, isBare);
    return (type) => (inner ?? ((whole) => whole))(suffixes(pointers(type)));
  }
}

/** After a qualified name, `p.names` is left in the scope that it names. */
export function parseDeclarator(p: CppParser, specifiers: Specifiers, naming: Naming): Declarator {
  const span = p.here;
  const { align, isPacked, mayOverlap, expands } = specifiers;
  const attributes: Attributes = { align, isPacked, mayOverlap, expands };
  const reader = new DeclaratorReader(p, naming, specifiers, attributes);
  const wrap = reader.read();
  const { name, signature, isConstructor } = reader;
  if (p.accept("asm")) throw notSupported("in C++, an `asm` label", span);
  if (atAttribute(p)) parseAttributes(p, attributes);
  const text = isConstructor ? CONSTRUCTOR : (name?.text ?? "");
  if (!specifiers.type && !(signature && text.startsWith("("))) {
    throw syntaxError(`expected a type before \`${text}\``, name?.span ?? span);
  }
  const base = text === CONVERSION ? name?.convertsTo : specifiers.type;
  const type = wrap(base ?? VOID);
  return {
    ...attributes,
    name,
    text,
    span: name?.span ?? span,
    type,
    signature: type.kind === "function" ? signature : undefined,
  };
}

export function parseTypeId(p: CppParser): Type {
  return p.nested(() => parseDeclarator(p, parseSpecifiers(p), "abstract").type);
}

/** The type of `operator T`, or of `new T`: it has no brackets. */
export function parseConversionType(p: CppParser): Type {
  const { type = VOID } = parseSpecifiers(p);
  return parsePointers(p)(type);
}

/** The type that a parameter has inside its function. */
export function adjusted(type: Type): Type {
  if (type.kind === "array") return pointerTo(type.element);
  return type.kind === "function" ? pointerTo(type) : type;
}
