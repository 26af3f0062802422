import { Refusal } from "../../source/diagnostic";
import { tooMany } from "../../source/limits";
import type { Span } from "../../source/source-file";
import type { Constant, Header, Initializer, LitmusType } from "../../syntax/litmus/test";
import { INT } from "../../syntax/litmus/types";
import { CACHE_LINE_BYTES, type Global, GLOBALS_START, type MemoryType } from "../program";
import type { ScalarShape } from "../shape";
import type { IntType, Value } from "../value";

/** A value that equals a location's address prints as its name, so no test should write one by chance. */
const FIRST_ADDRESS = GLOBALS_START + 0x1b3d_7000;
const MAX_LOCATIONS = 1000;
const MAX_ELEMENTS = 4096;

export interface SharedLocation {
  name: string;
  span: Span;
  address: number;
  /** Of one element, if it is an array. */
  type: LitmusType;
  length?: number;
}

/** The shared locations of a test. One exists as soon as anything names it. */
export class SharedMemory {
  private readonly locations = new Map<string, SharedLocation>();
  private nextAddress = FIRST_ADDRESS;

  constructor(private readonly pointerBytes: 4 | 8) {}

  intType({ bytes, signed, pointers }: LitmusType): IntType {
    return pointers > 0 ? { bytes: this.pointerBytes, signed: true } : { bytes, signed };
  }

  shapeOf(type: LitmusType): ScalarShape {
    return { kind: "scalar", ...this.intType(type), pointer: type.pointers > 0 };
  }

  has(name: string): boolean {
    return this.locations.has(name);
  }

  /** The first mention decides the type. */
  locate(name: string, span: Span, type = INT, length?: number): SharedLocation {
    let location = this.locations.get(name);
    if (location) return location;
    if (length !== undefined && (length < 1 || length > MAX_ELEMENTS)) {
      throw new Refusal("unsupported", `an array may have 1 to ${MAX_ELEMENTS} elements`, span);
    }
    if (this.locations.size >= MAX_LOCATIONS) throw tooMany("locations", MAX_LOCATIONS, span);
    location = { name, span, address: this.nextAddress, type, length };
    this.locations.set(name, location);
    const lines = Math.ceil((this.intType(type).bytes * (length ?? 1)) / CACHE_LINE_BYTES);
    this.nextAddress += lines * CACHE_LINE_BYTES;
    return location;
  }

  addressOf({ name, index = 0, span }: { name: string; index?: number; span: Span }): number {
    const { address, type, length = 1 } = this.locate(name, span);
    if (index >= length) throw new Refusal("syntax", `\`${name}\` has no element ${index}`, span);
    return address + index * this.intType(type).bytes;
  }

  /** `widest` is the size of the test's widest access: herd lets it exceed a location's type. */
  toGlobals(
    initializers: readonly Initializer[],
    valueOf: (constant: Constant) => Value,
    widest: number,
  ): Global[] {
    const writes = initializers.flatMap(({ location, values, length }) => {
      if (location.kind !== "global") return [];
      if (values.length > 0 && length !== undefined && values.length !== length) {
        throw new Refusal(
          "syntax",
          `\`${location.name}\` has ${length} elements, but ${values.length} values`,
          location.span,
        );
      }
      return values.map((value, at) => ({
        name: location.name,
        address: this.addressOf({ ...location, index: (location.index ?? 0) + at }),
        value: BigInt(valueOf(value)),
      }));
    });
    return [...this.locations.values()].map(({ name, span, address, type, length }) => {
      const element = this.shapeOf(type);
      if (length === undefined) element.bytes = Math.max(element.bytes, widest);
      const bytes = element.bytes * (length ?? 1);
      const initial = new Uint8Array(bytes);
      for (const write of writes.filter((candidate) => candidate.name === name)) {
        for (let byte = 0; byte < element.bytes; byte++) {
          initial[write.address - address + byte] = Number(
            (write.value >> BigInt(8 * byte)) & 0xffn,
          );
        }
      }
      const shape = length === undefined ? element : { kind: "array" as const, bytes, element };
      return { name, span, address, shape, initial };
    });
  }
}

/** From a header such as `MT=x:WC,y:UC`. */
export function memoryTypesOf(headers: readonly Header[]): Map<string, MemoryType> {
  const types = new Map<string, MemoryType>();
  for (const { key, value, span } of headers) {
    if (!/^(MT|MemoryType)$/i.test(key)) continue;
    for (const item of value.split(/[,;]/).filter((part) => part.trim() !== "")) {
      const match = /^\s*([\w.$]+)\s*:\s*(\w+)\s*$/.exec(item);
      if (!match)
        throw new Refusal("syntax", `expected memory types, as in \`${key}=x:WC,y:UC\``, span);
      const type = match[2].toLowerCase();
      if (type !== "wb" && type !== "wt" && type !== "wc" && type !== "uc") {
        throw new Refusal(
          "unsupported",
          `the memory type \`${match[2]}\` is not modelled; these are: WB, WT, WC, UC`,
          span,
        );
      }
      types.set(match[1], type);
    }
  }
  return types;
}
