import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import path from "node:path";
import { describe, expect, test } from "vitest";
import { createService } from "../../server/src/service";
import { spell, textAt } from "../support/check";
import { checkC, codesOfC, withHeaders } from "./support";

describe("copies", () => {
  const publishing = (copy) => `
    long data[16], valid;
    const long source[16] = {1, [15] = 2};
    //@ thread
    void writer(void) { ${copy}; valid = 1; }
    //@ after crash: valid ==> data[0] != 0 && data[15] != 0`;
  const MODELS = ["px86", "pex86", "parmv8"];

  test.each([
    ["pmem_memcpy_persist(data, source, 128)", []],
    ["pmem_memmove_persist(data, source, 128)", []],
    ["pmem_memset_persist(data, 1, 128)", []],
    ["pmem_memcpy(data, source, 128, PMEM_F_MEM_NONTEMPORAL)", []],
    ["pmem_memcpy_nodrain(data, source, 128); pmem_drain()", []],
    ["pmem_memcpy_nodrain(data, source, 128)", ["missing-persist-fence"]],
    ["pmem_memset(data, 1, 128, PMEM_F_MEM_NODRAIN)", ["missing-persist-fence"]],
    ["pmem_memmove(data, source, 128, PMEM_F_MEM_NOFLUSH); pmem_drain()", ["missing-flush"]],
    ["memcpy(data, source, 128); pmem_deep_persist(data, 65)", []],
    ["memcpy(data, source, 128); pmem_persist(data, 64)", ["missing-flush"]],
  ])("%s", (copy, codes) => {
    for (const model of MODELS)
      expect(codesOfC(publishing(copy), { models: [model] })).toEqual(codes);
  });

  test("only pex86 tries both forms, and a copy does not make it the default", () => {
    const text = publishing("pmem_memcpy_persist(data, source, 128)");
    const { runs } = checkC(text, { models: [...MODELS, "ex86", "sc", "rc11"] });
    expect(runs.map((run) => run.executions)).toEqual([1, 2, 1, 1, 1, 1]);
    expect(checkC(text).runs[0].model).toBe("px86");
  });

  test("the streaming form need not flush the rest of a line, nor keep the words in order", () => {
    const text = `
      struct { long a, b; } pair;
      //@ thread writer: pmem_memset_persist(&pair, 1, sizeof pair);
      //@ after crash: pair.b ==> pair.a`;
    expect(codesOfC(text, { models: ["px86"] })).toEqual([]);
    expect(codesOfC(text, { models: ["pex86"] })).toEqual(["missing-persist-fence"]);
  });

  test.each([
    ["text + 3, text, 9", "abcabcdefghi"],
    ["text, text + 3, 9", "defghijkljkl"],
  ])("both forms move %s alike", (args, result) => {
    const text = `char text[] = "abcdefghijkl";
      int main(void) { pmem_memmove_persist(${args}); assert(!strcmp(text, "${result}")); }`;
    const { diagnostics, runs } = checkC(text, { models: ["pex86"] });
    expect([diagnostics, runs[0].executions]).toEqual([[], 2]);
  });

  test("a wide streaming store can tear, and needs a fence", () => {
    const text = (fence) => `
      __m128i wide; int valid;
      //@ thread writer: _mm_stream_si128(&wide, _mm_set_epi64x(2, 1)); ${fence} valid = 1;
      #define WORD(i) ((long *)&wide)[i]
      //@ after crash: valid ==> WORD(0) == 1 && WORD(1) == 2`;
    expect(codesOfC(text(""))).toEqual(["missing-persist-fence"]);
    expect(codesOfC(text("_mm_sfence();"))).toEqual([]);
  });
});

