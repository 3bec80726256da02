// What the builders of components share while one schema is compiled.

import type { ComplexType, Method, Type } from "./_components.ts";
import { ContentModel } from "./_content_model.ts";
import type { Definitions } from "./_definitions.ts";
import { MAX_DEPTH, type SchemaNode } from "./_schema_node.ts";
import { ANYTHING } from "./_wildcards.ts";

function createAnyType(): ComplexType {
  const particles = [{ min: 0, max: Infinity, term: ANYTHING, node: null }];
  const particle = { min: 1, max: 1, term: { kind: "sequence", particles }, node: null } as const;
  return {
    name: "xs:anyType",
    base: null,
    method: "restriction",
    abstract: false,
    block: [],
    attributes: new Map(),
    expectedAttributes: [],
    attributeWildcard: ANYTHING,
    simpleType: null,
    particle,
    mixed: true,
    model: new ContentModel(particle),
  };
}

export class Assembly {
  readonly definitions: Definitions;
  readonly anyType: ComplexType = createAnyType();
  /** The derivations that each type forbids. */
  readonly finals: Map<Type, readonly Method[]> = new Map();
  /** Gives elements their types. Putting that off is what lets a type hold itself. */
  readonly typings: (() => void)[] = [];
  /** The work that needs every component complete. */
  readonly checks: (() => void)[] = [];
  /** Builds the type of a `complexType`. It comes from outside, since types and particles nest. */
  readonly complexType: (node: SchemaNode) => ComplexType;
  readonly #built = new Map<SchemaNode, unknown>();
  readonly #building = new Set<SchemaNode>();

  constructor(
    definitions: Definitions,
    complexType: (assembly: Assembly, node: SchemaNode) => ComplexType,
  ) {
    this.definitions = definitions;
    this.complexType = (node) => complexType(this, node);
  }

  /** Builds a node's component the first time, and refuses a definition that depends on itself. */
  once<T>(node: SchemaNode, build: () => T): T {
    if (this.#built.has(node)) return this.#built.get(node) as T;
    if (this.#building.has(node)) {
      node.fail(
        "circular-definition",
        `The ${node.tag} "${node.get("name")}" is defined in terms of itself`,
      );
    }
    const component = this.within(node, build);
    this.#built.set(node, component);
    return component;
  }

  /** Builds a part of a component, and keeps the stack from growing without bound. */
  within<T>(node: SchemaNode, build: () => T): T {
    if (this.#building.add(node).size > MAX_DEPTH) {
      node.fail("schema-limit", `Definitions build on one another more than ${MAX_DEPTH} deep`);
    }
    const component = build();
    this.#building.delete(node);
    return component;
  }
}
