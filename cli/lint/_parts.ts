// Before it runs anything, Deno reads every module that a literal `import()` leads to. So the large
// libraries are behind a computed one, which costs a run that has no use for them nothing.

import { isGranted } from "../_io.ts";
import type { PARTS } from "./_all_parts.ts";
import { UsageError } from "./_settings.ts";

type Parts = typeof PARTS;
type Part<Name extends keyof Parts> = Awaited<ReturnType<Parts[Name]>>;

let loaded: Map<string, unknown> | undefined;

/** The folder of the package, or nothing if it comes from a registry or a URL. */
function packageFolder(): string | undefined {
  return import.meta.dirname?.replace(/cli[\\/]lint$/, "");
}

/** Whether Deno would load a module of the command that it has not seen, without asking. */
export function canLoadParts(): boolean {
  const path = packageFolder();
  return path === undefined || Deno.build.standalone || isGranted({ name: "read", path });
}

/** Loads the module `_NAME.ts` of this folder. */
export async function loadPart<Name extends keyof Parts>(name: Name): Promise<Part<Name>> {
  loaded ??= new Map();
  if (!loaded.has(name)) {
    if (!canLoadParts()) {
      throw new UsageError(
        `Deno has no permission to load the code for these flags: ` +
          `run it with -R, or add ${packageFolder()} to --allow-read`,
      );
    }
    // `deno publish` and `deno compile` understand a template that starts as a relative path.
    loaded.set(name, await import(`./_${name}.ts`));
  }
  return loaded.get(name) as Part<Name>;
}
