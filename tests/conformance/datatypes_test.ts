import assert from "node:assert/strict";
import { libraryType } from "../../xml/datatypes/_builtins.ts";
import { restrict } from "../../xml/datatypes/_derive.ts";
import { parse } from "../../xml/parse.ts";
import { Pattern } from "../../xml/regex/_pattern.ts";
import { PatternError } from "../../xml/regex/_syntax.ts";
import { sharedPath } from "../peers/load.ts";

function casesOf(file) {
  return [
    ...parse(Deno.readFileSync(sharedPath(`suites/relaxng/${file}`))).documentElement.children,
  ];
}

/** The text of an element, and its context. */
function valueIn(element) {
  const subset = element.getAttribute("internalSubset") ?? "";
  const { entities } = parse(`<!DOCTYPE a [${subset}]><a/>`).doctype;
  const entity = (name) => ({ notation: entities.getNamedItem(name)?.notationName ?? null });
  const namespaceOf = (prefix) => element.lookupNamespaceURI(prefix || null);
  return [element.textContent, { namespaceOf, dtd: { entity } }];
}

Deno.test("patterns pass all of regextest.xml", () => {
  const cases = casesOf("regextest.xml");
  assert.equal(cases.length, 48);
  for (const { children: [head, ...samples] } of cases) {
    const source = head.textContent;
    if (head.localName === "incorrect") {
      assert.throws(() => new Pattern(source), PatternError, source);
      continue;
    }
    const pattern = new Pattern(source);
    for (const { textContent, localName } of samples) {
      assert.equal(pattern.test(textContent), localName === "valid", `${source} on ${textContent}`);
    }
  }
});

Deno.test("the built-in types pass all of xsdtest.xml", () => {
  const blocks = casesOf("xsdtest.xml");
  assert.equal(blocks.length, 44);
  for (const block of blocks) {
    const type = libraryType(block.getAttribute("name"));
    const meets = (name, value, element) =>
      restrict(type, [{ name, value }]).check(...valueIn(element)) === null;
    const less = (a, b) => meets("maxExclusive", b.textContent, a);
    const checks = {
      valid: (element) => type.check(...valueIn(element)) === null,
      invalid: (element) => type.check(...valueIn(element)) !== null,
      length: (element) => meets("length", element.getAttribute("value"), element),
      lessThan: ({ children: [a, b] }) => less(a, b) && !less(b, a),
      incomparable: ({ children: [a, b] }) => !less(a, b) && !less(b, a),
      equiv({ children }) {
        const keys = [...children].map((group) =>
          new Set([...group.children].map((value) => type.keyOf(...valueIn(value))))
        );
        return keys.every(({ size }) => size === 1) &&
          new Set(keys.flatMap((set) => [...set])).size === keys.length;
      },
    };
    for (const check of block.children) {
      assert.ok(checks[check.localName](check), `${type.name}: ${check}`);
    }
  }
});
