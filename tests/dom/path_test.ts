import assert from "node:assert/strict";
import { ROW, TREE } from "../../dom/_handles.ts";
import { pathOf } from "../../dom/_path.ts";
import { PathFinder } from "../../dom/_path_finder.ts";
import { DOCUMENT_ROW, NO_NODE } from "../../dom/_rows.ts";
import { parseHtml } from "../../xml/html.ts";
import { parse } from "../../xml/parse.ts";
import { seeded } from "../random.ts";
import { soup } from "../xml/_html_soup.ts";
import { randomDocument } from "../xml/_streaming.ts";

Deno.test("PathFinder gives the path that pathOf() does, for every row in any order", () => {
  for (let seed = 0; seed < 60; seed++) {
    const random = seeded(seed);
    const text = randomDocument(random).replace("<group", '<group xmlns="urn:d"');
    const document = seed % 3 === 0
      ? parseHtml(soup(random, 40))
      : parse(text, { expandEntities: seed % 3 === 1 });
    const tree = document[TREE];
    const rows = [];
    for (let row = document[ROW]; row !== NO_NODE;) {
      rows.splice(random.below(rows.length + 1), 0, row);
      row = tree.followingWithAttributes(row, DOCUMENT_ROW);
    }
    const finder = new PathFinder(tree);
    assert.ok(rows.length > 3);
    for (const row of rows) assert.equal(finder.pathOf(row), pathOf(tree, row), `seed ${seed}`);
  }
});
