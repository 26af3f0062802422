import { expect, it } from "vitest";
import { expectRepair, fix, sidesOf } from "./support";

/** The body must flush `data` wherever it writes it. */
const file = (body) => `int data, other, commit;
//@ thread
void writer(void)
${body}
//@ after crash: commit ==> data + other == 1`;

it("adds braces to a branch and to its else", () => {
  expectRepair(
    file(`{
-	if (choose(0, 1))
+	if (choose(0, 1)) {
		data = 1; // a remark
+		clwb(&data);
-	else
+	} else {
		other = 1;
+		clwb(&other);
+	}
	sfence();
	commit = 1;
}`),
  );
});

it("puts braces on lines of their own where the file does", () => {
  expectRepair(
    file(`{
    if (other)
    {
        return;
    }
    if (!commit)
+    {
        data = 1;
+        clwb(&data);
+    }
    sfence();
    commit = 1;
}`),
  );
});

it("stays on the line where statements share one", () => {
  expectRepair(
    file(`-{ if (!other) data = 1; commit = 1; }
+{ if (!other) { data = 1; clwb(&data); sfence(); } commit = 1; }`),
  );
});

it("finds the case that ran", () => {
  expectRepair(
    file(`{
  switch (other) {
  case 1:
    other = 0;
    break;
  default:
    data = 1;
+    clwb(&data);
+    sfence();
  }
  commit = 1;
}`),
  );
});

it("writes after a macro, never in it, and before a mark", () => {
  expectRepair(`#define SET(x) x = 0; do { x = 1; } while (0)
int data;
//@ thread
void writer(void) {
-  SET(data); //@ mark done
+  SET(data); clwb(&data); sfence(); //@ mark done
}
//@ after crash: done ==> data`);
});

it.each(["\r\n", "\r"])("keeps %j as the line end", (newline) => {
  const { before, after } = sidesOf(`+#include <immintrin.h>
${file(`{
-  if (!other)
+  if (!other) {
    data = 1;
+    _mm_clwb(&data);
+    _mm_sfence();
+  }
  commit = 1;
}`)}`);
  const { text } = fix(before.replaceAll("\n", newline), { path: "test.c" });
  expect(text).toBe(after.replaceAll("\n", newline));
});
