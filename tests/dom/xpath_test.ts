import assert from "node:assert/strict";
import { compileXPath, XmlError, XPathResult } from "../../dom/xpath.ts";
import { evaluateRows } from "../../dom/xpath/_rows_api.ts";
import { build } from "../../xml/_build.ts";
import { parse } from "../../xml/parse.ts";

const names = (nodes) => nodes.map((node) => node.nodeName).join(" ");

function assertValues(node, cases, options) {
  for (const [expression, value] of Object.entries(cases)) {
    assert.equal(node.findValue(expression, options), `${value}`, expression);
  }
}

Deno.test("a name with no prefix is in no namespace, unless a default is given for elements", () => {
  const feed = parse('<feed xmlns="urn:f"><e id="1"/></feed>');
  assertValues(feed, { "count(//e)": 0 });
  assertValues(feed, { "count(//f:e[@id])": 1, "count(//f:*)": 2 }, { namespaces: { f: "urn:f" } });
  assertValues(feed, { "count(//e[@id])": 1 }, { defaultNamespace: "urn:f" });
});

Deno.test("a prefix means what the options say, or else what it does at the context node", () => {
  const document = parse(
    '<r xmlns:p="urn:1" xmlns:q="urn:1"><p:a/><q:a/><p:a xmlns:p="urn:2"/></r>',
  );
  assertValues(document, { "count(//p:a)": 2 });
  assertValues(document.documentElement.lastChild, { "count(//p:a)": 1 });
  assertValues(document, { "count(//q:a)": 1 }, { namespaces: { q: "urn:2" } });
});

Deno.test("declarations are namespace nodes, not attributes", () => {
  const document = parse('<r xmlns="urn:d" xmlns:p="urn:p" a="1"><s xmlns=""/></r>');
  assertValues(document, {
    "count(//@*)": 1,
    "count(/*/namespace::*)": 3,
    "count(//s/namespace::* | //s/namespace::p)": 2,
    "name((/*/@a | /*/namespace::p)[1])": "p",
    "name(/*/namespace::p/following::*)": "s",
  });
  assertValues(document.findOne("//s/namespace::p"), { ".": "urn:p", "name(..)": "s" });
});

Deno.test("adjacent text and CDATA are one text node", () => {
  const document = parse("<t>x<![CDATA[<y>]]>z</t>");
  assertValues(document, { "count(/t/text())": 1, "/t/text()": "x<y>z", "/t = 'x'": false });
  assertValues(document.documentElement.lastChild, { ".": "x<y>z" });
  const { tree, root } = build("<t>x<![CDATA[<y>]]>z</t>", {});
  const set = evaluateRows(tree, root, "//text()");
  assert.deepEqual(set.rows.flatMap(set.pieces).map((row) => tree.value(row)), ["x", "<y>", "z"]);
});

Deno.test("strings count code points, and numbers have no exponent", () => {
  assertValues(parse("<a b='é😀' c='&#65;' xml:id='k'> 1e3 </a>"), {
    "string-length(/a/@b)": 2,
    "substring('a😀b😀', 2, 2)": "😀b",
    "translate('a😀b', '😀ba😀', 'x😁')": "x😁",
    "/a/@b = 'é😀' and /a/@b != 'é' and /a/@c = 'A'": true,
    "normalize-space('\u00a0 a \n')": "\u00a0 a",
    "number(/a)": NaN,
    "1000000 * 1000000 * 1000000 * 1500": "1500000000000000000000",
    "-15 div 100000000": "-0.00000015",
    "-0": 0,
    "name(id('x k'))": "a",
  });
});

Deno.test("operator names are element names where an operand is due", () => {
  assertValues(parse("<div><div>6</div><mod>4</mod><or-x>1</or-x></div>").documentElement, {
    "div div div": 1,
    "div mod mod": 2,
    "* * *": 36,
    "or-x -1": 0,
    "--div": 6,
    "child :: div [ 1 ]": 6,
  });
});

Deno.test("node-sets compare by some pair of their nodes", () => {
  assertValues(parse("<r><a>1</a><a>5</a><a>x</a><b>5.0</b><b>7</b><c>1</c><c>1</c></r>"), {
    "//a = //b": false,
    "//a >= //b": true,
    "//a > //b": false,
    "//c != //c": false,
    "//a != //c": true,
    "//b = 2 + 3": true,
    "//a = 0 div 0": false,
    "//z != //a": false,
    "//z = false()": true,
    "1 + 6 <= //b": true,
  });
});

Deno.test("variables and functions may give nodes of any document", () => {
  const document = parse('<r xmlns:x="urn:x"><a k="1"/><a k="2"/></r>');
  const other = parse("<o><b>2</b><c/></o>");
  const options = {
    variables: { n: 2, no: false, empty: "", other, list: [...other.find("//*")].reverse() },
    functions: {
      "{urn:x}twice": (nodes) => 2 * nodes.length,
      made: (name) => {
        const holder = document.createElement("holder");
        for (let i = 0; i < 1500; i++) holder.append(document.createElement(name));
        return holder;
      },
    },
  };
  assertValues(document, {
    "//a[$n]/@k": 2,
    "//a[@k = $other//b]/@k": 2,
    "//a = $no or $empty": false,
    "x:twice(//a)": 4,
    "count(//a[count(made(concat('n', @k))/n2) = 1500])": 1,
    "name(($list | //a)[last()])": "c",
  }, options);
  assert.equal(names(document.find("$list | //a | $other/o", options)), "a a o b c");
});

