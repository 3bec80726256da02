// A few constraints are on how a value was written, which a tree no longer shows. These read that
// from source text that the tokenizer has already checked.

import type { Dtd } from "../../dom/_declarations.ts";

/** The references in a text and in the internal entities that it uses, each once, as `a` or `#32`. */
export function referencesIn(written: string, dtd: Dtd | null): Set<string> {
  const names = new Set<string>();
  const scan = (text: string): void => {
    for (const [, name] of text.matchAll(/&([^&;\s]+);/g)) names.add(name);
  };
  scan(written);
  for (const name of names) {
    const text = dtd?.entity(name)?.value ?? "";
    // In an entity with markup there is no telling which text a reference belongs to.
    if (!text.includes("<")) scan(text);
  }
  return names;
}

/** An attribute's value with its spaces as a CDATA attribute has them (XML 1.0 §3.3.3). */
export function uncollapsedValue(written: string, dtd: Dtd): string {
  return written.replace(/\r\n|[\t\n\r]|&([^;]+);/g, (all, name?: string) => {
    if (name === undefined || /^#(0*32|x0*20)$/.test(name)) return " ";
    const text = dtd.entity(name)?.value;
    return text == null ? all : uncollapsedValue(text, dtd);
  });
}
