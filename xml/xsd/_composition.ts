// Gathers a schema's documents: include, import and redefine, XML Schema part 1 §4.2.

import { XmlError } from "../../dom/_error.ts";
import { DOCUMENT_ROW, ELEMENT, NO_NODE } from "../../dom/_rows.ts";
import type { Tree } from "../../dom/_tree.ts";
import { resolveUrl } from "../../dom/_url.ts";
import type { ReadOptions } from "../_options.ts";
import {
  asLoaded,
  load,
  type Loaded,
  type Loading,
  parseTree,
  requestFor,
} from "../validation/_loading.ts";
import { builtinSchema } from "./_builtin_schemas.ts";
import { showName, XSD_NAMESPACE } from "./_components.ts";
import { Definitions, spaceOf } from "./_definitions.ts";
import { readSchema } from "./_reader.ts";
import { MAX_DEPTH, type SchemaDocument, type SchemaNode } from "./_schema_node.ts";

/** A `schema` element, or the document that it is the root of. */
export interface SchemaRows {
  readonly tree: Tree;
  readonly row: number;
}

/** Where an instance says that the schema of a namespace is. */
export interface Hint {
  readonly namespace: string | null;
  readonly location: string;
  readonly base: string | null;
}

/** The W3C's own copies of the schema that is built in. */
const XML_SCHEMA_URL = /^https?:\/\/www\.w3\.org\/[\d/]+\/xml\.xsd$/;

function showNamespace(namespace: string | null): string {
  return namespace === null ? "no target namespace" : `the target namespace "${namespace}"`;
}

function rootOf({ tree, row }: SchemaRows): SchemaNode {
  if (tree.kind(row) !== ELEMENT) row = tree.firstChild(row);
  while (row !== NO_NODE && tree.kind(row) !== ELEMENT) row = tree.nextSibling(row);
  if (row !== NO_NODE) return readSchema(tree, row);
  throw new XmlError("The schema has no root element", {
    code: "not-a-schema",
    domain: "schema",
    file: tree.info.url,
  });
}

/** Whether two schemas are whole documents with the same bytes. */
function isSameText(a: SchemaNode, b: SchemaNode): boolean {
  const [one, other] = [a, b].map(({ document }) => document.tree.info.source);
  return isWholeDocument(a) && isWholeDocument(b) && one.length === other.length &&
    one.bytes.subarray(0, one.length).every((byte, at) => byte === other.bytes[at]);
}

function isWholeDocument({ document: { tree }, row }: SchemaNode): boolean {
  return tree.parent(row) === DOCUMENT_ROW;
}

export class Composer {
  readonly #definitions = new Definitions();
  readonly #options: ReadOptions;
  /** The documents read so far, by each URL that has led to them. A chameleon has several. */
  readonly #read = new Map<string, SchemaNode[]>();
  /** The documents whose definitions have been taken. */
  readonly #added = new Set<SchemaDocument>();
  readonly #imported = new Set<string>();
  readonly #given: SchemaNode[] = [];
  #depth = 0;

  constructor(options: ReadOptions) {
    this.#options = options;
  }

