const SLOTS = 64;

/** Clients that each read and write one server's table, with all the polls and fences they need. */
export function largeStar(threads, operations) {
  const lines = ["//@ model rdma-tso", `int table[${SLOTS}];`, "//@ node 1: table"];
  for (let thread = 0; thread < threads; thread++) {
    const statements = [];
    for (let round = 0; statements.length < operations; round++) {
      const [from, to] = [7 * round + thread, 11 * round + thread].map((slot) => slot % SLOTS);
      statements.push(
        `get(&in${thread}, &table[${from}]);`,
        "rfence(1);",
        `put(&table[${to}], &out${thread});`,
        `put_value(&table[${from}], ${round});`,
        "poll(1);",
        "poll(1);",
        `out${thread} = in${thread} + 1;`,
        "poll(1);",
      );
    }
    lines.push(`int in${thread}, out${thread};`, `//@ thread on ${thread + 2}`);
    lines.push(`void client${thread}(void) {`, ...statements.map((text) => `  ${text}`), "}");
  }
  return `${lines.join("\n")}\n`;
}
