import type { Subject } from "../../checks/subject";
import { CACHE_LINE_BYTES } from "../../program/program";
import { readUnit } from "../../syntax/read-unit";
import type {
  Code,
  Flush,
  Language,
  LostAccess,
  Placed,
  Spelling,
  Strength,
  Strengthening,
} from "../language";
import { INCIDENTAL } from "../prices";
import { joinEdits } from "../text";
import {
  dialectOf,
  isInScope,
  SIZE,
  spellCalls,
  spellFlush,
  type Dialect,
  type Form,
} from "./dialect";
import { insertStatements } from "./insert";
import { Objects, type ObjectName } from "./objects";
import { Orders, spellOrders } from "./orders";
import { Outline, type Point } from "./outline";
import { routeThrough } from "./route";

/** For counting on a neighbour's being in the same cache line, where a length could cover it. */
const LEAVES_OUT_A_NEIGHBOUR = 100;
const EACH_FURTHER_LINE = 20;

function isCallableAt(form: Form, { entry }: Point): boolean {
  return isInScope(form, entry.statement.span);
}

/** C and `.fence` files. */
export class CLanguage implements Language<Point> {
  private readonly outline: Outline;
  private readonly dialect: Dialect;
  private readonly objects: Objects;
  private readonly orders: Orders;

  constructor({ program, models, loadOptions }: Subject) {
    const unit = readUnit(program.source, loadOptions).unit!;
    this.outline = new Outline(unit);
    this.dialect = dialectOf(unit, program, models);
    this.objects = new Objects(this.outline, program);
    this.orders = new Orders(this.outline);
  }

  fencesAt(point: Point): Code[] {
    return this.dialect.fences.filter((form) => isCallableAt(form, point));
  }

  route(thread: readonly Placed[]): Point[][] {
    return routeThrough(this.outline, thread);
  }

  flushesOf(access: LostAccess): Flush<Point>[] {
    return this.objects
      .namesOf(access)
      .flatMap((name, index) =>
        this.dialect.flushes
          .filter(({ text }) => (text.includes(SIZE) ? name.size !== "1" : name.isExact))
          .map((form) => flushOf(form, name, access, index)),
      );
  }

  strengtheningsOf(access: Placed): Strengthening[] {
    return this.orders.strengtheningsOf(access);
  }

  spell(
    insertions: ReadonlyMap<Point, readonly Form[]>,
    strengthenings: ReadonlyMap<object, Strength>,
  ): Spelling {
    const calls = [...insertions].map(
      ([point, forms]) => [point, spellCalls(forms.map(({ text }) => text))] as const,
    );
    const statements = new Map(calls.map(([point, texts]) => [point, texts.map((t) => `${t};`)]));
    const headers = [...insertions.values()].flat().flatMap(({ header }) => header ?? []);
    const { edits, replaced } = spellOrders(strengthenings);
    return {
      edits: joinEdits([...insertStatements(this.outline, statements, headers), ...edits]),
      inserted: calls.flatMap(([, texts]) => texts),
      replaced,
    };
  }
}

function flushOf(form: Form, name: ObjectName, access: LostAccess, rank: number): Flush<Point> {
  const { address, cacheLine } = access.location;
  const lineOf = (at: number): number =>
    cacheLine + Math.floor(at / CACHE_LINE_BYTES) - Math.floor(address / CACHE_LINE_BYTES);
  const isRanged = form.text.includes(SIZE);
  const [first, last] = isRanged ? [name.start, name.end - 1].map(lineOf) : [cacheLine, cacheLine];
  const leavesOut = access.neighbours.some((n) => n.address < name.start || n.address >= name.end);
  const surcharge =
    rank +
    (last - first) * EACH_FURTHER_LINE +
    (name.isIncidental ? INCIDENTAL : 0) +
    (isRanged && leavesOut ? LEAVES_OUT_A_NEIGHBOUR : 0);
  return {
    ...form,
    text: spellFlush(form, name.pointer, name.size),
    price: form.price + surcharge,
    lines: { first, last },
    isFixed: name.isFixed,
    isValidAt: (point) => isCallableAt(form, point) && name.isValidAt(point),
  };
}
