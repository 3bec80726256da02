// What the two sides tell each other in `rpc.hello`: see docs/session_protocol.md.

import { isRecord } from "../_values.ts";
import { VERSION } from "../_version.ts";
import type { Dispatcher } from "../server/_dispatcher.ts";
import type { Subject } from "../server/_rules.ts";
import type { SideInfo } from "./_api.ts";

/** The version of the session protocol. */
export const PROTOCOL = 1;

/** What a side can do with one of the other's classes. */
export interface ClassDescription {
  readonly name: string;
  readonly methods: readonly string[];
  readonly statics: readonly string[];
}

/** What one side says of itself. */
export interface Hello extends SideInfo {
  readonly classes: readonly ClassDescription[];
  /** The largest message that it takes. Null is no limit. */
  readonly maxMessageSize: number | null;
  readonly maxDepth: number | null;
}

const finite = (limit: number): number | null => Number.isFinite(limit) ? limit : null;

/** What a service says of itself to a caller. It names no class that the rules keep from that one. */
export function helloOf(dispatcher: Dispatcher, caller: Subject): Hello {
  const classes = [...dispatcher.classes.byName.values()].filter(({ name, methods, statics }) =>
    ["new", ...methods.keys(), ...statics].some((member) =>
      dispatcher.rules.allows(caller, name, `${name}.${member}`)
    )
  );
  return {
    ...infoOf(dispatcher),
    classes: classes.map(({ name, methods, statics }) => ({
      name,
      methods: [...methods.keys()],
      statics,
    })),
    maxMessageSize: finite(dispatcher.maxMessageSize),
    maxDepth: finite(dispatcher.maxDepth),
  };
}

/** The versions of this side. */
export function infoOf({ options }: Dispatcher): SideInfo {
  const { application = null, version = null } = options;
  return { protocol: PROTOCOL, software: `tagwire/${VERSION}`, application, version };
}

/** A member that should be text. */
export function textOf(value: unknown): string | null {
  return typeof value === "string" ? value : null;
}

/** Reads what the other side said. All that is missing or of the wrong type counts as not said. */
export function readHello(said: Record<string, unknown>): Hello {
  const listOf = (value: unknown): unknown[] => Array.isArray(value) ? value : [];
  const namesOf = (value: unknown): string[] =>
    listOf(value).filter((name): name is string => typeof name === "string" && name !== "then");
  const limitOf = (value: unknown): number | null =>
    typeof value === "number" && value > 0 ? value : null;
  return {
    protocol: Number(limitOf(said.protocol)),
    software: textOf(said.software),
    application: textOf(said.application),
    version: textOf(said.version),
    classes: listOf(said.classes).filter(isRecord).map(({ name, methods, statics }) => ({
      name: textOf(name) ?? "",
      methods: namesOf(methods),
      statics: namesOf(statics),
    })),
    maxMessageSize: limitOf(said.maxMessageSize),
    maxDepth: limitOf(said.maxDepth),
  };
}
