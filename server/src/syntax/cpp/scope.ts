// Scopes, and the lookup of names in them. Bodies are read long after their place in the text, so
// a name keeps the place of its declaration, and is not found from before it.
import type { Callable, ClassInfo, Entity, ObjectEntity } from "./entities";
import { notSupported } from "./errors";

export type ScopeKind = "namespace" | "class" | "enum" | "block" | "template";

interface Entry {
  entity: Entity;
  place: number;
}

/** Gives the entity that a lambda's body sees for an automatic one from outside it. */
export type Capture = (name: string, outer: ObjectEntity) => Entity;

function merge(a: Entity | undefined, b: Entity | undefined): Entity | undefined {
  if (a?.kind !== "functions" || b?.kind !== "functions") return a ?? b;
  return { kind: "functions", candidates: [...new Set([...a.candidates, ...b.candidates])] };
}

function captured(entity: Entity, name: string, capture: Capture): Entity {
  if (entity.kind === "pack") {
    return { kind: "pack", items: entity.items.map((item) => captured(item, name, capture)) };
  }
  return entity.kind === "object" && entity.isAutomatic ? capture(name, entity) : entity;
}

export class Scope {
  readonly entries = new Map<string, Entry>();
  /** Classes and enumerations, which a variable or function of the same name hides. */
  readonly tags = new Map<string, Entry>();
  /** By `using namespace`, and the inline and unnamed namespaces in this one. */
  readonly usings: { scope: Scope; place: number }[] = [];
  isInline?: boolean;
  owner?: ClassInfo;
  capture?: Capture;
  /** Finds the names of our C headers, for the global namespace and `std`. */
  fallback?: (name: string) => Entity | undefined;
  /** Whether it, or one around it, binds a pack; and how many unbound templates are open. */
  hasPacks: boolean;
  openTemplates: number;
  /** It is, or is inside, an instance of a template. */
  isInstance: boolean;
  /** Other translation units cannot name what it declares. */
  isInternal: boolean;

  constructor(
    readonly kind: ScopeKind,
    public parent?: Scope,
    readonly name = "",
  ) {
    this.hasPacks = parent?.hasPacks ?? false;
    this.openTemplates = parent?.openTemplates ?? 0;
    this.isInstance = kind === "template" || (parent?.isInstance ?? false);
    this.isInternal =
      !!parent && (parent.isInternal || kind === "block" || (kind === "namespace" && name === ""));
  }

  /** An instance learns which definition it has, and so what its parameters are, only later. */
  moveUnder(parent: Scope): void {
    this.parent = parent;
    this.hasPacks ||= parent.hasPacks;
    this.isInstance ||= parent.isInstance;
  }

  /** For a member defined outside its class: that class, under the template parameters open here. */
  movedInto(target: Scope): Scope {
    if (this.kind !== "template" || !this.parent) return target;
    const scope = new Scope("template", this.parent.movedInto(target));
    for (const [name, { entity }] of this.entries) scope.declare(name, entity);
    scope.openTemplates = this.openTemplates;
    return scope;
  }

  /** Whether the name is a template's parameter, or a member of an instance, such as an alias. */
  isBoundByInstance(name: string): boolean {
    return (
      this.isInstance &&
      (this.entries.has(name) || this.tags.has(name) || !!this.parent?.isBoundByInstance(name))
    );
  }

  /** The nearest scope that is not just a template's parameters. */
  get home(): Scope {
    return this.kind === "template" && this.parent ? this.parent.home : this;
  }

  get namespace(): Scope {
    return this.kind === "namespace" || !this.parent ? this : this.parent.namespace;
  }

  /** A name declared here, as it is written from outside. */
  qualify(name: string): string {
    const { home } = this;
    if (home.kind === "block") return name;
    if (home.owner) return `${home.owner.type.record.tag ?? home.name}::${name}`;
    return home.parent?.qualify(home.name ? `${home.name}::${name}` : name) ?? name;
  }

  declare(name: string, entity: Entity, place = -1): void {
    this.entries.set(name, { entity, place });
    if (entity.kind === "pack") this.hasPacks = true;
  }

  /** The overloads declared in this very scope. */
  overloads(name: string): Callable[] {
    const entity = this.entries.get(name)?.entity;
    return entity?.kind === "functions" ? entity.candidates : [];
  }

  addOverload(name: string, callable: Callable): void {
    const known = this.entries.get(name)?.entity;
    if (known?.kind === "functions") known.candidates.push(callable);
    else this.declare(name, { kind: "functions", candidates: [callable] }, callable.place);
  }

  own(name: string, place = Infinity, tagsOnly = false): Entity | undefined {
    const from = this.kind === "class" ? Infinity : place;
    const visible = (entry?: Entry) => (entry && entry.place <= from ? entry.entity : undefined);
    const entity = visible(this.entries.get(name));
    if (!entity || (tagsOnly && !/^(type|template|namespace)$/.test(entity.kind))) {
      return visible(this.tags.get(name));
    }
    if (entity.kind !== "functions") return entity;
    const candidates = entity.candidates.filter((each) => (each.place ?? -1) <= from);
    return { kind: "functions", candidates };
  }

  private inherited(name: string, tagsOnly: boolean, skipsDependent: boolean): Entity | undefined {
    const found = (this.owner?.bases ?? [])
      .filter(({ isDependent }) => !(isDependent && skipsDependent))
      .flatMap(({ info }) => info.scope.member(name, Infinity, tagsOnly) ?? []);
    if (!this.owner || found.length < 2 || found.every(({ kind }) => kind === "type")) {
      return found.at(0);
    }
    const what = `\`${name}\`, which several bases of \`${this.name}\` have,`;
    return { kind: "refused", refusal: notSupported(what, this.owner.span) };
  }

  private nominated(name: string, place: number, tagsOnly: boolean): Entity | undefined {
    let found = this.own(name, place, tagsOnly);
    if (this.usings.length === 0) return found;
    const reached = new Set<Scope>([this]);
    for (const scope of reached) {
      if (scope !== this) found = merge(found, scope.own(name, place, tagsOnly));
      for (const using of scope.usings) if (using.place <= place) reached.add(using.scope);
    }
    return found;
  }

  /** Qualified lookup. */
  member(name: string, place = Infinity, tagsOnly = false): Entity | undefined {
    this.owner?.complete?.();
    const found = this.nominated(name, place, tagsOnly) ?? this.inherited(name, tagsOnly, false);
    return merge(found, this.fallback?.(tagsOnly ? `struct ${name}` : name));
  }

  /** Unqualified lookup. With `isUse`, the lambdas on the way capture what is found. */
  lookup(name: string, place: number, isUse = false, tagsOnly = false): Entity | undefined {
    const here = this.parent
      ? (this.nominated(name, place, tagsOnly) ?? this.inherited(name, tagsOnly, true))
      : this.member(name, place, tagsOnly);
    // A using-directive in a block adds to the overloads outside it, and does not hide them.
    const isAdded = here?.kind === "functions" && !this.owner && !this.entries.has(name);
    if (here && !isAdded) return here;
    const outer = this.parent?.lookup(name, place, isUse, tagsOnly);
    const seen = outer && isUse && this.capture ? captured(outer, name, this.capture) : outer;
    return merge(here, seen) ?? this.inherited(name, tagsOnly, false);
  }

  /** For suggestions. */
  visibleNames(): string[] {
    return [...(this.parent?.visibleNames() ?? []), ...this.entries.keys(), ...this.tags.keys()];
  }
}
