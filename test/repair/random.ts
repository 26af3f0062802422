// Random snippets that fail only because of the model, and every single change to one.
import fc from "fast-check";
import { applyEdits } from "../../server/src/source/edit";
import { SourceFile } from "../../server/src/source/source-file";
import { runOf, spell } from "../support/check";

const GLOBALS = ["x", "y", "z"];

const X86 = { fences: ["sfence()"], flushes: ["clwb"], strongest: ["mfence()"] };
const ARM = { fences: ["dmb_st()", "dmb_ld()"], flushes: [], strongest: ["dmb()"] };
const C11 = {
  fences: ["fence(release)", "fence(acquire)"],
  flushes: [],
  strongest: ["fence(seq_cst)"],
};
const PERSISTENT_X86 = { ...X86, changes: ["flush(&_)", "clwb(&_); sfence()"] };

/** `strongest` and `changes` are those that no other single change is stronger than. */
export const TARGETS = {
  tso: { ...X86, flushes: [] },
  pso: { ...X86, flushes: [] },
  armv8: ARM,
  riscv: C11,
  rc11: C11,
  px86: PERSISTENT_X86,
  pex86: { ...PERSISTENT_X86, streams: true },
  parmv8: {
    fences: ["dmb()", "dsb()"],
    flushes: ["dc_cvap"],
    strongest: ["dsb()"],
    changes: ["flush(&_)"],
  },
};

function statements(model) {
  const { fences, flushes, streams } = TARGETS[model];
  const global = fc.constantFrom(...GLOBALS);
  const on = (weight, ...templates) => ({
    weight,
    arbitrary: fc
      .tuple(fc.constantFrom(...templates), global)
      .map(([template, name]) => template.replace("_G", name)),
  });
  const isAtomic = TARGETS[model] === C11 || model === "armv8";
  return fc.oneof(
    ...(isAtomic
      ? [
          on(6, "store(&_G, _V, relaxed);", "store(&_G, _V, relaxed);", "store(&_G, _V, release);"),
          on(6, "_R = load(&_G, relaxed);", "_R = load(&_G, relaxed);", "_R = load(&_G, acquire);"),
        ]
      : [on(8, "_G = _V;", streams ? "ntstore(&_G, _V);" : "_G = _V;"), on(4, "_R = _G;")]),
    on(1, "_R = xchg(&_G, _V, relaxed);", "_R = cas(&_G, 0, _V, relaxed);"),
    on(1, ...fences.map((fence) => `${fence};`)),
    ...flushes.map((flush) => on(2, `${flush}(&_G);`)),
  );
}

/** One statement to a line, so that a line break is a place to insert. */
function render(model, threads) {
  const lines = [`//@ model ${model}`, `int ${GLOBALS.join(", ")};`];
  const observed = [...GLOBALS];
  let value = 0;
  threads.forEach((body, thread) => {
    const locals = [];
    const code = body.flatMap(([template, isGuarded]) => {
      const guard = isGuarded ? locals.at(-1) : undefined;
      const text = template
        .replace("_V", () => String(++value))
        .replace("_R", () => `r${locals.push(`r${locals.length}`) - 1}`);
      return guard ? [`  if (${guard}) {`, `    ${text}`, "  }"] : [`  ${text}`];
    });
    const declared = locals.map((name) => `${name} = 0`).join(", ");
    lines.push(
      "//@ thread",
      `void t${thread}(void) {${declared && ` int ${declared};`}`,
      ...code,
      "}",
    );
    observed.push(...locals.map((name) => `t${thread}.${name}`));
  });
  return { code: `${lines.join("\n")}\n`, observed };
}

/** With a claim that holds under `sc` and fails under the model; undefined if there is none. */
function withClaim(model, threads, pick) {
  const { code, observed } = render(model, threads);
  const crashes = "changes" in TARGETS[model];
  const probe = crashes
    ? `//@ after crash: ${GLOBALS.join(" + ")} >= 0`
    : `//@ observe ${observed}`;
  const [weak, strong] = [model, "sc"].map((name) => {
    const run = runOf(code + probe, { models: [name] });
    return spell(crashes ? run.crashOutcomes : run.outcomes);
  });
  const states = weak.filter((state) => !strong.includes(state));
  if (states.length === 0) return undefined;
  if (pick % 4 === 0) return `${code}//@ ${crashes ? "persists in order" : "robust"}\n`;
  const state = states[pick % states.length].replaceAll(" ", " && ").replaceAll("=", " == ");
  return code + (crashes ? `//@ after crash: !(${state})\n` : `//@ forbidden: ${state}\n`);
}

export function faultySnippets(model) {
  const step = fc.tuple(
    statements(model),
    fc.nat(5).map((n) => n === 0),
  );
  const thread = fc.array(step, { minLength: 2, maxLength: 4 });
  return fc
    .tuple(
      fc.array(thread, { minLength: "changes" in TARGETS[model] ? 1 : 2, maxLength: 3 }),
      fc.nat(1000),
    )
    .map(([threads, pick]) => withClaim(model, threads, pick))
    .filter((text) => text !== undefined);
}

const FLUSH_AND_FENCE = /(clwb|flushopt|dc_cvap)\(.*\s*(sfence|dsb)\(/;
const ORDER = /\b(relaxed|acquire|release|acq_rel)\);$/;

/** Every strongest single change, as a function that makes it to the lines of the snippet. */
export function singleChanges(model, text) {
  const { strongest, changes = [] } = TARGETS[model];
  const calls = [...strongest, ...changes.flatMap((c) => GLOBALS.map((g) => c.replace("_", g)))];
  return text.split("\n").flatMap((line, index) => {
    if (!line.startsWith("  ")) return [];
    const edits = calls.map((call) => (old) => `${old} ${call};`);
    if (ORDER.test(line)) edits.unshift((old) => old.replace(/\w+\);/, "seq_cst);"));
    return edits.map((edit) => (lines) => lines.with(index, edit(lines[index])));
  });
}

/** The repaired snippet without each of its parts in turn, and how many changes those are. */
export function partsOf(text, { edits }) {
  const file = new SourceFile("", text);
  const parts = edits.flatMap(({ range, newText }) => {
    const span = file.span(file.offset(range.start), file.offset(range.end));
    return newText.split(/(?<=\n)/).map((line) => ({ span, newText: line }));
  });
  const pairs = edits.filter(({ newText }) => FLUSH_AND_FENCE.test(newText));
  return {
    without: parts.map((_, index) => applyEdits(text, parts.toSpliced(index, 1))),
    changes: parts.length - pairs.length,
  };
}
