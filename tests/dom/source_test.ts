import assert from "node:assert/strict";
import { Source } from "../../dom/_source.ts";

Deno.test("position() agrees with counting by hand, in any order and after a discard", () => {
  const pieces = ["\n", "\r\n", "\rx", "é", "😀", "text ", "\v"];
  const places = [];
  let [text, offset, line, column] = ["", 0, 1, 1];
  for (let index = 0; index < 20_000; index++) {
    const piece = pieces[(index * index + (index >> 3)) % pieces.length];
    places.push([offset, line, column]);
    text += piece;
    offset += new TextEncoder().encode(piece).length;
    if (/^[\r\n]/.test(piece)) [line, column] = [line + 1, piece === "\rx" ? 2 : 1];
    else column += [...piece].length;
  }
  for (const step of [1, 97, 7919, places.length - 211]) {
    const source = new Source(new TextEncoder().encode(`_${text}`).subarray(1), offset, null);
    const [gone] = places[5000];
    for (const base of [0, gone]) {
      source.discard(base);
      for (let count = 0; count < 500; count++) {
        const [at, ...expected] = places[(5000 + count * step) % places.length];
        if (at < base) continue;
        const { line, column } = source.position(at - base);
        assert.deepEqual([line, column], expected);
      }
    }
  }
});
