import type { Rules } from "../tree/_parser.ts";

/** Makes rules that go by the name of the current tag. Each row lists the names for one rule. */
export function byName(rows: readonly (readonly [string, Rules])[], otherwise: Rules): Rules {
  let table: Map<string, Rules> | undefined;
  return (parser) => {
    table ??= new Map(
      rows.flatMap(([names, rule]) => names.split(/\s+/).map((name) => [name, rule] as const)),
    );
    (table.get(parser.tag.key) ?? otherwise)(parser);
  };
}
