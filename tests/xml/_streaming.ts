import { XmlError } from "../../dom/_error.ts";
import { SaxParser } from "../../xml/sax.ts";
import { collector } from "../../xml/sax/_events.ts";

/** The pieces of a string or of bytes, whose sizes `nextSize` gives. */
export function split(whole, nextSize) {
  const chunks = [];
  for (let at = 0; at < whole.length; at += chunks.at(-1).length) {
    chunks.push(whole.slice(at, at + nextSize()));
  }
  return chunks;
}

/** The events, warnings and error that chunks give. An excerpt ends where the input so far does. */
export function transcript(chunks, options) {
  const seen = [];
  const note = ({ code, message, path }) => seen.push({ code, message, path });
  const parser = new SaxParser(collector((event) => seen.push(event)), {
    ...options,
    onWarning: note,
  });
  try {
    for (const chunk of chunks) parser.write(chunk);
    parser.end();
  } catch (error) {
    if (!(error instanceof XmlError)) throw error;
    note(error);
  }
  return seen;
}

const ATOMS = [
  "tea",
  " ",
  "\n",
  "\r\n",
  "\r",
  "é",
  "日本",
  "😀",
  "&amp;",
  "&#x1F600;",
  "]]",
  "&e;",
  "&m;",
];
const LEAVES = ["<!--c\r\n-->", "<?pi d?>", "<![CDATA[<x>]]>", "<e/>", "<p:e p:k='v\n'/>"];

/** A well-formed document with a little of everything, in which `item` elements nest. */
export function randomDocument(random, size = 150) {
  let text =
    '<?xml version="1.0"?>\r\n<!DOCTYPE r [<!ENTITY e "ent"><!ENTITY m "<item>in&e;</item>">' +
    '\n<!ATTLIST e d CDATA "default">]>\r\n\r\n<r xmlns:p="urn:p">';
  const open = ["r"];
  for (let count = 0; count < size; count++) {
    const choice = random.below(10);
    if (choice < 4) text += random.pick(ATOMS);
    else if (choice < 5) text += random.pick(LEAVES);
    else if (choice < 7) {
      open.push(random.pick(["item", "item", "group", "p:item"]));
      const attribute = random.pick(["", ' n="1"', "\r\n n='2' t='&e;&lt;'", ' xmlns:p="urn:q"']);
      text += `<${open.at(-1)}${attribute}>`;
    } else if (open.length > 1) text += `</${open.pop()}>`;
  }
  return `${text}${open.reverse().map((name) => `</${name}>`).join("")}\r\n<!--end-->\r\n`;
}

const DAMAGE = [
  ..."<>&\"'/=:;![]?- \0",
  "</r>",
  "<!--",
  "]]>",
  "<?xml ",
  "&#1;",
  "&u;",
  "<q:",
  " xmlns:p=''",
  " n='3'",
];

/** A text with a few random cuts and insertions. */
export function damaged(random, text) {
  for (let count = 1 + random.below(4); count > 0; count--) {
    const at = random.below(text.length);
    const rest = random.chance(0.05) ? "" : text.slice(at + random.pick([0, 0, 1, 1, 9]));
    text = text.slice(0, at) + (random.chance(0.7) ? random.pick(DAMAGE) : "") + rest;
  }
  return text;
}

/** A stream of `head` and then `item` for ever, which tells how often it was `pulled` and if `cancelled`. */
export function endless(head, item) {
  const state = { pulled: 0, cancelled: false };
  state.stream = new ReadableStream({
    pull: (controller) => controller.enqueue(state.pulled++ === 0 ? head : item),
    cancel: () => void (state.cancelled = true),
  }, { highWaterMark: 0 });
  return state;
}
