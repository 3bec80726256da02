// From the compact form to rows.

import type { Tree } from "../_tree.ts";
import { Assembler, isFields, type Task } from "./_assembler.ts";
import { CONTENT_KEY, type Fields, keysOf } from "./_keys.ts";
import type { FromDataOptions } from "./_types.ts";

function entriesOf(fields: Fields): [string, unknown][] {
  return Object.entries(fields).filter(([, value]) => value !== undefined);
}

/** Makes a document of data in the compact form. */
export function readCompact(data: unknown, options: FromDataOptions): Tree {
  const { attributePrefix, textKey } = keysOf(options);
  if (attributePrefix === "") {
    throw new TypeError('Option "attributePrefix" cannot be empty: it tells attributes apart');
  }
  const out: Assembler = new Assembler(options);
  const isAttribute = (key: string): boolean =>
    key.startsWith(attributePrefix) && key !== textKey && key !== CONTENT_KEY;

  function* element(name: string, value: unknown): Task {
    if (Array.isArray(value)) {
      out.fail(
        `"${name}" holds an array whose items have no name: put it in an object, as { "item": […] }`,
      );
    }
    const entries = isFields(value) ? entriesOf(value) : [];
    const attributes = entries.filter(([key]) => isAttribute(key))
      .map(([key, text]): [string, unknown] => [key.slice(attributePrefix.length), text]);
    const text = isFields(value) ? "" : out.textOf(name, value);
    out.enterElement(name, attributes, value);
    out.addText(text);
    for (const [key, child] of entries) {
      if (key === CONTENT_KEY) yield content(child);
      else if (key === textKey) out.addText(out.textOf(key, child));
      else if (!isAttribute(key)) yield elements(key, child);
    }
    out.leave();
  }

  function* elements(name: string, value: unknown): Task {
    for (const item of Array.isArray(value) ? value : [value]) {
      if (item !== undefined) yield element(name, item);
    }
  }

  function* content(items: unknown): Task {
    if (!Array.isArray(items)) out.refuse(CONTENT_KEY, items, "an array");
    for (const item of items) {
      if (!isFields(item)) out.addText(out.textOf(CONTENT_KEY, item));
      else for (const [name, value] of entriesOf(item)) yield elements(name, value);
    }
  }

  if (options.root !== undefined) return out.run(element(options.root, data));
  const roots = isFields(data) ? entriesOf(data) : [];
  if (roots.length !== 1 || (Array.isArray(roots[0][1]) && roots[0][1].length !== 1)) {
    out.fail('a document has one root element: give an object with one key, or set "root"');
  }
  return out.run(elements(...roots[0]));
}
