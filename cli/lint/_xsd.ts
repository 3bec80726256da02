import type { CheckerFactory } from "../../xml/validation/_checker.ts";
import type { Loaded, Loading } from "../../xml/validation/_loading.ts";
import { loadXsd } from "../../xml/xsd/_validator.ts";
import type { Run } from "./_job.ts";
import { strictResolver } from "./_resources.ts";

/** Compiles the schema of `--schema`. */
export function* compileSchema(source: Loaded, run: Run): Loading<CheckerFactory> {
  const validator = yield* loadXsd([source], {
    resolver: strictResolver(run),
    huge: run.settings.parse.huge,
    onWarning: (warning) => run.report(warning),
  });
  return validator.factory;
}
