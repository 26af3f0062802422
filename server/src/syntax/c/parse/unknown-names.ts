import type { Refusal } from "../../../source/diagnostic";
import { didYouMean } from "../../../source/suggest";
import { SHORT_INTRINSICS } from "../intrinsics";
import { LIMITS } from "../limits";
import { headerDeclaring } from "../preprocess/headers";
import { syntaxError, unsupported } from "../problems";
import type { Scope } from "../scope";
import { siteOf, type Token } from "../token";
import { STATEMENT_KEYWORDS, STORAGE_KEYWORDS, TYPE_KEYWORDS } from "./keywords";

const UNMODELLED_BUILTIN =
  /^(__builtin_|__sync_|__atomic_|__c11_|_mm\d*_|__m\d+|__VERIFIER_|_Float\d|_Decimal\d|_BitInt$)/;

/** Decides what an undeclared name is: a slip, or something real that is not modelled. */
export class UnknownNames {
  /** The names in code that was skipped, which may have declared them, and those reported. */
  private readonly excused = new Map<string, Refusal>();
  private readonly reported = new Map<string, Refusal>();
  private prefixes?: string[];
  private suggestionsLeft = 2 * LIMITS.errors;

  constructor(
    private readonly unmodelled: ReadonlyMap<string, string> = new Map(),
    /** The included headers that were not found. */
    readonly missingHeaders: readonly string[] = [],
    private readonly otherNames: () => string[] = () => [],
  ) {}

  excuse(name: string, refusal: Refusal): void {
    if (!this.excused.has(name)) this.excused.set(name, refusal);
  }

  excuseFor(name: string): Refusal | undefined {
    return this.excused.get(name);
  }

  /** The header of ours that says it does not model `name`. */
  private headerOf(name: string): string | undefined {
    this.prefixes ??= [...this.unmodelled.keys()].filter((listed) => listed.endsWith("*"));
    const prefix = this.prefixes.find((listed) => name.startsWith(listed.slice(0, -1)));
    return this.unmodelled.get(name) ?? (prefix && this.unmodelled.get(prefix));
  }

  /** For a struct that a header which we do not have may define. */
  tagRefusal(tag: Token): Refusal | undefined {
    const isForeign = this.missingHeaders.length > 0 || this.headerOf(tag.text) !== undefined;
    if (!isForeign) return undefined;
    return unsupported(`the definition of \`struct ${tag.text}\` is not modelled`, siteOf(tag));
  }

  refusal(token: Token, what: "name" | "type", scope: Scope): Refusal {
    const name = token.text;
    const span = siteOf(token);
    const header = this.headerOf(name);
    if (header) return unsupported(`\`${name}\` of ${header} is not modelled`, span);
    if (UNMODELLED_BUILTIN.test(name) && !headerDeclaring(name)) {
      return unsupported(`\`${name}\` is not modelled`, span);
    }
    if (this.missingHeaders.length > 0) {
      const headers = this.missingHeaders.slice(0, 3).join(" or ");
      const message = `\`${name}\` is not declared, unless by ${headers}, which is not modelled`;
      return unsupported(message + this.advice(name, scope), span);
    }
    const earlier = this.reported.get(name) ?? this.excused.get(name);
    if (earlier) return earlier;
    const refusal = syntaxError(`unknown ${what} \`${name}\`${this.advice(name, scope)}`, span);
    this.reported.set(name, refusal);
    return refusal;
  }

  private advice(name: string, scope: Scope): string {
    // Each search takes time in the number of names.
    if (this.suggestionsLeft-- <= 0) return "";
    const header = headerDeclaring(name);
    if (header) return `; include <${header}>`;
    if (Object.hasOwn(SHORT_INTRINSICS, name)) return "; only `.fence` files have it predeclared";
    const keywords = [...TYPE_KEYWORDS, ...STORAGE_KEYWORDS, ...STATEMENT_KEYWORDS];
    const known = [...scope.names().reverse(), ...this.otherNames(), ...keywords].filter(
      (other) => name.startsWith("_") || !other.startsWith("__"),
    );
    // Any one letter is a single slip away from any other.
    return didYouMean(
      name,
      name.length > 1 ? known : known.filter((other) => other.toLowerCase() === name.toLowerCase()),
    );
  }

  /** Rewords the messages about names that turned out to be declared further down. */
  explainLateDeclarations(scope: Scope): void {
    for (const [name, { diagnostic }] of this.reported) {
      const span = scope.bindings.get(name)?.span;
      if (!span) continue;
      diagnostic.message = `\`${name}\` is used before it is declared`;
      diagnostic.related = [{ span, message: "declared here" }];
    }
  }
}
