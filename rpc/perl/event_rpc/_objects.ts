// Event::RPC's commands on classes and objects, as calls of the dispatcher.

import { Fault, FaultCode } from "../../_errors.ts";
import { quote } from "../../_text.ts";
import type { Protocol } from "../../server/_caller.ts";
import type { ListedClass } from "../../server/_classes.ts";
import type { ServerConnection } from "../../server/_connection.ts";
import type { Held } from "../../server/_references.ts";
import type { PerlListenOptions } from "../_options.ts";
import { excerpt, handleOf, heldBy, type Service } from "../_serving.ts";
import { asList, bless, ScalarRef, textOf } from "../_values.ts";
import type { Format } from "../formats/_format.ts";
import { CONSTRUCTOR, RETURNS_OBJECTS, SERVICE_CLASS, SERVICE_OID } from "./_protocol.ts";

type Message = Record<string, unknown>;
type Reply = Message | Uint8Array | Fault;

/** The checked value of the option `objectMethods`. */
export function objectMethodsOf(
  { dispatcher }: Service,
  { objectMethods = [] }: PerlListenOptions,
): Set<string> {
  if (!Array.isArray(objectMethods)) throw new TypeError('Option "objectMethods" must be a list');
  const known = new Set(
    [...dispatcher.classes.byName.values()]
      .flatMap(({ name, methods }) => [...methods.keys()].map((method) => `${name}.${method}`)),
  );
  const unknown = objectMethods.find((name) => !known.has(name));
  if (unknown === undefined) return new Set(objectMethods);
  throw new TypeError(`Option "objectMethods" has ${quote(unknown)}, which no class lists`);
}

function oidOf({ name }: ListedClass, id: number): string {
  return handleOf(name, id);
}

/** This is what Perl's client makes of an oid, so it works wherever it is in a result. */
function proxyOf(listed: ListedClass, id: number): ScalarRef {
  return bless(new ScalarRef(oidOf(listed, id)), listed.name);
}

/** The classes and objects of one connection. */
export class Objects {
  readonly #service: Service;
  readonly #objectMethods: ReadonlySet<string>;
  readonly #connection: ServerConnection;

  constructor(service: Service, objectMethods: ReadonlySet<string>, connection: ServerConnection) {
    this.#service = service;
    this.#objectMethods = objectMethods;
    this.#connection = connection;
  }

  /** The instance that a parameter names, if its package is a listed class. */
  revive(oid: unknown, packageName: string): unknown {
    const held = this.#held(oid);
    if (held !== undefined || !this.#connection.isAdmitted) return held?.value;
    if (this.#service.dispatcher.classes.byName.has(packageName)) throw this.#unknown(oid);
  }

  answer(request: Message, format: Format): Reply | Promise<Reply> {
    const params = request.params ?? [];
    if (!Array.isArray(params)) return this.#refuse("The params of a request must be an array");
    switch (request.cmd) {
      case "exec":
        return this.#execute(request.oid, textOf(request.method), params, format);
      case "new":
        return this.#create(textOf(request.method), params, format);
      case "client_destroy":
        this.#connection.references.release(this.#held(request.oid)?.id ?? 0, 1);
        return { ok: 1 };
      case "class_info_all":
        return { ok: 1, class_info_all: this.#classes() };
      case "classes_list":
        return { ok: 1, classes: [...this.#classes().keys()] };
      case "class_info": {
        const methods = this.#classes().get(textOf(request.class));
        return methods
          ? { ok: 1, methods }
          : this.#refuse(`Unknown class '${excerpt(request.class)}'`);
      }
    }
    return this.#refuse(`Unknown request command '${excerpt(request.cmd)}'`);
  }

  /** The kind of each method of each class, as far as the rules let this caller see. */
  #classes(): Map<string, Map<string, unknown>> {
    const classes = new Map<string, Map<string, unknown>>();
    for (const listed of this.#service.dispatcher.classes.byName.values()) {
      const kindOf = (name: string): unknown => {
        if (!listed.methods.has(name)) return CONSTRUCTOR;
        return this.#objectMethods.has(`${listed.name}.${name}`) ? RETURNS_OBJECTS : 1;
      };
      const members = ["new", ...listed.statics, ...listed.methods.keys()]
        .filter((name) => this.#service.offers(this.#connection, listed, name));
      if (members.length > 0) {
        classes.set(listed.name, new Map(members.map((name) => [name, kindOf(name)])));
      }
    }
    const { dispatcher } = this.#service;
    const plain = [...dispatcher.methodsFor(this.#connection).keys()];
    if (dispatcher.options.fallback || plain.some((name) => !name.startsWith("system."))) {
      const kinds = new Map<string, unknown>(plain.map((name) => [name, 1]));
      classes.set(SERVICE_CLASS, kinds.set("new", CONSTRUCTOR));
    }
    return classes;
  }

  async #create(path: string, params: unknown[], format: Format): Promise<Reply> {
    const { classes } = this.#service.dispatcher;
    if (path === `${SERVICE_CLASS}::new`) return { ok: 1, oid: SERVICE_OID };
    const at = path.lastIndexOf("::");
    const [className, name] = at < 0 ? [path, ""] : [path.slice(0, at), path.slice(at + 2)];
    const listed = classes.byName.get(className);
    const isConstructor = name === "new" || listed?.statics.includes(name);
    if (!listed || !isConstructor || !this.#service.offers(this.#connection, listed, name)) {
      return this.#refuse(`Illegal constructor access to ${excerpt(className)}->${excerpt(name)}`);
    }
    const reply = (oid: unknown): Message => {
      if (typeof oid === "object" && oid !== null && classes.classOf(oid)) return { ok: 1, oid };
      const reason =
        `Over Event::RPC, ${className}->${name} must give an instance of a listed class`;
      throw new Fault(FaultCode.InternalError, reason);
    };
    const protocol = this.#service.protocol(this.#connection, { format, reply, handle: oidOf });
    const target = classes.target(className, name === "new" ? undefined : name);
    return await this.#connection.call(target, params, protocol);
  }

  async #execute(oid: unknown, method: string, params: unknown[], format: Format): Promise<Reply> {
    const connection = this.#connection;
    const protocol = (handle: (listed: ListedClass, id: number) => unknown): Protocol<Uint8Array> =>
      this.#service.protocol(connection, {
        format,
        handle,
        reply: (result) => ({ ok: 1, rc: asList(result) }),
      });
    if (oid === SERVICE_OID) return await connection.call(method, params, protocol(proxyOf));
    const held = this.#held(oid);
    if (held?.listed === undefined) return connection.refuse(this.#unknown(oid));
    const { listed, id } = held;
    if (!listed.methods.has(method) || !this.#service.offers(connection, listed, method)) {
      return this.#refuse(`Illegal access to ${listed.name}->${excerpt(method)}`);
    }
    const handle = this.#objectMethods.has(`${listed.name}.${method}`) ? oidOf : proxyOf;
    return await connection.invoke(id, method, params, protocol(handle));
  }

  #held(oid: unknown): Held | undefined {
    const held = heldBy(this.#connection, oid);
    return held?.listed && oidOf(held.listed, held.id) === oid ? held : undefined;
  }

  #unknown(oid: unknown): Fault {
    const message = `Illegal access to unknown object with oid=${excerpt(oid)}`;
    return new Fault(FaultCode.UnknownReference, message);
  }

  #refuse(message: string): Fault {
    return this.#connection.refuse(new Fault(FaultCode.MethodNotFound, message));
  }
}
