import assert from "node:assert/strict";
import { parse } from "../../xml/parse.ts";
import { errorOf, textOf } from "./_support.ts";

Deno.test("everyday large text is within the limits", () => {
  assert.equal(textOf(`<p>${"&amp;".repeat(200_000)}</p>`).length, 200_000);
  assert.equal(textOf(`<p>${`${"A".repeat(75)}\n`.repeat(160_000)}</p>`).length, 12_160_000);
});

for (
  const [option, limit, make] of [
    ["maxDepth", 10_000, (n) => "<a>".repeat(n) + "</a>".repeat(n)],
    ["maxNameLength", 50_000, (n) => `<${"a".repeat(n)}/>`],
    [
      "maxAttributes",
      10_000,
      (n) => `<a ${Array.from({ length: n }, (_, i) => `a${i}=""`).join(" ")}/>`,
    ],
  ]
) {
  Deno.test(`${option} is ${limit}, and its error says what raises it`, () => {
    parse(make(limit));
    const error = errorOf(make(limit + 1));
    assert.equal(error.code, "limit-exceeded");
    assert.match(error.reason, new RegExp(`"${option}" or "huge"`));
    parse(make(limit + 1), { huge: true });
    parse(make(limit + 1), { [option]: limit + 1 });
  });
}

Deno.test("maxSize counts bytes of UTF-8", () => {
  assert.equal(textOf("<a>é</a>", { maxSize: 9 }), "é");
  assert.equal(errorOf("<a>é</a>", { maxSize: 8 }).details.option, "maxSize");
});

Deno.test("entities nest 64 deep, or more with huge", () => {
  const chain = Array.from({ length: 65 }, (_, i) => `<!ENTITY e${i + 1} "&e${i};">`).join("");
  const input = (n) => `<!DOCTYPE a [<!ENTITY e0 "x">${chain}]><a>&e${n};</a>`;
  assert.equal(textOf(input(63)), "x");
  assert.equal(errorOf(input(64)).details.option, "huge");
  assert.equal(textOf(input(64), { huge: true }), "x");
});

Deno.test("a content model nests 256 deep", () => {
  const input = (n) => `<!DOCTYPE a [<!ELEMENT a ${"(".repeat(n)}b${")".repeat(n)}>]><a/>`;
  parse(input(256));
  assert.equal(errorOf(input(100_000)).code, "limit-exceeded");
});

Deno.test("maxAmplification can be raised", () => {
  const input = `<!DOCTYPE a [<!ENTITY e "${"x".repeat(100_000)}">]><a>${"&e;".repeat(110)}</a>`;
  assert.equal(errorOf(input, { huge: true }).details.option, "maxAmplification");
  assert.equal(textOf(input, { maxAmplification: 200 }).length, 11_000_000);
});

Deno.test("hostile documents are refused under a 256 MB heap", async () => {
  const script = new URL("./_hostile.ts", import.meta.url).href;
  const args = ["run", "--v8-flags=--max-old-space-size=256", script];
  const { stdout, stderr } = await new Deno.Command(Deno.execPath(), { args }).output();
  assert.equal(new TextDecoder().decode(stderr), "");
  const results = new TextDecoder().decode(stdout).trim().split("\n").map((line) =>
    JSON.parse(line)
  );
  assert.equal(results.length, 11);
  for (const { name, code } of results) assert.equal(code, "limit-exceeded", name);
});

Deno.test("with huge, a million-deep document is parsed, queried, cloned and written", () => {
  const input = `${"<a>".repeat(1e6)}x${"</a>".repeat(1e6)}`;
  const root = parse(input, { huge: true }).documentElement;
  assert.equal(root.findValue("count(//a[not(a)]/ancestor::a)"), "999999");
  assert.ok(root.cloneNode(true).toString() === input);
});
