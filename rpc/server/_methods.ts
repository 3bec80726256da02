import { isRecord } from "../_values.ts";
import type { Connection } from "./_connection.ts";
import { checkSignatures, type Signature } from "./_signatures.ts";

/** What a method can know of the call that it is answering. */
export interface CallContext {
  /** The name by which it was called. That of a class is like `Digest.add` or `Digest.new`. */
  readonly method: string;
  /** Such as `"xml-rpc"` or `"json-rpc"`. */
  readonly protocol: string;
  /** The caller's IP address, if the runtime tells it. */
  readonly address: string | null;
  /** The user that has logged in. */
  readonly user: string | null;
  /** Whether the call came over TLS. */
  readonly secure: boolean;
  /** The lasting connection that it came on. Over HTTP there is none. */
  readonly connection: Connection | null;
  /** The HTTP request, if the call came in one. Its body has been read. */
  readonly request: Request | null;
  /** What came with the request: a Worker's bindings, or Deno's connection info. */
  readonly env: unknown;
  /** Aborts when the caller has gone, or has given the call up. */
  readonly signal: AbortSignal;
}

/** What introspection says of a method. */
export interface MethodDescription {
  /** What it does. */
  help?: string;
  /** The types that it takes. A call that fits none of them is refused. */
  signatures?: readonly Signature[];
}

/** A function with a description. {@linkcode method} and {@linkcode withContext} make one. */
export class Method<Params extends unknown[] = never[], Result = unknown> {
  /** Answers a call. */
  readonly run: (context: CallContext, ...params: Params) => Result;
  /** What it does. */
  readonly help: string;
  /** The types that it takes; empty if it takes any. */
  readonly signatures: readonly Signature[];

  /** Pairs a function that takes the context first with its description. */
  constructor(
    run: (context: CallContext, ...params: Params) => Result,
    { help = "", signatures = [] }: MethodDescription = {},
  ) {
    checkSignatures(signatures);
    this.run = run;
    this.help = help;
    this.signatures = signatures;
  }
}

/** A service's methods. TypeScript needs the parameters of each to be annotated. */
export interface Methods {
  /** A method, or an object of methods whose names start with this one and a dot. */
  readonly [name: string]: ((...params: never[]) => unknown) | Pick<Method<never>, "run"> | Methods;
}

/**
 * Gives a function help and signatures.
 *
 * @example Usage
 * ```ts
 * import { method, RpcServer } from "@tagwire/tagwire/rpc/server";
 *
 * const add = method((a: number, b: number) => a + b, {
 *   help: "Adds two integers.",
 *   signatures: [["int", "int", "int"]],
 * });
 * new RpcServer({ methods: { add } });
 * ```
 */
export function method<Params extends unknown[], Result>(
  run: (...params: Params) => Result,
  description: MethodDescription,
): Method<Params, Result> {
  return new Method((_context, ...params) => run(...params), description);
}

/**
 * Makes a method of a function that takes the call's context before the caller's parameters.
 *
 * @example Usage
 * ```ts
 * import { RpcServer, withContext } from "@tagwire/tagwire/rpc/server";
 *
 * const greet = withContext((call, word: string) => `${word}, ${call.user} at ${call.address}`);
 * new RpcServer({ methods: { greet } });
 * ```
 */
export function withContext<Params extends unknown[], Result>(
  run: (context: CallContext, ...params: Params) => Result,
  description?: MethodDescription,
): Method<Params, Result> {
  return new Method(run, description);
}

/** The methods by their full names. A plain function keeps its object as `this`. */
export function listMethods(methods: Methods): Map<string, Method<unknown[]>> {
  const table = new Map<string, Method<unknown[]>>();
  const add = (holder: unknown, prefix: string, ancestors: unknown[]): void => {
    if (!isRecord(holder) || ancestors.includes(holder)) {
      const what = prefix === "" ? 'Option "methods"' : `Method "${prefix.slice(0, -1)}"`;
      throw new TypeError(
        `${what} must be a function or a plain object of functions: ` +
          "list the methods of an instance one by one, and keep data elsewhere",
      );
    }
    for (const [key, value] of Object.entries(holder)) {
      const name = prefix + key;
      if (typeof value !== "function" && !(value instanceof Method)) {
        add(value, `${name}.`, [...ancestors, holder]);
      } else if (table.has(name)) throw new TypeError(`Method "${name}" is listed twice`);
      else if (value instanceof Method) table.set(name, value as Method<unknown[]>);
      else table.set(name, new Method((_context, ...params) => value.apply(holder, params)));
    }
  };
  add(methods, "", []);
  return table;
}
