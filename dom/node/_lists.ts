import { ELEMENT } from "../_rows.ts";
import type { Attr } from "./_attr.ts";
import { existing } from "./_attributes.ts";
import { fail, namespaceArgument } from "./_checks.ts";
import { setUp, showAs } from "./_set_up.ts";
import { type ListSource, TOO_LONG } from "./_sources.ts";
import type { Element } from "./_element.ts";
import type { Node } from "./_node.ts";

class ListIterator<T extends Node> implements IterableIterator<T> {
  readonly #list: NodeList<T>;
  #index = 0;

  constructor(list: NodeList<T>) {
    this.#list = list;
  }

  next(): IteratorResult<T> {
    const node = this.#list.item(this.#index++);
    return { value: node ?? undefined, done: node === null } as IteratorResult<T>;
  }

  [Symbol.iterator](): this {
    return this;
  }
}

/** The index that a property key spells, or -1. */
function indexOf(key: string | symbol): number {
  if (typeof key !== "string") return -1;
  const index = Number(key) >>> 0;
  return `${index}` === key ? index : -1;
}

/** The lowest indexes are the most used, and a getter is quicker than a proxy. */
const INDEX_GETTERS = 16;

let ownerOf: (list: NodeList) => Node;

/** A live list of nodes: it has a `length`, takes an index, and can be iterated. */
export class NodeList<T extends Node = Node> {
  /** The node at an index. */
  readonly [index: number]: T;
  readonly #owner: Node;
  #source: ListSource;

  /** @internal */
  static readonly isSetUp: true = /* @__PURE__ */ setUp(() => {
    ownerOf = (list) => list.#owner;
    // Only keys that no list has reach the proxy, so `length` and `item` stay fast. `has` is not
    // told which list is asked; it says yes to every index so that array methods can be borrowed.
    const indexer = new Proxy({}, {
      get(target, key, list): unknown {
        const index = indexOf(key);
        return index >= 0 && #source in list
          ? (list as NodeList).item(index) ?? undefined
          : Reflect.get(target, key, list);
      },
      has: (target, key) => key in target || indexOf(key) >= 0,
      set: (target, key, value, list) => indexOf(key) < 0 && Reflect.set(target, key, value, list),
    });
    Object.setPrototypeOf(this.prototype, indexer);
    for (let index = 0; index < INDEX_GETTERS; index++) {
      Object.defineProperty(this.prototype, index, {
        get(this: NodeList): Node | undefined {
          return #source in this ? this.item(index) ?? undefined : undefined;
        },
      });
    }
    showAs(this.prototype, function (): Node[] {
      return [...this];
    });
  });

  /** @internal */
  constructor(owner: Node, source: ListSource) {
    this.#owner = owner;
    this.#source = source;
  }

  /** How many nodes the list holds now. */
  get length(): number {
    const length = this.#source.length(this.#owner);
    if (length !== TOO_LONG) return length;
    this.#source = this.#source.longer!(this.#owner);
    return this.length;
  }

  /** The node at an index, or null. */
  item(index: number): T | null {
    const node = this.#source.item(this.#owner, index >>> 0);
    if (node !== undefined) return node as T | null;
    this.#source = this.#source.longer!(this.#owner);
    return this.item(index);
  }

  /** Calls a function with each node. */
  forEach(visit: (node: T, index: number, list: this) => void, thisArg?: unknown): void {
    for (const [index, node] of this.entries()) visit.call(thisArg, node, index, this);
  }

  /** Each index with its node. */
  *entries(): IterableIterator<[number, T]> {
    let index = 0;
    for (const node of this) yield [index++, node];
  }

  /** Each index. */
  *keys(): IterableIterator<number> {
    for (let index = 0; index < this.length; index++) yield index;
  }

  /** Each node. */
  values(): IterableIterator<T> {
    return new ListIterator(this);
  }

  /** Each node. The list is live, so copy it first if the loop removes nodes. */
  [Symbol.iterator](): IterableIterator<T> {
    return new ListIterator(this);
  }
}

/** A live list of elements. */
export class HTMLCollection extends NodeList<Element> {
  /** The first element whose `id` attribute has this value, or null. */
  namedItem(id: string): Element | null {
    for (const element of this) if (id !== "" && element.getAttribute("id") === id) return element;
    return null;
  }
}

function elementOf(map: NodeList): Element {
  if (ownerOf(map).nodeType === ELEMENT) return ownerOf(map) as Element;
  fail("NoModificationAllowedError", "Cannot change the declarations of a document type");
}

/** The live list of an element's attributes, or the entities or notations of a document type. */
export class NamedNodeMap<T extends Node = Attr> extends NodeList<T> {
  /** The node with this qualified name, or null. */
  getNamedItem(name: string): T | null {
    for (const node of this) if (node.nodeName === name) return node;
    return null;
  }

  /** The node with this namespace and local name, or null. */
  getNamedItemNS(namespace: string | null, localName: string): T | null {
    const uri = namespaceArgument(namespace);
    for (const node of this) {
      if (node.localName === localName && node.namespaceURI === uri) return node;
    }
    return null;
  }

  /** Adds an attribute, and gives the one that it replaces. */
  setNamedItem(attribute: Attr): Attr | null {
    return elementOf(this).setAttributeNode(attribute);
  }

  /** The same as {@linkcode NamedNodeMap.setNamedItem}. */
  setNamedItemNS(attribute: Attr): Attr | null {
    return this.setNamedItem(attribute);
  }

  /** Removes and gives an attribute, which must exist. */
  removeNamedItem(name: string): Attr {
    const element = elementOf(this);
    return element.removeAttributeNode(existing(element.getAttributeNode(name), name));
  }

  /** Removes and gives an attribute by namespace and local name. It must exist. */
  removeNamedItemNS(namespace: string | null, localName: string): Attr {
    const element = elementOf(this);
    const attribute = element.getAttributeNodeNS(namespace, localName);
    return element.removeAttributeNode(existing(attribute, localName));
  }
}
