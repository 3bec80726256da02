import type { XmlError } from "../../dom/_error.ts";
import { isNode, rowOf, treeOf } from "../../dom/_handles.ts";
import { DOCUMENT, ELEMENT } from "../../dom/_rows.ts";
import type { Tree } from "../../dom/_tree.ts";
import type { Node } from "../../dom/node.ts";
import { resolveAsync } from "../_drivers.ts";
import { type AsyncInput, ChunkReader, describeInput } from "../_input.ts";
import type { ReadOptions } from "../_options.ts";
import { Token, Tokenizer } from "../tokenizer/_tokenizer.ts";
import type { CheckerFactory } from "./_checker.ts";
import { StreamWalk } from "./_stream_walk.ts";
import { checkTree } from "./_tree_walk.ts";

/** The options of {@linkcode Validator.validateStream}. */
export interface ValidateStreamOptions extends ReadOptions {
  /** Stops validating, and cancels the input. */
  signal?: AbortSignal;
}

/** A compiled DTD or schema. It checks any number of documents, one after another or at once. */
export interface Validator {
  /** Checks a document, or an element as if it were a root, and gives every error. */
  validate(node: Node): XmlError[];
  /**
   * Checks a document as it arrives, with no tree, and yields every error. Input that is not
   * well-formed throws. Leaving the loop early cancels the input.
   */
  validateStream(source: AsyncInput, options?: ValidateStreamOptions): AsyncIterable<XmlError>;
}

/** The validator that runs a kind of checker. */
export class CheckingValidator implements Validator {
  readonly factory: CheckerFactory;

  constructor(factory: CheckerFactory) {
    this.factory = factory;
  }

  validate(node: Node): XmlError[] {
    if (!isNode(node) || (node.nodeType !== DOCUMENT && node.nodeType !== ELEMENT)) {
      throw new TypeError("Cannot validate the value: pass a Document or an Element");
    }
    return this.validateRows(treeOf(node), rowOf(node));
  }

  /** Like `validate`, for callers that load no node classes. */
  validateRows(tree: Tree, root: number): XmlError[] {
    return checkTree(this.factory, tree, root);
  }

  async *validateStream(
    source: AsyncInput,
    given: ValidateStreamOptions = {},
  ): AsyncGenerator<XmlError> {
    const { url, charset } = describeInput(source);
    const options = { ...given, url: given.url ?? url, charset: given.charset ?? charset };
    const tokenizer = new Tokenizer(options);
    const walk = new StreamWalk(this.factory, tokenizer);
    const chunks = new ChunkReader(source, options);
    try {
      for (let token: Token = Token.NeedInput; token !== Token.End;) {
        if (token === Token.NeedResource) await resolveAsync(tokenizer, options.signal);
        else {
          const chunk = await chunks.read();
          tokenizer.write(chunk ?? "", chunk === null);
        }
        try {
          token = walk.run();
        } finally {
          // The errors found before a fatal one come first.
          if (walk.cursor.errors.length > 0) yield* walk.cursor.errors.splice(0);
        }
      }
    } finally {
      chunks.close();
    }
  }
}