describe("a flush that misses", () => {
  const reported = (work, claim = "node.value == 1") => {
    const text = `
      struct node { long key; char pad[56]; long value; } node, *head, *shared = &node;
      int done;
      static void persist(void *start, size_t bytes) {
        for (char *at = start; at < (char *)start + bytes; at += 64) _mm_clwb(at);
        _mm_sfence();
      }
      //@ thread
      void writer(void) { struct node *n = &node; ${work}; done = 1; }
      //@ after crash: done ==> ${claim}`;
    const [{ code, message, related }] = checkC(text).diagnostics;
    expect(code).toBe("missing-flush");
    const reason = message.split(/: the flush on line \d+ /)[1];
    return reason && [reason, textAt(withHeaders(text), related[0])];
  };
  const ofPointer = (size) => [
    `has the wrong size, since \`${size}\` is the size of a pointer`,
    size,
  ];

  test.each([
    ["pmem_persist(n, sizeof(n))", ofPointer("sizeof(n)")],
    ["persist(n, sizeof n)", ofPointer("sizeof n")],
    ["pmem_persist(&node, sizeof(struct node *))", ofPointer("sizeof(struct node *)")],
    ["pmem_persist(n, 64)", ["has the wrong size, since `64` stops short of the write", "64"]],
    ["pmem_persist(&n, sizeof *n)", ["has the wrong pointer, `&n` for `n`", "&n"]],
    ["_mm_clwb(n); _mm_sfence()", ["covers only one cache line of `*n`", "_mm_clwb(n)"]],
    ["pmem_persist(&n->key, sizeof n->key)", undefined],
  ])("%s", (flush, expected) => {
    expect(reported(`n->key = 1; n->value = 1; ${flush}`)).toEqual(expected);
  });

  test("the address of a global pointer", () => {
    expect(reported("shared->value = 1; persist(&shared, 72)")[1]).toBe("&shared");
  });

  test("a pointer's target, unless that needs the flush", () => {
    const expected = ["has the wrong pointer, `head` for `&head`", "head"];
    expect(reported("head = n; persist(head, 8)", "head")).toEqual(expected);
    expect(reported("n->key = 1; head = n; persist(n, 8)", "head")).toBeUndefined();
  });
});

describe("a main that maps a file", () => {
  const program = (
    body,
    open = 'pmem_map_file("/mnt/store.dat", 4096, PMEM_FILE_CREATE, 0600, &bytes, &is_pmem)',
  ) => `
    #include <stdio.h>
    #include <unistd.h>
    struct store { long valid; char pad[56]; long data; long *scratch; long more[]; };
    int runs;
    int main(int argc, char **argv) {
      size_t bytes; int is_pmem;
      struct store *s = ${open};
      if (!s) { perror("map"); exit(1); }
      ${body}
      return pmem_unmap(s, bytes);
    }`;
  const commit = (flush) => `
    if (s->valid) assert(s->data == 42);
    s->data = 42; ${flush}
    s->valid = 1; pmem_persist(&s->valid, 8);`;
  const SAFE = commit("pmem_persist(&s->data, 8);");

  test("is its own recovery", () => {
    const [{ code, message }] = checkC(program(commit(""))).diagnostics;
    expect([code, message]).toEqual([
      "missing-flush",
      "`store.valid` can persist before `store.data`",
    ]);
    for (const model of ["px86", "pex86", "parmv8"]) {
      expect(codesOfC(`//@ crashes 2\n${program(SAFE)}`, { models: [model] })).toEqual([]);
    }
  });

  test("starts afresh but for the file", () => {
    expect(
      codesOfC(program("assert(runs++ == 0 && is_pmem && bytes == 4096 && !s->more[9]);")),
    ).toEqual([]);
    const stale =
      "if (s->scratch) *s->scratch = 1; s->scratch = malloc(8); pmem_persist(s, bytes);";
    expect(checkC(program(stale)).diagnostics[0].message).toMatch(/heap memory that was lost/);
  });

  test("is restarted once for each crash", () => {
    const counting = program("assert(s->data < 2); s->data++; pmem_persist(&s->data, 8);");
    expect(codesOfC(counting)).toEqual([]);
    expect(codesOfC(`//@ crashes 2\n${counting}`)).toEqual(["assertion"]);
  });

  test("can tell whether the file exists", () => {
    const open = `access(argv[1], F_OK) == 0
      ? pmem_map_file(argv[1], 0, 0, 0, &bytes, &is_pmem)
      : pmem_map_file(argv[1], 4096, PMEM_FILE_CREATE | PMEM_FILE_EXCL, 0600, &bytes, &is_pmem)`;
    const { diagnostics, runs } = checkC(program(`assert(bytes == 4096); ${SAFE}`, open));
    expect(diagnostics).toEqual([]);
    expect(runs[0].notes.join()).not.toMatch(/status/);
    expect(codesOfC(program(commit(""), open))).toEqual(["missing-flush"]);
  });

  test("says so where the restart gives up", () => {
    const open = 'pmem_map_file("a", 64, PMEM_FILE_CREATE | PMEM_FILE_EXCL, 0600, &bytes, 0)';
    expect(checkC(program("", open)).runs[0].notes.join()).toMatch(/can exit with status 1/);
  });

  test("is refused where it never gets to map", () => {
    const open = "argc == 3 ? pmem_map_file(argv[1], 0, 0, 0, &bytes, 0) : NULL";
    const text = program(`assert(atoi(argv[2]) == -12); ${SAFE}`, open);
    expect(codesOfC(text)).toEqual(["unsupported"]);
    expect(codesOfC(`//@ arguments: "a b" -12\n${text}`)).toEqual(["unsupported"]);
    expect(codesOfC(`//@ arguments: "a b" -12\n//@ existing file "./a b" 4096\n${text}`)).toEqual(
      [],
    );
  });

  test("can flush a large mapping whole", () => {
    const open = 'pmem_map_file("big", 64 << 20, PMEM_FILE_CREATE, 0600, &bytes, 0)';
    const body = (size) => `
      if (s->valid) assert(s->more[3000] == 1);
      s->more[3000] = 1; pmem_persist(s, ${size}); s->valid = 1; pmem_persist(s, 8);`;
    expect(codesOfC(program(body("bytes"), open))).toEqual([]);
    expect(codesOfC(program(body("24000"), open))).toEqual(["missing-flush"]);
  });

  test("leaves recovery to an annotation, which finds the file by its path", () => {
    const text = `
      long seen;
      static long *map(char *path) { return pmem_map_file(path, 64, PMEM_FILE_CREATE, 0, 0, 0); }
      //@ thread writer: char path[] = "a"; *map(path) = 7; *map("b") = 8;
      //@ recovery: seen = *map("a");
      //@ observe seen`;
    expect(spell(checkC(text).runs[0].crashOutcomes)).toEqual(["seen=0", "seen=7"]);
  });
});