  /** Adds a document that the caller gave. */
  *addSource(source: SchemaRows | Loaded): Loading<void> {
    const root = rootOf("tree" in source ? source : yield* this.#parse(source));
    const { url } = root.document.tree.info;
    const known = url === null ? undefined : this.#read.get(resolveUrl(url, ""));
    if (known !== undefined && isSameText(known[0], root)) return yield* this.#add(known[0]);
    if (url !== null && known === undefined && isWholeDocument(root)) {
      this.#read.set(resolveUrl(url, ""), [root]);
    }
    this.#given.push(root);
    yield* this.#add(root);
  }

  /** Adds the document that an instance names. */
  *addHint({ namespace, location, base }: Hint): Loading<void> {
    const root = yield* this.#open(location, base, namespace, null);
    if (root === null) return;
    const actual = root.document.targetNamespace;
    if (actual !== namespace) {
      root.fail(
        "namespace-mismatch",
        `The schema has ${showNamespace(actual)}, but the hint that names it is for ${
          showNamespace(namespace)
        }`,
      );
    }
    yield* this.#add(root);
  }

  *finish(): Loading<Definitions> {
    const { namespaces } = this.#definitions;
    for (const namespace of this.#imported) {
      if (namespaces.has(namespace)) continue;
      const content = builtinSchema(namespace);
      if (content !== null) yield* this.addSource({ content, url: namespace });
      else yield* this.#addByNamespace(namespace);
    }
    return this.#definitions;
  }

  /** §4.3.2: catalogs often list schemas by namespace. A namespace is no address, so there is no URL. */
  *#addByNamespace(namespace: string): Loading<void> {
    const answer = yield {
      kind: "schema",
      url: "",
      systemId: namespace,
      publicId: null,
      base: null,
    };
    if (answer === null || answer instanceof Error) return;
    const loaded = asLoaded(answer, "");
    const root = this.#read.get(loaded.url)?.[0] ?? (yield* this.#rootOfLoaded(loaded));
    if (loaded.url !== "") this.#read.set(loaded.url, this.#read.get(loaded.url) ?? [root]);
    if (root.document.targetNamespace === namespace) yield* this.#add(root, root.document);
  }

  *#parse({ content, url, charset }: Loaded): Loading<SchemaRows> {
    const options = { ...this.#options, url: url || undefined, charset };
    return { tree: yield* parseTree(content, options), row: DOCUMENT_ROW };
  }

  /** A document may lead back to one that the caller gave without its URL. */
  *#rootOfLoaded(loaded: Loaded): Loading<SchemaNode> {
    const root = rootOf(yield* this.#parse(loaded));
    return this.#given.find((given) => isSameText(given, root)) ?? root;
  }