Deno.test("a compiled expression takes more options at each use", () => {
  const sum = compileXPath("$a + $b", { variables: { a: 1, b: 2 } });
  assert.equal(sum.evaluate(parse("<a/>")), 3);
  assert.equal(parse("<b/>").findValue(sum, { variables: { b: 5 } }), "6");
});

Deno.test("a search for one node, or for any, ends at the first", () => {
  const document = parse(`<r>${"<i><v/></i>".repeat(100)}</r>`);
  const searches = [
    ["findOne", "//i[seen() = 1]/v"],
    ["exists", "//i/v[seen() = 1]"],
    ["find", "(//v[seen() = 1])[1]"],
    ["find", "/r/i[seen() = 1][1]"],
    ["find", "/r[i[seen() = 1]]"],
  ];
  for (const [method, expression] of searches) {
    let calls = 0;
    assert.ok(document[method](expression, { functions: { seen: () => ++calls } }));
    assert.equal(calls, 1, expression);
  }
});

Deno.test("a fault is an XmlError that points at its place", () => {
  const document = parse("<a/>");
  const faults = [
    ["//e[", "xpath-syntax", 5],
    ["", "xpath-syntax", 1],
    ["'😀' x", "xpath-syntax", 5],
    ["a/sibling::b", "xpath-syntax", 3],
    ["a[p:b]", "xpath-undefined-prefix", 3],
    ["a[$toString]", "xpath-undefined-variable", 3],
    ["a[constructor()]", "xpath-unknown-function", 3],
    ["a[not()]", "xpath-argument-count", 3],
    ["a | 1", "xpath-type", 5],
    ["count(a)", "xpath-type", 1],
    ["$object", "xpath-type", 1],
  ];
  for (const [expression, code, column] of faults) {
    const find = () => document.find(expression, { variables: { object: {} }, functions: {} });
    assert.throws(find, XmlError);
    assert.throws(find, { domain: "XPath", code, column, excerpt: expression });
  }
  assert.throws(() => compileXPath("//e["), (error) => `${error}`.endsWith("\n//e[\n    ^"));
});

Deno.test("a long expression works, and one that nests too deep is refused", () => {
  const document = parse("<a>".repeat(3000) + "</a>".repeat(3000));
  const repeated = (part, joint, count) => Array(count).fill(part).join(joint);
  assert.ok(document.exists(`${repeated("b", " or ", 20_000)} or a`));
  assert.ok(document.exists(repeated("a", "|", 20_000)));
  assert.ok(document.exists(repeated("a", "/", 3000)));
  assert.ok(document.exists(`${"a/a[".repeat(250)}a${"]".repeat(250)}`));
  for (const deep of ["(".repeat(1e5), "a[".repeat(1e5), repeated("1", "+", 1e5)]) {
    assert.throws(() => compileXPath(deep), { code: "xpath-too-deep" });
  }
});

Deno.test("document.evaluate() gives each type of result", () => {
  const document = parse('<r xmlns:p="urn:p"><p:a>1</p:a><p:a>2</p:a></r>');
  const evaluate = (type) => document.evaluate("//p:a", document, document, type);
  assert.equal(evaluate(XPathResult.NUMBER_TYPE).numberValue, 1);
  assert.equal(evaluate(XPathResult.STRING_TYPE).stringValue, "1");
  assert.equal(evaluate(XPathResult.BOOLEAN_TYPE).booleanValue, true);
  assert.throws(() => evaluate(XPathResult.BOOLEAN_TYPE).numberValue, TypeError);
  assert.throws(() => document.evaluate("//p:a", document), { code: "xpath-undefined-prefix" });
  const first = evaluate(XPathResult.FIRST_ORDERED_NODE_TYPE).singleNodeValue;
  const snapshot = evaluate(XPathResult.ORDERED_NODE_SNAPSHOT_TYPE);
  const iterator = evaluate(XPathResult.ANY_TYPE);
  assert.ok(iterator.iterateNext() === first);
  first.remove();
  assert.throws(() => iterator.iterateNext(), { name: "InvalidStateError" });
  assert.ok(snapshot.snapshotLength === 2 && snapshot.snapshotItem(0) === first);
  const count = document.createExpression("count(//x:a)", () => "urn:p");
  assert.equal(count.evaluate(document).numberValue, 1);
});

Deno.test("a user's function is shown only the nodes on the axis", () => {
  const document = parse(`<r><a>${"<i>".repeat(50)}${"</i>".repeat(50)}</a><i off=""/></r>`);
  const functions = { on: ([node]) => !node.hasAttributes() || assert.fail("off the axis") };
  assertValues(document, {
    "count(/r/a//i[count(.//i[on(.) = true()]) = 3])": 1,
    "count(/r/a//i/descendant::i[position() > 1][on(.) = true()])": 48,
    "count(/r/a//i[. = descendant::i[on(.) = true()]])": 49,
  }, { functions });
});

Deno.test("a compiled expression holds its rows while a function or a variable makes nodes", () => {
  const document = parse("<r/>");
  const detached = document.createElement("list");
  for (const name of ["a", "b", "c"]) detached.appendElement(name);
  const churn = () => {
    for (let i = 0; i < 5000; i++) document.createElement("spare");
    return true;
  };
  const variables = {
    get v() {
      return churn();
    },
  };
  const expression = compileXPath("*[$v and churn()]", { variables, functions: { churn } });
  assert.equal(names(expression.evaluate(detached)), "a b c");
});
