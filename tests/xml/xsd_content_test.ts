import assert from "node:assert/strict";
import { seeded } from "../random.ts";
import { checkerOf, codes, root } from "./_xsd.ts";

const children = (letters) => `<r>${[...letters].map((letter) => `<${letter}/>`).join("")}</r>`;

function toXsd({ kind, name, items, min, max }) {
  const occurs = `minOccurs="${min}" maxOccurs="${max === Infinity ? "unbounded" : max}"`;
  return name
    ? `<element name="${name}" ${occurs}/>`
    : `<${kind} ${occurs}>${items.map(toXsd).join("")}</${kind}>`;
}

/** The automaton with every repeat written out. A state is a list of `[particle or null, state]`. */
function unroll(particle, next) {
  const { kind, name, items, min, max } = particle;
  const once = (to) =>
    name
      ? [[particle, to]]
      : kind === "choice"
      ? items.map((item) => [null, unroll(item, to)])
      : items.reduceRight((rest, item) => unroll(item, rest), to);
  let state = next;
  if (max === Infinity) (state = [[null, next]]).push([null, once(state)]);
  else for (let round = min; round < max; round++) state = [[null, next], [null, once(state)]];
  for (let round = 0; round < min; round++) state = once(state);
  return state;
}

function closure(states) {
  const all = new Set(states);
  for (const state of all) for (const [particle, to] of state) if (!particle) all.add(to);
  return [...all];
}

const edgesOn = (states, letter) => states.flat().filter(([particle]) => particle?.name === letter);
const after = (states, letter) => closure(edgesOn(states, letter).map(([, to]) => to));

function isAmbiguous(start) {
  const numbers = new Map();
  const keyOf = (states) =>
    states.map((state) => numbers.get(state) ?? numbers.set(state, numbers.size).size - 1).sort()
      .join();
  const reached = new Map([[keyOf(start), start]]);
  for (const states of reached.values()) {
    for (const letter of "abc") {
      if (new Set(edgesOn(states, letter).map(([particle]) => particle)).size > 1) return true;
      const next = after(states, letter);
      reached.set(keyOf(next), next);
    }
  }
  return false;
}

Deno.test("counters agree with written-out repeats, on ambiguity and on content", () => {
  const { below, pick, chance } = seeded(4);
  const ranges = [[1, 1], [1, 1], [0, 1], [2, 2], [3, 3], [1, 2], [2, 3], [0, 2], [2, Infinity], [
    0,
    Infinity,
  ]];
  const random = (depth) => {
    const [min, max] = pick(ranges);
    if (depth === 0 || chance(0.3)) return { name: pick("abc"), min, max };
    const items = Array.from({ length: 1 + below(2) }, () => random(depth - 1));
    return { kind: pick(["sequence", "choice"]), items, min, max };
  };
  for (let round = 0; round < 600; round++) {
    const model = { kind: "sequence", items: [random(3), random(0)], min: 1, max: 1 };
    const xsd = root(toXsd(model));
    const end = [];
    const start = closure([unroll(model, end)]);
    if (isAmbiguous(start)) {
      assert.throws(() => checkerOf(xsd), { code: "ambiguous-content" }, xsd);
      continue;
    }
    const check = checkerOf(xsd);
    for (let letters = "", states = start; states.length > 0 && letters.length < 30;) {
      const possible = [..."abc"].filter((letter) => edgesOn(states, letter).length > 0);
      const letter = pick(possible.length > 0 && chance(0.97) ? possible : "abc");
      states = after(states, letter);
      assert.equal(
        check(children(letters += letter)).length === 0,
        states.includes(end),
        `${letters} in ${xsd}`,
      );
    }
  }
});

Deno.test("large counts are exact, and cost nothing to compile", () => {
  const check = checkerOf(
    root(
      `<sequence minOccurs="10000" maxOccurs="10000"><element name="a" maxOccurs="2"/></sequence>`,
    ),
  );
  const verdicts = [9999, 10_000, 20_000, 20_001].map((count) =>
    codes(check(children("a".repeat(count))))
  );
  assert.deepEqual(verdicts, [["missing-element"], [], [], ["unexpected-element"]]);
  const vast =
    `<choice maxOccurs="99999999999"><element name="a" minOccurs="2" maxOccurs="99999999999"/></choice>`;
  assert.deepEqual(checkerOf(root(vast))(children("aaa")), []);
});

Deno.test("repeats that can be counted in too many ways give an error, not a long wait", () => {
  const nested = `${'<sequence minOccurs="2" maxOccurs="4">'.repeat(14)}<element name="a"/>${
    "</sequence>".repeat(14)
  }`;
  assert.deepEqual(codes(checkerOf(root(nested))(children("a".repeat(20_000)))), ["content-limit"]);
});

Deno.test("an all group takes each member once, in any order", () => {
  const check = checkerOf(
    root(`<all><element name="a"/><element name="b"/><element name="c" minOccurs="0"/></all>`),
  );
  assert.deepEqual(check(children("cba")), []);
  assert.deepEqual(codes(check(children("aab"))), ["unexpected-element"]);
  assert.equal(check(children("a"))[0].reason, 'Element "r" ends too soon: expected "b"');
});

Deno.test("one slip among the children gives one error", () => {
  const check = checkerOf(
    root(`<sequence>${[..."abcd"].map((name) => `<element name="${name}"/>`).join("")}</sequence>`),
  );
  for (const letters of ["acd", "axcd", "abxcd", "abbcd", "abcx", "abc"]) {
    assert.equal(check(children(letters)).length, 1, letters);
  }
  assert.equal(check(children("xbcyd")).length, 2);
});

Deno.test("wildcards skip, check what is declared, or demand a declaration", () => {
  const verdict = (process) =>
    codes(
      checkerOf(
        `<element name="n" type="xs:int"/>${
          root(`<sequence><any processContents="${process}" maxOccurs="2"/></sequence>`)
        }`,
      )("<r><n>x</n><z/></r>"),
    );
  assert.deepEqual(["skip", "lax", "strict"].map(verdict), [[], ["invalid-value"], [
    "invalid-value",
    "undeclared-element",
  ]]);
});

Deno.test("the members of a substitution group stand in for their head", () => {
  const check = checkerOf(
    `<element name="h" abstract="true"/><element name="a" substitutionGroup="h"/>
    <element name="b" substitutionGroup="a"/>${root(`<sequence><element ref="h"/></sequence>`)}`,
  );
  assert.deepEqual(check(children("b")), []);
  assert.equal(check(children("h"))[0].reason, 'Element "h" is abstract: expected "a" or "b"');
});
