import type { Dtd } from "../../dom/_declarations.ts";
import { XmlError, type XmlErrorInit } from "../../dom/_error.ts";
import { type Limits, limitsOf, type ReadOptions } from "../_options.ts";
import type { Lexicon } from "./_lexicon.ts";

/** How many earlier errors an error leads back to. */
const LONGEST_CHAIN = 100;

/** Thrown to give up a token, which is read again once more input or an entity has come. */
export const SUSPENDED: unique symbol = Symbol("suspended");

/** Names the element that is open. It is told whether an exact path is worth a walk. */
type Locator = (exact: boolean) => Pick<XmlErrorInit, "path" | "nodeName">;

/** What the parts of one tokenizer share: options, what the prolog said, and the errors so far. */
export class Context {
  readonly options: ReadOptions;
  readonly limits: Limits;
  readonly lexicon: Lexicon;
  readonly namespaces: boolean;
  readonly pedantic: boolean;
  xml11 = false;
  standalone: boolean | null = null;
  dtd: Dtd | null = null;
  #locate: Locator | null = null;
  #previous: XmlError | null = null;
  #reported = 0;

  constructor(options: ReadOptions, lexicon: Lexicon) {
    const { namespaces = "strict", loadDtd, resolver } = options;
    if (namespaces !== "strict" && namespaces !== "report" && namespaces !== "off") {
      throw new TypeError(`Option "namespaces" must be "strict", "report" or "off"`);
    }
    if (loadDtd && resolver === undefined) {
      throw new TypeError(`Option "loadDtd" needs a "resolver" to read the DTD with`);
    }
    this.options = options;
    this.limits = limitsOf(options);
    this.lexicon = lexicon;
    this.pedantic = options.pedantic === true;
    this.namespaces = namespaces !== "off";
  }

  /** Whether there has been no warning or error so far. */
  get untroubled(): boolean {
    return this.#reported === 0;
  }

  /**
   * Sets how errors name the open element. V8 puts a function literal that is assigned to a property
   * in its old generation, where it would keep each document alive until a full collection.
   */
  locateWith(locate: Locator): void {
    this.#locate = locate;
  }

  /** Makes an error that knows the open element and the errors before it. */
  error(reason: string, init: XmlErrorInit): XmlError {
    const exact = init.level === undefined || this.#reported < LONGEST_CHAIN;
    return new XmlError(reason, { ...this.#locate?.(exact), previous: this.#previous, ...init });
  }

  /** Reports what is not fatal. The error is made, and given back, only if someone can see it. */
  report(make: () => XmlError): XmlError | null {
    const chained = this.#reported < LONGEST_CHAIN;
    if (!chained && this.options.onWarning === undefined) return null;
    const error = make();
    this.#reported++;
    if (chained) this.#previous = error;
    this.options.onWarning?.(error);
    return error;
  }
}
