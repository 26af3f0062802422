import { spellFloat } from "../program/float";
import { functionAt, type Program } from "../program/program";
import { memberAt, type ScalarShape } from "../program/shape";
import { wrapBytes, type Value } from "../program/value";
import { pathIn, shapeOf, type Block, type Location, type Memory } from "./memory";

/** The outermost member that starts at the offset; in an array, an element. */
function pointerPath(block: Block, offset: number): string {
  const innermost = pathIn(block, offset, 1);
  const before = offset > 0 ? pathIn(block, offset - 1, 1) : "";
  const [steps, stepsBefore] = [innermost, before].map((path) => path.split(/(?=[.[+])/));
  if (offset === 0) return block.kind !== "heap" && steps[0] === "[0]" ? "[0]" : "";
  const firstNew = steps.findIndex((step, index) => step !== stepsBefore[index]);
  return firstNew < 0 ? innermost : steps.slice(0, firstNew + 1).join("");
}

/** Spells locations and values in the user's words. Heap blocks are numbered as they are met. */
export class Names {
  private readonly heapNumbers = new Map<Block, number>();

  constructor(
    private readonly program: Program,
    private readonly memory: Memory,
  ) {}

  block(block: Block): string {
    if (block.kind !== "heap") return block.name;
    if (!this.heapNumbers.has(block)) this.heapNumbers.set(block, this.heapNumbers.size + 1);
    return `heap${this.heapNumbers.get(block)}`;
  }

  location({ block, offset, bytes }: Location): string {
    return this.block(block) + pathIn(block, offset, bytes);
  }

  /** `isSigned` is for memory whose type is not known. */
  value(value: Value | undefined, location: Location, isSigned = true): string {
    if (value === undefined) return "uninitialised";
    const { block, offset, bytes } = location;
    const member = block.shape && memberAt(shapeOf(block, block.shape), offset, bytes).shape;
    const scalar = member?.kind === "scalar" ? member : undefined;
    if (scalar?.pointer && value === 0) return "NULL";
    if (scalar?.isFloat && scalar.bytes === bytes) return spellFloat(BigInt(value), bytes);
    const mayPoint = bytes === 8 || this.program.language === "litmus";
    const target = mayPoint ? this.pointee(value) : undefined;
    if (target !== undefined) return `&${target}`;
    return String(wrapBytes(value, bytes, scalar?.signed ?? isSigned));
  }

  /** As in an outcome: a number, or a string for a pointer, a float or beyond 2^53. */
  observed(value: Value, shape: ScalarShape): number | string {
    if (shape.isFloat) return spellFloat(BigInt(value), shape.bytes);
    const mayPoint = shape.pointer === true || this.program.language === "litmus";
    const target = mayPoint ? this.pointee(value, true) : undefined;
    if (target !== undefined) return target;
    const number = wrapBytes(value, shape.bytes, shape.signed);
    return typeof number === "number" ? number : String(number);
  }

  /** A `stable` name for a heap block is the same in every execution. */
  private pointee(value: Value, stable = false): string | undefined {
    if (typeof value !== "number") return undefined;
    const block = this.memory.blockNear(value);
    if (!block) return functionAt(this.program, value)?.name;
    const offset = value - block.address;
    if (offset > block.bytes) return undefined;
    const name =
      stable && block.kind === "heap" ? `heap(${block.owner}.${block.ordinal})` : this.block(block);
    // herd7 prints an array's own name for its start.
    return offset === 0 && this.program.language === "litmus"
      ? name
      : name + pointerPath(block, offset);
  }
}
