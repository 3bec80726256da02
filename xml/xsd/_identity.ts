// Checks unique, key and keyref as elements pass, XML Schema part 1 §3.11.4 and §3.11.5.

import type { Name } from "../../dom/_names.ts";
import type { ValueContext } from "../datatypes/_primitives.ts";
import type { SimpleType } from "../datatypes/_simple_type.ts";
import { type Cursor, type Mark, quote } from "../validation/_checker.ts";
import type { ElementDeclaration, IdentityConstraint } from "./_components.ts";
import type { NameCache } from "./_name_cache.ts";
import { leadsTo, passes, type Path } from "./_selectors.ts";

/** No XML text holds this. */
const BETWEEN_FIELDS = "\uFFFE";

type Key = string | number;

/** A constraint at one element that declares it. */
interface Scope {
  readonly constraint: IdentityConstraint;
  readonly depth: number;
  readonly keys: Set<Key>;
  /** Of a keyref: the keys of its own element, if that declares what it refers to. */
  known: Set<Key> | null;
  /** Of a keyref: the references that were not known when they came. */
  readonly pending: { key: Key; shown: string; mark: Mark }[];
}

/** An open element that a selector has picked. The record is used again once it has ended. */
interface Target {
  scope: Scope;
  depth: number;
  /** The greatest depths at which its fields, or those of the targets around it, can match. */
  elementDepth: number;
  attributeDepth: number;
  /** For each field, the key of its value, null if it is nil, or undefined if no node has come. */
  readonly keys: (Key | null | undefined)[];
  readonly texts: string[];
  /** Whether an error has made its values meaningless. */
  spoiled: boolean;
}

/** The keys that an element gets from its descendants. One that two of them have is of no use. */
interface Inherited {
  readonly keys: Set<Key>;
  readonly clashes: Set<Key>;
}

/** What a node has for a field: a valid text of a type, or else why it has none. */
export type FieldValue = SimpleType | "nil" | "invalid" | "not-simple";

function title({ kind, name }: IdentityConstraint): string {
  return `${kind === "unique" ? "unique constraint" : kind} "${name.local}"`;
}

function showValues({ fields }: IdentityConstraint, texts: readonly string[]): string {
  return texts.slice(0, fields.length).map(quote).join(", ");
}

export class IdentityChecker {
  readonly #cursor: Cursor;
  readonly #names: NameCache;
  /** The names of the open elements, by depth. */
  readonly #open: Name[] = [];
  readonly #scopes: Scope[] = [];
  /** The open ones are the first `#count`. */
  readonly #targets: Target[] = [];
  #count = 0;
  readonly #inherited: (Map<IdentityConstraint, Inherited> | undefined)[] = [];

  constructor(cursor: Cursor, names: NameCache) {
    this.#names = names;
    this.#cursor = cursor;
  }

  /** Whether an open element has a constraint. If not, only one that declares some need be told of. */
  get isActive(): boolean {
    return this.#scopes.length > 0;
  }

  /** Whether a field may take the current element. */
  get wantsElement(): boolean {
    return this.#count > 0 && this.#cursor.depth <= this.#targets[this.#count - 1].elementDepth;
  }

  /** Whether a field may take an attribute of the current element. */
  get wantsAttributes(): boolean {
    return this.#count > 0 && this.#cursor.depth <= this.#targets[this.#count - 1].attributeDepth;
  }

  startElement(declaration: ElementDeclaration | null): void {
    const { depth, name } = this.#cursor;
    this.#open[depth] = declaration?.name ?? this.#names.find(name) ?? name;
    if (declaration !== null && declaration.constraints.length > 0) {
      this.#openScopes(declaration, depth);
    }
    const scopes = this.#scopes;
    for (let index = 0; index < scopes.length; index++) {
      const scope = scopes[index];
      const { selector, selectorReach } = scope.constraint;
      if (depth - scope.depth <= selectorReach && this.#selects(selector, scope.depth, null)) {
        this.#openTarget(scope, depth);
      }
    }
  }

