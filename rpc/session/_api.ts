import type { UntypedRemote } from "../client/_proxy.ts";
import type { CallOutcome } from "../server/_options.ts";
import type {
  ClassesOf,
  ClassStub,
  CreateParams,
  RemoteMethods,
  Stub,
  UntypedClassStub,
  UntypedStub,
} from "./_types.ts";

/** The options of a call in a session. Either one aborts the `signal` of the method's context. */
export interface RequestOptions {
  /** After how many milliseconds it rejects with a `TimeoutError`. By default it never does. */
  timeout?: number;
  /** Gives the call up. It then rejects with the signal's reason. */
  signal?: AbortSignal;
}

/** What one side of a session says of itself. */
export interface SideInfo {
  /** The version of the session protocol. */
  readonly protocol: number;
  /** Such as `"tagwire/1.0.0"`. */
  readonly software: string | null;
  /** Its option `application`. */
  readonly application: string | null;
  /** Its option `version`. */
  readonly version: string | null;
}

/** A call that has not been answered. */
export interface PendingCall {
  /** The method's name. That of an object is like `Digest.add`. */
  readonly method: string;
  /** Its parameters. */
  readonly params: readonly unknown[];
  /** The promise that the caller was given. */
  readonly result: Promise<unknown>;
}

/** An object, function or stream that one side holds of the other. */
export interface LiveReference {
  /** Its number on the wire. */
  readonly id: number;
  /** Whose it is: `"local"` if the other side holds something of ours. */
  readonly owner: "local" | "remote";
  /** What it is. */
  readonly kind: "object" | "function" | "stream";
  /** The class of an object. */
  readonly className: string | null;
}

/** What {@linkcode Session.wait} waits for. With no options, that is until no call is pending. */
export interface WaitOptions extends RequestOptions {
  /** The promises of the calls to wait for, in place of all. */
  calls?: readonly Promise<unknown>[];
  /** How many of the calls must end, in place of all. */
  count?: number;
  /** Whether to wait also until the other side has released all that is ours. */
  references?: boolean;
}

/**
 * The methods of a service whose type may be given.
 * @internal
 */
export type MethodsOf<Service> = unknown extends Service ? UntypedRemote
  : Service extends { methods: infer Methods } ? RemoteMethods<Methods, ClassesOf<Service>>
  : Service extends { classes: unknown } ? Record<never, never>
  : RemoteMethods<Service, Record<never, never>>;

/**
 * The names of a service's classes.
 * @internal
 */
export type ClassName<Service> = unknown extends Service ? string
  : keyof ClassesOf<Service> & string;

/** The stub of one of a service's classes. */
export type StubOf<Service, Name> = unknown extends Service ? UntypedStub
  : Stub<ClassesOf<Service>[Name & keyof ClassesOf<Service>], ClassesOf<Service>>;

/**
 * What creating one of a service's classes takes.
 * @internal
 */
export type ParamsOf<Service, Name> = unknown extends Service ? unknown[]
  : CreateParams<ClassesOf<Service>[Name & keyof ClassesOf<Service>], ClassesOf<Service>>;

/** One side of a session. `Service` is the type of the other side's options, or of its methods. */
export interface Session<Service = unknown> extends AsyncDisposable {
  /** An object on which `remote.a.b(c)` calls the method `a.b`. */
  readonly remote: MethodsOf<Service>;
  /** The other side's classes that this side may use. */
  readonly classes: unknown extends Service ? Readonly<Record<string, UntypedClassStub>> : {
    readonly [Name in keyof ClassesOf<Service>]: ClassStub<
      ClassesOf<Service>[Name],
      ClassesOf<Service>
    >;
  };
  /** What this side said of itself. */
  readonly local: SideInfo;
  /** What the other side said of itself. */
  readonly peer: SideInfo;
  /** Whether there is a connection now. */
  readonly connected: boolean;
  /** Whether TLS protects it. */
  readonly secure: boolean;
  /** This side's calls that have not been answered, oldest first. */
  readonly pending: PendingCall[];
  /** What each side holds of the other. */
  readonly references: LiveReference[];
  /** Resolves when the session is over: to null after `close`, or else to what ended it. */
  readonly closed: Promise<Error | null>;
  /** Calls a method and gives its result. */
  call<Result = unknown>(method: string, ...params: unknown[]): Promise<Result>;
  /** Calls a method with options for this call alone. */
  request<Result = unknown>(
    method: string,
    params?: readonly unknown[],
    options?: RequestOptions,
  ): Promise<Result>;
  /** Calls a method and tells how that went. It never rejects. */
  tryCall(method: string, ...params: unknown[]): Promise<CallOutcome>;
  /** Calls a method and asks for no answer. It throws if the call cannot be sent now. */
  notify(method: string, ...params: unknown[]): void;
  /** Like `remote`, with options for its calls. */
  proxy(options: RequestOptions): MethodsOf<Service>;
  /** Creates an object on the other side. */
  create<Name extends ClassName<Service>>(
    className: Name,
    ...params: ParamsOf<Service, Name>
  ): Promise<StubOf<Service, Name>>;
  /** A view of a stub, a callback or a member of `classes`, with options for its calls. */
  bind<Target extends object>(stub: Target, options: RequestOptions): Target;
  /** Waits for calls and references. It gives false if `timeout` came first. */
  wait(options?: WaitOptions): Promise<boolean>;
  /** Encrypts a `tcp://` connection from here on. Only the side that connected can ask. */
  startTls(): Promise<void>;
  /** Closes the connection. Calls that are pending reject. */
  close(): Promise<void>;
}
