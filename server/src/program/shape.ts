/** As much of a type as it takes to name a location and print its value. */
export type Shape =
  | ScalarShape
  | { kind: "array"; bytes: number; element: Shape }
  /** A struct or union. A member with no name has the name "". */
  | { kind: "record"; bytes: number; fields: FieldShape[] };

export interface FieldShape {
  name: string;
  offset: number;
  shape: Shape;
  /** Zero after a crash. */
  isTransient?: boolean;
}

export interface ScalarShape {
  kind: "scalar";
  bytes: number;
  signed: boolean;
  pointer?: boolean;
  /** A `float` or `double`, held as its bits. */
  isFloat?: boolean;
}

export interface Member {
  /** Such as `.entries[1].value`. */
  path: string;
  shape: Shape;
  /** From the member's start to the byte asked for. */
  offset: number;
  isTransient?: boolean;
}

/** The innermost member that holds the bytes `[offset, offset + bytes)`. */
export function memberAt(shape: Shape, offset: number, bytes: number): Member {
  const inside = (prefix: string, part: Shape, start: number): Member => {
    const member = memberAt(part, offset - start, bytes);
    return { ...member, path: prefix + member.path };
  };
  if (shape.kind === "array" && shape.element.bytes > 0) {
    const stride = shape.element.bytes;
    const index = Math.floor(offset / stride);
    if (offset + bytes <= (index + 1) * stride) {
      return inside(`[${index}]`, shape.element, index * stride);
    }
  } else if (shape.kind === "record") {
    const holders = shape.fields.filter(
      (field) => field.offset <= offset && offset + bytes <= field.offset + field.shape.bytes,
    );
    const field = holders.find((holder) => holder.shape.bytes === bytes) ?? holders.at(0);
    if (field) {
      const member = inside(field.name && `.${field.name}`, field.shape, field.offset);
      return field.isTransient ? { ...member, isTransient: true } : member;
    }
  }
  return { path: "", shape, offset };
}