  #openTarget(scope: Scope, depth: number): void {
    const { fields, elementReach, attributeReach } = scope.constraint;
    const outer = this.#count > 0 ? this.#targets[this.#count - 1] : null;
    const target = this.#targets[this.#count++] ??= {
      scope,
      depth,
      elementDepth: 0,
      attributeDepth: 0,
      keys: [],
      texts: [],
      spoiled: false,
    };
    target.scope = scope;
    target.depth = depth;
    target.elementDepth = Math.max(depth + elementReach, outer?.elementDepth ?? 0);
    target.attributeDepth = Math.max(depth + attributeReach, outer?.attributeDepth ?? 0);
    target.spoiled = false;
    for (let index = 0; index < fields.length; index++) target.keys[index] = undefined;
  }

  #openScopes({ constraints }: ElementDeclaration, depth: number): void {
    const scopes = constraints.map((constraint): Scope => ({
      constraint,
      depth,
      keys: new Set(),
      known: null,
      pending: [],
    }));
    for (const scope of scopes) {
      scope.known = scopes.find((other) => other.constraint === scope.constraint.refer)?.keys ??
        null;
      this.#scopes.push(scope);
    }
  }

  /** Whether a path leads from a depth to the current element, or to one of its attributes. */
  #selects(paths: readonly Path[], from: number, attribute: Name | null): boolean {
    for (let index = 0; index < paths.length; index++) {
      const path = paths[index];
      const test = path.attribute;
      if ((test === null) !== (attribute === null)) continue;
      if (test !== null && !passes(test, attribute!)) continue;
      if (leadsTo(path, this.#open, from, this.#cursor.depth)) return true;
    }
    return false;
  }

  /**
   * Offers the fields an attribute of the current element, or with null the element at its end.
   * The name must be the schema's own, if the schema has it.
   */
  offer(
    attribute: Name | null,
    value: FieldValue,
    text: string,
    context: ValueContext,
    nillable = false,
  ): void {
    for (let at = 0; at < this.#count; at++) {
      const target = this.#targets[at];
      const { constraint } = target.scope;
      for (let index = 0; index < constraint.fields.length; index++) {
        const { paths, source } = constraint.fields[index];
        if (!this.#selects(paths, target.depth, attribute)) continue;
        const fault = target.keys[index] !== undefined
          ? "matches more than one node"
          : value === "not-simple"
          ? "matches a node that has no simple type"
          : nillable && constraint.kind === "key"
          ? "matches an element that is nillable"
          : null;
        if (fault !== null && !target.spoiled) {
          this.#cursor.report(
            "invalid-field",
            `The field "${source}" of the ${title(constraint)} ${fault}`,
            { constraint: constraint.name.local, field: source },
          );
        }
        target.spoiled ||= fault !== null || value === "invalid";
        if (typeof value === "string") target.keys[index] = null;
        else if (constraint.fields.length === 1) {
          target.keys[index] = value.compactKeyOf(text, context);
        } else target.keys[index] = value.keyOf(text, context);
        target.texts[index] = text;
      }
    }
  }

  endElement(): void {
    const { depth } = this.#cursor;
    const targets = this.#targets;
    while (this.#count > 0 && targets[this.#count - 1].depth === depth) {
      this.#finish(targets[--this.#count]);
    }
    const scopes = this.#scopes;
    if (scopes[scopes.length - 1].depth === depth || depth < this.#inherited.length) {
      this.#closeScopes(depth);
    }
  }

  #finish({ scope, keys, texts, spoiled }: Target): void {
    if (spoiled) return;
    const { constraint } = scope;
    const cursor = this.#cursor;
    let key: Key = "";
    for (let index = 0; index < constraint.fields.length; index++) {
      const part = keys[index];
      if (part == null) {
        if (constraint.kind !== "key") return;
        const field = constraint.fields[index].source;
        return cursor.report(
          "missing-field",
          `Element "${cursor.name.qualified}" lacks the field "${field}" of the ${
            title(constraint)
          }`,
          { constraint: constraint.name.local, field },
        );
      }
      key = index === 0 ? part : key + BETWEEN_FIELDS + part;
    }
    if (constraint.kind === "keyref") {
      if (!scope.known?.has(key)) {
        scope.pending.push({ key, shown: showValues(constraint, texts), mark: cursor.mark() });
      }
    } else if (scope.keys.size === scope.keys.add(key).size) {
      const shown = showValues(constraint, texts);
      cursor.report(
        "duplicate-key",
        `Element "${cursor.name.qualified}" repeats the value ${shown}: the ${
          title(constraint)
        } needs a different one`,
        { constraint: constraint.name.local, value: shown },
      );
    }
  }

  #closeScopes(depth: number): void {
    const closing = this.#scopes.splice(
      this.#scopes.findLastIndex((scope) => scope.depth < depth) + 1,
    );
    const tables = new Map<IdentityConstraint, Set<Key>>();
    for (const [constraint, { keys, clashes }] of this.#inherited[depth] ?? []) {
      for (const key of clashes) keys.delete(key);
      tables.set(constraint, keys);
    }
    this.#inherited.length = Math.min(this.#inherited.length, depth);
    for (const { constraint, keys } of closing) {
      if (constraint.kind !== "keyref") {
        tables.set(constraint, pour(keys, tables.get(constraint), null));
      }
    }
    for (const { constraint, pending } of closing) {
      for (const { key, shown, mark } of pending) {
        const refer = constraint.refer!;
        if (tables.get(refer)?.has(key)) continue;
        this.#cursor.report(
          "unknown-key",
          `The ${title(constraint)} refers to ${shown}: expected a value of the ${title(refer)}`,
          { constraint: constraint.name.local, value: shown },
          mark,
        );
      }
    }
    for (const [constraint, keys] of tables) {
      if (!this.#scopes.some((scope) => scope.constraint.refer === constraint)) continue;
      const above = this.#inherited[depth - 1] ??= new Map();
      const { keys: others, clashes = new Set<Key>() } = above.get(constraint) ?? {};
      above.set(constraint, { keys: pour(keys, others, clashes), clashes });
    }
  }
}

/** Adds the smaller of two sets to the larger, and notes what both had. */
function pour(
  a: Set<Key>,
  b: Set<Key> | undefined,
  clashes: Set<Key> | null,
): Set<Key> {
  if (b === undefined) return a;
  const [smaller, larger] = a.size < b.size ? [a, b] : [b, a];
  for (const key of smaller) if (larger.size === larger.add(key).size) clashes?.add(key);
  return larger;
}
