// Each reader, with the texts to mutate. `read` may say anything of a text, but must not throw.
import { readdirSync, readFileSync } from "node:fs";
import path from "node:path";
import { drawingDot } from "../../server/src/report/drawing/dot";
import { drawingSvg } from "../../server/src/report/drawing/svg";
import { drawingText } from "../../server/src/report/drawing/text";
import { herdLog } from "../../server/src/report/herd-log";
import { checkHistory } from "../../server/src/report/history/build";
import { jsonReport } from "../../server/src/report/json";
import { sarifLog } from "../../server/src/report/sarif";
import { asShard } from "../../server/src/report/shard";
import { BadShards, joinShardOutputs, readShardOutput } from "../../server/src/report/shard-output";
import { fileText } from "../../server/src/report/text/file";
import { NO_COLOURS } from "../../server/src/report/text/style";
import { createService } from "../../server/src/service";
import { SourceFile } from "../../server/src/source/source-file";
import { mutate, mutateJson } from "./mutate";

const root = path.join(import.meta.dirname, "..", "..");
const FOLDERS = [
  "samples",
  "bench/programs",
  "server/models",
  "test/c/programs",
  "test/cpp/programs",
  "test/fuzz/seeds",
];
const MORE_FOLDERS = process.env.FUZZ_FOLDERS?.split(path.delimiter) ?? [];

const files = new Map(
  [...FOLDERS, ...MORE_FOLDERS]
    .flatMap((folder) =>
      readdirSync(path.resolve(root, folder), { recursive: true, withFileTypes: true }),
    )
    .filter((entry) => entry.isFile())
    .map((entry) => path.join(entry.parentPath, entry.name))
    .sort()
    .map((name) => [name, readFileSync(name, "utf8")]),
);

const named = (pattern) =>
  [...files].filter(([name]) => pattern.test(name)).map(([path, text]) => ({ path, text }));

const serviceWith = (others = {}) =>
  createService({ readFile: (name) => others[name] ?? files.get(name) });

/** Writes the report in every format, as the command would. */
function print(report, text) {
  const source = new SourceFile(report.path, text);
  fileText(report, { palette: NO_COLOURS, sourceOf: () => source });
  jsonReport.file(report, true);
  sarifLog([report], { version: "1", uriOf: String });
  const drawing = report.diagnostics.find((each) => each.drawing)?.drawing;
  for (const draw of drawing ? [drawingSvg, drawingDot, drawingText] : []) {
    draw(drawing, { showAll: false }, NO_COLOURS);
  }
  return report;
}

function requirePlaced(report, text) {
  const { lineCount } = new SourceFile(report.path, text);
  for (const { range, message } of report.diagnostics) {
    const { start, end } = range;
    if (start.character >= 0 && start.line <= end.line && end.line < lineCount) continue;
    throw new Error(`"${message}" is placed at ${JSON.stringify(range)}`);
  }
  return report;
}

/** Only the start of the search: enough to run what was lowered. */
const BRIEFLY = { timeoutSeconds: 0.03, drawings: true, repair: process.env.FUZZ_REPAIR === "1" };

function check(document, options = {}, service = serviceWith()) {
  service.isAnnotated(document);
  const report = service.check(document, { ...BRIEFLY, ...options });
  herdLog(report, 0);
  return print(requirePlaced(report, document.text), document.text);
}

