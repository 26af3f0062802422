import { Refusal } from "../../source/diagnostic";
import type { Cursor } from "../asm/tokens";
import { checkDepth, parseNumber } from "./lexer";
import type { Constant, Final, Initializer, Location, Proposition } from "./test";
import { acceptType, INT } from "./types";

const FEATURES: [RegExp, string][] = [
  [/^(PTE|TTD|PA|pteval_t|parel1_t)$/, "page tables are"],
  [/^[fF]ault$/, "faults are"],
  [/^(tag|TAG)$/, "memory tags are"],
  [/^pac([di][ab])?$/, "pointer authentication is"],
  [/^(SS|SSCap)$/, "shadow stacks are"],
  [/^(ins_t|instr|NOP)$/, "instructions as data are"],
];

function refuseFeature(cursor: Cursor): void {
  const word = cursor.text();
  if (cursor.text(1) !== "(" && !/_t$|^instr$|^NOP$/.test(word)) return;
  const feature = FEATURES.find(([pattern]) => pattern.test(word))?.[1];
  if (feature)
    throw new Refusal("unsupported", `\`${word}\`: ${feature} not modelled`, cursor.span);
}

/** In any case. In herd's syntax `NOT` and `True` are names, so they may still be compared. */
function acceptKeyword(cursor: Cursor, keyword: string): boolean {
  const isKeyword = cursor.text().toLowerCase() === keyword;
  const isCompared = /^(==?|!=|<>)$/.test(cursor.text(1));
  return isKeyword && !isCompared && cursor.accept(cursor.text());
}

/** Takes `0:` or `P0:`. */
function acceptThread(cursor: Cursor): number | undefined {
  if (cursor.text(1) !== ":" || !/^P?\d+$/.test(cursor.text())) return undefined;
  const thread = Number(cursor.next().text.replace("P", ""));
  cursor.next();
  return thread;
}

function acceptIndex(cursor: Cursor): number | undefined {
  if (!cursor.accept("[")) return undefined;
  const index = Number(parseNumber(cursor));
  cursor.expect("]");
  return index;
}

function parseName(cursor: Cursor, what: string): string {
  refuseFeature(cursor);
  const { text, span } = cursor.word(what);
  if (cursor.text() !== ":") return text;
  throw new Refusal("unsupported", `\`${text}:\`: tagged addresses are not modelled`, span);
}

function parseLocation(cursor: Cursor): Location {
  const start = cursor.position;
  const thread = acceptThread(cursor);
  const mark = cursor.accept("%") ? "%" : "";
  if (thread !== undefined || mark) {
    const name = mark + cursor.word("a register").text;
    return { kind: "register", thread, name, span: cursor.spanSince(start) };
  }
  const bracketed = cursor.accept("[");
  const name = parseName(cursor, "a location or a register");
  const index = acceptIndex(cursor);
  if (bracketed) cursor.expect("]");
  return { kind: "global", name, index, span: cursor.spanSince(start) };
}

function parseConstant(cursor: Cursor): Constant {
  const start = cursor.position;
  const thread = acceptThread(cursor);
  if (thread !== undefined) {
    const name = cursor.word("a label").text;
    return { kind: "label", thread, name, span: cursor.spanSince(start) };
  }
  if (cursor.text() === "-" || cursor.peek()?.kind === "number") {
    const value = cursor.accept("-") ? -parseNumber(cursor) : parseNumber(cursor);
    return { kind: "number", value, span: cursor.spanSince(start) };
  }
  if (cursor.accept("ATOMIC_INIT")) {
    cursor.expect("(");
    if (cursor.text() === "ATOMIC_INIT") throw cursor.expected("a value");
    const constant = parseConstant(cursor);
    cursor.expect(")");
    return constant;
  }
  if (cursor.text() === "(") {
    throw new Refusal("unsupported", "page-table entries are not modelled", cursor.span);
  }
  cursor.accept("&");
  const name = parseName(cursor, "a value");
  return { kind: "address", name, index: acceptIndex(cursor), span: cursor.spanSince(start) };
}

function parseValues(cursor: Cursor): Constant[] {
  if (!cursor.accept("{")) return [parseConstant(cursor)];
  const values = [parseConstant(cursor)];
  while (cursor.accept(",")) values.push(parseConstant(cursor));
  cursor.expect("}");
  return values;
}

