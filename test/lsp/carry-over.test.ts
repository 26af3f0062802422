import { expect, test } from "vitest";
import { UNFENCED, useServer } from "./support";

const { file, start } = useServer();

test("a new comment moves the diagnostics", async () => {
  const session = await start();
  const document = session.open(file("a.fence"), UNFENCED);
  await document.status();
  const [before] = document.diagnostics;
  expect(await document.edit(`// A remark.\n${UNFENCED}`).status()).toMatchObject({
    state: "fails",
  });
  expect(document.diagnostics).toMatchObject([
    { range: { start: { line: before.range.start.line + 1 } } },
  ]);
});
