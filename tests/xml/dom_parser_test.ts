import assert from "node:assert/strict";
import { DOMParser } from "../../xml/html.ts";
import { DOMParser as XmlParser } from "../../xml/parse.ts";

Deno.test("DOMParser takes a media type as a Content-Type header gives it", () => {
  const types = {
    "text/html; charset=utf-8": "text/html",
    " Text/HTML": "text/html",
    "application/xml; charset=ISO-8859-1": "application/xml",
    'application/Atom+XML ;type=feed;charset="utf-8"': "application/atom+xml",
  };
  for (const [given, type] of Object.entries(types)) {
    const doc = new DOMParser().parseFromString("<p>é</p>", given);
    assert.deepEqual([doc.contentType, doc.documentElement.textContent], [type, "é"]);
  }
  assert.throws(() => new XmlParser().parseFromString("<p/>", "text/html; a=b"), /xml\/html/);
  assert.throws(() => new DOMParser().parseFromString("<p/>", "text/plain; a=b+xml"), TypeError);
});
