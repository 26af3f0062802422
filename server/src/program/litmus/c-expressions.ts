import { Refusal } from "../../source/diagnostic";
import { type Span, textOf } from "../../source/source-file";
import type { CExpression } from "../../syntax/litmus/c-tree";
import type { LitmusType } from "../../syntax/litmus/test";
import { INT } from "../../syntax/litmus/types";
import type { Emitter } from "../asm/emitter";
import { entryOf } from "../asm/operands";
import {
  type Access,
  constant,
  type Operand,
  type Operation,
  type Order,
  register,
} from "../instruction";
import { BINARY_OPERATORS } from "../operators";
import { fromBigInt, type Operator } from "../value";
import type { SharedMemory } from "./memory";

interface Typed {
  value: Operand;
  type: LitmusType;
}

type Call = CExpression & { kind: "call" };
type Binary = CExpression & { kind: "binary" };

const ORDERS: Readonly<Record<string, Order>> = {
  memory_order_relaxed: "relaxed",
  memory_order_acquire: "acquire",
  memory_order_release: "release",
  memory_order_acq_rel: "acq_rel",
  memory_order_seq_cst: "seq_cst",
};

const ATOMIC =
  /^atomic_(load|store|exchange|fetch_(?:add|sub|and|or|xor)|compare_exchange_(?:strong|weak))(_explicit)?$/;

/** An access that an expression makes, as far as its text tells. */
interface Footprint {
  location: string | undefined;
  kind: "weak read" | "ordering read" | "other";
}

function footprintsOf(expression: CExpression): Footprint[] {
  const nameOf = (address?: CExpression): string | undefined =>
    address?.kind === "name" ? address.name : undefined;
  switch (expression.kind) {
    case "number":
    case "name":
      return [];
    case "binary":
      return [expression.left, expression.right].flatMap(footprintsOf);
    case "call": {
      const { name, args } = expression;
      const read = nameOf(args[1]) === "memory_order_relaxed" ? "weak read" : "ordering read";
      const kind = name.startsWith("atomic_load") ? read : "other";
      return [...args.flatMap(footprintsOf), { location: nameOf(args[0]), kind }];
    }
    default: {
      const inner = footprintsOf(expression.operand);
      if (expression.kind === "cast" || expression.operator !== "*") return inner;
      return [...inner, { location: nameOf(expression.operand), kind: "weak read" }];
    }
  }
}

/** In this dialect the operation, not the type, decides whether an access is atomic. */
export class CExpressions {
  constructor(
    private readonly m: Emitter,
    private readonly memory: SharedMemory,
    private readonly lookUp: (name: string, span: Span) => Typed,
  ) {}

  assign(target: CExpression, source: CExpression): void {
    const { m } = this;
    if (target.kind === "name") {
      const { type } = this.lookUp(target.name, target.span);
      return m.set(target.name, m.convert(this.lower(source).value, this.memory.intType(type)));
    }
    if (target.kind !== "unary" || target.operator !== "*") {
      throw new Refusal("syntax", "this cannot be assigned to", target.span);
    }
    const [address, { value }] = this.unsequenced(target.operand, source);
    m.emit({ op: "store", ...this.access(address, "plain"), value });
  }

  lower(expression: CExpression): Typed {
    const { m } = this;
    const outer = m.span;
    m.span = expression.span;
    const result = this.lowerHere(expression);
    m.span = outer;
    return result;
  }

  private lowerHere(expression: CExpression): Typed {
    switch (expression.kind) {
      case "number": {
        const bytes = expression.value < 2n ** 31n ? 4 : expression.value < 2n ** 64n ? 8 : 16;
        return { value: constant(fromBigInt(expression.value)), type: { ...INT, bytes } };
      }
      case "name":
        return this.lookUp(expression.name, expression.span);
      case "cast": {
        const { type, operand } = expression;
        return {
          value: this.m.convert(this.lower(operand).value, this.memory.intType(type)),
          type,
        };
      }
      case "unary":
        return this.unary(expression.operator, expression.operand);
      case "binary":
        return ["&&", "||"].includes(expression.operator)
          ? this.logical(expression)
          : this.binary(expression);
      case "call":
        return this.call(expression);
    }
  }

