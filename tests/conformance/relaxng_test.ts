// James Clark's suites for RELAX NG. Those for datatypes and patterns are in datatypes_test.ts.
import assert from "node:assert/strict";
import { serialize } from "../../dom/serialize.ts";
import { mapResolver } from "../../xml/map_resolver.ts";
import { parse, XmlError } from "../../xml/parse.ts";
import { compileRelaxNg } from "../../xml/relaxng.ts";
import { readCompact } from "../../xml/relaxng/_compact_syntax.ts";
import { readXml } from "../../xml/relaxng/_xml_syntax.ts";
import { rowOf, treeOf } from "../../dom/_handles.ts";
import { sharedPath } from "../peers/load.ts";

function casesOf(file) {
  return parse(Deno.readFileSync(sharedPath(`suites/relaxng/${file}`))).find("//testCase | //bug");
}

/** The document that an element of the suite wraps. */
function textOf(wrapper) {
  return serialize(wrapper.firstElementChild);
}

function resourcesOf(parent, folder = "") {
  return parent.find("resource | dir").flatMap((child) => {
    const path = folder + child.getAttribute("name");
    return child.localName === "dir" ? resourcesOf(child, `${path}/`) : [[path, textOf(child)]];
  });
}

function isRefusal(error) {
  return error instanceof XmlError && error.domain === "schema" && error.line > 0;
}

Deno.test("all 385 cases of spectest.xml get their verdicts, as trees and as streams", async () => {
  const cases = casesOf("spectest.xml");
  let verdicts = 0;
  for (const testCase of cases) {
    const schema = testCase.findOne("correct | incorrect");
    const options = { url: "schema", resolver: mapResolver(new Map(resourcesOf(testCase))) };
    const compile = () => compileRelaxNg(textOf(schema), options);
    verdicts++;
    if (schema.localName === "incorrect") {
      assert.throws(compile, isRefusal, textOf(schema));
      continue;
    }
    const validator = compile();
    for (const instance of testCase.find("valid | invalid")) {
      const text = textOf(instance);
      const reasons = validator.validate(parse(text)).map(({ reason }) => reason);
      const story = [textOf(schema), text, ...reasons].join("\n");
      assert.equal(reasons.length === 0, instance.localName === "valid", story);
      const streamed = await Array.fromAsync(validator.validateStream(text));
      assert.deepEqual(streamed.map(({ reason }) => reason), reasons, story);
      verdicts++;
    }
  }
  assert.deepEqual([cases.length, verdicts], [385, 965]);
});

/** A pattern as plain data, without its places. Many in this suite are not whole schemas. */
function shapeOf({ pattern }) {
  const plain = (key, value) => {
    if (key === "file" || key === "at") return undefined;
    return key === "href" ? value.replace(/\.rn[cg]$/, "") : value;
  };
  return JSON.parse(JSON.stringify(pattern, plain));
}

Deno.test("all 88 cases of compacttest.xml read as their XML does, or are refused", () => {
  const cases = casesOf("compacttest.xml");
  for (const testCase of cases) {
    const text = testCase.findValue("compact/correct | compact/incorrect");
    const twin = testCase.findOne("xml/correct/*");
    if (twin !== null) {
      const expected = shapeOf(readXml(treeOf(twin), rowOf(twin), "", null));
      assert.deepEqual(shapeOf(readCompact(text, "", null)), expected, text);
    } else {
      // To be refused only as the start of a schema would prove nothing.
      const isRightRefusal = (error) => isRefusal(error) && error.code !== "prohibited-pattern";
      assert.throws(() => compileRelaxNg(text), isRightRefusal, text);
    }
  }
  assert.equal(cases.length, 88);
});
