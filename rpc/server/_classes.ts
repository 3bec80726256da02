import { Fault, FaultCode } from "../_errors.ts";
import { checkNames } from "../_options.ts";
import { quote } from "../_text.ts";
import { isRecord } from "../_values.ts";
import type { Target } from "./_caller.ts";
import type { CallContext } from "./_methods.ts";

/**
 * Any class, even one whose constructor is private.
 * @internal
 */
export type AnyClass = { readonly prototype: object; readonly name: string };

/** What of a class can be reached from afar. Nothing else can, inherited or not. */
export interface ClassOptions<Type extends AnyClass = AnyClass> {
  /** The methods of its instances that can be called. */
  methods?: readonly (keyof Type["prototype"] & string)[];
  /** More such methods, which take the call's context before the caller's parameters. */
  withContext?: readonly (keyof Type["prototype"] & string)[];
  /** The static methods that can be called. */
  statics?: readonly (keyof Type & string)[];
  /** Makes an instance in place of `new`. With false, callers get only those that methods give. */
  create?:
    | false
    | ((
      context: CallContext,
      ...params: never[]
    ) => Type["prototype"] | Promise<Type["prototype"]>);
  /** Whether every `create`, on any connection, gives the instance that the first one made. */
  singleton?: boolean;
  /**
   * Whether an instance's `Symbol.asyncDispose` or `Symbol.dispose` runs when no connection holds it
   * any more. By default it does only for those that callers created, and never for a singleton.
   */
  dispose?: boolean;
}

/** A class with the list of what can be called. {@linkcode remoteClass} makes one. */
export interface RemoteClass<Type extends AnyClass = AnyClass, Options = unknown> {
  /** The class. */
  readonly type: Type;
  /** What can be reached. */
  readonly options: Options;
}

/** A service's classes, by the names that callers use. */
export type Classes = Readonly<Record<string, RemoteClass>>;

/**
 * Lists a class, so that callers can create it and its instances travel as references.
 *
 * @example Usage
 * ```ts
 * import { remoteClass, RpcServer } from "@tagwire/tagwire/rpc/server";
 *
 * class Counter {
 *   count = 0;
 *   next(): number {
 *     return ++this.count;
 *   }
 * }
 * new RpcServer({ classes: { Counter: remoteClass(Counter, { methods: ["next"] }) } });
 * ```
 */
export function remoteClass<Type extends AnyClass, const Options extends ClassOptions<Type>>(
  type: Type,
  options: Options,
): RemoteClass<Type, Options> {
  return { type, options };
}

type Callable = Record<string, (...params: unknown[]) => unknown>;

/** A class as the dispatcher knows it. */
export class ListedClass {
  /** The name that callers use. */
  readonly name: string;
  /** The instance methods, and for each whether it takes the context. */
  readonly methods: ReadonlyMap<string, boolean>;
  readonly statics: readonly string[];
  readonly creatable: boolean;
  readonly singleton: boolean;
  readonly #type: AnyClass;
  readonly #options: ClassOptions;
  readonly #created = new WeakSet<object>();
  #single: unknown;

  constructor(name: string, listing: RemoteClass) {
    const what = `Class ${quote(name)}`;
    if (typeof listing?.type !== "function" || !isRecord(listing.options)) {
      throw new TypeError(`${what} must be listed as remoteClass(${name}, { methods: [...] })`);
    }
    const options = this.#options = listing.options as ClassOptions;
    const known = ["methods", "withContext", "statics", "create", "singleton", "dispose"];
    checkNames(what, options, known);
    const { methods = [], withContext = [], statics = [] } = options;
    if (![methods, withContext, statics].every(Array.isArray)) {
      throw new TypeError(`${what} must have its methods in lists`);
    }
    this.name = name;
    this.#type = listing.type;
    this.methods = new Map([
      ...methods.map((method): [string, boolean] => [method, false]),
      ...withContext.map((method): [string, boolean] => [method, true]),
    ]);
    this.statics = statics;
    this.creatable = options.create !== false;
    this.singleton = options.singleton === true;
    // An instance may get a method from a field, so only static ones can be checked now.
    const wrong = statics.find((name) => typeof Reflect.get(listing.type, name) !== "function") ??
      [...this.methods.keys()].find((name) => /^(constructor|then|new|__.*__)$/.test(name));
    if (wrong !== undefined) throw new TypeError(`${what} cannot list ${quote(wrong)} as a method`);
    if (this.singleton && options.dispose) {
      throw new TypeError(`${what} is a singleton, which is never disposed of`);
    }
  }

