/**
 * XML and RPC for Deno and edge runtimes. This module has all that runs on web APIs alone; each
 * part is also an entry point of its own.
 *
 * @example Usage
 * ```ts
 * import assert from "node:assert/strict";
 * import { parse, serialize } from "@tagwire/tagwire";
 *
 * const doc = parse(`<menu><dish price="4">Soup</dish></menu>`);
 * doc.findOne("//dish[@price < 5]")!.textContent = "Soup & bread";
 * assert.equal(serialize(doc.documentElement!), `<menu><dish price="4">Soup &amp; bread</dish></menu>`);
 * ```
 *
 * @module
 */

export * from "./dom/c14n.ts";
export * from "./dom/data.ts";
export * from "./dom/node.ts";
export * from "./dom/serialize.ts";
export * from "./dom/tree.ts";
export * from "./dom/xpath.ts";
export * from "./rpc/client.ts";
export * from "./rpc/db.ts";
export * from "./rpc/server.ts";
export * from "./rpc/xmlrpc.ts";
export * from "./xml/catalog.ts";
export * from "./xml/dtd.ts";
export * from "./xml/fetch_resolver.ts";
export * from "./xml/html.ts";
// Of the two classes with this name, the one that reads both HTML and XML.
export { DOMParser } from "./xml/html.ts";
export * from "./xml/map_resolver.ts";
export * from "./xml/parse.ts";
export * from "./xml/reader.ts";
export * from "./xml/sax.ts";
export * from "./xml/stream.ts";
export * from "./xml/writer.ts";
export * from "./xml/relaxng.ts";
export * from "./xml/xinclude.ts";
export * from "./xml/xsd.ts";
