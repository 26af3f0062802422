import { Refusal } from "../../source/diagnostic";
import { tooMany } from "../../source/limits";
import type { Span } from "../../source/source-file";
import { didYouMean } from "../../source/suggest";
import type { AssemblyFile } from "../../syntax/asm/file";
import { spelledName } from "../../syntax/asm/reader";
import type { Expression } from "../../syntax/asm/statement";
import { type Global, GLOBALS_START } from "../program";
import type { Value } from "../value";
import type { DataSection } from "./data";
import { evaluate, type Symbols } from "./evaluate";
import { isLocalLabel, Layout } from "./layout";
import { addressOfStep } from "./routine";

const TABLE_START = GLOBALS_START + 0x0f00_0000;
const SLOT_BYTES = 8;
const MAX_ALIAS_DEPTH = 100;

/** Gives each name in an assembly file its value. */
export class SymbolTable implements Symbols {
  readonly layout: Layout;
  /** The code whose address has been asked for: what a jump through a register may reach. */
  readonly addressTaken = new Map<string, Value>();
  private readonly slots: Value[] = [];
  private readonly equateValues = new Map<string, Value>();
  private readonly evaluating = new Set<string>();

  /** `pointerTo` gives the address of a function of this file or of the library, if there is one. */
  constructor(
    private readonly file: AssemblyFile,
    private readonly pointerTo: (name: string, span: Span) => Value | undefined,
  ) {
    this.layout = new Layout(file, (expression, span, here) =>
      this.evaluateAt(expression, span, here),
    );
  }

  private evaluateAt(expression: Expression, span: Span, here: number): Value {
    const valueOf = (name: string): Value => (name === "." ? here : this.valueOf(name, span));
    return evaluate(expression, { valueOf }, span);
  }

  /** Follows `.set a, b`. */
  aliased(name: string): string {
    let current = name;
    for (let depth = 0; depth < MAX_ALIAS_DEPTH; depth++) {
      const expression = this.layout.equates.get(current)?.expression;
      if (expression?.kind !== "symbol" || expression.name === ".") break;
      current = expression.name;
    }
    return current;
  }

  valueOf(name: string, span: Span): Value {
    const { code, dataLabels, equates } = this.layout;
    const known =
      dataLabels.get(name)?.address ?? this.equateValues.get(name) ?? this.addressTaken.get(name);
    if (known !== undefined) return known;
    const equate = equates.get(name);
    if (equate) {
      if (this.evaluating.has(name))
        throw new Refusal("syntax", `\`${name}\` is defined by itself`, span);
      if (this.evaluating.size >= MAX_ALIAS_DEPTH)
        throw tooMany("symbols defined one by the next", MAX_ALIAS_DEPTH, span);
      this.evaluating.add(name);
      try {
        this.equateValues.set(name, this.evaluateAt(equate.expression, equate.span, equate.here));
      } finally {
        this.evaluating.delete(name);
      }
      return this.valueOf(name, span);
    }
    if (name === "_GLOBAL_OFFSET_TABLE_" && this.file.dialect.syntax === "aarch64") return 0;
    // The stack protector's canary: any word that never changes will do.
    if (name === "__stack_chk_guard") return this.slotFor(0);
    const index = code.labels.get(name);
    const address =
      index !== undefined && isLocalLabel(name)
        ? addressOfStep(code, index)
        : this.pointerTo(name, span);
    if (address === undefined) throw this.undefinedSymbol(name, span);
    this.addressTaken.set(name, address);
    return address;
  }

  undefinedSymbol(name: string, span: Span): Refusal {
    const { dataLabels, codeLabels } = this.layout;
    const hint = didYouMean(name, [...dataLabels.keys(), ...codeLabels.keys()]);
    const code = isLocalLabel(name) ? "syntax" : "unsupported";
    return new Refusal(
      code,
      `\`${spelledName(name)}\` has no definition in this file${hint}`,
      span,
    );
  }

  private get threadSection(): DataSection | undefined {
    return [...this.layout.data.values()].find(({ section }) => section.kind === "thread");
  }

  get hasThreadLocals(): boolean {
    return this.threadSection !== undefined;
  }

  threadOffset(address: Value): Value {
    return Number(address) - (this.threadSection?.start ?? 0);
  }

  /** All the thread-local objects as one, which the thread pointer leads to. */
  threadBlock(): Global[] {
    const section = this.threadSection;
    if (!section) return [];
    const { start: address, here } = section;
    const members = section.toGlobals();
    const initial = new Uint8Array(here - address);
    for (const member of members) initial.set(member.initial, member.address - address);
    const fields = members.map(({ name, shape, address: at }) => ({
      name,
      shape,
      offset: at - address,
    }));
    const shape = { kind: "record" as const, bytes: initial.length, fields };
    const span = members.at(0)?.span ?? this.file.source.span(0, 0);
    return [{ name: "thread", span, address, shape, initial, threadLocal: true }];
  }

  slotFor(address: Value): Value {
    if (!this.slots.includes(address)) this.slots.push(address);
    return TABLE_START + SLOT_BYTES * this.slots.indexOf(address);
  }

  /** The global offset table, once all code is lowered. */
  table(): Global[] {
    if (this.slots.length === 0) return [];
    const initial = new Uint8Array(BigInt64Array.from(this.slots, BigInt).buffer);
    const shape = { kind: "record" as const, bytes: initial.length, fields: [] };
    return [
      {
        name: ".got",
        span: this.file.source.span(0, 0),
        address: TABLE_START,
        shape,
        initial,
        readOnly: true,
      },
    ];
  }
}
