// Between calls of a handler and events as objects.

import type { SaxHandler, SaxPosition } from "./_handler.ts";

/** An event as an object: the name of the handler's method as `type`, its fields and its position. */
export type SaxEvent = {
  [Type in keyof SaxHandler]-?:
    & { readonly type: Type }
    & SaxPosition
    & (Type extends "text" | "cdata" | "comment" ? { readonly text: string }
      : Type extends "startEntity" | "endEntity" | "entityReference" ? { readonly name: string }
      : Parameters<NonNullable<SaxHandler[Type]>>[0]);
}[keyof SaxHandler];

type EventType = keyof SaxHandler;
type Method = (first: unknown, at?: SaxPosition) => void;

/** What each method is given first: the field of that name, a record, or only the position. */
const ARGUMENTS: Readonly<Record<EventType, "text" | "name" | "record" | "position">> = {
  startDocument: "position",
  endDocument: "position",
  xmlDeclaration: "record",
  doctype: "record",
  elementDecl: "record",
  attributeDecl: "record",
  entityDecl: "record",
  notationDecl: "record",
  startNamespace: "record",
  endNamespace: "record",
  startElement: "record",
  endElement: "record",
  text: "text",
  cdata: "text",
  comment: "text",
  processingInstruction: "record",
  startEntity: "name",
  endEntity: "name",
  entityReference: "name",
};

function handlerOf(methodFor: (type: EventType) => Method | undefined): SaxHandler {
  const types = Object.keys(ARGUMENTS) as EventType[];
  return Object.fromEntries(types.map((type) => [type, methodFor(type)]));
}

function methodOf(handler: SaxHandler, type: EventType): Method | undefined {
  return (handler[type] ?? (type === "cdata" ? handler.text : undefined)) as Method | undefined;
}

/** A handler that makes an object of every event. */
export function collector(take: (event: SaxEvent) => void): SaxHandler {
  return handlerOf((type) => {
    const argument = ARGUMENTS[type];
    return (first, at = first as SaxPosition) => {
      const { line, column } = at;
      const event = argument === "text"
        ? { type, line, column, text: first }
        : argument === "name"
        ? { type, line, column, name: first }
        : Object.assign({ type, line, column }, argument === "record" ? first : null);
      take(event as SaxEvent);
    };
  });
}

/**
 * Calls the method of a handler that an event object stands for.
 *
 * @example Usage
 * ```ts
 * import assert from "node:assert/strict";
 * import { handleEvent, DocumentBuilder, saxEvents } from "@tagwire/tagwire/xml/sax";
 *
 * const builder = new DocumentBuilder();
 * for await (const event of saxEvents("<a><!--x-->b</a>")) {
 *   if (event.type !== "comment") handleEvent(event, builder);
 * }
 * assert.equal(builder.document.documentElement!.childNodes.length, 1);
 * ```
 */
export function handleEvent(event: SaxEvent, handler: SaxHandler): void {
  const { type, line, column, ...fields } = event;
  const argument = ARGUMENTS[type];
  const at = { line, column };
  const first = argument === "record"
    ? fields
    : argument === "position"
    ? at
    : (fields as Record<string, unknown>)[argument];
  methodOf(handler, type)?.call(handler, first, at);
}

/**
 * Makes a handler that passes every event on to `next`, but for those that `overrides` handles.
 *
 * @example Usage
 * ```ts
 * import assert from "node:assert/strict";
 * import { DocumentBuilder, parseSax, saxFilter } from "@tagwire/tagwire/xml/sax";
 *
 * const builder = new DocumentBuilder();
 * parseSax("<a>tea</a>", saxFilter(builder, { text: (text) => builder.text(text.toUpperCase()) }));
 * assert.equal(builder.document.documentElement!.textContent, "TEA");
 * ```
 */
export function saxFilter(next: SaxHandler, overrides: SaxHandler): Required<SaxHandler> {
  return handlerOf((type) =>
    methodOf(overrides, type)?.bind(overrides) ?? methodOf(next, type)?.bind(next) ?? (() => {})
  ) as Required<SaxHandler>;
}
