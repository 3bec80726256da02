import { Dtd } from "../_declarations.ts";
import { ROW, rowOf, TREE, treeOf } from "../_handles.ts";
import { DOCUMENT_TYPE } from "../_rows.ts";
import { checkQualifiedName } from "./_checks.ts";
import { ChildNode } from "./_child.ts";
import { Entity, Notation } from "./_dependent.ts";
import { NamedNodeMap } from "./_lists.ts";
import { createNode } from "./_mutation.ts";
import type { Node } from "./_node.ts";
import { fixedSource } from "./_sources.ts";

/** The declarations of a document type node. */
export function subsetOf(doctype: DocumentType): Dtd {
  return doctype[TREE].doctypes.get(doctype[ROW])!;
}

/** Makes a detached node for a subset. */
export function createDoctype(document: Node, dtd: Dtd): DocumentType {
  const name = treeOf(document).info.names.intern(null, dtd.name);
  const doctype = createNode<DocumentType>(document, DOCUMENT_TYPE, name.id);
  treeOf(doctype).doctypes.set(rowOf(doctype), dtd);
  return doctype;
}

export function emptySubset(name: string, publicId?: string | null, systemId?: string | null): Dtd {
  checkQualifiedName(`${name}`);
  return new Dtd(`${name}`, `${publicId ?? ""}` || null, `${systemId ?? ""}` || null);
}

/** The declarations that count: the internal subset's, and the external one's other names. */
function merged<T>(own: Map<string, T>, external: Map<string, T> = new Map()): T[] {
  return [...own.values(), ...[...external].flatMap(([name, item]) => own.has(name) ? [] : [item])];
}

interface Declared {
  /** The external subset that the lists take in. */
  external: Dtd | null;
  entities: NamedNodeMap<Entity>;
  notations: NamedNodeMap<Notation>;
}

/** The document type declaration, or an external subset. */
export class DocumentType extends ChildNode {
  #lists: Declared | undefined;

  /** Always `Node.DOCUMENT_TYPE_NODE`. */
  override get nodeType(): number {
    return DOCUMENT_TYPE;
  }

  /** The name that the root element should have. */
  get name(): string {
    return this.nodeName;
  }

  /** The public identifier, or `""`. */
  get publicId(): string {
    return subsetOf(this).publicId ?? "";
  }

  /** The system identifier, or `""`. */
  get systemId(): string {
    return subsetOf(this).systemId ?? "";
  }

  /** The text between the brackets, if there are any. */
  get internalSubset(): string | null {
    return subsetOf(this).internalSubset;
  }

  /** The general entities of both subsets. */
  get entities(): NamedNodeMap<Entity> {
    return this.#declared().entities;
  }

  /** The notations of both subsets. */
  get notations(): NamedNodeMap<Notation> {
    return this.#declared().notations;
  }

  #declared(): Declared {
    const { entities, notations, external } = subsetOf(this);
    if (this.#lists?.external === external) return this.#lists;
    const list = <T extends Node>(nodes: T[]): NamedNodeMap<T> =>
      new NamedNodeMap(this, fixedSource(nodes));
    return this.#lists = {
      external,
      entities: list(merged(entities, external?.entities).map((item) => new Entity(this, item))),
      notations: list(
        merged(notations, external?.notations).map((item) => new Notation(this, item)),
      ),
    };
  }
}