  private unary(operator: string, operand: CExpression): Typed {
    if (operator === "&") {
      if (operand.kind === "unary" && operand.operator === "*") return this.lower(operand.operand);
      throw new Refusal("unsupported", "`&` is supported only on an array's element", operand.span);
    }
    const inner = this.lower(operand);
    if (operator === "*") return this.load(inner, "plain");
    const type = promoted(inner.type, INT);
    const [name, right] = ({ "-": ["mul", -1], "~": ["xor", -1] } as const)[operator] ?? ["eq", 0];
    return { value: this.m.binary(name, inner.value, right, this.memory.intType(type)), type };
  }

  private logical({ operator, left, right }: Binary): Typed {
    const { m } = this;
    const result = m.temporary();
    const test = (side: CExpression): void => {
      m.emit({ op: "move", to: result, value: m.binary("ne", this.lower(side).value, 0) });
    };
    test(left);
    m.when(m.binary("eq", register(result), operator === "&&" ? 1 : 0), () => test(right));
    return { value: register(result), type: INT };
  }

  private binary(expression: Binary): Typed {
    const { m, memory } = this;
    const operator = BINARY_OPERATORS[expression.operator];
    const [left, right] = this.unsequenced(expression.left, expression.right);
    const type = promoted(left.type, right.type);
    const scales = type.pointers > 0 && (operator === "add" || operator === "sub");
    const [a, b] = [left, right].map((side) =>
      scales && side.type.pointers === 0
        ? m.binary("mul", side.value, memory.intType(pointee(type)).bytes)
        : side.value,
    );
    const isComparison = /^(eq|ne|[lg][te])$/.test(operator);
    return {
      value: m.binary(operator, a, b, memory.intType(type)),
      type: isComparison ? INT : type,
    };
  }

  /**
   * Program order does not relate the two sides, but a thread here runs in one order. Where a side
   * has only plain or relaxed reads of other locations, running it first orders nothing more.
   */
  private unsequenced(left: CExpression, right: CExpression): [Typed, Typed] {
    const [a, b] = [footprintsOf(left), footprintsOf(right)];
    const canGoFirst = (first: Footprint[], second: Footprint[]): boolean =>
      first.every((one) =>
        second.every(
          (other) =>
            one.kind === "weak read" &&
            other.kind !== "other" &&
            one.location !== other.location &&
            [one, other].every(
              ({ location }) => location !== undefined && this.memory.has(location),
            ),
        ),
      );
    if (canGoFirst(a, b)) return [this.lower(left), this.lower(right)];
    if (canGoFirst(b, a)) {
      const second = this.lower(right);
      return [this.lower(left), second];
    }
    const message = `\`${textOf(left.span)}\` and \`${textOf(right.span)}\` access memory in no set order, which is not modelled; put them in separate statements`;
    throw new Refusal("unsupported", message, this.m.span);
  }

  private access(pointer: Typed, order: Order): Access {
    return { address: pointer.value, type: this.memory.intType(pointee(pointer.type)), order };
  }

  private produce(pointer: Typed, make: (to: number) => Operation): Typed {
    return { value: this.m.compute(make), type: pointee(pointer.type) };
  }

  private load(pointer: Typed, order: Order): Typed {
    return this.produce(pointer, (to) => ({ op: "load", to, ...this.access(pointer, order) }));
  }

