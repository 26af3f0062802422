// Each format that we read, saved in each way that people save files, gives the same result.
import { describe, expect, test } from "vitest";
import { DEKKER, litmus, project, UNFENCED } from "./support";

const utf16 = (text) => Buffer.from(`\ufeff${text}`, "utf16le");

/** `REMARK` stands where a format allows free text. */
const withRemark = (bytes) => (text) =>
  Buffer.from(text.replaceAll("REMARK", String.fromCharCode(...bytes)), "latin1");

const SAVINGS = {
  plain: (text) => text,
  "byte-order mark": (text) => `\ufeff${text}`,
  "UTF-16 LE": utf16,
  "UTF-16 BE": (text) => utf16(text).swap16(),
  CRLF: (text) => text.replaceAll("\n", "\r\n"),
  CR: (text) => text.replaceAll("\n", "\r"),
  "Latin-1": withRemark([0x64, 0xe9, 0x6a, 0xe0]),
  // The last byte is that of a backslash.
  "Shift-JIS": withRemark([0x82, 0xcc, 0x95, 0x5c]),
  emoji: (text) => text.replaceAll("REMARK", "👩‍🎨"),
  tabs: (text) => text.replace(/".*?"| /g, (part) => (part === " " ? "\t" : part)),
  "no final newline": (text) => text.trimEnd(),
};

/** Each is `[path, content]`. The first is plain. */
function formsOf(name, text) {
  const capitals = name.replace(/\.\w+$/, (extension) => extension.toUpperCase());
  return [
    ...Object.entries(SAVINGS).map(([saving, save]) => [`${saving}/${name}`, save(text)]),
    [`capitals/${capitals}`, text],
    [`déjà vu (2)/${name}`, text],
  ];
}

/** Without what names the file or counts its characters. */
function resultOf({ runs, diagnostics }) {
  return {
    runs: runs.map(({ executions, outcomes, crashOutcomes, observation, claims }) => ({
      ...{ executions, outcomes, crashOutcomes, observation },
      claims: claims.map(({ line, holds }) => [line, holds]),
    })),
    findings: diagnostics.map(({ code, range, fixes }) => [code, range.start.line, fixes.length]),
  };
}

function expectAlike(forms, reports, codes) {
  const [plain] = reports;
  expect(plain.runs.length).toBeGreaterThan(0);
  expect(plain.diagnostics.map(({ code }) => code)).toEqual(codes);
  expect(forms.map(([path], i) => [path, resultOf(reports[i])])).toEqual(
    forms.map(([path]) => [path, resultOf(plain)]),
  );
}

const C = `#include <stdatomic.h>
#define SET(flag) \\
  atomic_store_explicit(&flag, 1, memory_order_relaxed)
atomic_int ready; // REMARK
int note;
//@ thread a: note = 1; SET(ready);
/*@ thread b: int saw = ready ? note : 1;
    always: b.saw == 1 */
`;

const CPP = `#include <atomic>
#include <thread>
template <class T> struct Box { // REMARK
  T note{};
  std::atomic<bool> ready;
};
Box<int> box;
int main() {
  std::jthread writer([] {
    box.note = sizeof "REMARK.";
    box.ready.store(true, std::memory_order_relaxed);
  });
  if (box.ready) box.note = 0;
}
`;

const GNU = `.data
note: .quad 0 # REMARK
flag: .quad 0
.text
#@ thread
save:
  movq $7, note(%rip)
  movq $1, flag(%rip)
  ret
#@ after crash: flag ==> note == 7
`;

const NASM = `section .data
note: dq 0 ; REMARK
flag: dq 0
section .text
;@ thread
save:
  mov qword [rel note], 7
  mov qword [rel flag], 1
  ret
;@ after crash: flag ==> note == 7
`;

const JSON_LINES = `{"type": "init", "values": {"a": 1}}
{"type": "invoke", "process": 0, "f": "read", "addrs": ["a"]}
{"type": "ok", "process": 0, "values": [2]}
`;

const EDN = `; REMARK
{:process 0, :type :invoke, :f :read, :value nil}
{:process 0, :type :ok, :f :read, :value 2}
`;

const LOG = `INFO  jepsen.util - 0 :invoke :read nil
INFO  jepsen.core - REMARK
INFO  jepsen.util - 0 :ok :read 2
`;

test.each([
  ["check", "a.fence", `// REMARK\n${UNFENCED}`, ["missing-persist-fence"]],
  ["check", "a.c", C, ["data-race", "forbidden-outcome"]],
  ["check", "a.cpp", CPP, ["data-race"]],
  ["check", "a.s", GNU, ["missing-flush"]],
  [
    "check",
    "a.S",
    `#define SEVEN 7 // REMARK\n${GNU.replace("$7", "$(SEVEN)")}`,
    ["missing-flush"],
  ],
  ["check", "a.asm", NASM, ["missing-flush"]],
  ["check", "a.litmus", litmus("SB").replace("{ }", "(* REMARK *)\n{ }"), []],
  ["history", "a.jsonl", JSON_LINES, ["not-linearizable"]],
  ["history", "a.edn", EDN, ["not-linearizable"]],
  ["history", "a.log", LOG, ["not-linearizable"]],
])("%s %s", (command, name, text, codes) => {
  const forms = formsOf(name, text);
  const { files } = project(Object.fromEntries(forms)).json(
    command,
    ...forms.map(([path]) => path),
  );
  expectAlike(forms, files, codes);
});

