// The sizes here are such that quadratic time or recursion would keep a test from ending.
import assert from "node:assert/strict";
import { Document } from "../../dom/node.ts";
import { memoryUsed } from "../../dom/tree.ts";
import { parse } from "../../xml/parse.ts";
import { seeded } from "../random.ts";

const COUNT = 100_000;
const wide = () => parse(`<r>${"<i/> ".repeat(COUNT)}</r>`);

function churn(doc, cycles) {
  for (let i = 0; i < cycles; i++) doc.documentElement.appendChild(doc.createElement("x")).remove();
}

Deno.test("a loop by index is linear in either direction, even as it edits", () => {
  const doc = wide();
  const r = doc.documentElement;
  let seen = 0;
  for (let i = 0; i < r.childNodes.length; i++) seen += r.childNodes[i].nodeType === 1;
  for (let i = r.children.length - 1; i >= 0; i--) r.children[i].setAttribute("n", `${i}`);
  const items = () => doc.getElementsByTagName("i");
  for (let i = 0; i < items().length; i++) items()[i].appendElement("v");
  assert.equal(seen, COUNT);
  assert.equal(r.lastElementChild.outerXML, `<i n="${COUNT - 1}"><v/></i>`);
  for (const list = items(); list.length > 0;) list[0].remove();
  while (r.childNodes.length > 1) r.childNodes[r.childNodes.length - 1].remove();
  assert.equal(r.outerXML, "<r> </r>");
});

Deno.test("long live lists stay right under random edits", () => {
  for (let seed = 0; seed < 5; seed++) {
    const { below, pick } = seeded(seed);
    const doc = parse(`<r>${"<a><b/>t<a/></a><b/> ".repeat(40)}</r>`);
    const r = doc.documentElement;
    const lists = [[r.childNodes, "node()"], [r.children, "*"]];
    lists.push([r.getElementsByTagName("a"), ".//a"], [r.getElementsByTagName("*"), ".//*"]);
    for (let step = 0; step < 400; step++) {
      const [target, other] = [0, 1].map(() => pick(r.find(pick(["*", ".//*"]))));
      pick([
        () => target.remove(),
        () => target.rename(pick(["a", "b"])),
        () => target.before(doc.createElement("a")),
        () => target.after(other.cloneNode(true)),
        () => other.contains(target) || target.append(other),
        () => other.contains(target) || target.replaceWith(other),
        () => target.setAttribute("k", "v"),
      ])();
      const [list, path] = pick(lists);
      const children = [];
      for (let node = r.firstChild; node !== null; node = node.nextSibling) children.push(node);
      const expected = path === "node()" ? children : r.find(path);
      const index = below(expected.length + 2);
      if (step % 3) assert.equal(list.length, expected.length);
      assert.equal(list[index], expected[index]);
    }
  }
});

Deno.test("alternating edits and look-ups by ID is linear", () => {
  const doc = wide();
  for (const [index, item] of doc.documentElement.children.entries()) {
    item.setAttribute("xml:id", index % 2 ? `n${index}` : "same");
    assert.equal(doc.getElementById(item.getAttribute("xml:id")), item);
    if (index % 2 === 0) item.remove();
  }
});

Deno.test("a million-deep tree is cloned, compared, normalized and imported", () => {
  const doc = parse(`${"<a>".repeat(1e6)}x${"</a>".repeat(1e6)}`, { huge: true });
  const copy = new Document().importNode(doc.cloneNode(true).documentElement, true);
  copy.getElementsByTagName("a")[1e6 - 2].append("y");
  assert.ok(!copy.isEqualNode(doc.documentElement));
  doc.getElementsByTagName("a")[1e6 - 1].firstChild.appendData("y");
  copy.normalize();
  assert.ok(copy.isEqualNode(doc.documentElement));
});

