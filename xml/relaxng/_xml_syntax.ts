// The XML syntax (RELAX NG §3).

import { isBlank, isNcName } from "../../dom/_chars.ts";
import type { XmlErrorInit } from "../../dom/_error.ts";
import { XML_NAMESPACE } from "../../dom/_names.ts";
import { CDATA, ELEMENT, ENTITY_REFERENCE, NO_NODE, TEXT } from "../../dom/_rows.ts";
import type { Tree } from "../../dom/_tree.ts";
import { resolveUrl } from "../../dom/_url.ts";
import { attributeOf, placeOf } from "../_elements.ts";
import { collapse } from "../datatypes/_white_space.ts";
import { oneOf, quote } from "../validation/_checker.ts";
import type { NameClass } from "./_name_class.ts";
import {
  checkLibrary,
  type Component,
  type Include,
  MAX_NESTING,
  nestingError,
  type Origin,
  type Parameter,
  type Parsed,
  type Reference,
  RELAXNG_NAMESPACE,
  schemaError,
  type SchemaFile,
  singleName,
  START,
  startsWithMark,
  type Syntax,
  wildcard,
} from "./_syntax.ts";

/** An element of the schema, with what it inherits. */
interface Tag extends Origin {
  readonly local: string;
  readonly namespace: string;
  readonly library: string;
  readonly base: string | null;
  readonly depth: number;
}

/** The attributes of an element, besides "ns" and "datatypeLibrary". */
function attributesOf(local: string): readonly string[] {
  switch (local) {
    case "element":
    case "attribute":
    case "ref":
    case "parentRef":
    case "param":
      return ["name"];
    case "define":
      return ["name", "combine"];
    case "start":
      return ["combine"];
    case "data":
    case "value":
      return ["type"];
    case "externalRef":
    case "include":
      return ["href"];
    default:
      return [];
  }
}

/** Reads the pattern at an element. It inherits `namespace`, and its references start at `base`. */
export function readXml(tree: Tree, root: number, namespace: string, base: string | null): Parsed {
  const reader = new XmlReader(tree);
  const outside = { file: reader, at: root, local: "", namespace, library: "", base, depth: 0 };
  if (tree.name(root).namespace !== RELAXNG_NAMESPACE) {
    const reason = `The root element "${tree.name(root).qualified}" is not in the namespace of ` +
      `RELAX NG, "${RELAXNG_NAMESPACE}"`;
    throw schemaError(outside, "not-a-schema", reason);
  }
  return { pattern: reader.pattern(reader.enter(root, outside)), references: reader.references };
}

function isSchemaName(text: string): boolean {
  return isNcName(text) && !startsWithMark(text);
}

function fail(origin: Origin, reason: string): never {
  throw schemaError(origin, "schema-syntax", reason);
}

function unexpected(tag: Tag, expected: string): never {
  fail(tag, `Element "${tag.local}" is not allowed here: expected ${expected}`);
}

class XmlReader implements SchemaFile {
  readonly references: Reference[] = [];
  readonly #tree: Tree;

  constructor(tree: Tree) {
    this.#tree = tree;
  }

  locate(row: number): Partial<XmlErrorInit> {
    return placeOf(this.#tree, row);
  }

  /** Checks an element's attributes, and takes in those that are inherited. */
  enter(at: number, { namespace, library, base, depth }: Tag): Tag {
    const tree = this.#tree;
    const { local } = tree.name(at);
    if (++depth > MAX_NESTING) throw nestingError({ file: this, at });
    for (let row = tree.firstAttribute(at); row !== NO_NODE; row = tree.nextSibling(row)) {
      const name = tree.name(row);
      if (name.qualified === "xml:base") base = resolveUrl(tree.value(row), base);
      else if (name.namespace !== null && name.namespace !== RELAXNG_NAMESPACE) continue;
      else if (name.qualified === "ns") namespace = tree.value(row);
      else if (name.qualified === "datatypeLibrary") {
        library = checkLibrary({ file: this, at: row }, tree.value(row));
      } else if (!attributesOf(local).includes(name.qualified)) {
        const expected = oneOf([...attributesOf(local), "ns", "datatypeLibrary"].map(quote));
        const reason = `Attribute "${name.qualified}" is not allowed on "${local}"`;
        fail({ file: this, at: row }, `${reason}: expected ${expected}`);
      }
    }
    return { file: this, at, local, namespace, library, base, depth };
  }

  /** The child elements that are not annotations. */
  #children(tag: Tag): Tag[] {
    const tree = this.#tree;
    const children: Tag[] = [];
    for (let row = tree.firstChild(tag.at); row !== NO_NODE;) {
      const kind = tree.kind(row);
      if (kind === ELEMENT) {
        if (tree.name(row).namespace === RELAXNG_NAMESPACE) children.push(this.enter(row, tag));
      } else if ((kind === TEXT || kind === CDATA) && !isBlank(tree.value(row))) {
        fail(tag, `Text ${quote(collapse(tree.value(row)))} is not allowed in "${tag.local}"`);
      }
      row = kind === ENTITY_REFERENCE ? tree.following(row, tag.at) : tree.after(row, tag.at);
    }
    return children;
  }

