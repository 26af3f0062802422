// Whether a declaration in one unit fits the definition in another, whose structs are its own.
import { typeName, type Field, type RecordInfo, type Type } from "../c/types";

function placeOf({ name, offset, bits }: Field): string {
  return `${name} ${offset} ${bits?.start} ${bits?.width}`;
}

class Comparison {
  /** Says more than the types' names do, where those are alike. */
  detail?: string;
  private readonly met = new Set<RecordInfo>();

  /** Types agree if code that is compiled for one works on the other. */
  agree(a: Type, b: Type): boolean {
    if (a.kind === "unknown" || b.kind === "unknown") return true;
    if (!a.isAtomic !== !b.isAtomic) return false;
    switch (a.kind) {
      case "void":
        return b.kind === "void";
      case "integer":
        return b.kind === "integer" && a.bytes === b.bytes && a.signed === b.signed;
      case "float":
        return b.kind === "float" && a.bytes === b.bytes;
      case "pointer":
        if (b.kind !== "pointer") return false;
        return (
          a.target.kind === "void" || b.target.kind === "void" || this.agree(a.target, b.target)
        );
      case "array":
        if (b.kind !== "array" || !this.agree(a.element, b.element)) return false;
        return a.length === undefined || b.length === undefined || a.length === b.length;
      case "record": {
        if (b.kind !== "record" || a.record.isUnion !== b.record.isUnion) return false;
        if (this.haveOneLayout(a.record, b.record)) return true;
        this.detail ??= `the two files lay out \`${typeName({ kind: "record", record: a.record })}\` differently`;
        return false;
      }
      case "function":
        if (b.kind !== "function" || !this.agree(a.returns, b.returns)) return false;
        if (!a.hasPrototype || !b.hasPrototype) return a.isVariadic === b.isVariadic;
        return (
          a.isVariadic === b.isVariadic &&
          a.parameters.length === b.parameters.length &&
          a.parameters.every(({ type }, index) => this.agree(type, b.parameters[index].type))
        );
    }
  }

  private haveOneLayout(a: RecordInfo, b: RecordInfo): boolean {
    const [mine, theirs] = [a.layout, b.layout];
    if (!mine || !theirs || this.met.has(a)) return true;
    this.met.add(a);
    if (mine.bytes !== theirs.bytes || mine.fields.length !== theirs.fields.length) return false;
    return mine.fields.every((field, index) => {
      const other = theirs.fields[index];
      // A header that C and C++ share may spell an atomic member as a class.
      const isAlike = field.type.kind === other.type.kind;
      return placeOf(field) === placeOf(other) && (!isAlike || this.agree(field.type, other.type));
    });
  }
}

/** What to say about `name`, if the types do not agree. */
export function mismatchOf(name: string, declared: Type, defined: Type): string | undefined {
  const comparison = new Comparison();
  if (comparison.agree(declared, defined)) return undefined;
  const [here, there] = [typeName(declared, name), typeName(defined, name)];
  if (here !== there) return `\`${here}\` does not match its definition, \`${there}\``;
  return `\`${name}\` does not match its definition: ${comparison.detail ?? "their types differ"}`;
}