const annotationsOf = (text) => text.match(/^[ \t]*(?:\/\/|#)@.*/gm) ?? [];

/** Leaves the code alone, so that the annotations are always reached. */
function mutateAnnotations(random, text, donor) {
  const lines = annotationsOf(text);
  const line = lines[random(lines.length)];
  const edited = mutate(random, line, annotationsOf(donor).join("\n"));
  const isBlock = random(5) === 0;
  return text.replace(line, () => (isBlock ? `/*@${edited.replace(/^.*?@/, "")}*/` : edited));
}

function shardOf(document, index) {
  const share = () => ({ isFirst: index === 1, claim: (task) => task % 2 === index - 1 });
  const shard = { index, count: 2 };
  const report = asShard(serviceWith().check(document, { share, drawings: true }), shard, "same");
  return jsonReport.opening + jsonReport.file(report, true, shard) + jsonReport.closing(0, shard);
}

/** Both shards, as if neither had done the whole search. */
function shardSeeds() {
  return named(/samples.(commit-flag\.fence|flag-on-arm\.litmus|message-passing\.c)$/).map(
    (each) => {
      const [text, other] = [1, 2].map((i) =>
        shardOf(each, i).replace('"isWhole":true', '"isWhole":false'),
      );
      return { path: "1.json", text, other, source: each.text };
    },
  );
}

function merge({ text, other, source }) {
  try {
    const outputs = [readShardOutput("1.json", text), readShardOutput("2.json", other)];
    return joinShardOutputs(outputs).map((report) => print(report, source))[0];
  } catch (error) {
    if (!(error instanceof BadShards)) throw error;
    return { runs: [] };
  }
}

const mutateData = (random, text, donor) =>
  random(4) === 0 ? mutate(random, text, donor) : mutateJson(random, text);

const [QUESTION] = named(/flag-on-arm\.litmus$/);

const PROJECT = {
  "/p/fenceline.json": JSON.stringify({
    includeDirs: ["include"],
    defines: { N: 2, "F(x)": "(x)" },
    undefines: ["__linux__"],
    forcedIncludes: ["include/first.h"],
    sources: ["lib.c"],
    compileCommands: "build",
    ignoredFlags: ["-m32"],
    models: ["tso", "sc"],
    unroll: 3,
    timeoutSeconds: 1.5,
    symmetry: true,
    exclude: ["vendor/**", "*.{s,S}"],
    overrides: [{ files: ["**/a.?"], unroll: 4 }],
  }),
  "/p/build/compile_commands.json": JSON.stringify([
    {
      directory: "/p/build",
      file: "../a.c",
      command: "cc -DM='1 + 2' -I ../include @flags ../a.c",
    },
    {
      directory: "/p",
      file: "lib.c",
      arguments: ["cc", "-include", "first.h", "-Iinclude", "-UX"],
    },
    { directory: "C:\\p", file: "b.c", command: 'cl.exe /D"K=\\"a b\\"" /Iinclude /c b.c' },
  ]),
  "/p/build/flags": `-std=gnu11 -D'G(a)=a' -isystem "/p/include" -m32`,
  "/p/include/first.h": "int get(void);\n",
  "/p/lib.c": "int get(void) { return 1; }\n",
  "/p/a.c": "int x;\n//@ thread t: x = F(N) + M + get();\n//@ always: x == 6\n",
};

const settingsFile = (path, mutate) => ({
  seeds: () => [{ path, text: PROJECT[path] }],
  mutate,
  read: ({ text }) =>
    check(
      { path: "/p/a.c", text: PROJECT["/p/a.c"] },
      {},
      serviceWith({ ...PROJECT, [path]: text }),
    ),
});

const mutateSettings = (random, text, donor) =>
  random(2) === 0 ? mutate(random, text, donor) : mutateJson(random, text);

export const TARGETS = {
  C: { seeds: () => named(/\.(c|fence)$/), read: check },
  // Each run reads the headers of the standard library again.
  "C++": { seeds: () => named(/\.cpp$/), read: check, runs: 50 },
  annotations: {
    seeds: () => named(/\.(c|cpp|fence|s|S)$/).filter(({ text }) => annotationsOf(text).length > 0),
    mutate: mutateAnnotations,
    read: check,
  },
  assembly: { seeds: () => named(/\.(s|S|asm)$/), read: check },
  litmus: { seeds: () => named(/\.litmus$/), read: check },
  cat: {
    seeds: () => named(/\.cat$/),
    read: (model) =>
      check(QUESTION, { models: [model.path] }, serviceWith({ [model.path]: model.text })),
  },
  histories: {
    seeds: () => named(/\.(jsonl|edn|log)$/),
    read: ({ path, text }) =>
      print(requirePlaced(checkHistory(path, [text], { timeoutSeconds: 0.1 }), text), text),
  },
  "fenceline.json": settingsFile("/p/fenceline.json", mutateSettings),
  "compile_commands.json": settingsFile("/p/build/compile_commands.json", mutateSettings),
  "response files": settingsFile("/p/build/flags", mutate),
  shards: { seeds: shardSeeds, mutate: mutateData, read: merge },
};
