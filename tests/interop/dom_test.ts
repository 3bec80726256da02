import assert from "node:assert/strict";
import { parse } from "../../xml/parse.ts";
import { npmPeer } from "../peers/load.ts";
import { seeded } from "../random.ts";

const slimdom = await npmPeer("slimdom");
const xpath = await npmPeer("xpath");
const serialize = await npmPeer("w3c-xmlserializer");

const XML = `<!DOCTYPE r><?p d?><r xmlns:p="urn:p" k="1"><a p:k="&lt;">x<b/>y</a><!--c-->` +
  `<p:a xmlns="urn:d"><![CDATA[z]]><b k="2">é</b></p:a></r>`;

function describe(node) {
  const { nodeType, nodeName, nodeValue, namespaceURI = null, attributes = [], childNodes } = node;
  return [
    nodeType,
    nodeName,
    nodeValue,
    namespaceURI,
    [...attributes, ...childNodes].map(describe),
  ];
}

/** One side of the comparison, with every node that it has met under the same index as the other. */
function side(read) {
  // slimdom lets a CDATA section be a child of a document, so there is none here.
  const docs = [0, 1].map(() => read(XML.replace("<![CDATA[z]]>", "z")));
  const nodes = [];
  const meet = (node) => {
    if (!nodes.includes(node)) nodes.push(node);
    for (const child of [...node.attributes ?? [], ...node.childNodes]) meet(child);
  };
  docs.forEach(meet);
  const run = (action, indexes, words) => {
    try {
      const result = action(docs[indexes[0] % 2], ...indexes.map((i) => nodes[i]), ...words);
      if (!result?.nodeType) return result ?? null;
      meet(result);
      return `node ${nodes.indexOf(result)}`;
    } catch (error) {
      if (error instanceof TypeError) throw error;
      return error.name;
    } finally {
      // slimdom adopts an inserted fragment along with its children, which the standard leaves.
      for (const node of nodes) if (node.nodeType === 11) docs[0].adoptNode(node);
    }
  };
  const state = () =>
    nodes.map((node) => [
      node.parentNode ? nodes.indexOf(node.parentNode) : describe(node),
      docs.indexOf(node.ownerDocument),
    ]);
  return { docs, nodes, run, state };
}

const on = (types, action) => (doc, a, ...rest) =>
  types.includes(a.nodeType) ? action(doc, a, ...rest) : null;
const PARENTS = [1, 9, 11];
const CHILDREN = [1, 3, 4, 7, 8, 10];
const DATA = [3, 4, 7, 8];

