// The html5lib tests.
import assert from "node:assert/strict";
import { COMMENT, TEXT } from "../../dom/_rows.ts";
import { coerceValue } from "../../dom/serialize/_html_as_xml.ts";
import { serialize } from "../../dom/serialize.ts";
import { entityModule } from "../../scripts/html_entities.ts";
import { parseHtml, parseHtmlFragment } from "../../xml/html.ts";
import { ErrorLog } from "../../xml/html/_errors.ts";
import { Input } from "../../xml/html/_input.ts";
import { Kind } from "../../xml/html/tokenizer/_token.ts";
import { State, Tokenizer } from "../../xml/html/tokenizer/_tokenizer.ts";
import { parse } from "../../xml/parse.ts";
import { sharedPath } from "../peers/load.ts";
import { dump } from "../xml/_html_dump.ts";

function filesIn(folder, suffix) {
  const path = sharedPath(`suites/html/${folder}`);
  return [...Deno.readDirSync(path)].filter(({ name }) => name.endsWith(suffix))
    .map(({ name }) => [name, Deno.readFileSync(`${path}/${name}`)]);
}

/** The cases of a ".dat" file, each as its sections by name. */
function casesOf(text) {
  return `\n${text}`.split("\n#data").slice(1).map((body) => {
    const names = "errors|new-errors|document-fragment|script-on|script-off|document|encoding";
    const parts = body.split(new RegExp(`\n#(${names})(?=\n|$(?![^]))`));
    const sections = { data: parts[0].slice(1) };
    for (let i = 1; i < parts.length; i += 2) sections[parts[i]] = parts[i + 1].slice(1);
    return sections;
  });
}

function treeCases() {
  return filesIn("tree-construction", ".dat")
    .flatMap(([file, bytes]) =>
      casesOf(new TextDecoder().decode(bytes)).map((c) => ({ file, ...c }))
    );
}

const NAMESPACES = {
  html: "http://www.w3.org/1999/xhtml",
  svg: "http://www.w3.org/2000/svg",
  math: "http://www.w3.org/1998/Math/MathML",
};

function parseCase(test, input, options) {
  if (test["document-fragment"] === undefined) return parseHtml(input, options);
  const [name, vocabulary = "html"] = test["document-fragment"].split(" ").reverse();
  const context = parseHtml("<!DOCTYPE html>").createElementNS(NAMESPACES[vocabulary], name);
  return parseHtmlFragment(input, { ...options, context });
}

Deno.test("every tree construction case gives its tree, from a string and from bytes", () => {
  const cases = treeCases();
  const failures = [];
  for (const test of cases) {
    for (const scripting of [false, true]) {
      if ((scripting ? "script-off" : "script-on") in test) continue;
      for (const input of [test.data, new TextEncoder().encode(test.data)]) {
        const actual = dump(parseCase(test, input, { scripting, encoding: "utf-8" }));
        if (actual !== test.document.trimEnd()) failures.push(`${test.file}: ${test.data}`);
      }
    }
  }
  assert.deepEqual([...new Set(failures)], []);
  assert.equal(cases.length, 1792);
});

Deno.test("a tree construction case has parse errors just when it lists some", () => {
  const failures = treeCases().filter((test) => {
    let found = false;
    parseCase(test, test.data, { scripting: "script-on" in test, onWarning: () => found = true });
    return found !== Boolean(test.errors || test["new-errors"]);
  });
  // These list no errors, though none has a doctype.
  assert.deepEqual(failures.map(({ data }) => data), [
    "<select><button><selectedcontent></button><option>X",
    "<select><button><selectedcontent></button><option>x<i>i<b>ib</i>b",
    "<select><button><selectedcontent></button><option>X<option>Y",
    "<select><button><selectedcontent></button><option>X<option selected>Y",
    "<font><select><option>a</option></font></select>",
  ]);
});

Deno.test("every tree construction case can be written as HTML and as well-formed XHTML", () => {
  for (const test of treeCases().filter((test) => !("document-fragment" in test))) {
    const doc = parseHtml(test.data);
    assert.match(serialize(doc), /<html/, test.data);
    assert.equal(parse(serialize(doc, { method: "xhtml" })).documentElement.localName, "html");
  }
});

const STATES = {
  "Data state": State.Data,
  "PLAINTEXT state": State.PlainText,
  "RCDATA state": State.Rcdata,
  "RAWTEXT state": State.RawText,
  "Script data state": State.Script,
  "CDATA section state": State.Cdata,
};

