// Jepsen's histories of registers and of keys that hold strings, as EDN and as log lines.
import type { HistoryBuilder } from "../builder";
import { Kind, NONE, Outcome } from "../history";
import type { Line } from "../lines";
import { spellValue, stringOf, stringValue, type Value } from "../versions";
import { EdnReader, isSequence, valueOfForm, type Collection, type Form } from "./edn";

const NIL = "nil";
const EMPTY = stringValue("");

const FUNCTIONS = new Map<Form | undefined, { kind: Kind; initial: Value }>([
  [":read", { kind: Kind.Read, initial: NIL }],
  [":write", { kind: Kind.Write, initial: NIL }],
  [":cas", { kind: Kind.Mcas, initial: NIL }],
  [":get", { kind: Kind.Read, initial: EMPTY }],
  [":put", { kind: Kind.Write, initial: EMPTY }],
  [":append", { kind: Kind.Append, initial: EMPTY }],
]);

const OUTCOMES = new Map<Form | undefined, Outcome>([
  [":ok", Outcome.Ok],
  [":fail", Outcome.Aborted],
  [":info", Outcome.Pending],
]);

type Step = Partial<Record<"process" | "type" | "f" | "value" | "key", Form>>;

function record(step: Step, builder: HistoryBuilder): void {
  const { process, type, f, value } = step;
  if (process === undefined) throw builder.refusal("this operation has no `:process`");
  if (typeof process === "string" && /^\d+$/.test(stringOf(process) ?? "")) {
    throw builder.refusal("`:process` must be a number, without quotes");
  }
  // The nemesis, which injects the faults.
  if (typeof process !== "number") return;
  if (type === ":invoke") return invoke(process, step, builder);

  const outcome = OUTCOMES.get(type);
  if (outcome === undefined) {
    throw builder.refusal("`:type` must be one of :invoke, :ok, :fail, :info");
  }
  const op = builder.respond(process, outcome);
  if (f !== undefined && f !== `:${builder.nameOf(op)}`) {
    throw builder.refusal(`process ${process} invoked \`:${builder.nameOf(op)}\`, not this`, op);
  }
  if (outcome !== Outcome.Ok || builder.kindOf(op) !== Kind.Read) return;
  if (value === undefined) throw builder.refusal("this response has no `:value`", op);
  builder.returns(op, 0, valueOfForm(value));
}

function invoke(process: number, { f, value, key }: Step, builder: HistoryBuilder): void {
  const unsupported = (message: string): Error => builder.refusal(message, NONE, "unsupported");
  if (typeof f !== "string") throw builder.refusal("this operation has no keyword as its `:f`");
  const known = FUNCTIONS.get(f);
  if (!known)
    throw unsupported(`\`${f}\` is not one of ${[...FUNCTIONS.keys()].map(String).join(", ")}`);
  const { kind, initial } = known;
  const word = builder.wordNamed(
    key === undefined ? "register" : spellValue(valueOfForm(key)),
    initial,
  );
  if (builder.initialValue(word) !== initial) {
    throw unsupported("one key cannot take both :read, :write or :cas and :get, :put or :append");
  }
  builder.invoke(process, kind, f.slice(1));

  if (kind === Kind.Read) {
    if (isSequence(value) && value.items.at(1) === NIL) {
      throw unsupported("a value of the form `[key value]` is not read; give the key as `:key`");
    }
    return builder.access(word, undefined, undefined);
  }
  if (value === undefined) throw builder.refusal(`\`${f}\` needs a \`:value\``);
  if (kind === Kind.Mcas) {
    if (!isSequence(value) || value.items.length !== 2) {
      throw builder.refusal("the value of `:cas` must be `[old new]`");
    }
    return builder.access(word, valueOfForm(value.items[0]), valueOfForm(value.items[1]));
  }
  const desired = valueOfForm(value);
  if (initial === EMPTY && stringOf(desired) === undefined) {
    throw unsupported(`the value of \`${f}\` must be a string`);
  }
  builder.access(word, undefined, desired);
}

