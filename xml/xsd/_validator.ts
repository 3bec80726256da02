// From schema documents to a validator. It loads no node classes.

import type { ReadOptions } from "../_options.ts";
import type { Loaded, Loading } from "../validation/_loading.ts";
import { CheckingValidator } from "../validation/_validator.ts";
import { XsdChecker } from "./_checker.ts";
import { compile } from "./_compile.ts";
import type { Schema } from "./_components.ts";
import { Composer, type Hint, type SchemaRows } from "./_composition.ts";
import { HintedValidator, remembering } from "./_hints.ts";

/** The options of {@linkcode compileXsd}. The resolver reads what is included and imported. */
export interface XsdOptions extends Pick<ReadOptions, "url" | "resolver" | "onWarning" | "huge"> {
  /** Whether to read the external DTD subsets of schema documents. The default is false. */
  loadDtd?: boolean;
  /** Whether `validate` adds the default and fixed values that a tree lacks. The default is false. */
  applyDefaults?: boolean;
  /**
   * Whether to load the schemas that a document names in `xsi:schemaLocation` and
   * `xsi:noNamespaceSchemaLocation`, for the namespaces that this schema lacks. The resolver must
   * answer those at once. The default is false: a document should not choose its own rules.
   */
  locationHints?: boolean;
}

/** Compiles schema documents, each as text with its URL or "", or as rows. */
export function* loadXsd(
  sources: readonly (Loaded | SchemaRows)[],
  options: XsdOptions,
): Loading<CheckingValidator> {
  // The DTD that many schemas name is the W3C's for schemas, which adds nothing to them.
  const { resolver, onWarning, loadDtd = false, huge, applyDefaults = false } = options;
  function* build(hints: readonly Hint[]): Loading<Schema> {
    const composer = new Composer({ resolver, onWarning, loadDtd, huge });
    for (const source of sources) yield* composer.addSource(source);
    for (const hint of hints) yield* composer.addHint(hint);
    return compile(yield* composer.finish());
  }
  if (options.locationHints) {
    const answers = new Map();
    const schema = yield* remembering(build([]), answers);
    const extend = (hints: readonly Hint[]): Loading<Schema> =>
      remembering(build(hints), new Map(answers));
    return new HintedValidator({ schema, extend, resolver, applyDefaults });
  }
  const schema = yield* build([]);
  return new CheckingValidator((cursor) => new XsdChecker(cursor, schema, applyDefaults));
}
