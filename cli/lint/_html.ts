// Reads HTML, and makes its tree fit for the writers of XML.

import { isName } from "../../dom/_chars.ts";
import { Dtd } from "../../dom/_declarations.ts";
import type { XmlError } from "../../dom/_error.ts";
import { ROW, TREE } from "../../dom/_handles.ts";
import { htmlName } from "../../dom/_html.ts";
import { copyChildren } from "../../dom/_move.ts";
import {
  ATTRIBUTE,
  CDATA,
  DOCUMENT_ROW,
  DOCUMENT_TYPE,
  ELEMENT,
  hasValue,
  NO_NODE,
  PROCESSING_INSTRUCTION,
  TEXT,
  UNDELIMITED,
} from "../../dom/_rows.ts";
import type { Tree } from "../../dom/_tree.ts";
import { coerceName, coerceValue, htmlAsXml } from "../../dom/serialize/_html_as_xml.ts";
import { declaredLabel } from "../../dom/serialize/_html_markup.ts";
import { buildHtml } from "../../xml/html/_build.ts";
import { contextAt } from "../../xml/html/_construct.ts";
import { webEncoding } from "../../xml/html/_sniff.ts";
import type { Job } from "./_job.ts";
import { checkMemory, withInput } from "./_read.ts";
import { attributesOf } from "./_rows.ts";
import { isBooleanAttribute } from "./_xhtml.ts";

function addDefaultDoctype(tree: Tree): void {
  const row = tree.create(DOCUMENT_TYPE, tree.info.names.intern(null, "html").id);
  const publicId = "-//W3C//DTD HTML 4.0 Transitional//EN";
  tree.doctypes.set(row, new Dtd("html", publicId, "http://www.w3.org/TR/REC-html40/loose.dtd"));
  tree.insert(DOCUMENT_ROW, row, tree.firstChild(DOCUMENT_ROW));
}

/** As in xmllint, what a template holds is its children, where queries reach it. */
function openTemplates(tree: Tree): void {
  // A nested template joins the map when it is copied, and so gets its turn.
  for (const [row, content] of tree.contents) {
    copyChildren(content[TREE], content[ROW], tree, row);
    tree.contents.delete(row);
    tree.version++;
  }
}

/** The attributes of `meta` elements that declare an encoding. */
export function encodingDeclarations(tree: Tree): number[] {
  const rows = [];
  for (let row = DOCUMENT_ROW; row !== NO_NODE; row = tree.following(row, DOCUMENT_ROW)) {
    if (tree.kind(row) !== ELEMENT || htmlName(tree, row) !== "meta") continue;
    rows.push(...attributesOf(tree, row).filter((at) => declaredLabel(tree, at) !== undefined));
  }
  return rows;
}

/** The label that the document declares, if it is one that it was read by. */
function ownLabel(tree: Tree): string | null {
  const labels = encodingDeclarations(tree).map((row) => declaredLabel(tree, row)!.trim());
  return labels.find((label) => webEncoding(label) === tree.info.inputEncoding) ?? null;
}

/** Reads the job's file as HTML. No fault in it changes the exit code. */
export async function readHtml(job: Job): Promise<void> {
  const { parse, noWarnings, noDefaultDoctype, ignoreEncoding } = job.settings;
  const onWarning = (fault: XmlError): void => {
    if (parse.pedantic || fault.code !== "missing-doctype") job.report(fault);
  };
  const tree = await withInput(job, (input) => {
    const { tree } = buildHtml(job.original!, {
      url: input.url ?? job.file,
      charset: ignoreEncoding ? "UTF-8" : input.charset,
      huge: parse.huge,
      maxAmplification: parse.maxAmplification,
      onWarning: noWarnings ? undefined : onWarning,
    });
    tree.info.compressed = input.compressed ?? false;
    return Promise.resolve(tree);
  });
  if (job.settings.maxMemory < Infinity) checkMemory(job, job.original!.length + tree.byteLength);
  if (job.original!.length === 0) job.warn("parser", "empty", "The document is empty");
  if (!noDefaultDoctype && tree.doctypes.size === 0) addDefaultDoctype(tree);
  openTemplates(tree);
  tree.info.encoding = ownLabel(tree);
  tree.info.standalone = true;
  job.tree = tree;
}

/** Changes the names and values that XML cannot hold, and spells the rest as xmllint does. */
export function fitForXml(tree: Tree): void {
  for (let row = DOCUMENT_ROW; row !== NO_NODE;) {
    const kind = tree.kind(row);
    const { namespace, qualified } = tree.name(row);
    const named = kind === ELEMENT || kind === ATTRIBUTE || kind === PROCESSING_INSTRUCTION;
    if (named && !isName(qualified)) {
      tree.setName(row, tree.info.names.intern(namespace, coerceName(qualified)).id);
    }
    if (kind === ATTRIBUTE && tree.has(row, UNDELIMITED) && isBooleanAttribute(qualified)) {
      tree.setValue(row, qualified);
    } else if (hasValue(kind)) tree.setValue(row, coerceValue(tree.value(row), kind));
    const parent = kind === TEXT ? htmlName(tree, tree.parent(row)) : "";
    if (parent === "script" || parent === "style") tree.kinds[row] = CDATA;
    row = tree.followingWithAttributes(row, DOCUMENT_ROW);
  }
}

/** A copy of an HTML document as XML, whose elements are in the namespaces that browsers give. */
export function withNamespaces(tree: Tree): Tree {
  fitForXml(tree);
  return htmlAsXml(tree, DOCUMENT_ROW).tree;
}

/** Reads markup as the content of an element. */
export function readContent(tree: Tree, row: number, markup: string): { tree: Tree; root: number } {
  return buildHtml(markup, {}, contextAt(tree, row));
}
