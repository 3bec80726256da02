// The XPath suites of libxml2, Jaxen and web-platform-tests.
import assert from "node:assert/strict";
import { compileXPath, XmlError } from "../../dom/xpath.ts";
import { parse } from "../../xml/parse.ts";
import { sharedPath } from "../peers/load.ts";

const load = (path) => parse(Deno.readFileSync(sharedPath(`suites/xpath/${path}`)));
const namesIn = (path) => [...Deno.readDirSync(sharedPath(path))].map(({ name }) => name);

/** libxml2's expressions that are not XPath 1.0, which must be refused. */
const EXPONENT = /^[\d.]+e-?\d+$/; // §3.7: a Number is digits and a point.
/** Where libxml2's answer is not that of §4.2, which allows no exponent and drops no digit. */
const CORRECTED = new Map([
  ["string(12345678901234567890)", "12345678901234567000"],
  ["string(-12345678901234567890)", "-12345678901234567000"],
]);

function* libxml2Cases(folder) {
  const results = `suites/xpath/libxml2/result/${folder}`;
  for (const file of namesIn(results)) {
    const text = Deno.readTextFileSync(sharedPath(`${results}/${file}`));
    for (const entry of text.split("\n========================\nExpression: ").slice(1)) {
      const [expression, ...dump] = entry.replace(/\n$/, "").split("\n");
      yield { file, expression, dump: dump.join("\n") };
    }
  }
}

/** libxml2 shows 40 bytes of a text, with spaces for white space and codes for all but ASCII. */
function abridged(text) {
  const bytes = [...new TextEncoder().encode(text)];
  const show = (byte) =>
    byte > 127 ? `#${byte.toString(16).toUpperCase()}` : String.fromCharCode(Math.max(byte, 32));
  return bytes.slice(0, 40).map(show).join("") + (bytes.length >= 40 ? "..." : "");
}

function dumpOf(node) {
  const content = () => `content=${abridged(node.nodeValue)}`;
  const attribute = ({ nodeName, localName, value }) =>
    /^xmlns\b/.test(nodeName) ? [] : [`ATTRIBUTE ${localName} TEXT content=${abridged(value)}`];
  return {
    1: () =>
      [`ELEMENT ${abridged(node.nodeName)}`, ...[...node.attributes].flatMap(attribute)].join(" "),
    2: () => attribute(node)[0],
    3: () => `TEXT ${content()}`,
    4: () => `CDATA_SECTION ${content()}`,
    7: () => `PI ${node.nodeName} ${content()}`,
    8: () => `COMMENT ${content()}`,
    9: () => "/",
    13: () => `namespace ${node.prefix} href=${node.nodeValue}`,
  }[node.nodeType]();
}

function checkDump(context, { expression, dump }) {
  const evaluate = () => compileXPath(expression).evaluate(context);
  if (dump.includes("Object is empty") || EXPONENT.test(expression)) {
    return assert.throws(evaluate, XmlError, expression);
  }
  const value = evaluate();
  const [, type, shown] = /^Object is an? ([\w ]+) : ?(.*)$/s.exec(dump);
  if (type === "Node Set") {
    const squeezed = (text) => text.replace(/\s+/g, " ").trim();
    const nodes = shown.replace(/^ +(default )?namespace .*$/gm, "").split(/^\d+ /m).slice(1);
    assert.deepEqual(value.map(dumpOf).map(squeezed), nodes.map(squeezed), expression);
  } else if (type === "number") {
    // The dump has six digits and no negative zero.
    assert.equal(Number(value.toPrecision(6)) + 0, Number(shown), expression);
  } else if (type === "Boolean") assert.equal(value, shown === "true", expression);
  else {
    const corrected = CORRECTED.get(expression);
    assert.equal(corrected ? value : abridged(value), corrected ?? shown, expression);
  }
}

Deno.test("XPath gives libxml2's values for expressions with no document", () => {
  const cases = [...libxml2Cases("expr")];
  for (const entry of cases) checkDump(parse("<a/>"), entry);
  assert.equal(cases.length, 243);
  assert.equal(cases.filter(({ expression }) => EXPONENT.test(expression)).length, 10);
});

Deno.test("XPath selects the nodes that libxml2 does", () => {
  const documents = namesIn("suites/xpath/libxml2/test/docs");
  const cases = [...libxml2Cases("tests")];
  for (const entry of cases) {
    const name = documents.find((name) => entry.file.startsWith(name));
    checkDump(load(`libxml2/test/docs/${name}`).documentElement, entry);
  }
  assert.equal(cases.length, 84);
});

/** Jaxen's own functions, which §4 does not have. */
const EXTENSION = /\b(evaluate|document|upper-case|lower-case|ends-with)\(/;

Deno.test("XPath passes Jaxen's tests", () => {
  const suite = load("jaxen/xml/test/tests.xml");
  const checked = new Set();
  const check = (test, context, options) => {
    const select = test.getAttribute("select");
    if (EXTENSION.test(select)) return;
    checked.add(test);
    // §3.1: a variable with no binding is an error. Jaxen notices only if it gets that far.
    if (test.hasAttribute("exception") || select.includes("$artist")) {
      return assert.throws(() => context.find(select, options), XmlError, select);
    }
    if (test.nodeName === "valueOf") {
      return assert.equal(context.findValue(select, options), test.textContent, select);
    }
    const nodes = context.find(select, options);
    if (test.hasAttribute("count")) assert.equal(nodes.length, +test.getAttribute("count"), select);
    for (const inner of test.children) for (const node of nodes) check(inner, node, options);
  };
  for (const group of suite.find("/tests/document/context")) {
    const document = load(`jaxen/${group.parentNode.getAttribute("url")}`);
    const withPrefix = (prefix) =>
      Object.fromEntries(
        [...group.attributes].filter((a) => a.prefix === prefix).map((a) => [a.localName, a.value]),
      );
    const options = { namespaces: withPrefix("xmlns"), variables: withPrefix("var") };
    for (const context of document.find(group.getAttribute("select"), options)) {
      for (const test of group.children) check(test, context, options);
    }
  }
  const all = suite.find("//test | //valueOf");
  const needsExtension = (test) =>
    test.find("ancestor-or-self::*/@select").some(({ value }) => EXTENSION.test(value));
  assert.deepEqual(all.filter((test) => checked.has(test) === needsExtension(test)), []);
  assert.deepEqual([checked.size, all.length], [277, 296]);
});

Deno.test("XPath passes the web-platform-tests", () => {
  const tests = load("wpt/xml_xpath_tests.xml").find("/tests/test");
  for (const test of tests) {
    const document = parse(test.findOne("tree/*").toString());
    const expression = test.findValue("xpath");
    const [namespace, local, nth] = [...test.findOne("result").children].map((e) => e.textContent);
    const expected = document.getElementsByTagNameNS(namespace || null, local)[nth];
    const found = document.documentElement.find(expression);
    assert.ok(found.length === 1 && found[0] === expected, expression);
    assert.ok(document.findOne(expression) === expected && document.exists(expression), expression);
  }
  assert.equal(tests.length, 1024);
});
