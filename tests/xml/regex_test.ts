import assert from "node:assert/strict";
import { Pattern } from "../../xml/regex/_pattern.ts";
import { seeded } from "../random.ts";

Deno.test("a pattern agrees with RegExp on random expressions", () => {
  const { below, pick } = seeded(1);
  const repeats = ["", "", "?", "*", "+", "{2}", "{0,2}", "{1,3}", "{2,}", "{0}"];
  const expression = (depth) =>
    depth === 0
      ? pick(["a", "b", ".", "[^a]", "é", "😀", ""])
      : Array.from({ length: 1 + below(3) }, () => `(${expression(depth - 1)})${pick(repeats)}`)
        .join(pick(["", "|"]));
  for (let round = 0; round < 400; round++) {
    const source = expression(2);
    const [ours, theirs] = [new Pattern(source), new RegExp(`^(?:${source})$`, "u")];
    for (let sample = 0; sample < 25; sample++) {
      const text = Array.from({ length: below(7) }, () => pick(["a", "a", "b", "é", "😀"])).join(
        "",
      );
      assert.equal(ours.test(text), theirs.test(text), `${source} on "${text}"`);
    }
  }
});

Deno.test("a pattern has the dialect's classes, and no anchors", () => {
  for (
    const [source, yes, no] of [
      ["^a$", "^a$", "a"],
      ["[a-z-[aeiou]]", "b", "e"],
      ["\\d", "٣", "x"],
      ["\\w", "+", "_"],
      ["\\s", "\t", "\u00A0"],
      ["\\i\\c", "_-", "-_"],
      ["\\p{IsGreek}\\P{Lu}", "Ωa", "ΩA"],
    ]
  ) {
    assert.deepEqual(
      [yes, no].map((text) => new Pattern(source).test(text)),
      [true, false],
      source,
    );
  }
});

Deno.test("a pattern that would make a backtracking engine hang gives its answer", () => {
  const text = "a".repeat(100_000);
  for (const source of ["(a*)*b", "(a|aa)+b", "(a?){500}a*b"]) {
    const pattern = new Pattern(source);
    assert.deepEqual([pattern.test(text), pattern.test(`${text}b`)], [false, true]);
  }
});

Deno.test("a pattern stays right when it has more states than it remembers", () => {
  const pattern = new Pattern("[ab]{9000,10000}");
  const lengths = [8999, 9000, 10_001, 10_000];
  assert.deepEqual(lengths.map((n) => pattern.test("a".repeat(n))), [false, true, false, true]);
});

Deno.test("a pattern is refused with the cause and the place", () => {
  assert.throws(() => new Pattern("ab\\b"), /"\\b" is not an escape in XML Schema, at character 4/);
  assert.throws(() => new Pattern("(a{2000}){2000}"), /more than 1000000 characters/);
  assert.throws(() => new Pattern("(".repeat(100_000)), /nest more than 200 deep/);
});

Deno.test("a pattern that matches in too many ways at once is given up", () => {
  const pattern = new Pattern("((a*)*|(ab?){1,9}){2,7}".repeat(1000));
  assert.throws(() => pattern.test("ab".repeat(500)), { code: "limit-exceeded" });
  assert.equal(pattern.test("c"), false);
});
