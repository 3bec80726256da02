// From rows to the document that the user gets, and the steps that may follow parsing.

import { nodeAt, rowOf, treeOf } from "../dom/_handles.ts";
import type { Tree } from "../dom/_tree.ts";
import type { Document, DocumentFragment, Node } from "../dom/node.ts";
import { documentOf } from "../dom/node/_factory.ts";
import { build } from "./_build.ts";
import { fragmentContextAt } from "./_fragment.ts";
import type { AsyncParseOptions, ParseOptions } from "./_options.ts";
import type { Validator } from "./validation/_validator.ts";

/** What can follow the parsing of a document. The caller imports the code that does it. */
export interface DocumentSteps {
  /** `xinclude`, or for the async forms also `xincludeAsync`. It gets the same options. */
  xinclude?: (document: Document, options: AsyncParseOptions) => number | Promise<number>;
  /**
   * Refuses a document that is not valid, after XInclude. Every error goes to `onWarning`, and the
   * first is then thrown. With `recover` none is.
   */
  validator?: Validator;
}

/** A media type in lower case and without its parameters. */
export function essenceOf(type: string): string {
  return `${type}`.split(";", 1)[0].trim().toLowerCase();
}

/** The document of a tree, whose elements can be given markup. */
export function parsedDocument(tree: Tree): Document {
  tree.info.parseXml = readFragment;
  return documentOf(tree);
}

/** Parses content, for the document of `context` if there is one. */
export function readFragment(
  input: string | Uint8Array,
  context: Node | undefined,
  options: ParseOptions = {},
): DocumentFragment {
  const around = context === undefined
    ? { namespaces: [], dtd: null, xml11: false }
    : fragmentContextAt(treeOf(context), rowOf(context));
  const { tree, root } = build(input, options, around);
  parsedDocument(tree);
  const fragment = nodeAt(tree, root) as DocumentFragment;
  if (context !== undefined) (context.ownerDocument ?? context as Document).adoptNode(fragment);
  return fragment;
}

function included(document: Document, options: ParseOptions & DocumentSteps): unknown {
  if (!options.xinclude) return;
  if (typeof options.xinclude === "function") return options.xinclude(document, options);
  throw new TypeError('Option "xinclude" must be the function of that name from "xml/xinclude"');
}

function validated(document: Document, options: ParseOptions & DocumentSteps): Document {
  if (!options.validator) return document;
  if (typeof options.validator.validate !== "function") {
    throw new TypeError('Option "validator" must be a Validator, such as "doctypeValidator()"');
  }
  const errors = options.validator.validate(document);
  for (const error of errors) options.onWarning?.(error);
  if (errors.length > 0 && !options.recover) throw errors[0];
  return document;
}

/** The document of a tree, after its steps. */
export function finish(tree: Tree, options: ParseOptions & DocumentSteps): Document {
  const document = parsedDocument(tree);
  const result = included(document, options);
  if (result instanceof Promise) {
    result.catch(() => {});
    throw new TypeError('Cannot wait for XInclude here: pass "xinclude", or use "parseAsync"');
  }
  return validated(document, options);
}

/** Like `finish`, for an XInclude that waits. */
export async function finishAsync(
  tree: Tree,
  options: AsyncParseOptions & DocumentSteps,
): Promise<Document> {
  const document = parsedDocument(tree);
  await included(document, options);
  return validated(document, options);
}
