import { nodeAt, ROW, TREE } from "../_handles.ts";
import { NO_NODE } from "../_rows.ts";
import {
  compileSelectors,
  firstRow,
  type SelectorOptions,
  selectRows,
} from "../selectors/_query.ts";
import { ChildNode, elementFrom, elementUpTo, nodeOrNull } from "./_child.ts";
import { Cursor, type Selection } from "./_cursor.ts";
import type { Element } from "./_element.ts";
import { HTMLCollection, NodeList } from "./_lists.ts";
import { gather, insert, replaceAll, replaceWithText } from "./_mutation.ts";
import type { Node } from "./_node.ts";
import { byClassName, byNamespace, byTagName, CHILD_ELEMENTS } from "./_selections.ts";
import { CHILDREN, fixedSource } from "./_sources.ts";

const MOST_COLLECTIONS = 16;

/** The latest collections of a node, so that a loop which asks for one anew keeps its place. */
let collections: WeakMap<Node, Map<string, HTMLCollection>> | undefined;

function collection(owner: Node, key: string, selection: Selection): HTMLCollection {
  let known = (collections ??= new WeakMap()).get(owner);
  if (known === undefined) collections.set(owner, known = new Map());
  const list = known.get(key) ?? new HTMLCollection(owner, new Cursor(owner, selection));
  known.set(key, list);
  if (known.size > MOST_COLLECTIONS) known.delete(known.keys().next().value!);
  return list;
}

/** A node that can have children. Strings given to it become text nodes. */
export abstract class ParentNode extends ChildNode {
  #childNodes: NodeList<ChildNode> | undefined;
  #children: HTMLCollection | undefined;

  /** The live list of children. */
  override get childNodes(): NodeList<ChildNode> {
    return this.#childNodes ??= new NodeList(this, CHILDREN);
  }

  /** The first child. */
  override get firstChild(): ChildNode | null {
    const tree = this[TREE];
    return nodeOrNull(tree, tree.firstChild(this[ROW]));
  }

  /** The last child. */
  override get lastChild(): ChildNode | null {
    const tree = this[TREE];
    return nodeOrNull(tree, tree.lastChild(this[ROW]));
  }

  /** The text of all descendants. Setting it replaces the children. */
  override get textContent(): string | null {
    return this[TREE].textBelow(this[ROW]);
  }
  override set textContent(text: string | null) {
    replaceWithText(this, `${text ?? ""}`);
  }

  /** The live list of the children that are elements. */
  get children(): HTMLCollection {
    return this.#children ??= new HTMLCollection(this, new Cursor(this, CHILD_ELEMENTS));
  }

  /** How many children are elements. */
  get childElementCount(): number {
    return this.children.length;
  }

  /** The first child that is an element. */
  get firstElementChild(): Element | null {
    return elementFrom(this[TREE], this[TREE].firstChild(this[ROW]));
  }

  /** The last child that is an element. */
  get lastElementChild(): Element | null {
    return elementUpTo(this[TREE], this[TREE].lastChild(this[ROW]));
  }

  /** Whether the node has children. */
  override hasChildNodes(): boolean {
    return this[TREE].firstChild(this[ROW]) !== NO_NODE;
  }

  /** Adds nodes after the last child. */
  append(...items: (Node | string)[]): void {
    insert(this, gather(this, items), null);
  }

  /** Adds nodes before the first child. */
  prepend(...items: (Node | string)[]): void {
    insert(this, gather(this, items), this.firstChild);
  }

  /** Removes all children, and adds these nodes. */
  replaceChildren(...items: (Node | string)[]): void {
    replaceAll(this, gather(this, items));
  }

  /** The live list of descendant elements with a qualified name, or with `"*"` of all. */
  getElementsByTagName(name: string): HTMLCollection {
    return collection(this, `name ${name}`, byTagName(name));
  }

  /** The live list of descendant elements by namespace and local name. Either may be `"*"`. */
  getElementsByTagNameNS(namespace: string | null, localName: string): HTMLCollection {
    const key = JSON.stringify([namespace, localName]);
    return collection(this, key, byNamespace(namespace, localName));
  }

  /** The live list of descendant elements whose `class` has all of these space-separated names. */
  getElementsByClassName(names: string): HTMLCollection {
    return collection(this, `class ${names}`, byClassName(names));
  }

  /** The first descendant that matches a list of CSS selectors, or null. */
  querySelector<T extends Element = Element>(
    selectors: string,
    options?: SelectorOptions,
  ): T | null {
    const tree = this[TREE];
    return nodeOrNull(tree, firstRow(tree, this[ROW], compileSelectors(selectors, options)));
  }

  /** The descendants that match a list of CSS selectors, in document order. It is not live. */
  querySelectorAll<T extends Element = Element>(
    selectors: string,
    options?: SelectorOptions,
  ): NodeList<T> {
    const tree = this[TREE];
    const rows = selectRows(tree, this[ROW], compileSelectors(selectors, options));
    return new NodeList(this, fixedSource(rows.map((row) => nodeAt(tree, row))));
  }
}
