// How schemas, catalogs and XInclude read further files. The work is written once, as a generator
// that yields what it needs, and a driver answers through a resolver that may or may not wait.

import { XmlError, type XmlErrorInit } from "../../dom/_error.ts";
import type { Tree } from "../../dom/_tree.ts";
import { resolveUrl } from "../../dom/_url.ts";
import { TreeBuilder } from "../_builder.ts";
import { asError } from "../_drivers.ts";
import { abortable } from "../_input.ts";
import type { ParseOptions } from "../_options.ts";
import type { Resolver, Resource, ResourceRequest } from "../_resolver.ts";
import { Token } from "../tokenizer/_tokenizer.ts";

/** What a resolver gave: the resource, null if it does not offer it, or what it threw. */
export type Answer = Resource | null | Error;

/** Work that gives a `T`, and may need resources on the way. Call it with `yield*`. */
export type Loading<T> = Generator<ResourceRequest, T, Answer>;

/** A resource, and where it was found. */
export interface Loaded {
  readonly content: string | Uint8Array;
  readonly url: string;
  readonly charset?: string;
}

function ask(resolver: Resolver | undefined, request: ResourceRequest): Answer | Promise<Answer> {
  try {
    const answer = resolver?.(request) ?? null;
    return answer instanceof Promise ? answer.then((late) => late ?? null, asError) : answer;
  } catch (thrown) {
    return asError(thrown);
  }
}

/** Does the work now. `asyncForm` names the function to use with a resolver that waits. */
export function runSync<T>(work: Loading<T>, resolver: Resolver | undefined, asyncForm: string): T {
  for (let step = work.next();;) {
    if (step.done) return step.value;
    const answer = ask(resolver, step.value);
    if (answer instanceof Promise) {
      throw new TypeError(`Cannot wait for the resolver here: use "${asyncForm}"`);
    }
    step = work.next(answer);
  }
}

/** Does the work, and gives a promise only if the resolver does. */
export function runEither<T>(
  work: Loading<T>,
  resolver: Resolver | undefined,
  signal?: AbortSignal,
): T | Promise<T> {
  const proceed = (step: IteratorResult<ResourceRequest, T>): T | Promise<T> => {
    while (!step.done) {
      signal?.throwIfAborted();
      const answer = ask(resolver, signal ? { ...step.value, signal } : step.value);
      if (answer instanceof Promise) {
        return abortable(answer, signal).then((late) => proceed(work.next(late)));
      }
      step = work.next(answer);
    }
    return step.value;
  };
  return proceed(work.next());
}

/** Does the work, waiting for the resolver as needed. */
export async function runAsync<T>(
  work: Loading<T>,
  resolver: Resolver | undefined,
  signal?: AbortSignal,
): Promise<T> {
  signal?.throwIfAborted();
  return await runEither(work, resolver, signal);
}

/** The request for a reference that stands in the text at `base`. */
export function requestFor(
  kind: ResourceRequest["kind"],
  reference: string,
  base: string | null,
): ResourceRequest {
  return { kind, url: resolveUrl(reference, base), systemId: reference, publicId: null, base };
}

/** A resource in its long form. `url` is where it was asked for. */
export function asLoaded(resource: Resource, url: string): Loaded {
  const plain = typeof resource === "string" || resource instanceof Uint8Array;
  return plain ? { content: resource, url } : { ...resource, url: resource.url ?? url };
}

/**
 * Reads a resource. If it cannot be had, this throws an `XmlError` of domain "I/O" at `place`,
 * with the code "not-loaded" if no resolver offers it and "load-failed" if one threw.
 */
export function* load(request: ResourceRequest, place?: Partial<XmlErrorInit>): Loading<Loaded> {
  const { url } = request;
  const answer = yield request;
  if (answer !== null && !(answer instanceof Error)) return asLoaded(answer, url);
  const init = { ...place, domain: "I/O", details: { url } } as const;
  if (answer === null) {
    const reason = `Cannot load "${url}": no "resolver" offers it`;
    throw new XmlError(reason, { ...init, code: "not-loaded" });
  }
  const reason = `Cannot load "${url}": ${answer.message}`;
  throw new XmlError(reason, { ...init, code: "load-failed", cause: answer });
}

/**
 * Parses a document to rows. If `options` has a resolver, external entities and the external
 * subset are asked of the driver too.
 */
export function* parseTree(content: string | Uint8Array, options: ParseOptions): Loading<Tree> {
  const builder = new TreeBuilder(options, content.length);
  const { entities } = builder.tokenizer;
  builder.tokenizer.write(content, true);
  while (builder.run() === Token.NeedResource) entities.supply(yield entities.request!);
  return builder.tree;
}
