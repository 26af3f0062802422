import { readFileSync } from "node:fs";
import { join } from "node:path";
import type { View } from "../report/drawing/view";
import type { Drawing } from "../report/types";

/** A drawing as a file that stands alone. */
export async function picture(
  drawing: Drawing,
  view: View,
  format: "svg" | "html",
): Promise<string> {
  if (format === "svg") return (await import("../report/drawing/svg")).drawingSvg(drawing, view);
  const { createHash } = process.getBuiltinModule("node:crypto");
  return (await import("../report/drawing/html")).drawingHtml(drawing, view, {
    script: readFileSync(join(__dirname, "webview.js"), "utf8"),
    styles: readFileSync(join(__dirname, "webview.css"), "utf8"),
    digest: (text) => createHash("sha256").update(text).digest("base64"),
  });
}
