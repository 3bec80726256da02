// At these sizes a quadratic step takes billions of moves, and the run would not end.
import assert from "node:assert/strict";
import { Cursor } from "../../dom/xpath/_axes.ts";
import { Stop } from "../../dom/xpath/_ranges.ts";
import { parse } from "../../xml/parse.ts";

const N = Number(Deno.env.get("XPATH_NODES") ?? 100_000);

function assertCounts(text, cases) {
  const document = parse(text, { huge: true });
  for (const state of ["parsed", "edited"]) {
    for (const [expression, count] of Object.entries(cases)) {
      assert.equal(
        document.findValue(`count(${expression})`),
        `${count}`,
        `${expression} ${state}`,
      );
    }
    document.appendChild(document.createComment(""));
  }
}

Deno.test("XPath takes linear time in a wide document", () => {
  const items = Array.from({ length: N }, (_, i) => `<i x="${i}"><v y="${2 * i}"/></i>`);
  assertCounts(`<r><z/>${items.join("")}</r>`, {
    "//i/v": N,
    "//v/..": N,
    "//i | //v": 2 * N,
    "//*/following::*": 2 * N,
    "//*/preceding::*": 2 * N - 1,
    "//*/following-sibling::*": N,
    "//i/preceding-sibling::*[1]": N,
    "//i/preceding-sibling::z[1]": 1,
    "//i/following-sibling::*[last()]": 1,
    "//i[last()]": 1,
    "//i[following::z]": 0,
    "//i[@x = //v/@y]": N / 2,
    "//i[@x > //v/@y]": N - 1,
    "//i[count(../i) > 1]": N,
    "//i[count(preceding-sibling::i) = 7]": 1,
  });
});

Deno.test("XPath takes linear time in a deep document", () => {
  assertCounts(`<r xml:lang="x">${"<a>".repeat(N)}<b>t</b>${"</a>".repeat(N)}</r>`, {
    "//a//b": 1,
    "//a//a/..": N - 1,
    "//*/ancestor::*": N + 1,
    "//*/ancestor::*[last()]": 1,
    "//*/following::*": 0,
    "//*/preceding::*[1]": 0,
    "//a[last()]": N,
    "//a[ancestor::r][.//b][/r]": N,
    "//a[. = 't']": N,
    "//*[lang('x')]": N + 2,
    "//a/namespace::*/..": N,
    "(//a//a/a//b)[1]": 1,
  });
});

Deno.test("a loop of edits and small queries takes linear time", () => {
  const document = parse("<r><first/></r>");
  const root = document.documentElement;
  for (let i = 0; i < N / 4; i++) {
    const item = root.appendChild(document.createElement("i"));
    item.append(document.createElement("b"), document.createElement("a"));
    assert.equal(item.find("a | b | /r/first[1]")[1].nodeName, "b");
  }
});

Deno.test("many origins share the work of counting, picking from and joining with a long axis", () => {
  const n = 3000;
  const items = Array.from({ length: n }, (_, i) => `<i x="${i}"><v y="${2 * i}"/></i>`);
  const shapes = [[`<r>${items.join("")}</r>`, {
    "//i/following-sibling::*[position() > 1]": n - 2,
    "//i/preceding::i[position() < last()]": n - 2,
    "//i/following-sibling::*[last() - 1]": 1,
    "//i/following-sibling::*[position() <= 1500]": n - 1,
    "//i/following-sibling::*[position() = 1 and @x]": n - 1,
    "//i[following-sibling::*[position() > 1]/z]": 0,
    "//i[count(preceding::v) = 7]": 1,
    "//i[string(preceding-sibling::i) = '']": n,
    "//i[@x = preceding::*/@y]": n / 2 - 1,
    "//v[following::i/@x = @y + 2]": n / 2 - 1,
  }], [`${"<a><b/>".repeat(n)}${"</a>".repeat(n)}`, {
    "//a[count(.//a) = 7]": 1,
    "//a/descendant::a[last()]": 1,
    "//a/ancestor::*[position() != 1]": n - 2,
    "//a[name() = ancestor::*/@k]": 0,
    "//b/preceding::*[last()]": 1,
    "//b/preceding::*[position() > 1][1]": n - 2,
  }]];
  const counted = [[Cursor.prototype, "next"], [Stop.prototype, "nodeWithCount"]];
  const originals = counted.map(([owner, name]) => owner[name]);
  let moves = 0;
  counted.forEach(([owner, name], i) =>
    owner[name] = function (a, b) {
      moves++;
      return originals[i].call(this, a, b);
    }
  );
  try {
    for (const [text, cases] of shapes) {
      for (const [expression, count] of Object.entries(cases)) {
        moves = 0;
        assertCounts(text, { [expression]: count });
        assert.ok(moves < 200 * n, `${expression} took ${moves} moves`);
      }
    }
  } finally {
    counted.forEach(([owner, name], i) => owner[name] = originals[i]);
  }
});