describe("a file that another leads to:", () => {
  const FAILING = "int x;\n//@ thread t: x = N;\n//@ always: x != 3\n";
  const SETTINGS = '{\n  // REMARK\n  "defines": { "N": 3 }\n}\n';
  const COMMANDS = `[
  { "directory": ".", "file": "a.c", "command": "cc -DN=3 a.c", "output": "REMARK.o" }
]
`;

  test.each([
    ["a.h", "// REMARK\n#define N \\\n  3\n", (name) => `#include "${name}"\n${FAILING}`],
    [
      "my model.cat",
      '"Mine"\n(* REMARK *)\nacyclic po | rf | co | fr\n',
      (name) => `${DEKKER.replace("tso", name)}//@ always: a.saw == 1\n`,
    ],
    ["fenceline.json", SETTINGS, () => FAILING],
    ["compile_commands.json", COMMANDS, () => FAILING],
  ])("%s", (name, text, programFor) => {
    // Settings are found by their exact names.
    const forms = formsOf(name, text).filter(([path]) => !path.endsWith(".JSON"));
    const programs = forms.map(([path]) => {
      const [folder, saved] = path.split("/");
      return [`${folder}/a.c`, programFor(saved)];
    });
    const { json } = project(Object.fromEntries([...forms, ...programs]));
    const { files } = json("check", ...programs.map(([path]) => path));
    expectAlike(forms, files, ["impossible-invariant"]);
  });
});

test("a header or model that is there but cannot be read is not taken to be absent", () => {
  const { json } = project({
    "include/config.h": Buffer.from([0xff, 0xfe, 0, 0]),
    "include/folder/a.h": "",
    "tso.cat": "acyclic po\0\n",
    "a.c": "#include <config.h>\nint main(void) {}\n",
    "b.c": "//@ model tso.cat\nint main(void) {}\n",
    "c.c": "#include <folder>\nint main(void) {}\n",
  });
  const { files } = json("check", "-Iinclude", "a.c", "b.c", "c.c");
  expect(files.map(({ diagnostics }) => diagnostics.map(({ message }) => message))).toEqual([
    [expect.stringMatching(/^cannot read `.*config.h`: it is in UTF-32/)],
    [expect.stringMatching(/^cannot read `tso.cat`: it is a binary file/)],
    [],
  ]);
});

test("the report of a shard", () => {
  const shard = project({ "a.fence": DEKKER }).json("check", "--shard", "1/1", "a.fence");
  const forms = formsOf("1.json", `${JSON.stringify({ ...shard, note: "REMARK." })}\n`);
  const { json } = project(Object.fromEntries(forms));
  const reports = forms.map(([path]) => json("merge", path).files[0]);
  expectAlike(forms, reports, ["forbidden-outcome"]);
});

test("a list of files", () => {
  const forms = formsOf("@all", "# REMARK\na.fence\n");
  const programs = forms.map(([path]) => [path.replace("@all", "a.fence"), DEKKER]);
  const { json } = project(Object.fromEntries([...forms, ...programs]));
  expectAlike(forms, json("check", ...forms.map(([path]) => path)).files, ["forbidden-outcome"]);
});

test("a range after emoji is in UTF-16 units, in every format", () => {
  const texts = {
    "a.fence": "int x;\n/* 😀 */ int y = nowhere;\n//@ thread t: x = y;\n",
    "b.fence": 'int x;\n//@ thread t: x = sizeof "😀" + nowhere;\n',
    "b.cpp": 'int main() { auto s = u8"😀"; return nowhere; }\n',
    "c.S": "#@ thread\nt: /* 😀 */ nowhere %eax\n",
    "d.s": "#@ thread\nt: /* 😀 */ nowhere %eax\n",
    "e.litmus": litmus("SB").replace("movq $1,(a)", "(* 😀 *) nowhere"),
    "f.cat": "(* 😀 *) acyclic nowhere\n",
    "g/fenceline.json": '{ /* 😀 */ "unroll": nowhere }',
  };
  const { files } = project(texts).json("check", ...Object.keys(texts));
  const marked = files.map(({ path, diagnostics: [{ range }] }) =>
    texts[path].split("\n")[range.start.line].slice(range.start.character).slice(0, 7),
  );
  expect(marked).toEqual(Object.keys(texts).map(() => "nowhere"));
});

test("a loose or upper-case annotation counts, even where a folder's files are picked by theirs", () => {
  const loosened = (text) => text.replace(/@ (model|thread|after crash)/g, (word) => ` ${word}`);
  const shouted = (text) =>
    text.replace(/@ (model \w+|thread|after crash)/g, (w) => w.toUpperCase());
  const doubled = (text) => text.replace(/([/#;])@/g, "$1$1@");
  const pasted = (text) => text.replaceAll("@ ", "\u200b@\u00a0");
  const unflushed = UNFENCED.replace(/.*clwb.*\n/, "");
  const texts = Object.entries({ c: unflushed, "c++": unflushed, s: GNU, asm: NASM });
  const forms = [loosened, shouted, doubled, pasted].flatMap((change, i) =>
    texts.map(([extension, text]) => [`${i}.${extension}`, change(text)]),
  );
  const { files } = project(Object.fromEntries(forms)).json("check", ".");
  expect(files.map(({ diagnostics }) => diagnostics.map(({ code }) => code))).toEqual(
    forms.map(() => ["missing-flush"]),
  );
});
