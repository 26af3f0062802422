import type { Subject } from "../../checks/subject";
import { constant, Tag, type FlushKind, type HardwareFence } from "../../program/instruction";
import type { Architecture } from "../../program/program";
import { textOf } from "../../source/source-file";
import { readAssembly } from "../../syntax/asm/file";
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
import { ONLY_FLUSH_USED, ORDER_PRICES, priceUnder, USED_ALREADY } from "../prices";
import { joinEdits } from "../text";
import { Flushes, type AsmCode } from "./flushes";
import { allowCvap, casedLike, insertInstructions } from "./insert";
import { isWritten, Listing, type Line, type Point } from "./listing";
import { routeThrough } from "./route";
import { mnemonicWith } from "./strengthen";

const FENCES: Record<Architecture, Record<string, HardwareFence>> = {
  x86: { sfence: "sfence", mfence: "mfence" },
  aarch64: {
    "dmb ishst": "dmb.st",
    "dmb ishld": "dmb.ld",
    "dmb ish": "dmb.sy",
    "dsb sy": "dsb.sy",
  },
  riscv: {
    "fence r,r": "fence.r.r",
    "fence w,w": "fence.w.w",
    "fence r,rw": "fence.r.rw",
    "fence rw,w": "fence.rw.w",
    "fence rw,rw": "fence.rw.rw",
  },
};

const TAG_PRICES = new Map([
  [Tag.Acquire, ORDER_PRICES.acquire],
  [Tag.Release, ORDER_PRICES.release],
  [Tag.Acquire | Tag.Release, ORDER_PRICES.acq_rel],
]);

/** An exchange whose result is dropped is a store, on which one looks for a release. */
const ACQUIRING_STORE = 10;

export class AssemblyLanguage implements Language<Point> {
  private readonly listing: Listing;
  private readonly fences: Code[];
  private readonly flushes: Flushes;
  private readonly strengthenings = new Map<Line, Strengthening[]>();

  constructor({ program, models, loadOptions }: Subject) {
    this.listing = new Listing(readAssembly(program.source, loadOptions));
    const architecture = program.architecture!;
    this.fences = Object.entries(FENCES[architecture]).flatMap(([text, kind]) => {
      const operations = [{ op: "fence", kind } as const];
      const price = priceUnder(operations, models);
      return price === undefined ? [] : [{ text, operations, price }];
    });
    const used = new Set(this.listing.lines.map(({ instruction }) => instruction.mnemonic));
    const writeBack = used.has("clflushopt") && !used.has("clwb") ? "clflushopt" : "clwb";
    const kinds: FlushKind[] = architecture === "x86" ? [writeBack, "clflush"] : ["dc.cvap"];
    const prices = new Map<FlushKind, number>();
    for (const kind of kinds) {
      const price = priceUnder([{ op: "flush", kind, address: constant(0) }], models);
      const habit = kind === "clflush" && !used.has(writeBack) ? ONLY_FLUSH_USED : USED_ALREADY;
      if (price !== undefined) prices.set(kind, price + (used.has(kind) ? habit : 0));
    }
    this.flushes = new Flushes(this.listing, program, prices);
  }

  fencesAt(): Code[] {
    return this.fences;
  }

  route(thread: readonly Placed[]): Point[][] {
    return routeThrough(this.listing, thread);
  }

  flushesOf(access: LostAccess): Flush<Point>[] {
    return this.flushes.of(access);
  }

  strengtheningsOf({ event, frames }: Placed): Strengthening[] {
    const site = event.location === undefined ? undefined : frames.at(-1);
    const line = site?.file === this.listing.file.source ? this.listing.locate(site) : undefined;
    if (!line || !isWritten(line.instruction)) return [];
    if (!this.strengthenings.has(line)) {
      const possible = [...TAG_PRICES].filter(([tags]) => mnemonicWith(line.instruction, tags));
      const [result] = line.instruction.operands;
      const isStore = result.kind === "register" && result.register.kind === "zero";
      const made = possible.map(([tags, price]) => ({
        site: line,
        strength: { tags },
        price: price + (isStore && tags & Tag.Acquire ? ACQUIRING_STORE : 0),
      }));
      this.strengthenings.set(line, made);
    }
    return this.strengthenings.get(line)!;
  }

  spell(
    insertions: ReadonlyMap<Point, readonly AsmCode[]>,
    strengthenings: ReadonlyMap<object, Strength>,
  ): Spelling {
    const added = [...insertions].map(([point, codes]) => {
      const texts = codes.flatMap((code) => code.instructionsAt?.(point) ?? [code.text]);
      return insertInstructions(this.listing, point, texts);
    });
    const changed = [...strengthenings].map(([site, { tags }]) => {
      const { instruction } = site as Line;
      const { file, start } = instruction.span;
      const newText = casedLike(instruction, mnemonicWith(instruction, tags!)!);
      return { span: file.span(start, start + instruction.mnemonic.length), newText };
    });
    changed.sort((a, b) => a.span.start - b.span.start);
    const inserted = [...insertions.values()].flat().map(({ text, title }) => title ?? text);
    const needsCvap = inserted.some((text) => text.startsWith("dc cvap"));
    return {
      edits: joinEdits([...(needsCvap ? allowCvap(this.listing) : []), ...added, ...changed]),
      inserted,
      replaced: changed.map(({ span, newText }) => ({ from: textOf(span), to: newText })),
    };
  }
}
