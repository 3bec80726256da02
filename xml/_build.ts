// From input to rows, with no node classes, so that the command need not load those.

import { noteOrigin } from "../dom/_origin.ts";
import type { Tree } from "../dom/_tree.ts";
import { TreeBuilder } from "./_builder.ts";
import { driveAsync, pushSync } from "./_drivers.ts";
import { type AsyncInput, ChunkReader, describeInput, isGzip } from "./_input.ts";
import type { AsyncParseOptions, ParseOptions } from "./_options.ts";
import { repairsOf } from "./recover/_log.ts";
import { type FragmentContext, Token } from "./tokenizer/_tokenizer.ts";
import { XmlError } from "../dom/_error.ts";

/** Also notes what `preserve` will need to know, for trees that the user gets. */
export class EditableBuilder extends TreeBuilder {
  readonly #options: ParseOptions;

  constructor(options: ParseOptions, size?: number, fragment?: FragmentContext) {
    super(options, size, fragment);
    this.#options = options;
    this.tokenizer.feed.decoder.original = [];
  }

  override run(): Token {
    const token = super.run();
    if (token !== Token.End) return token;
    const { dropBlanks, mergeCdata, cleanNamespaces, expandEntities, recover } = this.#options;
    const { hasEntities, droppedFromEntities } = this.rows;
    const { tree, tokenizer: { feed: { decoder: { original } } } } = this;
    noteOrigin(tree, this.root, {
      dropBlanks,
      mergeCdata,
      cleanNamespaces,
      hasEntities,
      droppedFromEntities,
      keptReferences: hasEntities && expandEntities === false,
      repairs: recover ? repairsOf.bind(null, tree.info) : undefined,
      original: original?.length ? original : null,
    });
    return token;
  }
}

/** Parses a document, or with `fragment` some content. */
export function build(
  input: string | Uint8Array,
  options: ParseOptions,
  fragment?: FragmentContext,
): { tree: Tree; root: number } {
  if (typeof input !== "string" && !(input instanceof Uint8Array)) {
    throw new TypeError('Cannot parse the input: pass a string or Uint8Array, or use "parseAsync"');
  }
  if (typeof input !== "string" && isGzip(input)) {
    const init = {
      code: "compressed-input",
      domain: "I/O",
      file: options.url?.toString(),
    } as const;
    throw new XmlError('The input is gzip, which "parseAsync" reads', init);
  }
  const builder = new EditableBuilder(options, input.length, fragment);
  pushSync(builder, input, true);
  return builder;
}

/** Parses a document as it arrives. */
export async function buildAsync(input: AsyncInput, given: AsyncParseOptions): Promise<Tree> {
  const { url, charset } = describeInput(input);
  const options = { ...given, url: given.url ?? url, charset: given.charset ?? charset };
  const size = input instanceof Blob ? input.size : input instanceof Uint8Array ? input.length : 0;
  const builder = new EditableBuilder(options, size);
  const chunks = new ChunkReader(input, options);
  await driveAsync(builder, chunks, options.signal);
  builder.tree.info.compressed = chunks.compressed;
  return builder.tree;
}