function describeToken(token) {
  const { kind, name, value, doctype } = token;
  if (kind === Kind.Text) return ["Character", value.text];
  if (kind === Kind.Comment) return ["Comment", value.text];
  if (kind === Kind.EndTag) return ["EndTag", name.text];
  if (kind === Kind.Doctype) {
    return ["DOCTYPE", doctype.name, doctype.publicId, doctype.systemId, !doctype.forceQuirks];
  }
  const attributes = token.attributes.slice(0, token.attributeCount)
    .map(({ name, value }) => [name.text, value.text]);
  return [
    "StartTag",
    name.text,
    Object.fromEntries(attributes),
    ...token.selfClosing ? [true] : [],
  ];
}

function tokenize(text, state, lastStartTag = "") {
  const input = Input.fromString(text, null, new ErrorLog());
  const tokenizer = Object.assign(new Tokenizer(input), { state, endTagName: lastStartTag });
  const output = [];
  for (tokenizer.next(); tokenizer.token.kind !== Kind.End; tokenizer.next()) {
    const token = describeToken(tokenizer.token);
    if (token[0] === "Character" && output.at(-1)?.[0] === token[0]) output.at(-1)[1] += token[1];
    else output.push(token);
  }
  const errors = [];
  input.errors.deliver(input.source, ({ code, line, column }) => {
    // The suite counts columns in UTF-16 code units.
    const before = [...text.split(/\r\n?|\n/)[line - 1]].slice(0, column - 1).join("");
    errors.push({ code, line, col: before.length + 1 });
  });
  return { output, errors };
}

function tokenizerCases(key) {
  const unescape = (_, value) =>
    typeof value === "string"
      ? value.replace(/\\u(\w{4})/g, (_, hex) => String.fromCharCode(parseInt(hex, 16)))
      : value;
  return filesIn("tokenizer", ".test")
    .flatMap(([, bytes]) => JSON.parse(new TextDecoder().decode(bytes))[key] ?? [])
    .map((test) => test.doubleEscaped ? JSON.parse(JSON.stringify(test), unescape) : test);
}

Deno.test("every tokenizer case gives its tokens, and its errors at their places", () => {
  const cases = tokenizerCases("tests");
  const failures = [];
  for (const { input, output, errors = [], initialStates, lastStartTag } of cases) {
    for (const state of initialStates ?? ["Data state"]) {
      const actual = tokenize(input, STATES[state], lastStartTag);
      try {
        assert.deepEqual(actual, { output, errors });
      } catch {
        failures.push(JSON.stringify([input, state, actual, output, errors]));
      }
    }
  }
  assert.deepEqual(failures, []);
  assert.equal(cases.length, 6806);
});

Deno.test("the optional tokenizer cases give their tokens once they are made fit for XML", () => {
  const cases = tokenizerCases("xmlViolationTests");
  for (const { input, output } of cases) {
    const actual = tokenize(input, State.Data).output.map((
      [type, data, ...rest],
    ) => [type, coerceValue(data, type === "Comment" ? COMMENT : TEXT), ...rest]);
    assert.deepEqual(actual, output);
  }
  assert.equal(cases.length, 4);
});

Deno.test("every encoding case is read in its encoding", () => {
  const cases = filesIn("encoding", ".dat")
    .flatMap(([, bytes]) => casesOf(Array.from(bytes, (b) => String.fromCharCode(b)).join("")));
  const failures = cases.filter(({ data, encoding }) =>
    parseHtml(Uint8Array.from(data, (char) => char.charCodeAt(0))).inputEncoding !==
      encoding.trim().toLowerCase()
  );
  assert.deepEqual(failures.map(({ data }) => data.slice(0, 200)), []);
  assert.equal(cases.length, 82);
});

// The standard makes guessing from frequencies optional, and this sample has no expected result.
Deno.test("the undeclared Big5 sample is not taken for UTF-8, and reads with its encoding", () => {
  const [[, bytes]] = filesIn("encoding/chardet", "big5.txt");
  assert.equal(parseHtml(bytes).inputEncoding, "windows-1252");
  assert.match(
    parseHtml(bytes, { encoding: "big5" }).body.textContent,
    /^\p{Script=Han}{2}[^\uFFFD]+$/u,
  );
});

Deno.test("the table of entities is what its script makes of the standard's list", () => {
  const [json, licence] = ["json", "LICENSE"]
    .map((suffix) => Deno.readTextFileSync(sharedPath(`suites/html/entities.${suffix}`)));
  const table = new URL("../../xml/html/tokenizer/_entity_data.ts", import.meta.url);
  assert.equal(Deno.readTextFileSync(table), entityModule(json, licence));
});