/** A JSON array opens as an EDN vector does. */
const JSON_MEMBER = /^[\s{]*"(type|process)":/;

/** Maps, bare or inside a list or a vector. */
export class EdnFormat {
  private readonly reader = new EdnReader((form, open) => this.take(form, open));
  private line: Line = { text: "", number: 0, isEnded: true };

  constructor(private readonly builder: HistoryBuilder) {}

  read(line: Line): void {
    this.line = line;
    if (!this.reader.isInString && JSON_MEMBER.test(line.text)) {
      this.builder.moveTo(line.number, 0, line.text.length);
      throw this.builder.refusal("this is a JSON array; write it as JSON Lines, an object a line");
    }
    this.reader.read(line.text, line.number);
  }

  end(): void {
    const { builder, reader, line } = this;
    const map = reader.open.find((open) => !isSequence(open));
    if (map && !line.isEnded && !this.hasSwallowed(map)) return builder.noteCut(map.line);
    if (map || reader.isInString) {
      if (map) builder.moveTo(map.line, map.column, map.length);
      throw builder.refusal(
        map ? "this map is never closed" : "a string after this is never closed",
      );
    }
    if (reader.open.length > 0) builder.notes.push("the list of operations is never closed");
  }

  /** Whether a map that lacks its `}` or a quote has taken in the operations after it. */
  private hasSwallowed(map: Collection): boolean {
    if (map.line === this.line.number) return false;
    const keys = map.items.filter((_, i) => i % 2 === 0);
    const isKeyword = (key: Form): boolean => typeof key === "string" && key.startsWith(":");
    return this.reader.isInString || !keys.every(isKeyword) || /^\s*\{/.test(this.line.text);
  }

  private take(form: Form, open: readonly Collection[]): boolean {
    const { builder, line } = this;
    if (open.length > 1 || (open.length === 1 && !isSequence(open[0]))) return false;
    if (open.length === 0 && isSequence(form)) return true;
    if (typeof form === "object") builder.moveTo(form.line, form.column, form.length);
    else builder.moveTo(line.number, 0, line.text.length);
    if (typeof form !== "object" || form.opener !== "{") {
      throw builder.refusal(
        "expected an operation, a map such as `{:process 0, :type :invoke ...}`",
      );
    }
    const field = (key: string): Form | undefined =>
      form.items.find((_, i) => i % 2 === 1 && form.items[i - 1] === key);
    const [process, type, f, value, key] = [":process", ":type", ":f", ":value", ":key"].map(field);
    record({ process, type, f, value, key }, builder);
    return true;
  }
}

export const LOG_LINE = /^\s*(?:TRACE|DEBUG|INFO|WARN|ERROR|FATAL)\b/;

/** Ends where the process of an operation starts. */
const LOG_PREFIX = /jepsen\.util\s+-\s+(?=\d)|\s(?=\d+\s+:(?:invoke|ok|fail|info)\s)/;

/** `INFO jepsen.util - PROCESS :type :f VALUE`, among other messages. */
export class LogFormat {
  constructor(private readonly builder: HistoryBuilder) {}

  read({ text, number, isEnded }: Line): void {
    const { builder } = this;
    if (text.trim() === "") return;
    builder.moveTo(number, 0, text.trimEnd().length);
    const prefix = LOG_PREFIX.exec(text);
    if (!prefix && LOG_LINE.test(text)) return;

    const forms: Form[] = [];
    const reader = new EdnReader((form, open) => open.length === 0 && forms.push(form) > 0);
    // An error message may follow the value, and need not be EDN.
    const fields = /^(?:[^\t]+\t){3}[^\t]+(?=\t)/;
    if (prefix) {
      const from = prefix.index + prefix[0].length;
      const length = fields.exec(text.slice(from))?.[0].length ?? text.length;
      reader.read(text.slice(0, from + length), number, from);
    }
    const [process, type, f, value] = forms;
    const isShort = prefix
      ? forms.length < 4 || value === "n" || value === "ni"
      : "INFO".startsWith(text);
    if (isShort && !isEnded) return builder.noteCut(number);
    if (forms.length < 4) {
      throw builder.refusal("expected `INFO jepsen.util - PROCESS :type :f VALUE`");
    }
    record({ process, type, f, value }, builder);
  }
}
