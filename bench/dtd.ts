// All of CLDR's main/ against its DTD in one process, start-up included.
import { dirname } from "node:path";

function* chunksOf(path, buffer) {
  using file = Deno.openSync(path);
  for (let length; (length = file.readSync(buffer)) !== null;) yield buffer.subarray(0, length);
}

if (Deno.args.length > 0) {
  const { cacheDtds, doctypeValidator } = await import("../xml/dtd.ts");
  const { fileResolver } = await import("../xml/file_resolver.ts");
  const { Batch } = await import("../xml/validation/_batch.ts");
  const resolver = cacheDtds(fileResolver(dirname(dirname(Deno.args[0]))));
  const batch = new Batch(doctypeValidator(), { resolver });
  const buffer = new Uint8Array(1 << 15);
  for (const path of Deno.args) {
    for (const error of batch.validate(chunksOf(path, buffer), path)) throw error;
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
