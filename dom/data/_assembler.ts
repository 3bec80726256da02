// Puts rows together from plain values, for both forms.

import { isQName } from "../_chars.ts";
import { XML_NAMESPACE, XMLNS_NAMESPACE } from "../_names.ts";
import { pathOf } from "../_path.ts";
import { ATTRIBUTE, DOCUMENT_ROW, ELEMENT, IS_ID, TEXT } from "../_rows.ts";
import { Tree } from "../_tree.ts";
import type { Fields } from "./_keys.ts";
import type { FromDataOptions } from "./_types.ts";

/** Work on one value. It yields the work on the values inside, so that depth needs no stack. */
export type Task = Generator<Task, void, void>;

/** Whether a value is an object of keys, and not an array, a date, a map or the like. */
export function isFields(value: unknown): value is Fields {
  return Object.prototype.toString.call(value) === "[object Object]";
}

function describe(value: unknown): string {
  if (typeof value === "number" || value === null || value === undefined) return String(value);
  if (value instanceof Date && Number.isNaN(value.getTime())) return "an invalid Date";
  return `a value of type ${Object.prototype.toString.call(value).slice("[object ".length, -1)}`;
}

/** Builds a document from the top down. */
export class Assembler {
  readonly tree: Tree = Tree.withDocument();
  /** The row that takes the next child. */
  parent: number = DOCUMENT_ROW;
  /** What each prefix is declared as, the innermost last. */
  readonly #scope = new Map<string, string[]>();
  /** The objects that are being read. */
  readonly #open = new Set<unknown>();
  readonly #frames: { source: unknown; prefixes: string[] }[] = [];

  constructor({ namespaces = {} }: FromDataOptions) {
    for (const [prefix, uri] of Object.entries(namespaces)) this.#scope.set(prefix, [uri]);
    this.#scope.set("xml", [XML_NAMESPACE]).set("xmlns", [XMLNS_NAMESPACE]);
  }

  /** Does a task and all that it yields, and gives the document. */
  run(task: Task): Tree {
    for (const tasks = [task]; tasks.length > 0;) {
      const { done, value } = tasks[tasks.length - 1].next();
      if (done) tasks.pop();
      else tasks.push(value);
    }
    const { tree } = this;
    let roots = 0;
    for (let row = tree.firstChild(DOCUMENT_ROW); row; row = tree.nextSibling(row)) {
      if (tree.kind(row) === ELEMENT) roots++;
    }
    if (roots !== 1) this.fail(`it has ${roots} root elements, and a document needs one`);
    tree.hasSplitText = true;
    return tree;
  }

  fail(cause: string): never {
    const place = this.parent === DOCUMENT_ROW ? "" : ` at ${pathOf(this.tree, this.parent)}`;
    throw new TypeError(`Cannot make XML of the data${place}: ${cause}`);
  }

  /** Fails for a value that is not what a key needs. */
  refuse(key: string, value: unknown, wanted: string): never {
    this.fail(`${JSON.stringify(key)} holds ${describe(value)}, where ${wanted} is needed`);
  }

  /** The text of a simple value. */
  textOf(key: string, value: unknown): string {
    if (typeof value === "string") return value;
    if (value === null) return "";
    if (typeof value === "boolean" || typeof value === "bigint" || Number.isFinite(value)) {
      return String(value);
    }
    if (value instanceof Date && !Number.isNaN(value.getTime())) return value.toISOString();
    if (value instanceof URL) return value.href;
    return this.refuse(key, value, "a string, finite number, boolean, Date or null");
  }

  /** Adds a last child that is not an element. */
  add(kind: number, name: string, value?: string): number {
    const { tree } = this;
    const row = tree.create(kind, name === "" ? 0 : tree.info.names.intern(null, name).id);
    if (value !== undefined) tree.store(row, value);
    tree.link(this.parent, row);
    return row;
  }

  addText(text: string): void {
    if (text !== "") this.add(TEXT, "", text);
  }

  /** Goes into a row, whose content comes from `source`. */
  enter(row: number, source: unknown, prefixes: string[] = []): void {
    if (typeof source === "object" && source !== null) {
      if (this.#open.has(source)) this.fail("the value contains itself");
      this.#open.add(source);
    }
    this.#frames.push({ source, prefixes });
    this.parent = row;
  }

  /** Adds an element and goes into it. */
  enterElement(name: string, attributes: [string, unknown][], source: unknown): void {
    const { tree } = this;
    const prefixes = [];
    for (const [key, value] of attributes) {
      if (key !== "xmlns" && !key.startsWith("xmlns:")) continue;
      const prefix = key.slice("xmlns:".length);
      if (!this.#scope.has(prefix)) this.#scope.set(prefix, []);
      this.#scope.get(prefix)!.push(this.textOf(key, value));
      prefixes.push(prefix);
    }
    const element = tree.create(ELEMENT, this.#nameId(name, false));
    tree.link(this.parent, element);
    this.enter(element, source, prefixes);
    for (const [key, value] of attributes) {
      const row = tree.create(ATTRIBUTE, this.#nameId(key, true));
      tree.store(row, this.textOf(key, value));
      if (key === "xml:id") tree.flags[row] |= IS_ID;
      tree.link(element, row);
    }
  }

  leave(): void {
    const { source, prefixes } = this.#frames.pop()!;
    this.#open.delete(source);
    for (const prefix of prefixes) this.#scope.get(prefix)!.pop();
    this.parent = this.tree.parent(this.parent);
  }

  #nameId(name: string, ofAttribute: boolean): number {
    if (!isQName(name)) this.fail(`${JSON.stringify(name)} is not an XML name`);
    const colon = name.indexOf(":");
    const prefix = colon > 0 ? name.slice(0, colon) : ofAttribute && name === "xmlns" ? name : "";
    const namespace = (prefix === "" && ofAttribute ? "" : this.#scope.get(prefix)?.at(-1)) || null;
    if (prefix !== "" && namespace === null) {
      this.fail(`the prefix of "${name}" needs an attribute "xmlns:${prefix}"`);
    }
    return this.tree.info.names.intern(namespace, name).id;
  }
}
