// Attribute selectors, which class and ID selectors are short for, and ":lang".

import { asciiLower, attributeValue, ignoresCase } from "../_html.ts";
import { XML_NAMESPACE } from "../_names.ts";
import { NO_NODE } from "../_rows.ts";
import type { Tree } from "../_tree.ts";
import type { Test } from "./_states.ts";
import type { AttributeSelector, Operator } from "./_syntax.ts";

/** HTML §4.16.2: the attributes whose values match in any case. */
const ANY_CASE = `accept accept-charset align alink axis bgcolor charset checked clear codetype
  color compact declare defer dir direction disabled enctype face frame hreflang http-equiv lang
  language link media method multiple nohref noresize noshade nowrap readonly rel rev rules scope
  scrolling selected shape target text type valign valuetype vlink`;

function separatesWords(char: string): boolean {
  return " \t\n\f\r".includes(char);
}

function hasWord(text: string, word: string): boolean {
  for (let at = text.indexOf(word); at >= 0; at = text.indexOf(word, at + word.length)) {
    if (separatesWords(text.charAt(at - 1)) && separatesWords(text.charAt(at + word.length))) {
      return true;
    }
  }
  return false;
}

function comparison(operator: Operator, wanted: string): (value: string) => boolean {
  if (operator === "=") return (value) => value === wanted;
  if (operator === "|=") return (value) => value === wanted || value.startsWith(`${wanted}-`);
  if (wanted === "" || (operator === "~=" && /[ \t\n\f\r]/.test(wanted))) return () => false;
  if (operator === "~=") return (value) => hasWord(value, wanted);
  if (operator === "^=") return (value) => value.startsWith(wanted);
  return operator === "$=" ? (value) => value.endsWith(wanted) : (value) => value.includes(wanted);
}

/** The test for the elements that ignore case, or for the others. */
function variant(tree: Tree, selector: AttributeSelector, inHtml: boolean): Test {
  const { namespace, operator, casing } = selector;
  const local = inHtml ? asciiLower(selector.local) : selector.local;
  const folds = casing === "i" || (casing === "quirks" && tree.info.quirks) ||
    (casing === "default" && inHtml && ANY_CASE.split(/\s+/).includes(local));
  const compare = operator &&
    comparison(operator, folds ? asciiLower(selector.value) : selector.value);
  const onlyId = namespace === null ? tree.info.names.find(null, local)?.id ?? -1 : 0;
  const isNamed = (row: number): boolean => {
    const name = tree.name(row);
    return name.local === local && (namespace === undefined || name.namespace === namespace);
  };
  return (element) => {
    for (let row = tree.extras[element]; row !== NO_NODE; row = tree.nexts[row]) {
      if (onlyId === 0 ? !isNamed(row) : tree.nameIds[row] !== onlyId) continue;
      if (compare === null) return true;
      if (compare(folds ? asciiLower(tree.value(row)) : tree.value(row))) return true;
    }
    return false;
  };
}

export function attributeTest(tree: Tree, selector: AttributeSelector): Test {
  const exact = variant(tree, selector, false);
  if (!tree.info.html || selector.casing === "quirks") return exact;
  const inHtml = variant(tree, selector, true);
  return (row) => ignoresCase(tree, row) ? inHtml(row) : exact(row);
}

/** The language that an element itself declares, or null. */
export function ownLanguage(tree: Tree, element: number): string | null {
  for (let row = tree.firstAttribute(element); row !== NO_NODE; row = tree.nextSibling(row)) {
    const { local, namespace } = tree.name(row);
    if (local === "lang" && namespace === XML_NAMESPACE) return tree.value(row);
  }
  return attributeValue(tree, element, "lang");
}

/** RFC 4647 §3.3.2: whether a language is in a range such as "de", "de-CH" or "*-CH". */
export function isInRange(language: string, range: string): boolean {
  const [primary, ...subtags] = asciiLower(language).split("-");
  const [first, ...wanted] = asciiLower(range).split("-");
  if (first === "*" ? primary === "" : first !== primary) return false;
  let at = 0;
  return wanted.every((subtag) => {
    if (subtag === "*") return true;
    while (at < subtags.length && subtags[at] !== subtag && subtags[at].length > 1) at++;
    return subtags[at++] === subtag;
  });
}
