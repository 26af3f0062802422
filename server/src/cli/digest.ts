/** Equal for equal plain data, on any machine. */
export function digestOf(data: unknown): string {
  const { createHash } = process.getBuiltinModule("node:crypto");
  return createHash("sha256").update(JSON.stringify(data)).digest("hex");
}
