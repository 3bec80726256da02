// The subset of XPath that identity constraints use, XML Schema part 1 §3.11.6.

import { NCNAME_PATTERN } from "../../dom/_chars.ts";
import type { Name, NameTable } from "../../dom/_names.ts";
import type { SchemaNode } from "./_schema_node.ts";

export interface NameTest {
  /** The schema's name, or null for a wildcard. */
  readonly name: Name | null;
  /** If it is undefined, any will do. */
  readonly namespace: string | null | undefined;
}

export interface Path {
  /** Whether it starts with `.//`. */
  readonly anyDepth: boolean;
  /** The steps to child elements. */
  readonly steps: readonly NameTest[];
  readonly attribute: NameTest | null;
}

let stepSyntax: RegExp | undefined;

/** Reads the alternatives of a `selector` or `field`. */
export function readPaths(node: SchemaNode, names: NameTable): Path[] {
  const source = node.get("xpath")!;
  const fail = (reason: string): never =>
    node.fail("invalid-xpath", `The ${node.tag} "${source}" is not allowed: ${reason}`);
  stepSyntax ??= new RegExp(
    `^(?:(@|attribute ?::)|child ?::)? ?(?:(${NCNAME_PATTERN}):)?(\\*|${NCNAME_PATTERN})$`,
    "u",
  );
  return source.split("|").map((alternative) => {
    const rest = alternative.replace(/^ ?\. ?\/\//, "");
    const steps: NameTest[] = [];
    let attribute: NameTest | null = null;
    for (const step of rest.split("/").map((step) => step.trim())) {
      if (attribute !== null) fail("nothing can follow an attribute");
      if (step === ".") continue;
      const [, isAttribute, prefix, local] = stepSyntax!.exec(step) ??
        fail('expected steps that are names, "*" or ".", with "//" only in a leading ".//"');
      const namespace = prefix
        ? node.namespaceOf(prefix) ?? fail(`the prefix "${prefix}" is not declared`)
        : local === "*"
        ? undefined
        : null;
      const test = { name: local === "*" ? null : names.intern(namespace!, local), namespace };
      if (!isAttribute) steps.push(test);
      else attribute = node.tag === "field" ? test : fail("it must select elements");
    }
    return { anyDepth: rest !== alternative, steps, attribute };
  });
}

/** The name must be the schema's own, if the schema has it. */
export function passes(test: NameTest, name: Name): boolean {
  if (test.name !== null) return test.name === name;
  return test.namespace === undefined || test.namespace === name.namespace;
}

/** Whether a path's steps lead from the open element at one depth to that at another. */
export function leadsTo(
  { anyDepth, steps }: Path,
  open: readonly Name[],
  from: number,
  to: number,
): boolean {
  if (anyDepth ? to - from < steps.length : to - from !== steps.length) return false;
  for (let index = steps.length - 1; index >= 0; index--) {
    if (!passes(steps[index], open[to--])) return false;
  }
  return true;
}

/** Farther than any document goes, and still a small integer. */
const FAR = 2 ** 29;

/** How many levels down some paths can lead. With no paths it is far below 0. */
export function reachOf(paths: readonly Path[]): number {
  return paths.reduce(
    (most, path) => Math.max(most, path.anyDepth ? FAR : path.steps.length),
    -FAR,
  );
}