  /** Finds or reads a document. §4.2.1: that it cannot be had is not in itself an error. */
  *#open(
    location: string,
    base: string | null,
    namespace: string | null,
    node: SchemaNode | null,
  ): Loading<SchemaNode | null> {
    // Schemas written on Windows often separate folders with backslashes.
    const request = requestFor("schema", location.replaceAll("\\", "/"), base);
    let known = this.#read.get(request.url);
    if (known === undefined) {
      let loaded: Loaded;
      try {
        loaded = yield* load(request, { level: "warning" });
      } catch (thrown) {
        if (!(thrown instanceof XmlError)) throw thrown;
        const error = new XmlError(thrown.reason, {
          ...thrown,
          ...node?.place(),
          cause: thrown.cause,
        });
        this.#definitions.unread.push({ namespace, error });
        if (builtinSchema(namespace) === null) this.#options.onWarning?.(error);
        return null;
      }
      known = this.#read.get(loaded.url) ?? [yield* this.#rootOfLoaded(loaded)];
      this.#read.set(request.url, known).set(loaded.url, known);
    }
    const [first] = known;
    if (node === null || node.tag === "import" || first.has("targetNamespace")) return first;
    let root = known.find(({ document }) => document.targetNamespace === namespace);
    if (root === undefined) {
      known.push(root = readSchema(first.document.tree, first.row));
      root.document.targetNamespace = namespace;
      root.document.isChameleon = true;
    }
    return root;
  }

  *#add(root: SchemaNode, imported: SchemaDocument | null = null): Loading<void> {
    const { document } = root;
    if (this.#added.has(document)) return;
    if (++this.#depth > MAX_DEPTH) {
      root.fail("schema-limit", `Schema documents lead to one another more than ${MAX_DEPTH} deep`);
    }
    this.#added.add(document);
    document.imported = imported;
    this.#definitions.namespaces.add(document.targetNamespace);
    for (const node of root.children) if (node.has("name")) this.#define(node);
    for (const node of root.descendants()) if (spaceOf(node) === "key") this.#define(node);
    for (const node of root.children) {
      if (node.tag === "import") yield* this.#import(node);
      else if (node.tag === "include" || node.tag === "redefine") yield* this.#include(node);
    }
    this.#depth--;
  }

  #define(node: SchemaNode): void {
    const name = this.#definitions.nameOf(node);
    const nodes = this.#definitions.in(spaceOf(node));
    const first = nodes.get(name);
    if (first === undefined) return void nodes.set(name, node);
    const reason = `The ${spaceOf(node)} ${showName(name)} is already defined at ${
      first.seenFrom(node)
    }`;
    if (first.document.imported === node.document.imported) {
      node.fail("duplicate-definition", reason);
    }
    // §4.2.3 lets a processor skip a second import, so schemas count on two copies not clashing.
    const init = {
      ...node.place(),
      code: "duplicate-definition",
      domain: "schema",
      level: "warning",
    } as const;
    this.#options.onWarning?.(new XmlError(`${reason}, which is the one that counts`, init));
  }

  *#import(node: SchemaNode): Loading<void> {
    const { document } = node;
    const namespace = node.get("namespace") ?? null;
    if (namespace === "") {
      node.fail("invalid-value", 'Attribute "namespace" cannot be empty: leave it out');
    }
    if (namespace === (node.root.get("targetNamespace") ?? null)) {
      node.fail(
        "namespace-mismatch",
        `A schema with ${showNamespace(namespace)} cannot import the same: use "include"`,
      );
    }
    document.importedNamespaces.add(namespace);
    if (namespace !== null && namespace !== XSD_NAMESPACE) this.#imported.add(namespace);
    const location = node.get("schemaLocation");
    if (location === undefined || XML_SCHEMA_URL.test(location)) return;
    const root = yield* this.#open(location, node.base, namespace, node);
    if (root === null) return;
    requireNamespace(node, root, namespace);
    yield* this.#add(root, root.document);
  }

  *#include(node: SchemaNode): Loading<void> {
    const { document } = node;
    const root = yield* this.#open(
      node.get("schemaLocation")!,
      node.base,
      document.targetNamespace,
      node,
    );
    if (root === null) {
      const { error } = this.#definitions.unread.at(-1)!;
      if (node.children.length > 0) {
        node.fail(error.code, error.reason, { domain: "I/O", cause: error.cause });
      }
      return;
    }
    requireNamespace(node, root, document.targetNamespace);
    document.parts.push(root.document);
    yield* this.#add(root, document.imported);
    const redefined = new Set([root.document]);
    if (node.children.length > 0) {
      for (const { parts } of redefined) parts.forEach((part) => redefined.add(part));
    }
    for (const child of node.children) this.#redefine(child, redefined);
  }

  #redefine(node: SchemaNode, redefined: ReadonlySet<SchemaDocument>): void {
    const name = this.#definitions.nameOf(node);
    const nodes = this.#definitions.in(spaceOf(node));
    const old = nodes.get(name);
    const subject = `Cannot redefine the ${node.tag} ${showName(name)}`;
    if (old?.redefines && (!redefined.has(old.document) || old.document === node.document)) {
      node.fail(
        "invalid-redefinition",
        `${subject}: it is already redefined at ${old.seenFrom(node)}`,
      );
    }
    if (old?.tag !== node.tag || !redefined.has(old.document)) {
      node.fail(
        "invalid-redefinition",
        `${subject}: "${node.parent!.get("schemaLocation")}" does not define it`,
      );
    }
    node.redefines = old;
    nodes.set(name, node);
  }
}

function requireNamespace(node: SchemaNode, root: SchemaNode, wanted: string | null): void {
  const actual = root.document.targetNamespace;
  if (actual === wanted) return;
  node.fail(
    "namespace-mismatch",
    `Cannot ${node.tag} "${node.get("schemaLocation")}", which has ${
      showNamespace(actual)
    }: expected ${showNamespace(wanted)}`,
  );
}
