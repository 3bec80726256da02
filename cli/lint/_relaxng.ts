import { loadRelaxNg } from "../../xml/relaxng/_compile.ts";
import type { CheckerFactory } from "../../xml/validation/_checker.ts";
import type { Loaded, Loading } from "../../xml/validation/_loading.ts";
import type { Run } from "./_job.ts";
import { strictResolver } from "./_resources.ts";

/** Compiles the schema of `--relaxng`, in either syntax. */
export function* compileSchema(source: Loaded, run: Run): Loading<CheckerFactory> {
  const validator = yield* loadRelaxNg(source.content, {
    url: source.url,
    charset: source.charset,
    resolver: strictResolver(run),
    onWarning: (warning) => run.report(warning),
  });
  return validator.factory;
}