  private call(call: Call): Typed {
    const { m } = this;
    const { name, args } = call;
    const none = { value: constant(0), type: INT };
    if (name === "atomic_thread_fence") {
      expectArguments(call, 1);
      m.emit({ op: "fence", kind: "c11", order: orderOf(args[0]) });
      return none;
    }
    if (name.startsWith("__atomic_add_unless{")) return this.addUnless(call);
    const [, operation, explicit] = ATOMIC.exec(name) ?? [];
    if (!operation)
      throw new Refusal("unsupported", `\`${name}\` is not modelled in litmus tests`, call.span);
    const isCas = operation.startsWith("compare");
    const [operands, orders] = isCas ? [3, 2] : [operation === "load" ? 1 : 2, 1];
    expectArguments(call, operands + (explicit ? orders : 0));
    const [order = "seq_cst", failureOrder = "seq_cst"] = args.slice(operands).map(orderOf);
    if (operation === "load") return this.load(this.lower(args[0]), order);
    const [pointer, { value }] = this.unsequenced(args[0], args[operands - 1]);
    const access = this.access(pointer, order);
    if (isCas) {
      const holder = this.lower(args[1]);
      const expected = this.load(holder, "plain").value;
      const succeeded = m.temporary();
      const weak = operation.endsWith("weak");
      const old = m.compute((to) => ({
        op: "cas",
        to,
        succeeded,
        ...access,
        expected,
        desired: value,
        failureOrder,
        weak,
      }));
      m.when(m.binary("eq", register(succeeded), 0), () =>
        m.emit({ op: "store", ...this.access(holder, "plain"), value: old }),
      );
      return { value: register(succeeded), type: INT };
    }
    if (operation === "store") {
      m.emit({ op: "store", ...access, value });
      return none;
    }
    const operator =
      operation === "exchange" ? undefined : (operation.replace("fetch_", "") as Operator);
    return this.produce(pointer, (to) => ({ op: "update", to, ...access, operator, value }));
  }

  /** herd's primitive. Its Linux annotation means nothing to a C11 model, so it is relaxed. */
  private addUnless(call: Call): Typed {
    const { m } = this;
    expectArguments(call, 3);
    const [pointer, step, limit] = call.args.map((arg) => this.lower(arg));
    const access = this.access(pointer, "relaxed");
    const expected = this.load(pointer, "relaxed").value;
    const adds = m.binary("ne", expected, limit.value, access.type);
    m.when(adds, () => {
      const desired = m.binary("add", expected, step.value, access.type);
      const succeeded = m.temporary();
      m.emit({
        op: "cas",
        to: m.temporary(),
        succeeded,
        ...access,
        expected,
        desired,
        failureOrder: "relaxed",
      });
      m.emit({ op: "assume", condition: register(succeeded) });
    });
    return { value: adds, type: INT };
  }
}

/** herd keeps addresses in any variable, so an integer may be dereferenced too. */
function pointee(type: LitmusType): LitmusType {
  return type.pointers > 0 ? { ...type, pointers: type.pointers - 1 } : INT;
}

function promoted(left: LitmusType, right: LitmusType): LitmusType {
  const pointer = [left, right].find((type) => type.pointers > 0);
  if (pointer) return pointer;
  const [a, b] = [left, right].map((type) => (type.bytes < INT.bytes ? INT : type));
  if (a.bytes !== b.bytes) return a.bytes > b.bytes ? a : b;
  return a.signed ? b : a;
}

function orderOf(expression: CExpression): Order {
  const name = expression.kind === "name" ? expression.name : "";
  const order = entryOf(ORDERS, name);
  if (order) return order;
  if (name === "memory_order_consume") {
    throw new Refusal(
      "unsupported",
      "`memory_order_consume` is not modelled in litmus tests",
      expression.span,
    );
  }
  throw new Refusal(
    "syntax",
    "expected a memory order, such as `memory_order_relaxed`",
    expression.span,
  );
}

function expectArguments({ name, args, span }: Call, count: number): void {
  if (args.length === count) return;
  throw new Refusal(
    "syntax",
    `\`${name}\` takes ${count} argument${count === 1 ? "" : "s"}, not ${args.length}`,
    span,
  );
}
