/**
 * Puts sockets and processes into a bundle for Deno, Node or Bun. `connect` loads them in a way that
 * no bundler follows, so that a bundle for a browser or a Worker has none of their code.
 *
 * @example Usage
 * ```ts
 * import assert from "node:assert/strict";
 * import { connect, TransportError } from "@tagwire/tagwire/rpc/client";
 * import { includeSockets } from "@tagwire/tagwire/rpc/sockets";
 *
 * includeSockets();
 * await assert.rejects(connect("unix:///no/such/service.sock"), TransportError);
 * ```
 *
 * @module
 */

import { provideSockets } from "./transport/_dial.ts";
import * as sockets from "./transport/sockets.ts";

/** Lets a bundled `connect` use sockets and start programs. Code that is not bundled needs no call. */
export function includeSockets(): void {
  provideSockets(sockets);
}
