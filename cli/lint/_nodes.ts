import { ATTRIBUTE, DOCUMENT_ROW } from "../../dom/_rows.ts";
import { TreeWriter } from "../../dom/serialize/_writer.ts";
import type { RowSet } from "../../dom/xpath/_rows_api.ts";
import { xmllintStyle } from "./_dialect.ts";
import { type Job, print } from "./_job.ts";
import { documentStyle } from "./_save.ts";

function write(writer: TreeWriter, row: number): void {
  writer.start(row);
  while (!writer.fill()) print(writer.take());
}

/** Prints each node of an XPath result as markup, on a line of its own. */
export async function printNodes(job: Job, nodes: RowSet): Promise<void> {
  const { tree } = job;
  // Document order puts the document first.
  if (nodes.rows[0] === DOCUMENT_ROW) {
    const writer = new TreeWriter(tree, await documentStyle(job, "UTF-8"));
    write(writer, DOCUMENT_ROW);
    print(writer.take());
  }
  const style = xmllintStyle(job, "UTF-8", tree.info.encoding === null ? "attributes" : "nothing");
  const writer = new TreeWriter(tree, style);
  for (const node of nodes.rows) {
    if (node < 0) {
      const { prefix, uri } = nodes.namespaceNode(node);
      const name = prefix ? `xmlns:${prefix}` : "xmlns";
      if (prefix !== "xml") {
        writer.output.text(` ${name}="${style.escapers.namespace.escape(uri)}"`);
      }
    } else if (node !== DOCUMENT_ROW) {
      if (tree.kind(node) === ATTRIBUTE) writer.output.text(" ");
      for (const row of nodes.pieces(node)) write(writer, row);
    }
    writer.output.text("\n");
  }
  print(writer.take());
}
