// An element of a schema document, in the form that the compiler reads.

import { XmlError, type XmlErrorInit } from "../../dom/_error.ts";
import { XML_NAMESPACE } from "../../dom/_names.ts";
import { pathOf } from "../../dom/_path.ts";
import type { Tree } from "../../dom/_tree.ts";
import { resolveUrl } from "../../dom/_url.ts";
import { tokensOf } from "../datatypes/_white_space.ts";
import type { Method } from "./_components.ts";

/** How deep a schema's elements, and its definitions that build on one another, may go. */
export const MAX_DEPTH = 400;

/** A schema document. One with no target namespace is read anew for each namespace that includes it. */
export class SchemaDocument {
  readonly tree: Tree;
  /** Its own, or that of the document that includes it. */
  targetNamespace: string | null = null;
  /** Whether it takes its namespace from the document that includes it. */
  isChameleon = false;
  /** The imported document that it is a part of, if any. */
  imported: SchemaDocument | null = null;
  readonly importedNamespaces: Set<string | null> = new Set();
  /** The documents that it includes or redefines. */
  readonly parts: SchemaDocument[] = [];

  constructor(tree: Tree) {
    this.tree = tree;
  }
}

export class SchemaNode {
  /** Its local name. */
  readonly tag: string;
  readonly document: SchemaDocument;
  readonly row: number;
  readonly parent: SchemaNode | null;
  readonly root: SchemaNode;
  /** Its children, without annotations. */
  readonly children: SchemaNode[] = [];
  /** Its attributes in no namespace, with white space as their types have it. */
  readonly attributes: Map<string, string> = new Map();
  /** The namespaces in scope, by prefix. */
  scope: ReadonlyMap<string, string>;
  /** The value of its `xml:base`. */
  xmlBase: string | null = null;
  /** The definition that this one replaces, if it stands in a `redefine`. */
  redefines: SchemaNode | null = null;

  constructor(document: SchemaDocument, row: number, parent: SchemaNode | null) {
    this.tag = document.tree.name(row).local;
    this.document = document;
    this.row = row;
    this.parent = parent;
    this.root = parent?.root ?? this;
    this.scope = parent?.scope ?? new Map([["xml", XML_NAMESPACE]]);
  }

  get isTopLevel(): boolean {
    return this.parent === this.root || this.parent?.tag === "redefine";
  }

  /** What its locations are relative to. */
  get base(): string | null {
    const outer = this.parent === null ? this.document.tree.info.url : this.parent.base;
    return this.xmlBase === null ? outer : resolveUrl(this.xmlBase, outer);
  }

  get(attribute: string): string | undefined {
    return this.attributes.get(attribute);
  }

  has(attribute: string): boolean {
    return this.attributes.has(attribute);
  }

  flag(attribute: string): boolean {
    return this.get(attribute) === "true" || this.get(attribute) === "1";
  }

  /** What `block` or `final` rules out, here or by the document's default. */
  methods(attribute: "block" | "final"): Method[] {
    const text = this.get(attribute) ?? this.root.get(`${attribute}Default`) ?? "";
    return tokensOf(
      text === "#all" ? "extension restriction substitution list union" : text,
    ) as Method[];
  }

  /** The first child that has one of the tags. */
  child(...tags: string[]): SchemaNode | undefined {
    return this.children.find((child) => tags.includes(child.tag));
  }

  /** All the nodes below it, level by level. */
  descendants(): SchemaNode[] {
    const found = [...this.children];
    for (const node of found) for (const child of node.children) found.push(child);
    return found;
  }

  namespaceOf(prefix: string): string | null {
    return this.scope.get(prefix) || null;
  }

  /** Where it stands, for an error. */
  place(): Partial<XmlErrorInit> {
    const { tree } = this.document;
    const start = tree.markupStart(this.row);
    return {
      ...(start < 0 ? { file: tree.info.url } : tree.info.source.place(start)),
      path: pathOf(tree, this.row),
      nodeName: tree.name(this.row).qualified,
    };
  }

  /** Where it stands, for an error about another node. */
  seenFrom(other: SchemaNode): string {
    const { file, line, path } = this.place();
    const here = this.document.tree === other.document.tree || !file;
    return `${line ? `line ${line}` : path}${here ? "" : ` of "${file}"`}`;
  }

  /** Refuses the schema. */
  fail(code: string, reason: string, more: Partial<XmlErrorInit> = {}): never {
    throw new XmlError(reason, { ...this.place(), domain: "schema", code, ...more });
  }
}
