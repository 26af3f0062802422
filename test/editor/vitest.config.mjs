import base from "../../vitest.config.mjs";

// One editor at a time: each takes a few hundred megabytes, and most of two cores to start.
export default {
  ...base,
  test: {
    ...base.test,
    include: ["test/editor/*.test.ts"],
    exclude: [],
    fileParallelism: false,
    testTimeout: 300_000,
    hookTimeout: 300_000,
    expect: { poll: { timeout: 90_000, interval: 100 } },
  },
};