describe("libpmem2", () => {
  const program = (work) => `
    #include <fcntl.h>
    #include <libpmem2.h>
    #include <unistd.h>
    int main(void) {
      struct pmem2_config *config; struct pmem2_source *source; struct pmem2_map *map;
      int fd = open("pool", O_RDWR | O_CREAT, 0600);
      assert(fd >= 0 && !ftruncate(fd, 8192));
      assert(!pmem2_config_new(&config) && !pmem2_source_from_fd(&source, fd));
      assert(pmem2_map_new(&map, config, source) == PMEM2_E_GRANULARITY_NOT_SET);
      pmem2_config_set_required_store_granularity(config, PMEM2_GRANULARITY_PAGE);
      pmem2_config_set_offset(config, 4096);
      assert(!pmem2_map_new(&map, config, source) && pmem2_map_get_size(map) == 4096);
      long *words = pmem2_map_get_address(map), one = 1;
      assert(!words[0] || words[8] == 1);
      ${work};
      pmem2_get_memset_fn(map)(words, 1, 8, 0);
      pmem2_map_delete(&map); pmem2_source_delete(&source); pmem2_config_delete(&config);
      return close(fd);
    }`;

  test.each([
    ["words[8] = 1; pmem2_get_persist_fn(map)(words + 8, 8)", []],
    ["words[8] = 1; pmem2_get_flush_fn(map)(words + 8, 8); pmem2_get_drain_fn(map)()", []],
    ["words[8] = 1; pmem2_get_flush_fn(map)(words + 8, 8)", ["missing-persist-fence"]],
    ["pmem2_get_memcpy_fn(map)(words + 8, &one, 8, 0)", []],
    ["pmem2_get_memmove_fn(map)(words + 8, &one, 8, PMEM2_F_MEM_NOFLUSH)", ["missing-flush"]],
  ])("%s", (work, codes) => {
    expect(codesOfC(program(work))).toEqual(codes);
  });

  test("a repair calls through the file's own pointer", () => {
    const work = `pmem2_persist_fn persist = pmem2_get_persist_fn(map);
      persist(words, 8);
      words[8] = 1`;
    const [{ fixes }] = checkC(program(work), { repair: true }).diagnostics;
    expect(fixes[0].title).toBe("Insert persist(&words[8], sizeof(words[8]))");
  });
});

const folder = path.join(import.meta.dirname, "..", "..", "samples", "persistency", "libpmem");
const compiles = (text) =>
  spawnSync("gcc", ["-Wall", "-Werror", "-fsyntax-only", "-xc", "-"], { input: text }).status === 0;

test.skipIf(!compiles("#include <libpmem.h>\n")).each(["undo-log", "redo-log", "list"])(
  "the repaired %s compiles against the real header",
  (name) => {
    const text = readFileSync(path.join(folder, `${name}-broken.c`), "utf8");
    const repair = createService().fix({ path: `${name}.c`, text });
    expect(repair.kind).toBe("repaired");
    expect(compiles(repair.text)).toBe(true);
  },
);
