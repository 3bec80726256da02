import assert from "node:assert/strict";
import { doctypeValidator } from "../../xml/dtd.ts";
import { parse, XmlError } from "../../xml/parse.ts";
import { xmlconfCases } from "./_xmlconf.ts";

const validator = doctypeValidator();

function inChunks(bytes) {
  const starts = Array.from({ length: Math.ceil(bytes.length / 97) }, (_, i) => i * 97);
  return ReadableStream.from(starts.map((start) => bytes.subarray(start, start + 97)));
}

const WAYS = {
  "a tree": (bytes, options) => validator.validate(parse(bytes, options)),
  "a stream": (bytes, options) =>
    Array.fromAsync(validator.validateStream(inChunks(bytes), options)),
};

for (const [profile, total] of [["1.0", 1974], ["1.1", 266]]) {
  for (const [way, validate] of Object.entries(WAYS)) {
    Deno.test(`xmlconf ${profile}: validating ${way} gives every exact verdict`, async () => {
      const cases = xmlconfCases(profile);
      const wrong = [];
      for (const { id, type, bytes, options } of cases) {
        let errors = null;
        try {
          errors = await validate(bytes, options);
        } catch (error) {
          if (!(error instanceof XmlError)) throw error;
        }
        const verdict = errors === null ? "not-wf" : errors.length > 0 ? "invalid" : "valid";
        if (verdict !== type) wrong.push(`${id} is ${type}, not ${verdict}: ${errors?.[0]}`);
      }
      assert.deepEqual(wrong, []);
      assert.equal(cases.length, total);
    });
  }
}
