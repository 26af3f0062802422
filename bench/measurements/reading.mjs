import { writeFileSync } from "node:fs";
import path from "node:path";
import { root } from "../../scripts/lib/run.mjs";
import { many } from "../../test/support/oversize.mjs";
import { inTemporaryFolder, usageOf } from "../support.mjs";

export const title = "parsing and lowering, less that of a file of 10 lines; CPU time";

/** Ten lines for each index. Every function is called by one that a thread runs, so all are lowered. */
const LANGUAGES = {
  C: {
    name: "long.c",
    head: "#include <stdatomic.h>\n#define NEXT(n) ((n) + 1)\n",
    piece: (i) => `struct cell${i} { atomic_int state; long words[2]; } cell${i};
static int step${i}(int n) {
  struct cell${i} *cell = &cell${i};
  for (int k = 0; k < 2; k++) {
    if (atomic_load(&cell->state) == n) cell->words[k] = NEXT(n);
    else n += k;
  }
  return n;
}
`,
    tail: (count) => `int main(void) {\n${many(count, (i) => `  step${i}(1);\n`)}}\n`,
  },
  "C, all in one function": {
    name: "flat.c",
    head: "#include <stdlib.h>\n#include <assert.h>\nint shared;\nint main(void) {\n  int sum = 0;\n",
    piece: (i) => `  int seen${i}[2] = {shared};
  sum += rand() % 2;
  for (int k = 0; k < 2; k++)
    sum += seen${i}[k];
  switch (sum) {
    case ${i}: shared++; break;
    default: if (shared < 0) return 1;
  }
  while (shared == ${i}) {}
  assert(sum >= 0);
`,
    tail: () => "}\n",
  },
  assembly: {
    name: "long.s",
    head: "",
    piece: (i) => `.data
cell${i}: .quad 0
.text
step${i}:
1: movq cell${i}(%rip), %rax
  leaq 1(%rax), %rdx
  lock cmpxchgq %rdx, cell${i}(%rip)
  jne 1b
  ret
`,
    tail: (count) => `main:\n${many(count, (i) => `  call step${i}\n`)}  ret\n`,
  },
};

const PARSE = `const [library, path] = process.argv.slice(1);
const text = fs.readFileSync(path, "utf8");
const { diagnostics } = require(library).createService().parse({ path, text });
if (diagnostics.length > 0) throw new Error(diagnostics[0].message);`;

function usageFor({ name, head, piece, tail }, lines) {
  return inTemporaryFolder((folder) => {
    const file = path.join(folder, name);
    writeFileSync(file, head + many(lines / 10, piece) + tail(lines / 10));
    return usageOf(["--eval", PARSE, path.join(root, "dist", "index.js"), file]);
  });
}

export function* measure() {
  for (const [language, source] of Object.entries(LANGUAGES)) {
    const [least, small, large] = [10, 10_000, 100_000].map((lines) => usageFor(source, lines));
    const [few, all] = [small, large].map(({ seconds }) => seconds - least.seconds);
    yield { label: `${language}: 10,000 lines`, value: few, unit: "s" };
    yield { label: `${language}: 100,000 lines`, value: all, unit: "s" };
    yield { label: "their peak memory", value: large.megabytes, unit: "MB" };
    yield { label: "100,000 against 10,000", value: all / few, unit: "times", atMost: 12 };
  }
}
