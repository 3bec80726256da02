// Follows the schema locations that an instance gives, XML Schema part 1 §4.3.2.

import type { XmlError } from "../../dom/_error.ts";
import type { Name } from "../../dom/_names.ts";
import { ATTRIBUTE, NO_NODE } from "../../dom/_rows.ts";
import type { Tree } from "../../dom/_tree.ts";
import { resolveUrl } from "../../dom/_url.ts";
import type { Resolver } from "../_resolver.ts";
import { collapse, tokensOf } from "../datatypes/_white_space.ts";
import type { Checker, Cursor } from "../validation/_checker.ts";
import { type Answer, type Loading, runEither } from "../validation/_loading.ts";
import { checkTree } from "../validation/_tree_walk.ts";
import { CheckingValidator } from "../validation/_validator.ts";
import { XsdChecker } from "./_checker.ts";
import { type Schema, XSI_NAMESPACE } from "./_components.ts";
import type { Hint } from "./_composition.ts";

/** How many sets of hints keep their compiled schema. */
const MAX_CACHED = 16;

interface Setup {
  readonly schema: Schema;
  /** Compiles the schema anew, with more documents. */
  readonly extend: (hints: readonly Hint[]) => Loading<Schema>;
  readonly resolver: Resolver | undefined;
  readonly applyDefaults: boolean;
}

/** Does some work, and asks only for what is not among the answers yet. */
export function* remembering<T>(work: Loading<T>, answers: Map<string, Answer>): Loading<T> {
  for (let step = work.next();;) {
    if (step.done) return step.value;
    const url = step.value.url || step.value.systemId;
    if (!answers.has(url)) answers.set(url, yield step.value);
    step = work.next(answers.get(url)!);
  }
}

function isHint({ namespace, local }: Name): boolean {
  return namespace === XSI_NAMESPACE &&
    (local === "schemaLocation" || local === "noNamespaceSchemaLocation");
}

function hintsIn({ local }: Name, value: string, base: string | null): Hint[] {
  if (local !== "schemaLocation") return [{ namespace: null, location: collapse(value), base }];
  return tokensOf(value).flatMap((location, index, tokens) =>
    index % 2 === 0 ? [] : { namespace: tokens[index - 1], location, base }
  );
}

/** Chooses the schema at the root element, since a stream cannot be searched ahead. */
function checkerByRoot(cursor: Cursor, checkerFor: (hints: Hint[]) => Checker): Checker {
  let checker: Checker | undefined;
  const rootHints = (): Hint[] => {
    const base = cursor.locate(cursor.mark()).file ?? null;
    return cursor.attributeNames.slice(0, cursor.attributeCount)
      .flatMap((name, index) =>
        isHint(name) ? hintsIn(name, cursor.attributeValue(index), base) : []
      );
  };
  return {
    startElement: () => (checker ??= checkerFor(rootHints())).startElement(),
    text: () => checker?.text(),
    endElement: () => checker?.endElement(),
    markup: (kind) => checker?.markup(kind),
    end: () => checker?.end(),
  };
}

export class HintedValidator extends CheckingValidator {
  readonly #setup: Setup;
  readonly #cache = new Map<string, Schema>();

  constructor(setup: Setup) {
    super((cursor) => checkerByRoot(cursor, (hints) => this.#checker(cursor, hints)));
    this.#setup = setup;
  }

  override validateRows(tree: Tree, root: number): XmlError[] {
    const hints: Hint[][] = [];
    for (let row = root; row !== NO_NODE; row = tree.followingWithAttributes(row, root)) {
      if (tree.kind(row) !== ATTRIBUTE || !isHint(tree.name(row))) continue;
      hints.push(hintsIn(tree.name(row), tree.value(row), tree.info.url));
    }
    return checkTree((cursor) => this.#checker(cursor, hints.flat()), tree, root);
  }

  #checker(cursor: Cursor, hints: readonly Hint[]): Checker {
    return new XsdChecker(cursor, this.#schemaFor(hints), this.#setup.applyDefaults);
  }

  #schemaFor(given: readonly Hint[]): Schema {
    const { schema, extend, resolver } = this.#setup;
    const wanted = given.filter(({ namespace }) => !schema.namespaces.has(namespace));
    if (wanted.length === 0) return schema;
    const hints = new Map(
      wanted.map((hint) => [`${hint.namespace} ${resolveUrl(hint.location, hint.base)}`, hint]),
    );
    const key = [...hints.keys()].join("\n");
    const extended = this.#cache.get(key) ?? runEither(extend([...hints.values()]), resolver);
    if (extended instanceof Promise) {
      extended.catch(() => {});
      throw new TypeError(
        'Cannot wait for the resolver while validating: "locationHints" needs one that answers at once',
      );
    }
    if (this.#cache.size === MAX_CACHED && !this.#cache.has(key)) this.#cache.clear();
    this.#cache.set(key, extended);
    return extended;
  }
}
