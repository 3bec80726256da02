import { ATTRIBUTE, DOCUMENT_ROW } from "../../dom/_rows.ts";
import type { Layout } from "../../dom/serialize/_style.ts";
import { TreeWriter } from "../../dom/serialize/_writer.ts";
import type { RowSet } from "../../dom/xpath/_rows_api.ts";
import { xmllintStyle } from "./_dialect.ts";
import type { Job } from "./_job.ts";
import { loadPart } from "./_parts.ts";
import { documentStyle } from "./_save.ts";

/** Some nodes of the job's tree. Only those from XPath need more than rows. */
export type Nodes = Pick<RowSet, "rows"> & Partial<RowSet>;

/** How nodes are written, if not as the results of a query. */
interface Manner {
  readonly separator?: string;
  readonly layout?: Layout | null;
  readonly send?: (bytes: Uint8Array) => void;
}

/** Writes each node as markup, followed by a separator. They go to standard output by default. */
export async function printNodes(job: Job, nodes: Nodes, manner: Manner = {}): Promise<void> {
  const { tree, settings, run } = job;
  const { separator = settings.separator, layout = null } = manner;
  const send = manner.send ?? ((bytes) => run.sink.print(bytes, true));
  if (tree.info.html) (await loadPart("html")).fitForXml(tree);
  const write = (writer: TreeWriter, row: number): void => {
    writer.start(row);
    while (!writer.fill()) send(writer.take());
  };
  // Document order puts the document first.
  if (nodes.rows[0] === DOCUMENT_ROW) {
    const writer = new TreeWriter(tree, await documentStyle(job, "UTF-8"));
    write(writer, DOCUMENT_ROW);
    send(writer.take());
  }
  const style = xmllintStyle(job, "UTF-8", tree.info.encoding === null ? "attributes" : "nothing");
  const writer = new TreeWriter(tree, { ...style, layout });
  for (const node of nodes.rows) {
    if (node < 0) {
      const { prefix, uri } = nodes.namespaceNode!(node);
      const name = prefix ? `xmlns:${prefix}` : "xmlns";
      if (prefix !== "xml") {
        writer.output.text(` ${name}="${style.escapers.namespace.escape(uri)}"`);
      }
    } else if (node !== DOCUMENT_ROW) {
      if (tree.kind(node) === ATTRIBUTE) writer.output.text(" ");
      for (const row of nodes.pieces?.(node) ?? [node]) write(writer, row);
    }
    writer.output.text(separator);
  }
  send(writer.take());
}
