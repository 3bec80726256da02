// What --sax prints: the calls that libxml2's SAX interface would make.

import type { Declaration, Dtd, EntityDeclaration } from "../../dom/_declarations.ts";
import { XMLNS_NAMESPACE } from "../../dom/_names.ts";
import { DEFAULTED, NEEDS_DECODING, STORED } from "../../dom/_rows.ts";
import { Token, type Tokenizer } from "../../xml/tokenizer/_tokenizer.ts";
import type { Job, Printer } from "./_job.ts";
import { byteLength, piecesOf } from "./_pieces.ts";
import type { Listener } from "./_stream.ts";

// libxml2 numbers these from 1.
const CONTENT_TYPES = ["empty", "any", "mixed", "children"];
const ATTRIBUTE_TYPES =
  "CDATA ID IDREF IDREFS ENTITY ENTITIES NMTOKEN NMTOKENS enumeration NOTATION";
const MODES = [null, "#REQUIRED", "#IMPLIED", "#FIXED"];

/** The whole characters within the first bytes of a text. */
function head(text: string, bytes: number): string {
  return text.slice(0, new TextEncoder().encodeInto(text, new Uint8Array(bytes)).read);
}

function entityCalls(entity: EntityDeclaration): string[] {
  const { name, parameter, value, notation } = entity;
  const ids = `${entity.publicId ?? "(null)"}, ${entity.systemId ?? "(null)"}`;
  if (notation !== null) return [`unparsedEntityDecl(${name}, ${ids}, ${notation})`];
  const type = (parameter ? 4 : 1) + Number(value === null);
  const call = `entityDecl(${name}, ${type}, ${ids}, ${value ?? "(null)"})`;
  return value === null ? [call] : [call, `get${parameter ? "Parameter" : ""}Entity(${name})`];
}

function declarationCalls(item: Declaration): string[] {
  switch (item.kind) {
    case "comment":
      return [`comment(${item.data})`];
    case "instruction":
      return [`processingInstruction(${item.target}, ${item.data || "NULL"})`];
    case "element":
      return [`elementDecl(${item.name}, ${CONTENT_TYPES.indexOf(item.content.type) + 1}, ...)`];
    case "attribute": {
      const type = ATTRIBUTE_TYPES.split(" ").indexOf(item.type) + 1;
      const rest = `${type}, ${MODES.indexOf(item.mode) + 1}, ${item.value ?? "NULL"}`;
      return [`attributeDecl(${item.element}, ${item.name}, ${rest}, ...)`];
    }
    case "entity":
      return entityCalls(item);
    case "notation":
      return [
        `notationDecl(${item.name}, ${item.publicId ?? "(null)"}, ${item.systemId ?? "(null)"})`,
      ];
  }
}

function doctypeCalls({ name, publicId, systemId, declarations }: Dtd): string[] {
  const ids = `${name}, ${publicId ?? ""}, ${systemId ?? ""}`;
  return [
    `internalSubset(${ids})`,
    ...declarations.flatMap(declarationCalls),
    `externalSubset(${ids})`,
  ];
}

function nameArguments({ name: { local, prefix, namespace } }: Tokenizer): string {
  return `${local}, ${prefix ?? "NULL"}, ${namespace === null ? "NULL" : `'${namespace}'`}`;
}

function startCall(tokenizer: Tokenizer, sax1: boolean): string {
  const { tag, input: { source }, context } = tokenizer;
  const all = tag.attributes.slice(0, tag.count);
  const values = all.map((attribute) => {
    const value = attribute.value(source);
    return context.options.expandEntities ? value : value.replaceAll("&", "&#38;");
  });
  const pairs = all.map(({ name }, i) => `, ${name.qualified}='${values[i]}'`);
  if (sax1) return `startElement(${tokenizer.name.qualified}${pairs.join("")})`;
  const declarations = pairs.filter((_, i) => all[i].name.namespace === XMLNS_NAMESPACE);
  const others = all.flatMap(({ name, flags, start }, i) => {
    if (name.namespace === XMLNS_NAMESPACE) return [];
    // xmllint shows four bytes from the value's start, which may run on into the markup.
    const inPlace = !(flags & (NEEDS_DECODING | STORED)) &&
      byteLength(values[i]) === values[i].length;
    const after = inPlace ? source.bytes.subarray(start, Math.min(start + 4, source.length)) : null;
    const shown = head(after ? new TextDecoder().decode(after, { stream: true }) : values[i], 4);
    return [`, ${name.qualified}='${shown}...', ${byteLength(values[i])}`];
  });
  const defaulted = all.filter(({ name, flags }) =>
    flags & DEFAULTED && name.namespace !== XMLNS_NAMESPACE
  );
  return `startElementNs(${nameArguments(tokenizer)}, ${declarations.length}` +
    `${declarations.join("")}, ${others.length}, ${defaulted.length}${others.join("")})`;
}

function callsOf(token: Token, tokenizer: Tokenizer, sax1: boolean): string[] {
  const { name, input, valueStart, valueEnd, context } = tokenizer;
  switch (token) {
    case Token.StartTag:
      return [startCall(tokenizer, sax1)];
    case Token.EndTag:
      return [sax1 ? `endElement(${name.qualified})` : `endElementNs(${nameArguments(tokenizer)})`];
    case Token.Text:
      return [...piecesOf(input.source.slice(valueStart, valueEnd))]
        .map((text) => `characters(${head(text, 30)}, ${byteLength(text)})`);
    case Token.Cdata:
      return [`pcdata(${head(tokenizer.value(), 20)}, ${byteLength(tokenizer.value())})`];
    case Token.Comment:
      return [`comment(${tokenizer.value()})`];
    case Token.Instruction:
      return [`processingInstruction(${name.qualified}, ${tokenizer.value() || "NULL"})`];
    case Token.EntityStart:
      return [`getEntity(${name.qualified})`];
    case Token.SkippedEntity:
      return [`getEntity(${name.qualified})`, `reference(${name.qualified})`];
    case Token.EntityEnd:
      return context.options.expandEntities ? [] : [`reference(${name.qualified})`];
    case Token.Doctype:
      return doctypeCalls(context.dtd!);
    case Token.End:
      return ["endDocument()"];
    default:
      return [];
  }
}

/** Prints a line for each event of a tokenizer. */
export function saxTrace({ settings }: Job, tokenizer: Tokenizer, out: Printer): Listener {
  out.line("SAX.setDocumentLocator()\nSAX.startDocument()");
  return {
    take(token): void {
      for (const call of callsOf(token, tokenizer, settings.sax1)) out.line(`SAX.${call}`);
    },
    fail: ({ reason }) => out.line(`SAX.error: ${reason}\nSAX.endDocument()`),
  };
}
