import assert from "node:assert/strict";
import { parseAsync } from "../../xml/parse.ts";
import { errorOf, inChunks, latin1, textOf, utf8 } from "./_support.ts";

function wide(text, width, littleEndian) {
  const codes = width === 2
    ? text.split("").map((unit) => unit.charCodeAt(0))
    : [...text].map((char) => char.codePointAt(0));
  const view = new DataView(new ArrayBuffer(codes.length * width));
  codes.forEach((code, i) => view[`setUint${8 * width}`](i * width, code, littleEndian));
  return new Uint8Array(view.buffer);
}

const declared = (label, body) => `<?xml version="1.0" encoding="${label}"?>\n<p>${body}</p>`;

for (
  const [name, bytes, text] of [
    ["UTF-8 with a mark", utf8("\uFEFF<p>é\uFEFF</p>"), "é\uFEFF"],
    ["UTF-16LE with a mark", wide("\uFEFF<p>é😀</p>", 2, true), "é😀"],
    ["UTF-16BE with a mark", wide(`\uFEFF${declared("UTF-16", "é😀")}`, 2, false), "é😀"],
    ["UTF-16LE with no mark", wide(declared("UTF-16LE", "é"), 2, true), "é"],
    ["UTF-32LE", wide("\uFEFF<p>é😀</p>", 4, true), "é😀"],
    ["UTF-32BE", wide(declared("UTF-32", "é😀"), 4, false), "é😀"],
    ["true ISO-8859-1", latin1(declared("ISO-8859-1", "\x80\xE9")), "\x80é"],
    ["true ISO-8859-9", latin1(declared("ISO-8859-9", "\x80\xF0")), "\x80ğ"],
    ["windows-1252", latin1(declared("windows-1252", "\x80")), "€"],
    ["windows-1251", latin1(declared("windows-1251", "\xE4\xE0")), "да"],
    ["Shift_JIS", latin1(declared("Shift_JIS", "\x93\xFA\x96\x7B")), "日本"],
    ["ISO-2022-JP", latin1(declared("ISO-2022-JP", "\x1B$BF|K\\\x1B(B")), "日本"],
    ["U+FFFD in GB18030", latin1(declared("GB18030", "\x84\x31\xA4\x37")), "\uFFFD"],
  ]
) {
  Deno.test(`${name} is read, whole or a byte at a time`, async () => {
    assert.equal(textOf(bytes), text);
    assert.equal((await parseAsync(inChunks(bytes, () => 1))).documentElement.textContent, text);
  });
}

for (
  const [name, bytes] of [
    ["Latin-1 with no declaration", latin1("\n<p>a\xE9</p>")],
    ["an overlong UTF-8 form", latin1("\n<p>a\xE0\x80\xAF</p>")],
    ["a surrogate in UTF-8", latin1("\n<p>a\xED\xA0\x80</p>")],
    ["bad UTF-8 in a name", latin1("\n<pqr\xFF/>")],
    ["a high byte in US-ASCII", latin1(declared("US-ASCII", "a\xE9"))],
    ["a byte that ISO-8859-3 lacks", latin1(declared("ISO-8859-3", "a\xA5"))],
    ["half a Shift_JIS character", latin1(declared("Shift_JIS", "a\x93"))],
    ["half a GB18030 character", latin1(declared("GB18030", "a\x81"))],
    ["a lone surrogate in UTF-16", wide("\uFEFF\n<p>a\uD800</p>", 2, true)],
    ["an odd byte after UTF-16", wide("\uFEFF\n<p/> ", 2, true).subarray(0, -1)],
  ]
) {
  Deno.test(`${name} is an error at its place`, () => {
    const { code, line, column } = errorOf(bytes);
    assert.deepEqual([code, line, column], ["invalid-bytes", 2, 5]);
  });
}

Deno.test("a declaration that cannot be true is an error", () => {
  assert.equal(errorOf(utf8(declared("UTF-16", ""))).code, "encoding-mismatch");
  assert.equal(errorOf(utf8(`\uFEFF${declared("latin1", "")}`)).code, "encoding-mismatch");
  assert.equal(errorOf(utf8(declared("klingon", ""))).code, "unknown-encoding");
  assert.equal(errorOf(utf8("<p/>"), { encoding: "klingon" }).code, "unknown-encoding");
});

Deno.test("a string is taken as decoded, whatever it declares", () => {
  assert.equal(textOf(`\uFEFF${declared("UTF-16", "é")}`), "é");
});

Deno.test("a forced encoding beats all, and a byte order mark beats the transport", async () => {
  const lying = latin1(declared("UTF-8", "\xE4"));
  assert.equal(textOf(lying, { encoding: "windows-1251", charset: "latin1" }), "д");
  const headers = { "content-type": 'text/xml; charset="KOI8-R"' };
  const read = async (bytes) => (await parseAsync(new Response(bytes, { headers }))).findValue("p");
  assert.equal(await read(lying), "Д");
  assert.equal(await read(utf8("\uFEFF<p>é</p>")), "é");
});