export function parseInitializers(cursor: Cursor): Initializer[] {
  const initializers: Initializer[] = [];
  cursor.expect("{");
  while (!cursor.accept("}")) {
    if (cursor.accept(";")) continue;
    if (cursor.done) throw cursor.expected("`}` to close the initial state");
    const isNamedLikeType = ["=", ";", "}"].includes(cursor.text(1));
    let type = isNamedLikeType ? undefined : acceptType(cursor);
    if (!type && cursor.accept("*")) type = { ...INT, pointers: 1 };
    refuseFeature(cursor);
    if (!type && cursor.peek()?.kind === "word" && cursor.peek(1)?.kind !== "mark") {
      throw new Refusal("unsupported", `the type \`${cursor.text()}\` is not known`, cursor.span);
    }
    const location = parseLocation(cursor);
    const values = cursor.accept("=") ? parseValues(cursor) : [];
    if (type && location.kind === "global" && location.index !== undefined) {
      const length = location.index;
      initializers.push({ location: { ...location, index: undefined }, type, length, values });
    } else initializers.push({ location, type, values });
    if (cursor.text() !== "}") cursor.expect(";");
  }
  return initializers;
}

/** herd binds `=>` tighter than `/\`, and that tighter than `\/`. */
function parseProposition(cursor: Cursor, depth: number, kind: "or" | "and" = "or"): Proposition {
  const parts: Proposition[] = [];
  do {
    parts.push(
      kind === "or" ? parseProposition(cursor, depth, "and") : parseImplication(cursor, depth),
    );
  } while (cursor.accept(kind === "or" ? "\\/" : "/\\"));
  return parts.length === 1 ? parts[0] : { kind, parts };
}

function parseImplication(cursor: Cursor, depth: number): Proposition {
  const left = parseAtom(cursor, depth);
  if (!cursor.accept("=>")) return left;
  return { kind: "implies", left, right: parseImplication(cursor, depth + 1) };
}

function parseAtom(cursor: Cursor, depth: number): Proposition {
  checkDepth(depth, cursor);
  if (cursor.accept("~") || acceptKeyword(cursor, "not")) {
    return { kind: "not", operand: parseAtom(cursor, depth + 1) };
  }
  if (acceptKeyword(cursor, "true")) return { kind: "and", parts: [] };
  if (acceptKeyword(cursor, "false")) return { kind: "or", parts: [] };
  if (cursor.accept("(")) {
    const inner = parseProposition(cursor, depth + 1);
    cursor.expect(")");
    return inner;
  }
  const left = parseLocation(cursor);
  const negated = cursor.accept("!=") || cursor.accept("<>");
  if (!negated && !cursor.accept("==")) cursor.expect("=");
  const operand = parseEquality(cursor, left);
  return negated ? { kind: "not", operand } : operand;
}

function parseEquality(cursor: Cursor, left: Location): Proposition {
  if (cursor.text() === "{" && left.kind === "global") {
    const parts = parseValues(cursor).map((right, index): Proposition => ({
      kind: "equals",
      left: { ...left, index },
      right,
    }));
    return { kind: "and", parts };
  }
  const isRegister = cursor.text(1) === ":" && /^P?\d+$/.test(cursor.text());
  const isLocation = cursor.accept("*") || cursor.text() === "[" || isRegister;
  return {
    kind: "equals",
    left,
    right: isLocation ? parseLocation(cursor) : parseConstant(cursor),
  };
}

/** Reads what follows the code: `locations`, `filter` and the condition. */
export function parseFinal(cursor: Cursor): Final {
  const locations: Final["locations"] = [];
  if (acceptKeyword(cursor, "locations")) {
    cursor.expect("[");
    while (!cursor.accept("]")) {
      const location = parseLocation(cursor);
      refuseFeature(cursor);
      const type = cursor.accept("*") ? { ...INT, pointers: 1 } : acceptType(cursor);
      locations.push({ location, type });
      if (cursor.text() !== "]") cursor.expect(";");
    }
  }
  const filter = acceptKeyword(cursor, "filter") ? parseProposition(cursor, 0) : undefined;
  if (cursor.done) {
    const proposition: Proposition = { kind: "and", parts: [] };
    return { locations, filter, quantifier: "forall", proposition, span: cursor.span };
  }
  const start = cursor.position;
  const quantifier = parseQuantifier(cursor);
  const proposition = parseProposition(cursor, 0);
  const span = cursor.spanSince(start);
  cursor.accept(";");
  // What follows `with` is the verdict that the author expects of each model.
  if (cursor.text() !== "with") cursor.expectEnd();
  return { locations, filter, quantifier, proposition, span };
}

function parseQuantifier(cursor: Cursor): Final["quantifier"] {
  if (acceptKeyword(cursor, "forall")) return "forall";
  if (acceptKeyword(cursor, "exists") || acceptKeyword(cursor, "final")) return "exists";
  if (cursor.accept("~") || acceptKeyword(cursor, "not")) {
    if (!acceptKeyword(cursor, "exists")) throw cursor.expected("`exists`");
    return "~exists";
  }
  if (/^(observed|cases)$/i.test(cursor.text())) {
    throw new Refusal(
      "unsupported",
      `\`${cursor.text()}\` conditions are not supported`,
      cursor.span,
    );
  }
  throw cursor.expected("`exists`, `~exists` or `forall`");
}
