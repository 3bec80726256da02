import assert from "node:assert/strict";
import { parse } from "../../xml/parse.ts";
import { streamElements } from "../../xml/stream.ts";
import { seeded } from "../random.ts";
import { endless, randomDocument } from "./_streaming.ts";
import { inChunks, utf8 } from "./_support.ts";

const all = (...args) => Array.fromAsync(streamElements(...args));
const describe = (element) =>
  [element, ...element.find(".//node() | .//@*")].map((node) => [
    node.nodeName,
    node.namespaceURI,
    node.textContent,
    node.line,
    node.column,
    node.lookupNamespaceURI("p"),
  ]);

const PATTERNS = [
  "/r/item",
  "//item",
  "//group//item",
  "/r/*[2]",
  "//p:*",
  "//item[@n][1] | //e",
  "/*",
  "//*[@n > 1 and not(@x)]",
  "//*[starts-with(@t, 'ent') or position() mod 2 = 0]",
  "/r/descendant::item/item",
];

Deno.test("streamElements() gives what XPath finds in the whole tree, for any chunks", async () => {
  let found = 0;
  for (let seed = 0; seed < 50; seed++) {
    const random = seeded(seed);
    const bytes = utf8(randomDocument(random, 300));
    const pattern = PATTERNS[seed % PATTERNS.length];
    const options = { mergeCdata: random.chance(0.3), dropBlanks: random.chance(0.3) };
    const items = await all(inChunks(bytes, () => 1 + random.below(60)), pattern, options);
    assert.deepEqual(
      items.map(describe),
      parse(bytes, options).find(pattern).map(describe),
      `seed ${seed}`,
    );
    found += items.length;
  }
  assert.ok(found > 500);
});

Deno.test("an item has its namespaces, and can be edited and moved", async () => {
  const xml = '<f xmlns="urn:f" xmlns:x="urn:x"><e t="x:y"/></f>';
  assert.deepEqual(await all(xml, "e"), []);
  assert.equal((await all(xml, "a:e", { namespaces: { a: "urn:f" } })).length, 1);
  const [item] = await all(xml, "/f/e", { defaultNamespace: "urn:f" });
  assert.equal(`${item}`, '<e xmlns="urn:f" xmlns:x="urn:x" t="x:y"/>');
  item.append("more");
  const root = parse("<r/>").documentElement;
  root.append(item);
  assert.equal(root.textContent, "more");
});

Deno.test("a pattern that cannot be streamed is refused at once", async () => {
  for (const pattern of ["//a/..", "//a[b]", "//a[last()]", "//@a", "//text()", "count(a)", "/"]) {
    assert.throws(() => streamElements("<a/>", pattern), { code: "xpath-not-streamable" }, pattern);
  }
  await assert.rejects(all("<a/>", "x:a"), /does not declare prefix "x"/);
});

Deno.test("the items before a fault come before its error", async () => {
  const seen = [];
  await assert.rejects(async () => {
    for await (const item of streamElements("<a><b>1</b><b>2</b>\n<b>3</a>", "b")) {
      seen.push(item.textContent);
    }
  }, { code: "tag-mismatch", line: 2 });
  assert.deepEqual(seen, ["1", "2"]);
});

Deno.test("an item comes as soon as it ends, and leaving the loop cancels the input", async () => {
  const source = endless("<a>", "<b/>");
  for await (const _ of streamElements(source.stream, "/a/b")) break;
  assert.deepEqual([source.pulled, source.cancelled], [2, true]);
});

Deno.test("a signal stops a stream that is waiting", async () => {
  const controller = new AbortController();
  const pending = all(new ReadableStream(), "a", { signal: controller.signal });
  controller.abort();
  await assert.rejects(pending, { name: "AbortError" });
});

Deno.test("the input held at once stays small, with ever-new names too", async () => {
  const items = Array.from(
    { length: 9000 },
    (_, i) => `<i${i} xmlns="urn:${i}">${"x".repeat(60)}</i${i}>`,
  );
  let count = 0;
  for await (
    const item of streamElements(`<r>${items.join("")}</r>`, "/r/*", { maxSize: 200_000 })
  ) {
    assert.equal(`${item}`, items[count++]);
  }
  assert.equal(count, items.length);
});
