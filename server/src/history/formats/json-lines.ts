import { didYouMean } from "../../source/suggest";
import type { HistoryBuilder } from "../builder";
import { Kind, Outcome } from "../history";
import type { Line } from "../lines";
import { integerValue, stringValue, type Value } from "../versions";
import { PlainJson } from "./plain-json";

type Entry = Record<string, unknown>;

const TYPES = ["init", "invoke", "ok", "fail", "crash"];
const KINDS = new Map<unknown, Kind>([
  ["read", Kind.Read],
  ["mcas", Kind.Mcas],
  ["swap", Kind.Swap],
  ["write", Kind.Write],
]);

const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g;

/** Fenceline's own format: a JSON object for each step. */
export class JsonLinesFormat {
  private readonly plain = new PlainJson();

  constructor(private readonly builder: HistoryBuilder) {}

  read({ text, number, isEnded }: Line): void {
    const { builder } = this;
    const trimmed = text.trim();
    if (trimmed === "") return;
    builder.moveTo(number, text.indexOf(trimmed[0]), trimmed.length);
    const plain = this.plain.parse(trimmed);
    if (plain) return this.record(plain);
    let entry: unknown;
    try {
      entry = JSON.parse(trimmed);
    } catch {
      const isCut = isUnfinished(trimmed);
      if (isCut && !isEnded) return builder.noteCut(number);
      throw builder.refusal(
        `this line ${isCut ? "ends inside its JSON object" : "is not valid JSON"}`,
      );
    }
    if (!isEntry(entry)) throw builder.refusal("each line of a history must be one JSON object");
    this.record(isRounded(entry) ? parseExactly(trimmed) : entry);
  }

  private record(entry: Entry): void {
    switch (entry.type) {
      case "invoke":
        return this.invoke(entry);
      case "ok":
        return this.succeed(entry);
      case "fail":
        return this.fail(entry);
      case "crash":
        return this.builder.crash();
      case "init":
        return this.initialise(entry);
      default:
        throw this.unknown("type", entry.type, TYPES);
    }
  }

  private initialise({ values }: Entry): void {
    const { builder } = this;
    if (!builder.isEmpty) throw builder.refusal("`init` must come once, before every operation");
    if (!isEntry(values)) throw builder.refusal("`init` needs `values`, an object of words");
    for (const [name, value] of Object.entries(values)) {
      builder.wordNamed(name, this.value(value, "values"));
    }
  }

  private invoke(entry: Entry): void {
    const { builder } = this;
    const kind = KINDS.get(entry.f);
    if (kind === undefined) throw this.unknown("f", entry.f, [...KINDS.keys()] as string[]);
    const { addrs } = entry;
    if (!Array.isArray(addrs) || addrs.length === 0) {
      throw builder.refusal("an invocation needs `addrs`, a list of one or more words");
    }
    const { length } = addrs;
    const expected = kind === Kind.Mcas ? this.list(entry.expected, "expected", length) : undefined;
    const desired = kind === Kind.Read ? undefined : this.list(entry.desired, "desired", length);
    builder.invoke(this.name(entry.process, "process"), kind, entry.f as string);
    for (let i = 0; i < length; i++) {
      builder.access(
        builder.wordNamed(this.name(addrs[i], "addrs"), 0),
        expected && this.value(expected[i], "expected"),
        desired && this.value(desired[i], "desired"),
      );
    }
  }

  private succeed(entry: Entry): void {
    const { builder } = this;
    const op = builder.respond(this.name(entry.process, "process"), Outcome.Ok);
    const kind = builder.kindOf(op);
    if (kind !== Kind.Read && kind !== Kind.Swap) return;
    const values = this.list(entry.values, "values", builder.widthOf(op), op);
    for (let i = 0; i < values.length; i++) builder.returns(op, i, this.value(values[i], "values"));
  }

  private fail({ process, at }: Entry): void {
    const { builder } = this;
    const op = builder.respond(this.name(process, "process"), Outcome.Mismatch);
    if (builder.kindOf(op) !== Kind.Mcas) {
      throw builder.refusal(`only an \`mcas\` can fail, not a \`${builder.nameOf(op)}\``, op);
    }
    if (at !== undefined && at !== null) builder.failsAt(op, this.name(at, "at"));
  }

  private list(list: unknown, field: string, length: number, op?: number): unknown[] {
    if (Array.isArray(list) && list.length === length) return list;
    const message = `\`${field}\` must be a list with a value for each word of \`addrs\` (${length})`;
    throw this.builder.refusal(message, op);
  }

  private name(name: unknown, field: string): string | number {
    return typeof name === "string" ? name : this.value(name, field);
  }

  private value(value: unknown, field: string): Value {
    if (typeof value === "number" && Number.isFinite(value)) return value;
    if (typeof value === "string") return stringValue(value);
    if (typeof value === "bigint") return integerValue(String(value));
    const problem = value === undefined ? "is missing" : "takes only numbers and strings";
    throw this.builder.refusal(`\`${field}\` ${problem}`);
  }

  private unknown(field: string, found: unknown, choices: string[]): Error {
    const hint = typeof found === "string" ? didYouMean(found, choices) : "";
    return this.builder.refusal(`\`${field}\` must be one of ${choices.join(", ")}${hint}`);
  }
}

function isEntry(value: unknown): value is Entry {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/** Whether the text opens an object and never closes it. */
function isUnfinished(text: string): boolean {
  const bare = text.replace(STRING_OR_NUMBER, "").replace(/".*/s, "");
  return bare.startsWith("{") && bare.split("{").length > bare.split("}").length;
}

/** Whether `JSON.parse` may have made two different 64-bit values one. */
function isRounded({ type, process, at, addrs, expected, desired, values }: Entry): boolean {
  const held = type === "init" && isEntry(values) ? Object.values(values) : values;
  return (
    isHuge(process) ||
    isHuge(at) ||
    hasHuge(addrs) ||
    hasHuge(expected) ||
    hasHuge(desired) ||
    hasHuge(held)
  );
}

function isHuge(value: unknown): boolean {
  return typeof value === "number" && Math.abs(value) > Number.MAX_SAFE_INTEGER;
}

function hasHuge(list: unknown): boolean {
  return Array.isArray(list) && list.some(isHuge);
}

/** Gives long integers as `bigint`, by way of strings that no string of the user's can equal. */
function parseExactly(text: string): Entry {
  const marked = text.replace(STRING_OR_NUMBER, (token) => {
    if (token.startsWith('"')) return `"s${token.slice(1)}`;
    return /^-?\d{16,}$/.test(token) ? `"n${token}"` : token;
  });
  const restore = (value: unknown, depth: number): unknown => {
    if (typeof value === "string")
      return value[0] === "n" ? BigInt(value.slice(1)) : value.slice(1);
    if (depth === 0) return value;
    if (Array.isArray(value)) return value.map((item) => restore(item, depth - 1));
    if (!isEntry(value)) return value;
    const fields = Object.entries(value);
    return Object.fromEntries(
      fields.map(([key, item]) => [key.slice(1), restore(item, depth - 1)]),
    );
  };
  return restore(JSON.parse(marked), 2) as Entry;
}