  /** The call that makes an instance, which rules, hooks and the log know as `Name.new`. */
  creation(): Target {
    return this.#target("new", (context, params) => {
      if (!this.creatable) return notFound(`Class ${quote(this.name)} cannot be created`);
      if (!this.singleton) return this.#create(context, params);
      if (this.#single === undefined) {
        const made = this.#create(context, params);
        if (made instanceof Fault) return made;
        this.#single = made;
        const forget = (): void => this.#single = undefined;
        if (made instanceof Promise) made.then((got) => got instanceof Fault && forget(), forget);
      }
      return this.#single;
    });
  }

  /** The call of an instance's method, which fails unless that is listed. */
  method(instance: object, name: string): Target {
    return this.#target(name, (context, params) => {
      const takesContext = this.methods.get(name);
      if (takesContext === undefined) return this.#noSuch(name);
      const holder = instance as Callable;
      return takesContext ? holder[name](context, ...params) : holder[name](...params);
    });
  }

  /** The call of a static method, which fails unless that is listed. */
  static(name: string): Target {
    return this.#target(name, (_context, params) => {
      if (!this.statics.includes(name)) return this.#noSuch(name);
      return (this.#type as unknown as Callable)[name](...params);
    });
  }

  /** Whether an instance is disposed of when no connection holds it. */
  disposes(instance: object): boolean {
    return this.#options.dispose ?? (!this.singleton && this.#created.has(instance));
  }

  #create(context: CallContext, params: unknown[]): unknown {
    const { create } = this.#options;
    const made: unknown = create
      ? create(context, ...params as never[])
      : Reflect.construct(this.#type as new () => object, params);
    const note = (instance: unknown): unknown => {
      if (instance instanceof Fault) return instance;
      if (!(instance instanceof (this.#type as new () => object))) {
        throw new TypeError(`"create" of class ${quote(this.name)} must give an instance of it`);
      }
      this.#created.add(instance);
      return instance;
    };
    return made instanceof Promise ? made.then(note) : note(made);
  }

  #target(member: string, run: Target["run"]): Target {
    return { name: `${this.name}.${member}`, className: this.name, run };
  }

  #noSuch(name: string): Fault {
    return notFound(`Class ${quote(this.name)} has no method ${quote(name)}`);
  }
}

function notFound(message: string): Fault {
  return new Fault(FaultCode.MethodNotFound, message);
}

/** The classes that a service lists. */
export class ClassTable {
  readonly byName = new Map<string, ListedClass>();
  readonly #byPrototype = new Map<object, ListedClass>();

  constructor(classes: Classes = {}) {
    if (!isRecord(classes)) throw new TypeError('Option "classes" must be an object of classes');
    for (const [name, listing] of Object.entries(classes)) {
      const listed = new ListedClass(name, listing);
      const twin = this.#byPrototype.get(listing.type.prototype);
      if (twin) throw new TypeError(`Class ${quote(twin.name)} is listed again as ${quote(name)}`);
      this.byName.set(name, listed);
      this.#byPrototype.set(listing.type.prototype, listed);
    }
  }

  /** The nearest listed class that an object is an instance of. */
  classOf(value: object): ListedClass | undefined {
    for (let at = Object.getPrototypeOf(value); at !== null; at = Object.getPrototypeOf(at)) {
      const listed = this.#byPrototype.get(at);
      if (listed !== undefined) return listed;
    }
  }

  /** The call that creates a class, or with a name that of its static method. */
  target(className: string, staticName?: string): Target {
    const listed = this.byName.get(className);
    if (listed) return staticName === undefined ? listed.creation() : listed.static(staticName);
    const run = (): Fault => notFound(`There is no class ${quote(className)}`);
    return { name: `${className}.${staticName ?? "new"}`, className, run };
  }
}
