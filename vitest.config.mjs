import { defineConfig } from "vitest/config";
import { bundledText } from "./scripts/bundled-text.mjs";

/** Closes the run with the one summary line that CI reads. */
const summary = {
  onTestRunEnd(modules) {
    const states = modules.flatMap((m) => [...m.children.allTests()].map((t) => t.result().state));
    const count = (state) => states.filter((s) => s === state).length;
    console.log(`${count("passed")} passed, ${count("failed")} failed`);
  },
};

export default defineConfig({
  define: bundledText(),
  test: {
    include: ["test/**/*.test.ts"],
    exclude: ["test/editor/**", "**/node_modules/**"],
    reporters: ["default", summary],
    testTimeout: 120_000,
    isolate: false,
    // By default one core is left idle, which on a small machine is half of it.
    maxWorkers: "100%",
  },
});
