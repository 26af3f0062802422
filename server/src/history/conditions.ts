/** They differ in when an operation that a crash left pending may still take effect. */
export const CONDITIONS = ["durable", "strict", "recoverable"] as const;
export type Condition = (typeof CONDITIONS)[number];
