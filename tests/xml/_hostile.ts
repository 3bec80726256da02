// Parses documents made to exhaust a parser, and prints a line of JSON on how each one ended.
import { parse } from "../../xml/parse.ts";

const times = (count, make) => Array.from({ length: count }, (_, i) => make(i)).join("");

function laughs(leaf, body) {
  const levels = times(12, (i) => `<!ENTITY e${i + 1} "${`&e${i};`.repeat(10)}">`);
  return `<!DOCTYPE a [<!ENTITY e0 "${leaf}">${levels}]>${body}`;
}

const DOCUMENTS = {
  "nested entities": () => [laughs("lol", "<a>&e12;</a>")],
  "nested entities, kept": () => [laughs("lol", "<a>&e12;</a>"), { expandEntities: false }],
  "nested empty entities": () => [laughs("", "<a>&e12;</a>")],
  "nested entities of elements": () => [laughs("<b/>c".repeat(50), "<a>&e12;</a>")],
  "nested entities in an attribute": () => [laughs("lol", "<a b='&e12;'/>")],
  "nested undeclared entities": () => [
    laughs("&u;".repeat(50), "<a>&e12;</a>").replace("[", "SYSTEM 'a' ["),
  ],
  "nested parameter entities": () => {
    const levels = times(12, (i) => `<!ENTITY % p${i + 1} "${`&#37;p${i};`.repeat(10)}">`);
    return [`<!DOCTYPE a [<!ENTITY % p0 "<!ELEMENT a ANY>">${levels}%p12;]><a/>`];
  },
  "one large entity, many times": () => [
    `<!DOCTYPE a [<!ENTITY e "${"x".repeat(1e5)}">]><a>${"&e;".repeat(1e5)}</a>`,
  ],
  "many defaults on many elements": () => [
    `<!DOCTYPE a [<!ATTLIST b ${times(5000, (i) => `a${i} CDATA "" `)}>]><a>${
      "<b/>".repeat(1e5)
    }</a>`,
  ],
  "a million deep": () => ["<a>".repeat(1e6) + "</a>".repeat(1e6)],
  "a million attributes": () => [`<a ${times(1e6, (i) => `a${i}="" `)}/>`],
};

for (const [name, make] of Object.entries(DOCUMENTS)) {
  const [input, options] = make();
  const start = performance.now();
  let code = "accepted";
  try {
    parse(input, options);
  } catch (error) {
    code = error.code ?? String(error);
  }
  console.log(JSON.stringify({ name, code, ms: performance.now() - start }));
}
