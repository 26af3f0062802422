import path from "node:path";
import { afterAll, afterEach, beforeAll, expect } from "vitest";
import { Workbench } from "./workbench.mjs";

export const eventually = (read) => expect.poll(read);

/** Starts one editor for all the tests of a file, and keeps a picture of each failure. */
export function useEditor(options, onStart) {
  let editor;
  beforeAll(async () => {
    editor = await Workbench.start(options);
    await onStart(editor);
  });
  afterEach(async ({ task }) => {
    if (task.result?.state !== "fail") return;
    const file = path.join("node_modules", ".cache", `${task.name.replace(/\W+/g, "-")}.png`);
    await editor.page.screenshot({ path: file });
    console.log(`The editor at the failure: ${file}`);
    await editor.page.keyboard.press("Escape");
    await editor.save();
  });
  afterAll(() => editor?.stop());
}
