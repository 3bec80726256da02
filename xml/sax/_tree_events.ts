import { isNode, nodeAt, rowOf, treeOf } from "../../dom/_handles.ts";
import {
  ATTRIBUTE,
  CDATA,
  COMMENT,
  DEFAULTED,
  DOCUMENT,
  DOCUMENT_TYPE,
  ELEMENT,
  ENTITY_REFERENCE,
  NAMESPACE_NODE,
  NO_NODE,
  PROCESSING_INSTRUCTION,
  TEXT,
} from "../../dom/_rows.ts";
import type { Tree } from "../../dom/_tree.ts";
import type { Node } from "../../dom/node.ts";
import { emitDoctype, namespacesIn } from "./_common.ts";
import type { SaxAttribute, SaxHandler, SaxName, SaxPosition } from "./_handler.ts";

function nameOf(tree: Tree, row: number): SaxName {
  const { qualified, local, prefix, namespace } = tree.name(row);
  return { name: qualified, localName: local, prefix, namespaceURI: namespace };
}

function attributesOf(tree: Tree, element: number): SaxAttribute[] {
  const attributes = [];
  for (let row = tree.firstAttribute(element); row !== NO_NODE; row = tree.nextSibling(row)) {
    const specified = !tree.has(row, DEFAULTED);
    attributes.push({ ...nameOf(tree, row), value: tree.value(row), specified });
  }
  return attributes;
}

/** Walks a node and all below it, and calls a handler. It holds nodes, which outlive edits. */
export class TreeEvents {
  /** The node of the last step. */
  node: Node;
  readonly #handler: SaxHandler;
  readonly #expands: boolean;
  /** The nodes that have been entered and not left. */
  readonly #open: Node[] = [];
  #next: Node | null;
  readonly #at: SaxPosition;

  /** `expands` says whether the content of entity references is walked. */
  constructor(root: Node, handler: SaxHandler, expands: boolean) {
    if (!isNode(root) || root.nodeType === ATTRIBUTE || root.nodeType === NAMESPACE_NODE) {
      throw new TypeError("Cannot walk the value: it must be a node other than an attribute");
    }
    this.node = this.#next = root;
    this.#handler = handler;
    this.#expands = expands;
    const current = (): Node => this.node;
    this.#at = {
      get line(): number {
        return current().line;
      },
      get column(): number {
        return current().column;
      },
    };
  }

  /** Goes into an element's content with no event for its start. */
  enterSilently(): void {
    this.#open.push(this.node);
    this.#next = this.node.firstChild;
  }

  /** Makes the end of the element that was entered last the next step. */
  skipChildren(): void {
    this.#next = null;
  }

  /** Enters or leaves one node, and tells whether there was one. */
  step(): boolean {
    const node = this.#next ?? this.#open.pop();
    if (node === undefined) return false;
    const tree = treeOf(this.node = node);
    const row = rowOf(node);
    const leaving = this.#next === null;
    const descends = !leaving && this.#isContainer(tree, row);
    if (descends) this.#open.push(node);
    const next = descends ? tree.firstChild(row) : tree.nextSibling(row);
    this.#next = next === NO_NODE || this.#open.length === 0 ? null : nodeAt(tree, next);
    if (leaving) this.#leave(tree, row);
    else this.#enter(tree, row, descends);
    return true;
  }

  #isContainer(tree: Tree, row: number): boolean {
    const kind = tree.kind(row);
    if (kind === ELEMENT || kind === DOCUMENT) return true;
    return tree.firstChild(row) !== NO_NODE && (this.#expands || kind !== ENTITY_REFERENCE);
  }

  #enter(tree: Tree, row: number, descends: boolean): void {
    const handler = this.#handler;
    const at = this.#at;
    switch (tree.kind(row)) {
      case ELEMENT: {
        const attributes = attributesOf(tree, row);
        const selfClosing = tree.firstChild(row) === NO_NODE;
        const element = { ...nameOf(tree, row), attributes, selfClosing };
        for (const namespace of namespacesIn(attributes)) handler.startNamespace?.(namespace, at);
        return handler.startElement?.(element, at);
      }
      case TEXT:
        return handler.text?.(tree.value(row), at);
      case CDATA:
        return (handler.cdata ?? handler.text)?.call(handler, tree.value(row), at);
      case COMMENT:
        return handler.comment?.(tree.value(row), at);
      case PROCESSING_INSTRUCTION: {
        const instruction = { target: tree.name(row).qualified, data: tree.value(row) };
        return handler.processingInstruction?.(instruction, at);
      }
      case ENTITY_REFERENCE:
        return handler[descends ? "startEntity" : "entityReference"]?.(
          tree.name(row).qualified,
          at,
        );
      case DOCUMENT_TYPE:
        return emitDoctype(tree.doctypes.get(row)!, handler, at);
      case DOCUMENT: {
        const { version, encoding, standalone } = tree.info;
        handler.startDocument?.(at);
        if (version === "1.0" && encoding === null && standalone === null) return;
        return handler.xmlDeclaration?.({ version, encoding, standalone }, at);
      }
    }
  }

  #leave(tree: Tree, row: number): void {
    const handler = this.#handler;
    const at = this.#at;
    const kind = tree.kind(row);
    if (kind === DOCUMENT) handler.endDocument?.(at);
    else if (kind === ENTITY_REFERENCE) handler.endEntity?.(tree.name(row).qualified, at);
    else if (kind === ELEMENT) {
      const namespaces = handler.endNamespace ? namespacesIn(attributesOf(tree, row)) : [];
      handler.endElement?.(nameOf(tree, row), at);
      for (const namespace of namespaces.reverse()) handler.endNamespace!(namespace, at);
    }
  }
}
