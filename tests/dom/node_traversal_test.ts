import assert from "node:assert/strict";
import { NodeFilter } from "../../dom/node.ts";
import { parse } from "../../xml/parse.ts";

const XML = "<r><a/>t<skip><b/><reject><x/></reject><c><d/></c></skip><e/></r>";
const VERDICTS = { skip: NodeFilter.FILTER_SKIP, reject: NodeFilter.FILTER_REJECT };
const filter = (node) => VERDICTS[node.nodeName] ?? NodeFilter.FILTER_ACCEPT;

function drain(traverser, move) {
  let names = "";
  for (let node; (node = traverser[move]()) !== null;) names += node.nodeName;
  return names;
}

Deno.test("a TreeWalker enters skipped nodes but not rejected ones", () => {
  const doc = parse(XML);
  const walker = doc.createTreeWalker(doc.documentElement, NodeFilter.SHOW_ELEMENT, filter);
  assert.equal(drain(walker, "nextNode"), "abcde");
  assert.equal(drain(walker, "previousNode"), "dcbar");
  assert.equal(drain(walker, "firstChild"), "a");
  assert.equal(drain(walker, "nextSibling"), "bce");
  assert.equal(drain(walker, "previousSibling"), "cba");
  walker.currentNode = doc.findOne("//skip");
  assert.equal(drain(walker, "lastChild"), "cd");
  assert.equal(drain(walker, "parentNode"), "cr");
});

Deno.test("a NodeIterator enters rejected nodes too", () => {
  const doc = parse(XML);
  const iterator = doc.createNodeIterator(doc, NodeFilter.SHOW_ELEMENT, { acceptNode: filter });
  assert.equal(drain(iterator, "nextNode"), "rabxcde");
  assert.equal(drain(iterator, "previousNode"), "edcxbar");
});

Deno.test("a NodeIterator keeps its place when the node that it is in is removed", () => {
  const doc = parse(XML);
  const iterator = doc.createNodeIterator(doc, NodeFilter.SHOW_ELEMENT);
  while (iterator.nextNode().nodeName !== "x");
  doc.findOne("//reject").remove();
  assert.equal(iterator.nextNode().nodeName, "c");
  iterator.previousNode();
  doc.findOne("//skip").remove();
  assert.equal(drain(iterator, "nextNode"), "e");
});

Deno.test("a filter cannot move its own traversal", () => {
  const doc = parse(XML);
  const walker = doc.createTreeWalker(doc, NodeFilter.SHOW_ALL, () => walker.nextNode());
  assert.throws(() => walker.nextNode(), { name: "InvalidStateError" });
});
