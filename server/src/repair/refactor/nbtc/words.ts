// Finds the marked accesses and the words that become `nbtc(T)`.
import { encloses } from "../../../source/source-file";
import type { Annotation, PointRole } from "../../../syntax/annotations/annotation";
import type { IntrinsicName } from "../../../syntax/c/intrinsics";
import { spell } from "../../../syntax/c/spell";
import type { Expression } from "../../../syntax/c/tree";
import { innermost, isScalar, type Type } from "../../../syntax/c/types";
import type { Node } from "../../../syntax/c/walk";
import { isAtomicAccess } from "../atomics";
import type { Holder } from "../holders";
import { Inapplicable } from "../refactoring";
import { Aliases, type Declared, type Place } from "./aliases";
import { nodesOf, type Code } from "./code";

export const WRAPPER = "nbtc";

/** Each kind of CAS, and its name in medley.h. */
export const CASES: Partial<Record<IntrinsicName, string>> = {
  __fenceline_cas: "nbtc_cas",
  __sync_val_compare_and_swap: "nbtc_cas",
  __sync_bool_compare_and_swap: "nbtc_try_cas",
  __atomic_compare_exchange_n: "nbtc_compare_exchange",
};

export function isCas(node: Node): boolean {
  return node.kind === "intrinsic" && node.name in CASES;
}

/** Something that leads to a word through `depth` pointers. */
export interface WordPointer {
  depth: number;
  valueType: Type;
}

export class Words {
  /** The globals and fields. Words in a heap array have none. */
  readonly cells = new Set<Holder>();
  readonly pointers = new Map<Declared, WordPointer>();
  private readonly roles = new Map<Node, PointRole[]>();
  private readonly valueTypes = new Map<Place, Type>();
  private readonly aliases: Aliases;

  constructor(private readonly code: Code) {
    const { unit, functions, operations } = code;
    this.aliases = new Aliases(functions, unit.globals);
    // An unmarked CAS is critical too, when it follows a write of its own transaction.
    for (const node of code.reach(operations.map(({ body }) => body))) {
      if (node.kind === "intrinsic" && isCas(node)) this.widen(node);
    }
    for (const mark of unit.annotations) if (mark.kind === "point") this.addMark(mark);
    for (const [declared, place] of this.aliases.declared) this.classify(declared, place.root);
  }

  has(node: Node, role: PointRole): boolean {
    return this.roles.get(node)?.includes(role) ?? false;
  }

  isLinearizingCas(node: Node): boolean {
    return isCas(node) && this.has(node, "linearization");
  }

  isWord(lvalue: Expression): boolean {
    return isScalar(lvalue.type) && this.valueTypes.has(this.aliases.placeOf(lvalue));
  }

  pointsToWord(pointer: Expression): boolean {
    return this.valueTypes.has(this.aliases.pointee(pointer));
  }

  private widen(access: Expression): void {
    const pointer = access.kind === "intrinsic" ? access.args[0] : undefined;
    const lvalue = access.kind === "read" ? access.operand : access;
    const type = pointer?.type.kind === "pointer" ? pointer.type.target : lvalue.type;
    if (type.kind !== "pointer" && (type.kind !== "integer" || type.bytes > 8)) {
      const reason = `\`${spell(pointer ?? lvalue)}\` is not a single word, and Medley needs the other half of a 16-byte CAS for its count`;
      throw new Inapplicable(reason, access.span);
    }
    this.valueTypes.set(
      pointer ? this.aliases.pointee(pointer) : this.aliases.placeOf(lvalue),
      type,
    );
  }

  private isAccess(node: Node): boolean {
    if (node.kind === "intrinsic") return isAtomicAccess(node);
    if (node.kind !== "read") return false;
    return node.operand.type.isAtomic === true || this.isWord(node.operand);
  }

  private addMark({ span, role }: Annotation & { kind: "point" }): void {
    const owner = this.code.functions.find(({ body }) => encloses(body.span, span));
    const accesses = (node: Node): boolean =>
      node.kind === "call"
        ? this.code.reach([node.callee]).some((part) => this.isAccess(part))
        : this.isAccess(node);
    const next = (owner ? nodesOf(owner.body) : [])
      .filter((node) => node.span.start >= span.end && accesses(node))
      .toSorted((a, b) => a.span.start - b.span.start)
      .at(0);
    const mark = `\`point ${role}\``;
    if (next?.kind === "call") {
      const reason = `${mark} stands before a call; put it on the load or CAS inside \`${spell(next.callee)}\``;
      throw new Inapplicable(reason, span);
    }
    if (next?.kind !== "read" && next?.kind !== "intrinsic") {
      throw new Inapplicable(`no load or CAS follows ${mark} in a function`, span);
    }
    const isLoad = next.kind === "read" || next.name === "__atomic_load_n";
    if (!isCas(next) && !(isLoad && role === "linearization")) {
      const wanted = role === "linearization" ? "a load or a CAS" : "a CAS";
      throw new Inapplicable(`${mark} must be on ${wanted}, and is on \`${spell(next)}\``, span);
    }
    this.widen(next);
    this.roles.set(next, [...(this.roles.get(next) ?? []), role]);
  }

  private classify(declared: Declared, place: Place): void {
    const pointer = this.pointerFrom(declared, place);
    if (pointer) this.pointers.set(declared, pointer);
    if ("body" in declared || !this.valueTypes.has(place)) return;
    const { name, span } = declared;
    if (pointer) throw new Inapplicable(`the word \`${name}\` points to another word`, span);
    if ("storage" in declared && declared.storage !== "static") {
      throw new Inapplicable(`\`${name}\` would be a shared word, but is no global or field`, span);
    }
    this.cells.add(declared);
  }

  private pointerFrom(declared: Declared, start: Place): WordPointer | undefined {
    let type = innermost("body" in declared ? declared.type.returns : declared.type);
    let place = start;
    for (let depth = 1; type.kind === "pointer"; depth++) {
      place = place.target;
      type = innermost(type.target);
      const valueType = this.valueTypes.get(place);
      if (valueType) return { depth, valueType };
    }
    return undefined;
  }
}
