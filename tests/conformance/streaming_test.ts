import assert from "node:assert/strict";
import { parse, recoveredErrors } from "../../xml/parse.ts";
import { split, transcript } from "../xml/_streaming.ts";
import { xmlconfCases } from "./_xmlconf.ts";

/** Joins texts, since a long one is split where the chunks fall. */
const joined = (events) =>
  events.reduce((list, event) => {
    if (event.type === "text" && list.at(-1).type === "text") list.at(-1).text += event.text;
    else list.push(event);
    return list;
  }, []);

for (const profile of ["1.0", "1.1"]) {
  Deno.test(`xmlconf ${profile}: SAX gives the right verdict, and the same events in any chunks`, () => {
    for (const { id, type, bytes, options } of xmlconfCases(profile)) {
      const whole = joined(transcript([bytes], options));
      assert.equal(whole.at(-1).type === "endDocument", type !== "not-wf", id);
      const chunks = split(bytes, () => bytes.length > 20_000 ? 61 : 1);
      assert.deepEqual(joined(transcript(chunks, options)), whole, id);
    }
  });

  Deno.test(`xmlconf ${profile}: recover faults just the ill-formed, and mends them all`, () => {
    const wrong = [];
    for (const { id, type, bytes, options } of xmlconfCases(profile)) {
      try {
        const doc = parse(bytes, { ...options, recover: true });
        assert.equal(recoveredErrors(doc).length > 0, type === "not-wf");
        if (type === "not-wf") parse(`${doc}`, { namespaces: options.namespaces });
      } catch (error) {
        wrong.push(`${id}: ${error.message}`);
      }
    }
    assert.deepEqual(wrong, []);
  });
}
