// Checks that JSON from outside has the shape of one of our types.

/** Gives the way to the first part that does not fit, such as `.runs[0].model`, or undefined. */
export type Shape = (value: unknown) => string | undefined;

export function satisfying(test: (value: unknown) => boolean): Shape {
  return (value) => (test(value) ? undefined : "");
}

export const text = satisfying((value) => typeof value === "string");
export const flag = satisfying((value) => typeof value === "boolean");
export const count = satisfying((value) => Number.isSafeInteger(value) && (value as number) >= 0);

export function oneOf(...values: readonly unknown[]): Shape {
  return satisfying((value) => values.includes(value));
}

export function optional(shape: Shape): Shape {
  return (value) => (value === undefined ? undefined : shape(value));
}

export function listOf(shape: Shape): Shape {
  return (value) => {
    if (!Array.isArray(value)) return "";
    const index = value.findIndex((item) => shape(item) !== undefined);
    return index < 0 ? undefined : `[${index}]${shape(value[index])}`;
  };
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/** Other fields are let through, since a later release may add them. */
export function record(fields: Record<string, Shape>): Shape {
  return (value) => {
    if (!isRecord(value)) return "";
    for (const [name, shape] of Object.entries(fields)) {
      const way = shape(value[name]);
      if (way !== undefined) return `.${name}${way}`;
    }
    return undefined;
  };
}