Deno.test("a deep chain is built in linear time from the top, the bottom or a pool", () => {
  const doc = new Document();
  const make = () => doc.createElement("a").appendChild(doc.createTextNode("x")).parentNode;
  const top = make();
  for (let i = 1, last = top; i < COUNT; i++) last = last.appendChild(make());
  let bottomUp = make();
  for (let i = 1; i < COUNT; i++) bottomUp = make().appendChild(bottomUp).parentNode;
  const pool = Array.from({ length: COUNT }, make);
  const scattered = pool.map((_, index) => pool[index * 7919 % COUNT]);
  const pooled = scattered.reduce((child, parent) => parent.appendChild(child).parentNode);
  assert.equal(top.textContent.length, COUNT);
  assert.ok(top.isEqualNode(bottomUp) && top.isEqualNode(pooled));
});

Deno.test("held nodes, lists and iterators outlive the reclaiming of removed nodes", () => {
  const doc = parse(`<r>\n<a k="&lt;"><b xml:id="i">é</b><c/></a></r>`);
  const a = doc.documentElement.lastChild;
  const [b, k, children] = [a.firstChild, a.attributes[0], a.childNodes];
  const iterator = doc.createNodeIterator(a, 1);
  iterator.nextNode();
  assert.equal(children.length, 2);
  assert.equal(doc.getElementById("i"), b);
  a.remove();
  churn(doc, 5000);
  assert.equal(doc.getElementById("i"), null);
  for (let i = 0; i < 5000; i++) b.appendElement("x").remove();
  const d = a.appendElement("d");
  assert.deepEqual([children.length, k.value, b.line], [3, "<", 2]);
  assert.ok(children[0] === b && children[2] === d && k.ownerElement === a);
  assert.equal(iterator.nextNode(), b);
  assert.equal(a.ownerDocument, doc);
  doc.documentElement.append(a);
  assert.equal(doc.getElementById("i"), b);
  assert.equal(a.outerXML, `<a k="&lt;"><b xml:id="i">é</b><c/><d/></a>`);
});

Deno.test("an XPath function may make nodes while a detached subtree is searched", () => {
  const doc = parse("<r><a><b/><c/></a></r>");
  const a = doc.documentElement.removeChild(doc.findOne("//a"));
  const functions = { churn: () => (churn(doc, 3000), true) };
  assert.deepEqual(a.find("*[churn()]", { functions }).map((node) => node.nodeName), ["b", "c"]);
});

Deno.test("no pattern of edits makes a store grow without bound", () => {
  const doc = parse("<r/>");
  const r = doc.documentElement;
  const held = doc.createElement("held");
  for (let i = 0; i < 30; i++) held.appendElement("part");
  const patterns = [
    () => r.appendChild(held.firstChild.cloneNode()).remove(),
    () => held.appendElement("x").remove(),
    () => doc.createElement("wrapper").appendChild(held).remove(),
    () => (r.setAttribute("k", "v"), r.removeAttribute("k")),
    () => (r.textContent = "", r.textContent = "text"),
  ];
  for (const pattern of patterns) {
    for (let i = 0; i < 10_000; i++) pattern();
    assert.ok(memoryUsed(doc).rows + memoryUsed(held).rows < 4000, `${pattern}`);
  }
});

Deno.test("five million create, append and remove cycles hold memory flat", () => {
  const script = `
    import { Document } from "${import.meta.resolve("../../dom/node.ts")}";
    const doc = new Document();
    doc.append(doc.createElement("r"));
    console.log(JSON.stringify([1e5, 49e5].map((cycles) => {
      (${churn})(doc, cycles);
      // Buffers are freed in the background, which the next collection waits for.
      for (let round = 0; round < 3; round++) gc();
      const { heapUsed, external } = Deno.memoryUsage();
      return heapUsed + external;
    })));`;
  const args = ["eval", "--v8-flags=--expose-gc,--max-old-space-size=64", script];
  const { stdout, stderr, success } = new Deno.Command(Deno.execPath(), { args }).outputSync();
  assert.ok(success, new TextDecoder().decode(stderr));
  const [early, late] = JSON.parse(new TextDecoder().decode(stdout));
  assert.ok(late - early < 2e6, `Memory grew from ${early} to ${late} bytes`);
});