  #expectEmpty(tag: Tag): void {
    const children = this.#children(tag);
    if (children.length > 0) unexpected(children[0], `the end of "${tag.local}"`);
  }

  #text(tag: Tag): string {
    const tree = this.#tree;
    for (let row = tree.firstChild(tag.at); row !== NO_NODE; row = tree.following(row, tag.at)) {
      if (tree.kind(row) !== ELEMENT) continue;
      fail({ file: this, at: row }, `Element "${tag.local}" can hold only text`);
    }
    return tree.textBelow(tag.at);
  }

  #required(tag: Tag, name: string): string {
    return attributeOf(this.#tree, tag.at, name) ??
      fail(tag, `Element "${tag.local}" lacks the attribute "${name}"`);
  }

  #ncName(tag: Tag, attribute: string): string {
    const name = collapse(this.#required(tag, attribute));
    return isSchemaName(name) ? name : fail(tag, `${quote(name)} is not a name without a colon`);
  }

  #namespaceOf(element: number, prefix: string): string | null {
    if (prefix === "xml") return XML_NAMESPACE;
    for (; element !== NO_NODE; element = this.#tree.parent(element)) {
      const namespace = attributeOf(this.#tree, element, `xmlns:${prefix}`);
      if (namespace !== null) return namespace || null;
    }
    return null;
  }

  #qName(tag: Tag, text: string, unprefixed: string): NameClass {
    const name = collapse(text);
    const parts = name.split(":");
    if (parts.length > 2 || !parts.every(isSchemaName)) fail(tag, `${quote(name)} is not a name`);
    if (parts.length === 1) return singleName(unprefixed, name);
    const namespace = this.#namespaceOf(tag.at, parts[0]) ??
      fail(tag, `Prefix "${parts[0]}" of "${name}" is not declared`);
    return singleName(namespace, parts[1]);
  }

  #nameClass(tag: Tag): NameClass {
    if (tag.local === "name") return this.#qName(tag, this.#text(tag), tag.namespace);
    if (tag.local === "choice") return this.#nameChoice(tag);
    if (tag.local !== "anyName" && tag.local !== "nsName") {
      unexpected(tag, 'a "name" attribute, or "name", "anyName", "nsName" or "choice"');
    }
    const except = this.#except(this.#children(tag));
    const namespace = tag.local === "nsName" ? tag.namespace : null;
    return wildcard(tag, namespace, except === null ? [] : this.#nameChoice(except));
  }

  #nameChoice(tag: Tag): NameClass {
    const children = this.#children(tag);
    if (children.length === 0) fail(tag, `Element "${tag.local}" needs a name class`);
    return children.flatMap((child) => this.#nameClass(child));
  }

  #except(tags: Tag[]): Tag | null {
    if (tags.length > 0 && tags[0].local !== "except") unexpected(tags[0], '"except"');
    if (tags.length > 1) unexpected(tags[1], 'nothing after "except"');
    return tags[0] ?? null;
  }

  /** One or more patterns, as one. */
  #join(tag: Tag, kind: "group" | "interleave" | "choice", tags = this.#children(tag)): Syntax {
    if (tags.length === 1) return this.pattern(tags[0]);
    if (tags.length === 0) fail(tag, `Element "${tag.local}" needs a pattern, such as "empty"`);
    return { file: this, at: tag.at, kind, items: tags.map((child) => this.pattern(child)) };
  }

  #single(tag: Tag, tags: Tag[]): Syntax {
    if (tags.length > 1) unexpected(tags[1], `only one pattern in "${tag.local}"`);
    return this.#join(tag, "group", tags);
  }

  pattern(tag: Tag): Syntax {
    const { file, at, local: kind } = tag;
    switch (kind) {
      case "element":
      case "attribute":
        return this.#named(tag, kind);
      case "group":
      case "interleave":
      case "choice":
        return this.#join(tag, kind);
      case "optional":
      case "zeroOrMore":
      case "oneOrMore":
      case "list":
      case "mixed":
        return { file, at, kind, content: this.#join(tag, "group") };
      case "ref":
      case "parentRef":
        this.#expectEmpty(tag);
        return { file, at, kind, name: this.#ncName(tag, "name") };
      case "empty":
      case "text":
      case "notAllowed":
        this.#expectEmpty(tag);
        return { file, at, kind };
      case "value":
        return this.#value(tag);
      case "data":
        return this.#data(tag);
      case "externalRef": {
        this.#expectEmpty(tag);
        const external = { kind, ...this.#reference(tag) };
        this.references.push(external);
        return external;
      }
      case "grammar":
        return { file, at, kind, components: this.#components(tag, false) };
      default:
        unexpected(tag, "a pattern");
    }
  }

  #named(tag: Tag, kind: "element" | "attribute"): Syntax {
    const { file, at } = tag;
    const children = this.#children(tag);
    const name = attributeOf(this.#tree, at, "name");
    // §4.8: the name of an attribute inherits no namespace.
    const inherits = kind === "element" || attributeOf(this.#tree, at, "ns") !== null;
    const names = name !== null
      ? this.#qName(tag, name, inherits ? tag.namespace : "")
      : this.#nameClass(children.shift() ?? fail(tag, `Element "${kind}" needs a name`));
    let content: Syntax;
    if (kind === "element") content = this.#join(tag, "group", children);
    else content = children.length > 0 ? this.#single(tag, children) : { file, at, kind: "text" };
    return { file, at, kind, names, content };
  }

  #value(tag: Tag): Syntax {
    const { file, at } = tag;
    const typed = attributeOf(this.#tree, at, "type") !== null;
    return {
      file,
      at,
      kind: "value",
      library: typed ? tag.library : "",
      type: typed ? this.#ncName(tag, "type") : "token",
      text: this.#text(tag),
      namespaceOf: (prefix) =>
        prefix === "" ? tag.namespace || null : this.#namespaceOf(at, prefix),
    };
  }

  #data(tag: Tag): Syntax {
    const { file, at, library } = tag;
    const type = this.#ncName(tag, "type");
    const children = this.#children(tag);
    const parameters: Parameter[] = [];
    for (const child of children) {
      if (child.local !== "param") break;
      const name = this.#ncName(child, "name");
      parameters.push({ file, at: child.at, name, value: this.#text(child) });
    }
    const rest = this.#except(children.slice(parameters.length));
    const except = rest && this.#join(rest, "choice");
    return { file, at, kind: "data", library, type, parameters, except };
  }

  #reference(tag: Tag): Reference {
    const { file, at, base, namespace } = tag;
    return { file, at, href: this.#required(tag, "href"), base, namespace, target: null };
  }

  #components(parent: Tag, inInclude: boolean): Component[] {
    return this.#children(parent).flatMap((tag): Component | Component[] => {
      if (tag.local === "div") return this.#components(tag, inInclude);
      if (tag.local === "start" || tag.local === "define") return this.#definition(tag);
      if (inInclude) unexpected(tag, '"start", "define" or "div"');
      if (tag.local !== "include") unexpected(tag, '"start", "define", "div" or "include"');
      const include: Include = { kind: "include", ...this.#reference(tag), overrides: [] };
      this.references.push(include);
      include.overrides = this.#components(tag, true);
      return include;
    });
  }

  #definition(tag: Tag): Component {
    const { file, at } = tag;
    const written = attributeOf(this.#tree, at, "combine");
    const combine = written === null ? null : collapse(written);
    if (combine !== null && combine !== "choice" && combine !== "interleave") {
      fail(tag, `Attribute "combine" is ${quote(combine)}: expected "choice" or "interleave"`);
    }
    const isStart = tag.local === "start";
    const name = isStart ? START : this.#ncName(tag, "name");
    const content = isStart ? this.#single(tag, this.#children(tag)) : this.#join(tag, "group");
    return { file, at, kind: "define", name, combine, content };
  }
}
