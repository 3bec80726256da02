// Read-only nodes that have no row: they answer with the row of the node that they belong to.

import type { EntityDeclaration, NotationDeclaration } from "../_declarations.ts";
import { ROW, TREE } from "../_handles.ts";
import { NAMESPACE_NODE } from "../_rows.ts";
import { fail } from "./_checks.ts";
import type { Element } from "./_element.ts";
import { Node } from "./_node.ts";
import { setUp } from "./_set_up.ts";

const ENTITY = 6;
const NOTATION = 12;

/**
 * A read-only node that describes another and is no part of the tree.
 *
 * @ignore
 */
export abstract class DependentNode extends Node {
  readonly #owner: Node;

  /** @internal */
  static override readonly isSetUp: true = /* @__PURE__ */ setUp(() => {
    for (const key of [TREE, ROW] as const) {
      Object.defineProperty(this.prototype, key, {
        get(this: DependentNode): unknown {
          return this.#owner[key];
        },
        set(): void {},
      });
    }
  });

  /** @internal */
  constructor(owner: Node) {
    super(owner[TREE], owner[ROW]);
    this.#owner = owner;
  }

  /** Throws, as the node is read-only. */
  override remove(): never {
    fail("NoModificationAllowedError", `Cannot remove the read-only node "${this.nodeName}"`);
  }

  /** Throws, as the node cannot exist apart from its owner. */
  override cloneNode(): never {
    fail("NotSupportedError", `Cannot copy the read-only node "${this.nodeName}"`);
  }

  /** Whether `other` is of the same type and is written the same. */
  override isEqualNode(other: Node | null): boolean {
    return other?.nodeType === this.nodeType && `${other}` === `${this}`;
  }
}

/** A namespace that is in scope at an element, as XPath's namespace axis gives it. Read-only. */
export class XPathNamespace extends DependentNode {
  /** The element. */
  readonly ownerElement: Element;
  readonly #prefix: string | null;
  readonly #uri: string;

  /** @internal */
  constructor(element: Element, prefix: string | null, uri: string) {
    super(element);
    this.ownerElement = element;
    this.#prefix = prefix;
    this.#uri = uri;
  }

  /** Always 13. */
  override get nodeType(): number {
    return NAMESPACE_NODE;
  }

  /** Always `"#namespace"`. */
  override get nodeName(): string {
    return "#namespace";
  }

  /** The prefix; null for the default namespace. */
  override get prefix(): string | null {
    return this.#prefix;
  }

  /** The same as the prefix. */
  override get localName(): string | null {
    return this.#prefix;
  }

  /** The namespace. */
  override get namespaceURI(): string {
    return this.#uri;
  }

  /** The namespace. */
  override get nodeValue(): string {
    return this.#uri;
  }

  /** An XPath expression that selects the node. */
  override get nodePath(): string {
    return `${super.nodePath}/namespace::${this.#prefix ?? "*[not(name())]"}`;
  }

  /** Whether `other` stands for the same prefix at the same element. */
  override isSameNode(other: Node | null): boolean {
    return other instanceof XPathNamespace && other.ownerElement === this.ownerElement &&
      other.prefix === this.prefix;
  }

  /** The attribute that would declare the namespace. */
  override toString(): string {
    const value = this.#uri.replace(/[&<"\t\n\r]/g, (char) => `&#${char.charCodeAt(0)};`);
    return `xmlns${this.#prefix === null ? "" : `:${this.#prefix}`}="${value}"`;
  }
}

function quote(literal: string): string {
  return literal.includes('"') ? `'${literal}'` : `"${literal}"`;
}

function externalId({ publicId, systemId }: Entity | Notation): string {
  const literals = [publicId, systemId].flatMap((id) => id === null ? [] : quote(id));
  return `${publicId === null ? "SYSTEM" : "PUBLIC"} ${literals.join(" ")}`;
}

/** A notation that a DTD declares. It is a read-only {@linkcode Node}. */
export class Notation extends DependentNode {
  /** The public identifier. */
  readonly publicId: string | null;
  /** The system identifier. */
  readonly systemId: string | null;
  readonly #name: string;

  /** @internal */
  constructor(doctype: Node, declaration: NotationDeclaration) {
    super(doctype);
    this.#name = declaration.name;
    this.publicId = declaration.publicId;
    this.systemId = declaration.systemId;
  }

  /** Always `Node.NOTATION_NODE`. */
  override get nodeType(): number {
    return NOTATION;
  }

  /** The name. */
  override get nodeName(): string {
    return this.#name;
  }

  /** The declaration. */
  override toString(): string {
    return `<!NOTATION ${this.#name} ${externalId(this)}>`;
  }
}

/** A general entity that a DTD declares. It is a read-only {@linkcode Node}. */
export class Entity extends DependentNode {
  /** The public identifier of an external entity. */
  readonly publicId: string | null;
  /** The system identifier of an external entity. */
  readonly systemId: string | null;
  /** The notation of an unparsed entity. */
  readonly notationName: string | null;
  /** The replacement text of an internal entity, which may hold markup. */
  readonly replacementText: string | null;
  readonly #declaration: EntityDeclaration;

  /** @internal */
  constructor(doctype: Node, declaration: EntityDeclaration) {
    super(doctype);
    this.#declaration = declaration;
    this.publicId = declaration.publicId;
    this.systemId = declaration.systemId;
    this.notationName = declaration.notation;
    this.replacementText = declaration.value;
  }

  /** Always `Node.ENTITY_NODE`. */
  override get nodeType(): number {
    return ENTITY;
  }

  /** The name. */
  override get nodeName(): string {
    return this.#declaration.name;
  }

  /** The declaration. */
  override toString(): string {
    const { name, literal, notation } = this.#declaration;
    const definition = literal === null ? externalId(this) : quote(literal);
    return `<!ENTITY ${name} ${definition}${notation === null ? "" : ` NDATA ${notation}`}>`;
  }
}
