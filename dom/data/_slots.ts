// What is known of each path of keys, so that it is worked out once for all elements there.

import { type Name, XMLNS_NAMESPACE } from "../_names.ts";
import { define, type Fields, keysOf } from "./_keys.ts";
import type { ToDataOptions } from "./_types.ts";

/** One key at one path. At most one object at a time is being filled there. */
export class Slot {
  readonly key: string;
  readonly parent: Slot | null;
  readonly path: string;
  /** Whether plain assignment would meet a property of `Object.prototype`. */
  readonly #shadows: boolean;
  isList = false;
  /** The keys below this one that are arrays even if empty. */
  promised: readonly string[] = [];
  readonly byKey: Map<string, Slot> = new Map();
  /** The same by name id, negative for attributes. Null is a name that is left out. */
  readonly byName: Map<number, Slot | null> = new Map();
  /** The object that last got this key, and the array that is there, if it is one. */
  #owner: Fields | null = null;
  #items: unknown[] | null = null;

  constructor(key: string, parent: Slot | null) {
    this.key = key;
    this.parent = parent;
    this.path = parent === null ? "" : `${parent.path}/${key}`;
    this.#shadows = key in Object.prototype;
  }

  /** The slot of a key below this one. */
  child(key: string): Slot {
    let slot = this.byKey.get(key);
    if (slot === undefined) this.byKey.set(key, slot = new Slot(key, this));
    return slot;
  }

  /** Gives an object this key, or one more item there. */
  add(fields: Fields, value: unknown): void {
    if (this.#owner !== fields) {
      this.#owner = fields;
      this.#items = this.isList ? [value] : null;
      this.set(fields, this.#items ?? value);
    } else if (this.#items !== null) this.#items.push(value);
    else this.set(fields, this.#items = [fields[this.key], value]);
  }

  set(fields: Fields, value: unknown): void {
    if (this.#shadows) define(fields, this.key, value);
    else fields[this.key] = value;
  }
}

/** Whether a slot's path ends in some steps. An empty first step is the top. */
function matches(slot: Slot | null, steps: readonly string[], count: number): boolean {
  for (; count > 0 && slot?.key === steps[count - 1]; count--) slot = slot.parent;
  return count === 0;
}

function stepsOf(path: string): string[] {
  if (/^\/?[^\s/*[\]@]+(\/[^\s/*[\]@]+)*$/.test(path)) return path.split("/");
  const wanted = 'names or paths of elements, such as "line" or "order/line"';
  throw new TypeError(`Option "lists" takes ${wanted}, not ${JSON.stringify(path)}`);
}

/** Finds the slots of names, as the options say. */
export class SlotFinder {
  /** The slot above the root. */
  readonly top: Slot = new Slot("", null);
  readonly #attributePrefix: string;
  readonly #localNames: boolean;
  readonly #lists: ToDataOptions["lists"];
  readonly #rules: readonly string[][];

  constructor(options: ToDataOptions) {
    const { lists = false } = options;
    if (typeof lists !== "boolean" && typeof lists !== "function" && !Array.isArray(lists)) {
      throw new TypeError('Option "lists" must be an array of names, a function or a boolean');
    }
    this.#attributePrefix = keysOf(options).attributePrefix;
    this.#localNames = options.localNames ?? false;
    this.#lists = lists;
    this.#rules = Array.isArray(lists) ? lists.map(stepsOf) : [];
  }

  element(parent: Slot, name: Name): Slot {
    return parent.byName.get(name.id) ?? this.#newElement(parent, name);
  }

  attribute(parent: Slot, name: Name): Slot | null {
    let slot = parent.byName.get(-name.id);
    if (slot !== undefined) return slot;
    const dropped = this.#localNames && name.namespace === XMLNS_NAMESPACE;
    slot = dropped ? null : parent.child(this.#attributePrefix + this.#keyOf(name));
    parent.byName.set(-name.id, slot);
    return slot;
  }

  #keyOf(name: Name): string {
    return this.#localNames ? name.local : name.qualified;
  }

  #newElement(parent: Slot, name: Name): Slot {
    const slot = parent.child(this.#keyOf(name));
    const lists = this.#lists;
    parent.byName.set(name.id, slot);
    slot.isList = typeof lists === "function"
      ? lists(slot.path)
      : lists === true
      ? parent !== this.top
      : this.#rules.some((steps) => matches(slot, steps, steps.length));
    slot.promised = this.#rules
      .filter((steps) => steps.length > 1 && matches(slot, steps, steps.length - 1))
      .map((steps) => steps.at(-1)!);
    return slot;
  }
}
