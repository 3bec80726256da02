// The named definitions of a schema's documents, and the way from a QName to one of them.

import { type Name, NameTable } from "../../dom/_names.ts";
import { builtinType } from "../datatypes/_builtins.ts";
import { explainUnread, showName, type Unread, XSD_NAMESPACE } from "./_components.ts";
import type { SchemaNode } from "./_schema_node.ts";

/** The symbol spaces of XML Schema part 1 §2.5, as errors call them. */
export type Space =
  | "type"
  | "element"
  | "attribute"
  | "group"
  | "attributeGroup"
  | "notation"
  | "key";

export function spaceOf({ tag }: SchemaNode): Space {
  if (tag === "simpleType" || tag === "complexType") return "type";
  return tag === "unique" || tag === "keyref" ? "key" : tag as Space;
}

export class Definitions {
  readonly names: NameTable = new NameTable();
  readonly namespaces: Set<string | null> = new Set();
  readonly unread: Unread[] = [];
  readonly #spaces = new Map<Space, Map<Name, SchemaNode>>();

  in(space: Space): Map<Name, SchemaNode> {
    let nodes = this.#spaces.get(space);
    if (nodes === undefined) this.#spaces.set(space, nodes = new Map());
    return nodes;
  }

  /** The name that a definition or declaration gives. */
  nameOf(node: SchemaNode): Name {
    const isLocal = !node.isTopLevel && (node.tag === "element" || node.tag === "attribute");
    const qualified = !isLocal ||
      (node.get("form") ?? node.root.get(`${node.tag}FormDefault`)) === "qualified";
    return this.names.intern(qualified ? node.document.targetNamespace : null, node.get("name")!);
  }

  /** The name that a QName means at a node. */
  resolve(node: SchemaNode, qualified: string): Name {
    const { targetNamespace, isChameleon } = node.document;
    const colon = qualified.indexOf(":");
    const namespace = node.namespaceOf(colon < 0 ? "" : qualified.slice(0, colon));
    return this.names.intern(
      namespace ?? (isChameleon ? targetNamespace : null),
      qualified.slice(colon + 1),
    );
  }

  /** The definition that a node refers to, by §3.15.3. */
  find(space: Space, node: SchemaNode, qualified: string): SchemaNode {
    const name = this.resolve(node, qualified);
    const { namespace } = name;
    const { targetNamespace, importedNamespaces } = node.document;
    const details = { name: qualified };
    if (
      namespace !== targetNamespace && namespace !== XSD_NAMESPACE &&
      !importedNamespaces.has(namespace)
    ) {
      const where = namespace === null ? "no namespace" : `the namespace "${namespace}"`;
      node.fail(
        "not-imported",
        `The ${space} "${qualified}" is in ${where}, which this document neither targets nor imports${
          this.#hint(space, name)
        }`,
        { details },
      );
    }
    const found = this.#redefined(space, node, name) ?? this.in(space).get(name);
    if (found !== undefined) return found;
    const reason = `The ${space} ${showName(name)} is not defined${
      explainUnread(this.unread, namespace) || this.#hint(space, name)
    }`;
    node.fail("not-defined", reason, { details });
  }

  /** A sentence to end an error with, if all that a reference lacks is the right prefix. */
  #hint(space: Space, { namespace, local }: Name): string {
    const isBuiltIn = space === "type" && (local === "anyType" || builtinType(local) !== undefined);
    const twin = [...this.in(space).keys()].find((name) => name.local === local);
    const home = twin?.namespace ?? (isBuiltIn ? XSD_NAMESPACE : null);
    return home === null || home === namespace
      ? ""
      : `. For the one in "${home}", use a prefix of that namespace`;
  }

  /** §4.2.2: where a redefinition builds on its own name, that means the old definition. */
  #redefined(space: Space, node: SchemaNode, name: Name): SchemaNode | null {
    if (space === "type" && !node.has("base")) return null;
    let owner = node;
    while (!owner.isTopLevel && owner.tag !== "element") owner = owner.parent!;
    const isOwn = owner.redefines !== null && spaceOf(owner) === space &&
      this.nameOf(owner) === name;
    return isOwn ? owner.redefines : null;
  }
}
