import { expect, test } from "vitest";
import { useServer } from "../lsp/support";

const { file, start } = useServer();

/** Its count wraps at the seventh call. */
const COUNTER = `//@ model sc
int count;
//@ implements counter.add(1)
int next(void) { return fetch_add(&count, 1, relaxed) % 6; }
//@ clients 2 x 2
//@ linearizable
`;

async function opened(text) {
  const session = await start({ fencelineClient: true });
  const document = session.open(file("a.fence"), text);
  const status = await document.status();
  const raise = () => session.request("fenceline/raiseBound", { uri: document.uri });
  return { session, document, status, raise };
}

test("the bound rises in the background until something fails", async () => {
  const { document, status, raise } = await opened(COUNTER);
  expect(status.text).toMatch(/^holds for 2 x 2/);
  expect(await raise()).toBeNull();
  const last = await document.status(({ state, busy }) => state === "fails" && !busy);
  expect(last.details).toContain("it fails for 3 x 3, and holds for 3 x 2");
  expect(document.diagnostics.map(({ code }) => code)).toEqual(["not-linearizable"]);
});

test("once stopped, it shows the largest bound that passed", async () => {
  const { session, document, raise } = await opened(COUNTER.replace(" % 6", ""));
  await raise();
  await document.status(({ text }) => /trying 4 x/.test(text));
  await session.notify("fenceline/stop", { uri: document.uri });
  const last = await document.status(({ details }) =>
    details.some((d) => /not checked to the end/.test(d)),
  );
  expect(last).toMatchObject({
    state: "holds",
    text: expect.stringMatching(/^holds for 3 x 3/),
    busy: false,
  });
});

test("a file with no generated clients says so", async () => {
  const { raise } = await opened("int x;\n//@ thread a: x = 1;\n//@ always: x == 1\n");
  expect(await raise()).toBe("This file has no generated clients.");
});
