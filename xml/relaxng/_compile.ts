// From a schema to its validator, with no node classes, so that the command need not load those.

import type { Loading } from "../validation/_loading.ts";
import { CheckingValidator } from "../validation/_validator.ts";
import { Automaton } from "./_automaton.ts";
import { RelaxNgChecker } from "./_checker.ts";
import { type FileOptions, readSchema, type SchemaSource } from "./_files.ts";
import { checkRestrictions } from "./_restrictions.ts";
import { simplify } from "./_simplify.ts";

/** Compiles a schema in either syntax. Run it with `runSync` or `runAsync`. */
export function* loadRelaxNg(
  source: SchemaSource,
  options: FileOptions & { checkIds?: boolean },
): Loading<CheckingValidator> {
  const root = yield* readSchema(source, options);
  const { schema, origins } = simplify(root);
  const automaton = new Automaton(schema, checkRestrictions(schema.start, origins, root));
  return validatorOf(automaton, options.checkIds ?? true);
}

/** A function of its own, so that the validator keeps none of the schema's text alive. */
function validatorOf(automaton: Automaton, checkIds: boolean): CheckingValidator {
  return new CheckingValidator((cursor) => new RelaxNgChecker(automaton, cursor, checkIds));
}
