/** A service's type as its callers see it: each method gives a promise. */
export type Remote<Api> = Api extends (...params: infer Params) => infer Result
  ? (...params: Params) => Promise<Awaited<Result>>
  : Api extends { readonly run: (context: never, ...params: infer Params) => infer Result }
    ? (...params: Params) => Promise<Awaited<Result>>
  : { readonly [Name in keyof Api]: Remote<Api[Name]> };

/** A proxy of a service whose type is not given. */
export type UntypedRemote =
  & { readonly [name: string]: UntypedRemote }
  & ((...params: unknown[]) => Promise<unknown>);

/** What `await`, `JSON.stringify` and string conversion look for on any object. */
const PROBES = ["then", "toJSON", "toString", "valueOf"];

/** An object on which `a.b(c)` means `call("a.b", [c])`. */
export function createProxy(
  call: (method: string, params: unknown[]) => Promise<unknown>,
  path = "",
): unknown {
  return new Proxy(path === "" ? {} : () => {}, {
    get(target, name): unknown {
      if (typeof name === "symbol" || PROBES.includes(name)) {
        return name === "toString" ? () => `[remote ${path || "service"}]` : undefined;
      }
      return createProxy(call, target instanceof Function ? `${path}.${name}` : name);
    },
    apply: (_target, _this, params): Promise<unknown> => call(path, params),
  });
}
