// Random paths on random documents, against a plain reading of the specification.
import assert from "node:assert/strict";
import { View } from "../../dom/xpath/_model.ts";
import { parse } from "../../xml/parse.ts";
import { seeded } from "../random.ts";

const isText = (node) => node.nodeType === 3 || node.nodeType === 4;

/** The data model as objects, in document order. */
function modelOf(top) {
  const all = [];
  const content = (node) => [...node.childNodes].flatMap((c) => c.nodeType === 5 ? content(c) : c);
  const add = (node, parent, attached = false) => {
    const item = { node, parent, attached, text: node.nodeValue ?? "", index: all.length };
    all.push(item);
    for (const attribute of node.attributes ?? []) add(attribute, item, true);
    let run = null;
    for (const child of attached ? [] : content(node)) {
      if (child.nodeType === 10 || (isText(child) && child.data === "")) continue;
      if (run && isText(child)) run.text += child.data;
      else run = [add(child, item)].find(() => isText(child));
    }
    return item;
  };
  add(top, null);
  return all;
}

const above = (a, b) => b.parent !== null && (b.parent === a || above(a, b.parent));
const siblings = (a, b) => a.parent === b.parent && !a.attached && !b.attached;
const AXES = {
  "ancestor": (c, n) => above(n, c),
  "ancestor-or-self": (c, n) => c === n || above(n, c),
  "attribute": (c, n) => n.parent === c && n.attached,
  "child": (c, n) => n.parent === c && !n.attached,
  "descendant": (c, n) => above(c, n) && !n.attached,
  "descendant-or-self": (c, n) => c === n || (above(c, n) && !n.attached),
  "following": (c, n) => n.index > c.index && !n.attached && !above(c, n),
  "following-sibling": (c, n) => siblings(c, n) && n.index > c.index,
  "parent": (c, n) => c.parent === n,
  "preceding": (c, n) => n.index < c.index && !n.attached && !above(n, c),
  "preceding-sibling": (c, n) => siblings(c, n) && n.index < c.index,
  "self": (c, n) => c === n,
};

/** Makes expressions as pairs of their text and a function that gives their value. */
function generator(random, all) {
  const textOf = (item) =>
    item.node.nodeValue !== null ? item.text : all
      .filter((n) => isText(n.node) && above(item, n)).map((n) => n.text).join("");
  const sorted = (items) => [...new Set(items)].sort((a, b) => a.index - b.index);
  const keep = (items, tests) =>
    tests.reduce((kept, [, test]) => kept.filter((n, i) => test(n, i + 1, kept.length)), items);
  const predicate = (depth) => {
    const choices = [
      () => ["1", (_, i) => i === 1],
      () => ["2", (_, i) => i === 2],
      () => ["last()", (_, i, size) => i === size],
      () => ["position() < 3", (_, i) => i < 3],
      () => ["position() > 1", (_, i) => i > 1],
      () => ["1.5 <= position()", (_, i) => i > 1],
      () => ["last() - 1", (_, i, size) => i === size - 1],
      () => ["position() != last()", (_, i, size) => i !== size],
      () => ["position() != 2", (_, i) => i !== 2],
      () => ["position() mod 2", (_, i) => i === 1],
      () => ["position() >= 2 and position() < 9", (_, i) => i >= 2 && i < 9],
      () => ["position() > 1 and . != 't'", (n, i) => i > 1 && textOf(n) !== "t"],
      () => {
        const [axis, name] = [random.pick(Object.keys(AXES)), random.pick(["", "/@a", "/b"])];
        const next = (n) =>
          name === ""
            ? [n]
            : all.filter((m) =>
              m.parent === n && m.node.nodeName === name.at(-1) && m.attached === (name === "/@a")
            );
        const isEqual = (c) => (n) =>
          AXES[axis](c, n) && next(n).some((m) => textOf(m) === textOf(c));
        return [`. = ${axis}::node()${name}`, (c) => all.some(isEqual(c))];
      },
      () => [". = 't'", (n) => textOf(n) === "t"],
    ];
    if (depth === 0 || random.chance(0.4)) return random.pick(choices)();
    const [[a, left], [b, right]] = [path(depth - 1), path(depth - 1)];
    const meet = (n) => left(n).some((x) => right(n).some((y) => textOf(x) === textOf(y)));
    return random.pick([
      [a, (n) => left(n).length > 0],
      [`not(${a})`, (n) => left(n).length === 0],
      [`count(${a}) = 2`, (n) => left(n).length === 2],
      [`${a} != 't'`, (n) => left(n).some((x) => textOf(x) !== "t")],
      [`string(${a}) = 't'`, (n) => left(n).slice(0, 1).some((x) => textOf(x) === "t")],
      [`${a} = ${b}`, meet],
    ]);
  };
  const predicates = (depth) => {
    const list = Array.from({ length: random.pick([0, 0, 0, 1, 1, 2]) }, () => predicate(depth));
    return [list.map(([text]) => `[${text}]`).join(""), (items) => keep(items, list)];
  };
  const step = (depth) => {
    const axis = random.pick([...Object.keys(AXES), "child", "child", "child", "descendant"]);
    const name = random.pick(["a", "b", "*", "*", "node()", "node()", "text()"]);
    const passes = ({ node }) =>
      name === "node()" || (name === "text()" ? isText(node) : (
        node.nodeType === (axis === "attribute" ? 2 : 1) && (name === "*" || node.nodeName === name)
      ));
    const [text, filter] = predicates(depth);
    return [`${axis}::${name}${text}`, (c) => {
      const items = all.filter((n) => AXES[axis](c, n) && passes(n));
      return filter(/^(anc|prec)/.test(axis) ? items.reverse() : items);
    }];
  };
  const path = (depth) => {
    let [text, run] = random.chance(0.2) ? ["/.", () => [all[0]]] : [".", (c) => [c]];
    for (let count = 1 + random.below(3); count > 0; count--) {
      const [[stepText, next], before, deep] = [step(depth), run, random.chance(0.3)];
      const origins = (c) => deep ? all.filter((n) => AXES["descendant-or-self"](c, n)) : [c];
      text += (deep ? "//" : "/") + stepText;
      run = (c) => sorted(sorted(before(c).flatMap(origins)).flatMap(next));
    }
    if (depth > 0 && random.chance(0.2)) {
      const [[other, second], first] = [path(0), run];
      [text, run] = [`(${text} | ${other})`, (c) => sorted([...first(c), ...second(c)])];
    }
    if (random.chance(0.2)) {
      const [[filterText, filter], inner] = [predicates(0), run];
      [text, run] = [`(${text})${filterText}`, (c) => filter(inner(c))];
    }
    const known = new Map();
    return [text, (c) => known.get(c) ?? known.set(c, run(c)).get(c)];
  };
  return path;
}