const ACTIONS = [
  (doc, _a, _b, _c, name) => doc.createElement(name),
  (doc, _a, _b, _c, name, uri) => doc.createElementNS(uri, name),
  (doc, _a, _b, _c, name, uri) => doc.createAttributeNS(uri, name),
  (doc, _a, _b, _c, _name, _uri, text) => doc.createTextNode(text),
  (doc) => doc.createDocumentFragment(),
  (doc, _, b) => b.nodeType === 2 || b.nodeType === 11 || doc.adoptNode(b),
  (doc, _a, b, _c, _name, _uri, _text, n) => doc.importNode(b, n > 1),
  (_, a, _b, _c, _name, _uri, _text, n) => a.nodeType === 9 || a.cloneNode(n > 1),
  (_, a, b) => a.appendChild(b),
  (_, a, b, c) => a.insertBefore(b, c),
  (_, a, b) => a.parentNode?.insertBefore(b, a),
  (_, a, b) => a.parentNode?.replaceChild(b, a),
  (_, a, b) => a.removeChild(b),
  (_, a) => a.normalize(),
  (_, a) => a.textContent,
  (_, a, _b, _c, _name, _uri, text) => void (a.textContent = text),
  (_, a, b) => a.contains(b),
  // slimdom throws on some pairs with an attribute.
  (_, a, b) =>
    [a, b].some((node) => node.nodeType === 2) ||
    a.compareDocumentPosition(b) & 1 || a.compareDocumentPosition(b),
  (_, a, _b, _c, _name, _uri, _text, n) => a.lookupNamespaceURI(n > 1 ? "p" : null),
  (_, a, _b, _c, _name, uri) => a.lookupPrefix(uri),
  (_, a) => a.lastChild?.previousSibling,
  on(PARENTS, (_, a, b, c, _name, _uri, text) => a.append(b, text, c)),
  on(PARENTS, (_, a, b) => a.prepend(b)),
  on(PARENTS, (_, a, b) => a.replaceChildren(b)),
  on(PARENTS, (_, a) => a.lastElementChild),
  on([1, 9], (_, a, _b, _c, name, _uri, _text, n) => a.getElementsByTagName(name)[n]),
  on(CHILDREN, (_, a, b, c) => a.before(b, c)),
  on(CHILDREN, (_, a, b, _c, _name, _uri, text) => a.after(text, b)),
  on(CHILDREN, (_, a, b, c) => a.replaceWith(b, c)),
  on(CHILDREN, (_, a) => a.remove()),
  on([1], (_, a, _b, _c, name, _uri, text) => a.setAttribute(name, text)),
  on([1], (_, a, _b, _c, name, uri, text) => a.setAttributeNS(uri, name, text)),
  on([1], (_, a, _b, _c, name) => a.removeAttribute(name)),
  on([1], (_, a, _b, _c, name) => a.toggleAttribute(name)),
  // slimdom does not adopt an attribute of another document.
  on(
    [1],
    (_, a, b) => b.nodeType === 2 && a.ownerDocument === b.ownerDocument && a.setAttributeNode(b),
  ),
  on(DATA, (_, a, _b, _c, _name, _uri, text, n) => a.replaceData(n, 1, text)),
  on([3], (_, a, _b, _c, _name, _uri, _text, n) => a.splitText(n)),
  on([3, 4], (_, a) => a.wholeText),
];

Deno.test("random edits give the results, exceptions and trees that slimdom gives", () => {
  for (let seed = 0; seed < 150; seed++) {
    const { below, pick } = seeded(seed);
    const [ours, theirs] = [side(parse), side(slimdom.parseXmlDocument)];
    for (let step = 0; step < 150; step++) {
      const action = below(ACTIONS.length);
      const indexes = [0, 1, 2].map(() => below(ours.nodes.length));
      const words = [
        pick(["a", "b", "k", "p:k", "p:a", "1"]),
        pick([null, "", "urn:p", "urn:d"]),
        pick(["", "t", "<&>"]),
        below(4),
      ];
      const [actual, expected] = [ours, theirs].map((s) => s.run(ACTIONS[action], indexes, words));
      const context = `seed ${seed}, step ${step}, action ${action}`;
      assert.equal(actual, expected, `${context}: ${actual} is not ${expected}`);
      // Enough garbage that detached nodes are moved to other trees.
      if (step % 40 === 20) {
        for (let i = 0; i < 1500; i++) ours.docs[seed % 2].createComment("");
      }
      if (step % 10 === 9) assert.deepEqual(ours.state(), theirs.state(), context);
    }
  }
});

Deno.test("the xpath package selects the same nodes as find()", () => {
  const doc = parse(XML);
  const namespaces = { p: "urn:p", d: "urn:d" };
  const select = xpath.useNamespaces(namespaces);
  for (const path of ["//b | //d:b | //@k", "//a/text()[2]", "//@p:k/..", "//d:b/ancestor::*"]) {
    const expected = doc.find(path, { namespaces });
    assert.ok(expected.length > 0);
    assert.deepEqual(select(path, doc).map((node) => expected.indexOf(node)), [...expected.keys()]);
  }
  assert.equal(select("string(/r/p:a)", doc), "zé");
});

Deno.test("w3c-xmlserializer writes our nodes", () => {
  assert.equal(serialize(parse(XML), { requireWellFormed: true }), XML);
});
