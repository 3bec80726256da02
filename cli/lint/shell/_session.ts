import { XmlError } from "../../../dom/_error.ts";
import { DOCUMENT_ROW } from "../../../dom/_rows.ts";
import type { RowSet } from "../../../dom/xpath/_rows_api.ts";
import { joinCdataSections } from "../_cdata.ts";
import type { Job } from "../_job.ts";
import type { Nodes } from "../_nodes.ts";
import { evaluate, hintAtNamespace, type Result } from "../_query.ts";

/** Where the shell is, and what it has been told. */
export class Session {
  job!: Job;
  /** The current node. */
  row: number = DOCUMENT_ROW;
  readonly namespaces: Map<string, string>;
  ended = false;

  constructor(job: Job) {
    this.namespaces = new Map(job.settings.namespaces);
    this.open(job);
  }

  /** Goes to the top of a job's document. */
  open(job: Job): void {
    joinCdataSections(job.tree);
    this.job = job;
    this.row = DOCUMENT_ROW;
  }

  /** Prints lines on standard output. */
  print(lines: Iterable<string>): void {
    this.job.print(Array.from(lines, (line) => `${line}\n`).join(""));
  }

  /** Evaluates an expression at the current node. */
  evaluate(expression: string): Result {
    const query = { expression, row: this.row, namespaces: this.namespaces };
    const result = evaluate(this.job, query);
    hintAtNamespace(this.job, query, result);
    return result;
  }

  /** The nodes of a path, or the current one if it is empty. Null after a complaint. */
  select(path: string): Nodes | null {
    if (path === "") return { rows: [this.row] };
    const result = this.evaluate(path);
    if (typeof result === "object") return result;
    this.job.say(`${path} is a ${typeof result === "boolean" ? "Boolean" : typeof result}`);
    return null;
  }

  /** The names of the children and attributes of what a path with a final slash selects. */
  namesBelow(path: string): string[] {
    const { job, job: { tree }, row, namespaces } = this;
    const names = (test: string, mark: string): string[] =>
      (evaluate(job, { expression: path + test, row, namespaces }) as Partial<RowSet>).rows?.map((
        row,
      ) => mark + tree.name(row).qualified) ?? [];
    try {
      return [...new Set([...names("*", ""), ...names("@*", "@")])];
    } catch (error) {
      if (error instanceof XmlError) return [];
      throw error;
    }
  }
}