function randomDocument(random) {
  const leaves = ["t", "u", "<!--c-->", "<a/>", "<b>t</b>"];
  if (random.chance(0.5)) leaves.push("<![CDATA[t]]>", "<![CDATA[]]>", "&e;", "&n;");
  const element = (depth) => {
    const name = random.pick(["a", "b"]);
    const part = () => depth > 0 && random.chance(0.5) ? element(depth - 1) : random.pick(leaves);
    const content = Array.from({ length: 1 + random.below(4) }, part).join("");
    return `<${name}${random.pick(["", ' a="t"', ' b="u" a="t"'])}>${content}</${name}>`;
  };
  const doctype = '<!DOCTYPE a [<!ENTITY n ""><!ENTITY e "t<a>&n;u</a>&n;t">]>';
  return parse(doctype + element(3), { expandEntities: false });
}

function shuffle(random, document) {
  const elements = () =>
    document.find("//a[not(. = 'ut')] | //b").filter((e) => e.parentNode.nodeType !== 5);
  for (let count = 3; count > 0 && elements().length > 0; count--) {
    const [target, moved] = [random.pick(elements()), random.pick(elements())];
    const fresh = random.pick([document.createElement("b"), document.createTextNode("")]);
    target.insertBefore(moved.contains(target) ? fresh : moved, target.firstChild);
    target.setAttribute("b", "t");
  }
}

function compareWithModel() {
  let selections = 0;
  for (let seed = 0; seed < Number(Deno.env.get("XPATH_SEEDS") ?? 150); seed++) {
    const random = seeded(seed);
    const document = randomDocument(random);
    if (seed % 3 > 0) shuffle(random, document);
    const all = modelOf(seed % 3 === 2 ? document.documentElement.cloneNode(true) : document);
    const indexOf = (node) => all.findIndex((item) => item.node === node);
    const path = generator(random, all);
    for (let count = 0; count < 30; count++) {
      const [[text, run], context] = [path(2), random.pick(all)];
      const expected = run(context).map(({ index }) => index);
      const label = `seed ${seed}, node ${context.index}: ${text}`;
      assert.deepEqual(context.node.find(text).map(indexOf), expected, label);
      assert.equal(indexOf(context.node.findOne(text)), expected[0] ?? -1, label);
      assert.equal(context.node.exists(text), expected.length > 0, label);
      assert.equal(context.node.findValue(`count(${text})`), `${expected.length}`, label);
      if (expected.length > 0) selections++;
    }
  }
  assert.ok(selections > 500);
}

Deno.test("XPath agrees with a plain model on parsed, edited and detached trees", compareWithModel);

Deno.test("XPath gives the same answers from the indexes that only long walks build", () => {
  const patience = Object.getOwnPropertyDescriptor(View.prototype, "patience");
  Object.defineProperty(View.prototype, "patience", { get: () => -1 });
  try {
    compareWithModel();
  } finally {
    Object.defineProperty(View.prototype, "patience", patience);
  }
});
