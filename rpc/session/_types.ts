// How a service's type looks from the other side of a session.

/**
 * A function that came from the other side. It stays callable until it is disposed of, once for each
 * time that it arrived, or collected, or the connection goes.
 */
export type Callback<Params extends unknown[] = [], Result = unknown> =
  & ((...params: Params) => Promise<Result>)
  & Disposable;

type AnyFunction = (...params: never[]) => unknown;
type Data =
  | string
  | number
  | bigint
  | boolean
  | null
  | undefined
  | void
  | Date
  | Uint8Array
  | Error;
type Listed<Options, Key> = Key extends keyof Options
  ? Options[Key] extends readonly (infer Name)[] ? Name : never
  : never;

/**
 * The `classes` of a service's type.
 * @internal
 */
export type ClassesOf<Service> = Service extends { classes: infer Classes } ? Classes
  : Record<never, never>;

type InstanceOf<Listing> = Listing extends { type: { prototype: infer Instance } } ? Instance
  : never;

/** The stub of a value that is an instance of a listed class, or else `never`. */
type StubFor<T, Classes> = {
  [Name in keyof Classes]: T extends InstanceOf<Classes[Name]> ? Stub<Classes[Name], Classes>
    : never;
}[keyof Classes];

/** What a value of the service is when it has arrived. */
export type Arrived<T, Classes> = unknown extends T ? unknown
  : T extends Data ? T
  : [StubFor<T, Classes>] extends [never] ? (
      T extends AnyFunction ? RemoteFunction<T, Classes> & Disposable
        : T extends AsyncIterable<infer Item> ? ReadableStream<Arrived<Item, Classes>>
        : T extends ReadonlyMap<infer K, infer V> ? Map<Arrived<K, Classes>, Arrived<V, Classes>>
        : T extends ReadonlySet<infer Item> ? Set<Arrived<Item, Classes>>
        : { [Key in keyof T]: Arrived<T[Key], Classes> }
    )
  : StubFor<T, Classes>;

/** What a caller gives for a parameter of the service. */
export type Given<T, Classes> = unknown extends T ? unknown
  : T extends Data | ReadonlyMap<unknown, unknown> | ReadonlySet<unknown> ? T
  : [StubFor<T, Classes>] extends [never] ? (
      T extends (...params: infer Params) => infer Result ? (
          ...params: { [At in keyof Params]: Arrived<Params[At], Classes> }
        ) => void extends Awaited<Result> ? unknown : Awaited<Result> | Promise<Awaited<Result>>
        : T extends AsyncIterable<infer Item> ? AsyncIterable<Given<Item, Classes>>
        : { [Key in keyof T]: Given<T[Key], Classes> }
    )
  : StubFor<T, Classes>;

type GivenList<Params extends unknown[], Classes> = {
  [At in keyof Params]: Given<Params[At], Classes>;
};

/** A function of the service as its callers see it. */
export type RemoteFunction<F, Classes> = F extends (...params: infer Params) => infer Result
  ? (...params: GivenList<Params, Classes>) => Promise<Arrived<Awaited<Result>, Classes>>
  : never;

type WithoutContext<F> = F extends (context: never, ...params: infer Params) => infer Result
  ? (...params: Params) => Result
  : never;

/** The `methods` of a service as its callers see them. */
export type RemoteMethods<Methods, Classes> = Methods extends AnyFunction
  ? RemoteFunction<Methods, Classes>
  : Methods extends { readonly run: infer Run; readonly signatures: unknown }
    ? RemoteFunction<WithoutContext<Run>, Classes>
  : { readonly [Name in keyof Methods]: RemoteMethods<Methods[Name], Classes> };

/**
 * Stands for an object on the other side, and has its listed methods.
 * @internal
 */
export type Stub<Listing, Classes> = Listing extends
  { type: { prototype: infer Instance }; options: infer Options } ? (
    & Disposable
    & {
      readonly [Name in keyof Instance & Listed<Options, "methods" | "withContext">]:
        RemoteFunction<
          Name extends Listed<Options, "withContext"> ? WithoutContext<Instance[Name]>
            : Instance[Name],
          Classes
        >;
    }
  )
  : never;

/** What creating a listed class takes. */
export type CreateParams<Listing, Classes> = Listing extends
  { options: { create: (context: never, ...params: infer Params) => unknown } }
  ? GivenList<Params, Classes>
  : Listing extends { options: { create: false } } ? never
  : Listing extends { type: new (...params: infer Params) => unknown } ? GivenList<Params, Classes>
  : never;

/**
 * Stands for a class on the other side: `new` creates one, and the rest are its static methods.
 * @internal
 */
export type ClassStub<Listing, Classes> = Listing extends
  { type: infer Type; options: infer Options } ? (
    & {
      readonly new: (...params: CreateParams<Listing, Classes>) => Promise<Stub<Listing, Classes>>;
    }
    & {
      readonly [Name in keyof Type & Listed<Options, "statics">]: RemoteFunction<
        Type[Name],
        Classes
      >;
    }
  )
  : never;

/**
 * A stub of a class whose type is not given.
 * @internal
 */
export type UntypedStub =
  & Disposable
  & { readonly [method: string]: (...params: unknown[]) => Promise<unknown> };

/**
 * A class whose type is not given.
 * @internal
 */
export type UntypedClassStub =
  & { readonly new: (...params: unknown[]) => Promise<UntypedStub> }
  & { readonly [method: string]: (...params: unknown[]) => Promise<unknown> };
