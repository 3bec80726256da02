// Before it runs anything, Deno reads every module that a literal `import()` leads to. So the large
// libraries are behind a computed one, which costs a run that has no use for them nothing.

import { isGranted } from "../_io.ts";
import type { PARTS } from "./_all_parts.ts";
import { UsageError } from "./_settings.ts";

type Parts = typeof PARTS;
type Part<Name extends keyof Parts> = Awaited<ReturnType<Parts[Name]>>;

let loaded: Map<string, unknown> | undefined;

/** Whether Deno would load a module of the command that it has not seen, without asking. */
export function canLoadParts(): boolean {
  const root = new URL("../..", import.meta.url);
  return root.protocol !== "file:" || Deno.build.standalone ||
    isGranted({ name: "read", path: root });
}

/** Loads the module `_NAME.ts` of this folder. */
export async function loadPart<Name extends keyof Parts>(name: Name): Promise<Part<Name>> {
  loaded ??= new Map();
  if (!loaded.has(name)) {
    if (!canLoadParts()) {
      const root = decodeURIComponent(new URL("../..", import.meta.url).pathname);
      throw new UsageError(
        `Deno has no permission to load the code for these flags: ` +
          `run it with -R, or add ${root} to --allow-read`,
      );
    }
    loaded.set(name, await import(new URL(`_${name}.ts`, import.meta.url).href));
  }
  return loaded.get(name) as Part<Name>;
}
