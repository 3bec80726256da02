// All of CLDR's main/ against its DTD in one process, start-up included.
import { readFileSync } from "node:fs";
import { dirname } from "node:path";

if (Deno.args.length > 0) {
  const { build } = await import("../xml/_build.ts");
  const { cacheDtds, doctypeValidator } = await import("../xml/dtd.ts");
  const { fileResolver } = await import("../xml/file_resolver.ts");
  const { validateRows } = await import("../xml/validation/_validator.ts");
  const resolver = cacheDtds(fileResolver(dirname(dirname(Deno.args[0]))));
  const validator = doctypeValidator();
  for (const url of Deno.args) {
    const { tree, root } = build(readFileSync(url), { url, resolver });
    const [error] = validateRows(validator, tree, root);
    if (error) throw error;
  }
} else {
  const { debianFiles } = await import("../tests/peers/load.ts");
  const { compareCommands, denoScript, report } = await import("./_harness.ts");
  const paths = debianFiles("unicode-cldr-core").filter((path) => /\/main\/.*\.xml$/.test(path));
  const { tagwire, xmllint } = await compareCommands({
    tagwire: denoScript("bench/dtd.ts", ...paths),
    xmllint: ["xmllint", "--nonet", "--noout", "--valid", ...paths],
  }, { rounds: 3 });
  report("validate CLDR's main/, against xmllint", xmllint.ms / tagwire.ms, {
    atLeast: 1.5,
    note: `${tagwire.ms.toFixed(0)} ms, ${tagwire.megabytes.toFixed(0)} MB`,
  });
}
